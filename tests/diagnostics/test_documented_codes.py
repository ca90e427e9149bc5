"""The manual lists exactly the codes that a note can have."""

import ast
import re

# Where each maker of notes takes the code: its place among the arguments, or else `code=`.
CODE_AT = {"Diagnostic": 0, "note": 1}


def codes_in(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
            if name in CODE_AT:
                given = node.args[CODE_AT[name] :][:1]
                for code in given + [each.value for each in node.keywords if each.arg == "code"]:
                    yield from texts(code)
        elif isinstance(node, ast.FunctionDef) and node.name in CODE_AT:
            for default in node.args.defaults:
                yield from texts(default)


def texts(node):
    return [each.value for each in ast.walk(node) if isinstance(getattr(each, "value", None), str)]


def test_every_code_is_documented_and_no_other(repository):
    sources = (file.read_text(encoding="utf-8") for file in (repository / "lspcli").rglob("*.py"))
    codes = {code for text in sources if re.search(r"Diagnostic\(|note\(", text) for code in codes_in(text)}
    pages = "".join(
        (repository / "docs" / name).read_text(encoding="utf-8") for name in ("diagnostics.md", "fits.md")
    )
    tables = "".join(re.findall(r"^\| Code \|.*\n(?:\|.*\n)+", pages, re.MULTILINE))
    assert codes == set(re.findall(r"^\| `(\w+)` \|", tables, re.MULTILINE))

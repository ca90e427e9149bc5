"""Debian 12's Python 3.11.2 mishandles possessive repeats and atomic groups, so patterns do without them."""

import ast
import re

import pytest

X = "variables: {x: [0, 1]}\nminimize: x\n"
ESCAPES_AND_SETS = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]")
FORBIDDEN = re.compile(r"[*+?}]\+|\(\?>")


def forbidden(pattern):
    return bool(FORBIDDEN.search(ESCAPES_AND_SETS.sub("a", pattern)))


def test_the_forbidden_forms_are_recognised():
    assert all(map(forbidden, [r"\s*+", r"[0-9]++", "(?:ab)?+", "a{2,3}+", "(?>a|b)"]))
    assert not any(map(forbidden, [r"\++", "[*+]", r"[\]*+]+", r"\*+", "(?:a+)+"]))


def test_no_pattern_has_a_possessive_repeat_or_an_atomic_group(repository):
    """Patterns are put together from parts, so this reads every raw string and every string given to `re`."""
    patterns = []
    for path in (repository / "lspcli").rglob("*.py"):
        source = path.read_bytes()
        lines = source.splitlines()
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Call) and ast.unparse(node.func).startswith("re.") and node.args:
                node = node.args[0]
            elif not isinstance(node, ast.Constant | ast.JoinedStr) or not re.match(
                b"f?rf?[\"']", lines[node.lineno - 1][node.col_offset :]
            ):
                continue
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            text = "".join(str(part.value) if isinstance(part, ast.Constant) else "a" for part in parts)
            patterns.append((path.name, text))
    assert len(patterns) > 50
    assert [each for each in patterns if forbidden(each[1])] == []


LONG = 200_000
# Each nearly matches a pattern. One that tried every way to match it would not finish.
NEAR_MISSES = {
    "open quote": ('name: "' + "ab\\n" * LONG, "never closed"),
    "doubled quotes": ("name: '" + "a''" * LONG, "never closed"),
    "digits": ("constants: {a: [" + "1" * LONG + " 1 q]}", None),
    "numbers": ("constants: {a: [" + "11 " * LONG + "q]}", None),
    "numbers in comments": ("constants:\n  a: [1\n" + "    # 1 # 1 1\n    1\n" * 1000 + "    q]", None),
}


@pytest.mark.parametrize(("text", "words"), NEAR_MISSES.values(), ids=NEAR_MISSES)
def test_a_long_near_miss_is_refused_for_what_it_is(desk, text, words):
    message = desk.refusal(X + text).message
    assert words in message if words else "comma may be missing" not in message

import re

from typer.main import get_command

import lspcli
from lspcli.cli.app import app


def test_every_command_and_flag_is_in_the_docs(repository):
    docs = "\n".join(page.read_text(encoding="utf-8") for page in (repository / "docs").rglob("*.md"))
    root = get_command(app)
    flags = {
        flag
        for command in (root, *root.commands.values())
        for parameter in command.params
        for flag in parameter.opts
        if flag.startswith("-")
    }
    assert "--max-evals" in flags
    names = [*flags, *(f"lsp {name}" for name in root.commands)]
    assert [name for name in names if not re.search(rf"(?<![\w-]){name}(?![\w-])", docs)] == []


def test_every_key_of_the_json_result_is_in_the_reference(lsp, repository, fence):
    reference = (repository / "docs/results.md").read_text(encoding="utf-8")
    result = lsp("solve", fence, "--format", "json").json
    parts = [result[key] for key in ("best", "acceptance_set", "evidence")]
    keys = {key for part in (result, *parts, result["history"][0], result["constraints"][0]) for key in part}
    assert {key for key in keys if f"`{key}`" not in reference} == set()


def test_version(lsp_process):
    assert lsp_process("--version").out == f"lsp {lspcli.__version__}\n"

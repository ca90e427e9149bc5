import pytest

import lspcli


@pytest.fixture
def solve(write):
    """Search a problem given as text."""

    def solve(text, **options):
        return lspcli.solve(lspcli.load(write("p.yaml", text), allow_code=True), **options)

    return solve


@pytest.fixture
def check(lsp, write):
    """The JSON of `lsp check --at`, for variables and one constraint given as text."""

    def check(variables, constraint, more="", **at):
        text = (
            f"variables: {{{variables}}}\nminimize: {next(iter(at))}\nconstraints:\n  c: {constraint}\n{more}"
        )
        flags = [part for name, value in at.items() for part in ("--at", f"{name}={value!r}")]
        ran = lsp("check", write("p.yaml", text), *flags, "--allow-code", "--format", "json")
        assert ran.code == 0, ran.err
        return ran.json

    return check

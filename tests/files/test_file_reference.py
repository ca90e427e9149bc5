"""The reference for problem files stays true."""

import re
from pathlib import Path

import pytest

from lspcli.graph import nodes as graph
from lspcli.language import builder, syntax
from lspcli.readers import limits

PAGE = (Path(__file__).parents[2] / "docs" / "problem-files.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "text", re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL), ids=lambda text: text[:20]
)
def test_an_example_loads_without_warnings(desk, text):
    assert desk.read(text).warnings == ()


def test_every_limit_is_stated():
    stated = re.findall(r"\d[\d,]*\d(?: MB)?|\d MB", PAGE.partition("## Limits")[2])
    values = {name: value for name, value in vars(limits).items() if name.startswith("MAX_")}
    wanted = [f"{value // 10**6} MB" if "BYTES" in name else f"{value:,}" for name, value in values.items()]
    others = (syntax.MAX_TOKENS, syntax.MAX_NESTING, syntax.MAX_NAME, graph.MAX_ELEMENTS)
    wanted += [f"{value:,}" for value in (*others, builder.MAX_STEPS, builder.MAX_TOTAL_ELEMENTS)]
    assert set(wanted) <= set(stated)

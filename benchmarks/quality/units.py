"""A problem file in other units."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import yaml

from benchmarks.harness.sizes import row_sizes
from lspcli.evaluation import Problem
from lspcli.readers.loader import load

OBJECTIVE, CONSTRAINTS = 1e-9, 1e-8


def _scalars(node: yaml.Node) -> Iterator[yaml.ScalarNode]:
    if isinstance(node, yaml.ScalarNode):
        yield node
    else:
        for item in node.value:
            yield from _scalars(item[1] if isinstance(node, yaml.MappingNode) else item)


def _multiplied(formula: str, factor: float) -> str:
    """Each side of a chain of comparisons, times `factor`."""
    depth, start, parts = 0, 0, []
    for token in re.finditer(r"[][()]|[<>=]=|[<>]", formula):
        depth += (token[0] in "([") - (token[0] in ")]")
        if depth == 0 and token[0] not in ")]":
            parts += [f"{factor} * ({formula[start : token.start()].strip()})", token[0]]
            start = token.end()
    return " ".join([*parts, f"{factor} * ({formula[start:].strip()})"])


def rescaled(file: Path, original: Problem, folder: Path) -> Problem:
    """The problem of `file`, written again in `folder` with its objective and constraints multiplied."""
    text = file.read_text(encoding="utf-8")
    factors = {"minimize": OBJECTIVE, "maximize": OBJECTIVE, "constraints": CONSTRAINTS}
    edits = [
        (scalar, factors[key.value])
        for key, value in yaml.compose(text).value
        if key.value in factors
        for scalar in _scalars(value)
    ]
    for scalar, factor in reversed(edits):
        formula = json.dumps(_multiplied(scalar.value, factor), ensure_ascii=False)
        text = f"{text[: scalar.start_mark.index]}{formula}\n{text[scalar.end_mark.index :]}"
    copy = folder / file.name
    copy.write_text(text, encoding="utf-8")
    problem = load(copy)

    x = original.space.survey(16)
    before, after = original.model(x), problem.model(x)
    same_cost = np.allclose(after.cost / OBJECTIVE, before.cost, rtol=1e-9, atol=0, equal_nan=True)
    change = np.abs(after.excess / CONSTRAINTS - before.excess)
    if not same_cost or (change > 1e-9 * row_sizes(original.model, x)).any():
        raise ValueError("the rewritten file is not the same problem")
    return problem

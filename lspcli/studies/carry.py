"""Carry the designs of one result into a problem that may differ from its own."""

from dataclasses import replace
from typing import Any

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats
from lspcli.model.result import Design, Result
from lspcli.model.variables import Space


def promising(result: Result, count: int) -> list[Design]:
    """The optima of every kind, and the front or else `count` designs from all through the acceptance set."""
    points = result.acceptance_set.points
    points = result.front or points[1 :: 1 + len(points) // count]
    return [result.best, *result.optima[1:200], *result.local_optima, *points]


def carried(designs: list[Design], space: Space) -> Floats:
    """The nearest allowed designs, matched by name, with NaN for the values that `designs` lack."""
    x = np.full((len(designs), space.size), np.nan)
    for variable in space.variables:
        for row, design in zip(x[:, space.slices[variable.name]], designs, strict=True):
            for at, each in enumerate(_fitted(design.x.get(variable.name), variable.shape or (1,))):
                if variable.kind == "catalogue":
                    row[at] = variable.labels.index(each) if each in variable.labels else np.nan
                elif isinstance(each, int | float):
                    row[at] = each
    inside = np.clip(np.where(np.isnan(x), space.least, x), space.least, space.most)
    allowed = np.where(space.discrete, space.at_cells(space.nearest_cells(inside)), inside)
    return np.where(np.isnan(x) & space.free, np.nan, allowed)


def _fitted(value: Any, shape: tuple[int, ...]) -> list[Any]:
    """The elements of `value`, with each axis cut or padded to `shape`."""
    if not shape:
        return [value]
    items = (value if isinstance(value, list) else [value])[: shape[0]]
    return [each for item in items + [None] * (shape[0] - len(items)) for each in _fitted(item, shape[1:])]


def started_from(problem: Problem, designs: list[Design]) -> Problem:
    return replace(problem, starts=np.concatenate([problem.starts, carried(designs, problem.space)]))

"""Optima that only exchange like parts, shown once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lspcli.model.result import Design, Result
from lspcli.model.variables import Space
from lspcli.studies import ranges, rows_of


def one_of_each(designs: Sequence[Design]) -> list[Design]:
    """The first of each family. In a run that an earlier release saved, each design stands alone."""
    firsts: dict[int, Design] = {}
    for at, design in enumerate(designs):
        firsts.setdefault(design.family or -at, design)
    return list(firsts.values())


def exchanged(designs: Sequence[Design]) -> str:
    """What `one_of_each` leaves out, if anything."""
    hidden = len(designs) - len(one_of_each(designs))
    return f"{hidden:,} more only exchange{'s' * (hidden == 1)} like parts." if hidden else ""


def aligned_ranges(space: Space, result: Result) -> dict[str, list[Any]]:
    """The acceptance set's ranges, with the parts of each design in the order of its family's first.

    Or else the range of each of four like peaks would cover all four. A set within a margin keeps its own.
    """
    accepted, firsts = result.acceptance_set, {each.family: each for each in one_of_each(result.optima)}
    if accepted.surveyed or not accepted.points or not exchanged(result.optima):
        return accepted.ranges
    x, optima = rows_of(space, accepted.points), rows_of(space, result.optima)
    leaders = rows_of(space, [firsts[each.family] for each in result.optima])
    unit = space.encode(optima)
    for design, place in zip(x, space.encode(x), strict=True):
        nearest = ((unit - place) ** 2).sum(axis=1).argmin()
        moved = np.flatnonzero(~np.isclose(optima[nearest], leaders[nearest], rtol=1e-4, atol=0))
        source, target = (
            moved[np.argsort(each[nearest, moved], kind="stable")] for each in (optima, leaders)
        )
        design[target] = design[source]
    x = np.clip(x, space.low, space.high)
    return ranges(space, x.min(axis=0), x.max(axis=0))

"""Random changes to points of the unit cube, which several solvers share."""

from collections.abc import Mapping

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.model.variables import Space


def kinds(rng: np.random.Generator, shares: Mapping[str, float], count: int) -> dict[str, Mask]:
    """One kind for each of `count` points, drawn by its share, as a column of truths for each kind."""
    drawn = np.searchsorted(np.cumsum(list(shares.values()))[:-1], rng.random((count, 1)))
    return {name: drawn == number for number, name in enumerate(shares)}


def swapped(space: Space, rng: np.random.Generator, unit: Floats) -> Floats:
    """Each point with two variables exchanged, by choice two that have the same bounds."""
    free, rows = np.flatnonzero(space.free), np.arange(len(unit))
    first = free[rng.integers(len(free), size=len(unit))]
    alike = (space.low[free] == space.low[first, None]) & (space.high[free] == space.high[first, None])
    differs = np.abs(unit[:, free] - unit[rows, first, None]) > 1e-3
    second = free[(rng.random(alike.shape) + alike + 2 * differs).argmax(axis=1)]
    new = unit.copy()
    new[rows, first], new[rows, second] = unit[rows, second], unit[rows, first]
    return new

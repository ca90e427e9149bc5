"""Hop from good local optima to better ones nearby: change a few variables, and refine again."""

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.variables import Space
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.points import Points

_SCAN_POINTS = 6000


def kicks(space: Space, rng: np.random.Generator, elite: Floats, count: int) -> Floats:
    """Changed copies of the designs `elite`, most of them of the first."""
    pool = space.encode(elite)
    unit = pool[(len(pool) * rng.random(count) ** 3).astype(np.intp)]
    other = pool[rng.integers(len(pool), size=count)]
    free = np.flatnonzero(space.free)
    kind, chance = rng.random((2, count, 1))
    draws = rng.random(unit.shape)
    how_many = np.ceil(max(2, len(free) / 2) ** (chance**2)) - (rng.random((count, 1)) < 0.5)
    few = np.where(space.free, rng.random(unit.shape), 2).argsort(axis=1).argsort(axis=1) < how_many

    shaken = unit + rng.standard_normal(unit.shape) * 10 ** rng.uniform(-2, -0.5, (count, 1))
    # Where a cost is concave, the other optima have a variable on its other bound.
    cornered = np.where((unit < 0.01) | ((unit < 0.99) & (draws < 0.5)), 1.0, 0.0)
    changed = np.where(kind < 0.3, draws, np.where(kind < 0.45, cornered, shaken))
    new = np.where(few | ((kind > 0.55) & (kind < 0.7)), changed, unit)
    new = np.where(kind > 0.7, np.where(draws < 0.5, other, unit), new)
    idle = (kind[:, 0] > 0.85) | (np.abs(new - unit).max(axis=1) < 1e-3)
    new[idle] = swapped(space, rng, unit[idle])
    idle = np.abs(new - unit).max(axis=1) < 1e-3
    new[idle] = np.where(few, draws, unit)[idle]
    return space.decode(space.snap(new))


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


def scan(evaluator: Evaluator, rng: np.random.Generator, centre: Points, count: int) -> tuple[Floats, float]:
    """The most promising dips along each axis through a design, and the spacing of the scan."""
    space = evaluator.space
    axes = np.flatnonzero(space.continuous)
    length = int(min(400, min(_SCAN_POINTS, evaluator.spare / 20) / max(1, len(axes))))
    if length < 8 or not len(axes):
        return np.empty((0, space.size)), 1.0
    here = space.encode(centre.x)[0]
    places = (np.arange(length) + rng.random((len(axes), length))) / length
    places[:, 0], places[:, -1] = 0.0, 1.0
    own = np.minimum((here[axes] * length).astype(np.intp), length - 1)
    places[np.arange(len(axes)), own] = here[axes]
    lines = np.tile(centre.x[0], (len(axes), length, 1))
    along = np.tile(here, (length, 1))
    along[:, axes] = places.T
    lines[np.arange(len(axes)), :, axes] = space.decode(along)[:, axes].T
    points = evaluator(lines.reshape(-1, space.size))

    # Dips in the cost count even where they are infeasible, since refining can mend that.
    cost = np.pad(points.cost.reshape(len(axes), length), ((0, 0), (1, 1)), constant_values=np.inf)
    feasible = (points.violation <= evaluator.feasibility).reshape(len(axes), length)
    walled = np.where(np.pad(feasible, ((0, 0), (1, 1))), cost, np.inf)
    dips = _dips(walled)
    dips[:, 1:-1] |= _dips(cost)[:, 1:-1]
    dips[np.arange(len(axes)), own] = False
    # A narrow dip may be far deeper than its best sample shows.
    sides = np.maximum(cost[:, :-2], cost[:, 2:])
    hope = np.where(dips, cost[:, 1:-1] - np.where(np.isfinite(sides), sides - cost[:, 1:-1], 0.0), np.inf)
    place_on_axis = hope.argsort(axis=1).argsort(axis=1)
    order = np.lexsort((hope.ravel(), place_on_axis.ravel()))
    chosen = points.x[order[dips.ravel()[order]][:count]]

    best = walled[:, 1:-1].argmin(axis=1)
    gains = walled[np.arange(len(axes)), best + 1] < centre.cost[0]
    if gains.sum() > 1:
        together = centre.x.copy()
        together[0, axes[gains]] = lines[gains, best[gains], axes[gains]]
        chosen = np.concatenate([together, chosen])
    return chosen, 1 / length


def _dips(cost: Floats) -> np.ndarray:
    return (cost[:, 1:-1] < cost[:, :-2]) & (cost[:, 1:-1] <= cost[:, 2:])

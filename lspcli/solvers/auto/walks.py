"""Refill an acceptance set by random walks that stay under the level, as in nested sampling (Skilling, 2006).

Most steps are differences between survivors, as in differential evolution (Storn and Price, 1997).
"""

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.variables import Space
from lspcli.solvers.auto.tuning import WALK_EXCHANGES, WALK_MIX, WALK_VIOLATION
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.repair import repair
from lspcli.solvers.mixtures import kinds
from lspcli.solvers.points import Points, distances
from lspcli.solvers.state import Level

_NEIGHBOURS = 4


def needs_repair(evaluator: Evaluator) -> bool:
    return bool(evaluator.model.equality.any() and evaluator.space.continuous.any())


def walk_tolerance(evaluator: Evaluator) -> float:
    """The violation that a walk counts as feasible."""
    return WALK_VIOLATION if needs_repair(evaluator) else evaluator.strict


def under(points: Points, level: Level, tolerance: float) -> Mask:
    shortfall = points.shortfall(tolerance)
    below = (shortfall < level.shortfall) | ((shortfall <= level.shortfall) & (points.cost <= level.cost))
    return below & np.isfinite(points.cost)


def walk(
    evaluator: Evaluator, rng: np.random.Generator, survivors: Points, level: Level, keep: int, steps: int
) -> Points:
    """`keep` designs under the level. The first survivor moves only to a better place."""
    space, tolerance = evaluator.space, walk_tolerance(evaluator)
    parents = np.arange(keep) % len(survivors)
    pool = space.encode(survivors.x)
    moves = Proposals(space, rng, pool, parents)
    points, unit = survivors[parents], pool[parents]
    for _ in range(steps):
        proposed = moves(unit)
        x = space.decode(proposed)
        if needs_repair(evaluator):
            tried = repair(evaluator, x, tolerance, 2)
            proposed = space.encode(tried.x)
        elif evaluator.opaque:
            worth = np.flatnonzero(evaluator.screen(x).shortfall(tolerance) <= level.shortfall)
            tried = points.put(worth, evaluator(x[worth]))
            proposed = space.encode(tried.x)
        else:
            tried = evaluator(x)
        accepted = under(tried, level, tolerance)
        accepted[0] = tried[:1].beats(points[:1], tolerance)[0]
        points = points.put(accepted, tried[accepted])
        unit[accepted] = proposed[accepted]
    return points


class Proposals:
    """Proposals that take their scale and direction from the survivors, `pool`.

    A step is a difference between two that are nearby, or any two, scaled or whole; or a draw in their
    cuboid; or it changes only one or two variables, which are redrawn, crossed, or take part of a difference.
    """

    def __init__(self, space: Space, rng: np.random.Generator, pool: Floats, parents: Ints) -> None:
        self._space, self._rng, self._pool = space, rng, pool
        low, high = pool.min(axis=0), pool.max(axis=0)
        stretch = (high - low) / max(1, len(pool) - 1) + space.discrete * space.cell_width
        self._low, self._side = low - stretch, high - low + 2 * stretch
        sample = pool[:500]
        self._near = np.argsort(distances(pool, sample), axis=1)[parents, : _NEIGHBOURS + 1]
        self._free, self._discrete = np.flatnonzero(space.free), np.flatnonzero(space.discrete)

    def __call__(self, unit: Floats) -> Floats:
        rng, pool, (count, size) = self._rng, self._pool, unit.shape
        everyone = np.arange(count)
        kind, (chance, toss) = kinds(rng, WALK_MIX, count), rng.random((2, count, 1))
        a, b = rng.integers(len(pool), size=(2, count))
        local = kind["nearby"][:, 0]
        near = self._near[everyone, rng.integers(self._near.shape[1], size=(2, count))]
        a, b = np.where(local, near[0], a), np.where(local, near[1], b)
        # A whole difference hops between equal basins, and keeps a fixed total of integers.
        scale = np.where(kind["nearby"] | kind["scaled"], (1 + kind["nearby"] / 2) * 16**-chance, 1.0)
        difference = unit + scale * (pool[a] - pool[b])

        draws = rng.random((count, size))
        boxed = self._low + draws * self._side
        few = np.zeros((count, size), dtype=bool)
        picked = self._free[rng.integers(len(self._free), size=(2, count))]
        few[everyone, picked[0]] = True
        few[everyone, picked[1]] |= toss[:, 0] < 0.4
        donor = np.where(
            kind["redrawn"],
            np.where(chance < 0.5, draws, boxed),
            np.where(kind["crossed"], pool[a], difference),
        )
        new = np.where(
            kind["nearby"] | kind["scaled"] | kind["whole"],
            difference,
            np.where(kind["cuboid"], boxed, np.where(few, donor, unit)),
        )
        if len(self._discrete):
            rows = np.flatnonzero(
                kind["part"][:, 0] & (rng.random(count) < WALK_EXCHANGES / WALK_MIX["part"])
            )
            up, down = self._discrete[rng.integers(len(self._discrete), size=(2, len(rows)))]
            new[rows] = unit[rows]
            new[rows, up] += (chance[rows, 0] < 0.85) * self._space.cell_width[up]
            new[rows, down] -= (chance[rows, 0] > 0.15) * self._space.cell_width[down]
        # Half of the steps that leave the cube stop on its face, so that optima on bounds are reached.
        inside = np.minimum(np.maximum(new, 0.0), 1.0)
        return self._space.snap(np.where((inside != new) & (toss > 0.5), (unit + inside) / 2, inside))

"""One level set: which designs are in it, and which it joins."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.solvers import Evaluator, Points, refine, repair, usual_effort
from lspcli.studies.describe import ranges

USUAL_POINTS = 200
_LINES_AT_ONCE = 2_000_000
# A variable that can be pushed to so many times its scale, towards an open bound, has no end there.
_ENDLESS = 1e12
# Designs are one if their values differ by this share: by rounding, or by the slack that limits are given.
_SAME, _SAME_ON_LIMITS = 1e-14, 1e-8


@dataclass(frozen=True)
class LevelSet:
    """The feasible designs that cost no more than `level`. `share` is the share of the usual effort."""

    evaluator: Evaluator
    rng: np.random.Generator
    best: float
    level: float
    share: float

    @property
    def curved(self) -> bool:
        """Whether the set has no volume, so that a step must be pulled back onto it."""
        return bool(self.evaluator.model.equality.any())

    def effort(self, usual: float, least: int) -> int:
        return max(least, int(usual * self.share))

    def holds(self, points: Points) -> Mask:
        return (points.violation <= self.evaluator.feasibility) & (points.cost <= self.level)

    def only(self, points: Points) -> Points:
        return points[self.holds(points)]

    def mended(self, x: Floats) -> Points:
        evaluator = self.evaluator
        return repair(evaluator, x, evaluator.feasibility if evaluator.opaque else evaluator.strict * 100, 3)

    def judged(self, x: Floats) -> Points:
        return self.mended(x) if self.curved else self.evaluator(x)

    def descended(self, x: Floats, reach: float) -> Points:
        return refine(self.evaluator, x, usual_effort(self.evaluator, reach)).points

    def moved(self, x: Floats, unit: Floats) -> Floats:
        """The designs `x`, with their continuous variables at `unit`."""
        space = self.evaluator.space
        return np.where(space.continuous, space.stretch(unit), x)

    def places(self, x: Floats) -> Floats:
        """Rows that are equal for two descents to one local optimum."""
        space = self.evaluator.space
        return np.where(space.continuous, np.round(space.shrink(x), 5), x)

    def once_each(self, points: Points) -> Points:
        """In the same order, without the designs that repeat an earlier one but for rounding."""
        points, space = points.unique(), self.evaluator.space
        if len(points) < 2 or not space.continuous.any():
            return points
        share = _SAME_ON_LIMITS if len(self.evaluator.model.equality) else _SAME
        size = np.abs(points.x) + 1e-4 * space.extent(points.x) * self.curved
        # Along a slanting direction, repeats are neighbours.
        order = np.argsort(space.encode(points.x) @ np.sqrt(np.arange(2.0, space.size + 2) + np.pi))
        same = np.abs(np.diff(points.x[order], axis=0)) <= share * size[order[1:]] * space.continuous
        starts = np.flatnonzero(np.append(True, ~same.all(axis=1)))
        return points[np.sort(np.minimum.reduceat(order, starts))]

    def endless(self, x: Floats) -> Mask:
        """Which values have gone so far towards an open bound that they stand for it."""
        space = self.evaluator.space
        return np.isinf(np.where(x > 0, space.high, space.low)) & (np.abs(x) > _ENDLESS * space.scale)

    def ranges(self, points: Points) -> dict[str, list[Any]]:
        ends = np.array([points.x.min(axis=0), points.x.max(axis=0)])
        outwards = self.endless(ends) & (ends * [[-1], [1]] > 0)
        return ranges(self.evaluator.space, *np.where(outwards, np.copysign(np.inf, ends), ends))

    def joined(self, a: Floats, b: Floats) -> Mask:
        """Whether the line from each `a` to its `b` stays in the set, once pulled onto the equalities."""
        space, count = self.evaluator.space, self.effort(8 if self.curved else 24, 4)
        if len(a) * count * space.size > _LINES_AT_ONCE and (half := len(a) // 2):
            return np.concatenate([self.joined(a[:half], b[:half]), self.joined(a[half:], b[half:])])
        joined = (a == b).all(axis=1)
        rows = np.flatnonzero(~joined & (a == b)[:, space.discrete].all(axis=1))
        if not len(rows):
            return joined
        # Uneven, so that a line across a regular lattice of basins cannot land on them alone.
        shares = (np.arange(count) + 0.25 + 0.5 * self.rng.random(count)) / count
        start, end = space.shrink(a[rows]), space.shrink(b[rows])
        line = self.moved(a[rows], start + shares[:, None, None] * (end - start))
        points = self.judged(line.reshape(-1, space.size))
        # A line along the rim, as between two designs on a ridge, may stray over it by rounding.
        on = (points.violation <= max(self.evaluator.feasibility, 1e-12)) & (
            points.cost <= self.level + 1e-12 * abs(self.level)
        )
        path = np.concatenate([start[None], space.shrink(points.x).reshape(line.shape), end[None]])
        # Pulled onto two branches of a curve, a line jumps from one to the other.
        jumps = np.linalg.norm(np.diff(path, axis=0), axis=2).max(axis=0)
        even = jumps <= 2.5 / count * np.linalg.norm(end - start, axis=1) + 1e-9
        joined[rows] = on.reshape(count, -1).all(axis=0) & even
        return joined

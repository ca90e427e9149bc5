"""Spread designs evenly over the level set, by random walks that leave an even spread as it is.

A step is a multiple of the difference between two earlier designs of the same piece (ter Braak and Vrugt's
DE-MCz), so it takes the piece's own shape. A step out of the level set is refused, never cut short,
which would crowd the rim.
"""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.solvers import Points
from lspcli.studies.within.level_set import LevelSet
from lspcli.studies.within.pieces import Components

_LEAST_PER_PIECE = 6
_ACCEPTANCE = 0.3
_MEMORY = 12
# Walkers have forgotten their starts once no variable's values correlate with its earlier ones by more.
_MIXED = 0.6


class Spread(NamedTuple):
    """Designs, the component of each, and whether the walks were long enough to be even."""

    points: Points
    origins: Ints
    mixed: bool


def spread(level_set: LevelSet, components: Components, count: int, work: float = np.inf) -> Spread:
    """About `count` designs, shared among the pieces by volume. The walks end early after so much `work`."""
    pieces, size = components.pieces(), int(level_set.evaluator.space.continuous.sum())
    least = _LEAST_PER_PIECE if len(pieces) * _LEAST_PER_PIECE <= 5 * count else 2
    steps = level_set.effort((25 + 3 * min(size, 30)) if level_set.curved else (40 + 12 * min(size, 60)), 3)
    counts = np.full(len(pieces), max(least, count // len(pieces)))
    walk = _Walk(level_set, _inside(level_set, components, pieces, counts), counts)
    walk.run(steps, work / 2, tuning=True)
    if len(pieces) > 1:
        volumes = walk.log_volumes()
        shares = np.exp(volumes - volumes.max())
        walk.regroup(np.maximum(np.ceil(count * shares / shares.sum()).astype(np.intp), least // 2))
    before = walk.deviations()
    walk.run(steps, work / 2, tuning=False)
    after = walk.deviations()
    sizes = np.linalg.norm(before, axis=0) * np.linalg.norm(after, axis=0)
    # Where nothing varies the set is single designs, or else the walkers are stuck at an optimum.
    varies = sizes > 1e-20
    known = level_set.evaluator.space.shrink(components.points.x)
    single = all(np.ptp(known[rows], axis=0).max() < 1e-8 for rows in pieces)
    mixed = single or (varies.any() and ((before * after).sum(axis=0) <= _MIXED * sizes)[varies].all())
    return Spread(walk.points, np.array([rows[0] for rows in pieces])[walk.piece], bool(mixed))


def _inside(level_set: LevelSet, components: Components, pieces: list[Ints], counts: Ints) -> Points:
    """Mixtures of each piece's known designs. Those lie in corners, from which few steps lead anywhere."""
    space, rng = level_set.evaluator.space, level_set.rng
    known, parts = space.shrink(components.points.x), list(zip(pieces, counts, strict=True))
    points = components.points[np.concatenate([rng.choice(rows, count) for rows, count in parts])]
    aims = np.concatenate(
        [rng.dirichlet(np.full(len(rows), 0.5), count) @ known[rows] for rows, count in parts]
    )
    rows = np.arange(len(points))
    for share in (0.9, 0.3, 0.03):
        unit = space.shrink(points.x[rows])
        tried = level_set.judged(level_set.moved(points.x[rows], unit + share * (aims[rows] - unit)))
        good = level_set.holds(tried)
        points, rows = points.put(rows[good], tried[good]), rows[~good]
        if not len(rows):
            break
    return points


class _Walk:
    """Walkers in the order of their pieces. `past` holds where they have been, in unit coordinates."""

    def __init__(self, level_set: LevelSet, points: Points, counts: Ints) -> None:
        self._level_set, self._space = level_set, level_set.evaluator.space
        self.points, self.piece = points, np.repeat(np.arange(len(counts)), counts)
        self._stride = np.full(len(counts), 1 / np.sqrt(self._space.continuous.sum()))
        self._past = self._space.shrink(points.x)[None]
        self._counts, self._firsts = counts, np.cumsum(counts) - counts
        self._directions = max(
            1, int(self._space.continuous.sum() - level_set.evaluator.model.equality.sum())
        )
        self._flat = False

    def run(self, steps: int, work: float, *, tuning: bool) -> None:
        moves, tally = np.zeros(len(self.piece)), self._level_set.evaluator.tally
        work += tally.work
        for step in range(1, steps + 1):
            if tally.work > work:
                break
            moved = self._step()
            moves += moved
            if not tuning:
                continue
            rate = np.bincount(self.piece, moved) / self._counts
            self._stride = np.clip(self._stride * np.exp(rate - _ACCEPTANCE), 1e-3, 1.5)
            if step % 3 == 0:
                self._past = np.concatenate(
                    [self._past[1 - _MEMORY :], self._space.shrink(self.points.x)[None]]
                )
            if step == 12:
                # Inequalities can leave no volume, as a <= b with b <= a does.
                self._flat = bool(np.mean(moves > 0) < 0.3)
            if step % 20 == 0:
                self._replace(moves == 0)
                moves[:] = 0

    def deviations(self) -> Floats:
        """Of each walker from the mean of its piece."""
        unit = self._space.shrink(self.points.x)
        firsts = np.flatnonzero(np.diff(self.piece, prepend=-1))
        return unit - (np.add.reduceat(unit, firsts) / np.bincount(self.piece)[:, None])[self.piece]

    def _partners(self) -> Ints:
        return self._firsts[self.piece] + self._level_set.rng.integers(self._counts[self.piece])

    def _replace(self, stuck: Mask) -> None:
        self.points = self.points.put(stuck, self.points[self._partners()[stuck]])

    def _proposed(self, unit: Floats) -> Floats:
        rng, count = self._level_set.rng, len(unit)
        a, b = (self._past[rng.integers(len(self._past), size=count), self._partners()] for _ in range(2))
        kind, length = rng.random((2, count, 1))
        # A few designs span only some directions, so some steps go along others.
        width = np.maximum(np.abs(a - b), 10 ** (-2 - 8 * length))
        shake = width * rng.standard_normal(unit.shape) * (rng.random(unit.shape) < 0.5)
        move = np.where(kind < 0.15, shake, a - b)
        if self._level_set.curved:
            # Pulled back onto a curve, steps of one direction are shorter where it turns away, and walkers
            # gather there. Steps of no direction do not, but in a thin piece most of them are refused.
            aimless = np.linalg.norm(a - b, axis=1, keepdims=True) * rng.standard_normal(unit.shape)
            move = np.where(kind > 1 - 1.8 / self._directions, aimless / np.sqrt(self._directions + 1), move)
        move *= self._stride[self.piece, None] * 4 ** (length - 0.5)
        return unit + move * self._space.continuous

    def _step(self) -> Mask:
        level_set, space = self._level_set, self._space
        unit = space.shrink(self.points.x)
        aim = self._proposed(unit)
        rows = np.flatnonzero(
            (aim != unit).any(axis=1) & (self._flat | ((aim >= 0) & (aim <= 1)).all(axis=1))
        )
        moved = np.zeros(len(unit), dtype=bool)
        x = level_set.moved(self.points.x[rows], aim[rows])
        if len(rows) and level_set.curved and not self._flat and not level_set.evaluator.model.equality.all():
            kept = (level_set.evaluator.values(x).excess[:, ~level_set.evaluator.model.equality] <= 0).all(
                axis=1
            )
            rows, x = rows[kept], x[kept]
        if not len(rows):
            return moved
        tried = level_set.mended(x) if self._flat else level_set.judged(x)
        good = level_set.holds(tried)
        if not (self._flat or level_set.curved):
            good &= tried.violation <= np.maximum(self.points.violation[rows], level_set.evaluator.strict)
        moved[rows[good]] = True
        self.points = self.points.put(moved, tried[good])
        return moved

    def log_volumes(self) -> Floats:
        """Of each piece, up to a common constant, from its spread in the directions that it can have."""
        continuous, volumes = self._space.continuous, []
        for piece in range(len(self._counts)):
            seen = self._past[:, self.piece == piece].reshape(-1, len(continuous))[:, continuous]
            widths = np.linalg.svd(seen - seen.mean(axis=0), compute_uv=False)[: self._directions]
            volumes.append(np.log(widths / np.sqrt(len(seen)) + 1e-12).sum())
        return np.array(volumes)

    def regroup(self, counts: Ints) -> None:
        """Give each piece `counts` walkers. Its past stays as it is."""
        piece = np.repeat(np.arange(len(counts)), counts)
        self.points = self.points[self._firsts[piece] + np.arange(len(piece)) % self._counts[piece]]
        self.piece = piece

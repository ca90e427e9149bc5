"""The designs that a round begins with."""

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.variables import Space
from lspcli.solvers.auto.tuning import DECADES, MOST_KEEP_ELEMENTS, REDRAWS, SCREENED, WIDE_DECADES
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.repair import repair
from lspcli.solvers.points import Points


def draw(space: Space, rng: np.random.Generator, count: int) -> Floats:
    """A Latin hypercube (McKay, Beckman and Conover, 1979), part of it spread by order of magnitude."""
    unit = (rng.random((count, space.size)).argsort(axis=0) + rng.random((count, space.size))) / count
    return _alike_in_size(space, rng, space.decode(_towards_zero(space, rng, unit)))


def _towards_zero(space: Space, rng: np.random.Generator, unit: Floats) -> Floats:
    zero = space.zero()
    near_zero = (zero > -0.02) & (zero < 1.02) & (space.continuous | (space.count > 50)) & ~space.wide
    rows = len(unit) // 4
    if near_zero.any() and rows:
        depth = DECADES * rng.random((rows, 1))
        shrunk = zero + (unit[:rows] - zero) * 10 ** -(depth * rng.random((rows, space.size)))
        unit[:rows] = np.where(near_zero & (shrunk >= 0) & (shrunk <= 1), shrunk, unit[:rows])
    return unit


def _alike_in_size(space: Space, rng: np.random.Generator, x: Floats) -> Floats:
    """In half of the designs, the wide variables are all about one multiple of their scales.

    Drawn one by one, some of many would always be huge.
    """
    wide, rows = space.wide & ~space.log, len(x) // 2
    if not wide.any() or not rows:
        return x
    centre = np.clip(0.0, space.least, space.most)
    draws = rng.standard_normal((rows, space.size))
    draws = np.where(
        centre == space.least, np.abs(draws), np.where(centre == space.most, -np.abs(draws), draws)
    )
    near = np.clip(
        centre + draws * space.span * 10 ** rng.normal(0, WIDE_DECADES, (rows, 1)), space.least, space.most
    )
    near = np.where(space.discrete, space.at_cells(space.nearest_cells(near)), near)
    x[-rows:] = np.where(wide, near, x[-rows:])
    return x


def _screened(evaluator: Evaluator, rng: np.random.Generator, count: int) -> Floats:
    """A draw that spends the user's code only on designs that the other constraints favour."""
    if not evaluator.opaque:
        return draw(evaluator.space, rng, count)
    x = rng.permutation(draw(evaluator.space, rng, SCREENED * count))
    return x[np.argsort(evaluator.screen(x).shortfall(evaluator.feasibility), kind="stable")[:count]]


def defined_sample(evaluator: Evaluator, rng: np.random.Generator, count: int) -> Points:
    """A sample, drawn again while the model is undefined at most of it."""
    points = evaluator(_screened(evaluator, rng, count))
    for attempt in range(1, REDRAWS):
        if np.isfinite(points.cost).sum() >= count / 2:
            break
        more = int(max(1, min(count * attempt, evaluator.spare / 10)))
        points = points[np.isfinite(points.cost)] + evaluator(_screened(evaluator, rng, more))
    defined = np.isfinite(points.cost)
    return points[defined] if defined.any() else points[:count]


def with_feasible(evaluator: Evaluator, points: Points, tolerance: float, keep: int, *, hard: bool) -> Points:
    """The sample, with some of it pulled into the feasible region if too little of it is there."""
    space = evaluator.space
    if (points.violation <= tolerance).sum() >= keep / 4 or not space.continuous.any():
        return points
    count = max(4, min(keep if hard else keep // 2, MOST_KEEP_ELEMENTS // (3 * int(space.free.sum()))))
    return repair(evaluator, points.x[-count:], tolerance, 2 + hard) + points[:-count]


def with_gaps_filled(space: Space, rng: np.random.Generator, starts: Floats) -> Floats:
    """The user's designs, with a few guesses for whatever each leaves out."""
    starts = np.repeat(starts, np.where(np.isnan(starts).any(axis=1), 8, 1), axis=0)
    return np.where(np.isnan(starts), space.decode(rng.random(starts.shape)), starts)

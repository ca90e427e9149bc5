"""The designs that a round begins with."""

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.variables import Space
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.points import Points

_DECADES = 6
_REDRAWS = 30
_SCREENED = 50


def draw(space: Space, rng: np.random.Generator, count: int) -> Floats:
    """Designs spread over the bounds, one in each slice of each variable.

    A quarter are spread over the decades instead, since bounds are often far too generous.
    """
    unit = (rng.random((count, space.size)).argsort(axis=0) + rng.random((count, space.size))) / count
    zero = space.zero()
    near_zero = (zero > -0.02) & (zero < 1.02) & (space.continuous | (space.count > 50))
    rows = count // 4
    if near_zero.any() and rows:
        depth = _DECADES * rng.random((rows, 1))
        shrunk = zero + (unit[:rows] - zero) * 10 ** -(depth * rng.random((rows, space.size)))
        unit[:rows] = np.where(near_zero & (shrunk >= 0) & (shrunk <= 1), shrunk, unit[:rows])
    return space.decode(unit)


def _screened(evaluator: Evaluator, rng: np.random.Generator, count: int) -> Floats:
    """A draw that spends the user's code only on designs that the other constraints favour."""
    if not evaluator.opaque:
        return draw(evaluator.space, rng, count)
    x = rng.permutation(draw(evaluator.space, rng, _SCREENED * count))
    return x[np.argsort(evaluator.screen(x).shortfall(evaluator.feasibility), kind="stable")[:count]]


def defined_sample(evaluator: Evaluator, rng: np.random.Generator, count: int) -> Points:
    """A sample, drawn again while the model is undefined at most of it."""
    points = evaluator(_screened(evaluator, rng, count))
    for attempt in range(1, _REDRAWS):
        if np.isfinite(points.cost).sum() >= count / 2:
            break
        more = int(max(1, min(count * attempt, evaluator.spare / 10)))
        points = points[np.isfinite(points.cost)] + evaluator(_screened(evaluator, rng, more))
    defined = np.isfinite(points.cost)
    return points[defined] if defined.any() else points[:count]


def with_gaps_filled(space: Space, rng: np.random.Generator, starts: Floats) -> Floats:
    """The user's designs, with a few guesses for whatever each leaves out."""
    starts = np.repeat(starts, np.where(np.isnan(starts).any(axis=1), 8, 1), axis=0)
    return np.where(np.isnan(starts), space.decode(rng.random(starts.shape)), starts)

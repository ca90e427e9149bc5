"""Whether a path of designs shows that the cost has no least value."""

from typing import Literal

import numpy as np

from lspcli.graph import Interval, enclose
from lspcli.model.arrays import Floats, Mask
from lspcli.model.variables import Space
from lspcli.verify.feasibility import Judge

# Each stage of the path must gain at least this share of what the stage before gained. A logarithm gains
# the same each time, and whatever has a finite limit gains less and less.
_STEADY = 0.9
# And more than this share of the cost's terms, which is far beyond their rounding.
_NOTICEABLE = 1e-9
# Beyond these, a value that is undefined one stage further has overflowed, and has met no edge of a domain.
_EXTREME_VARIABLE, _EXTREME_COST = 1e25, 1e290
# A value with so many zeros, before or after the point, is at the end of float64's range.
_LAST_DECADE = 295
# A pole is within this share of a value if no float lies much closer.
_ADJACENT = 1e-15

Divergence = Literal["proved", "suspected"] | None


def too_many_to_count(space: Space, x: Floats) -> Mask:
    """The discrete values that are within a factor of ten of the furthest that an open bound stands for."""
    above, below = (
        np.isinf(space.high) & (x >= space.most / 10),
        np.isinf(space.low) & (x <= space.least / 10),
    )
    return space.discrete & (above | below)


def divergence(judge: Judge, path: Floats) -> Divergence:
    """`path` holds four feasible designs, each nearer than the last to a pole or an open bound by one and
    the same factor, and then one more that lies a little further.

    It is `proved` if the gains hold to the limits of float64, and interval arithmetic finds no floor there.
    """
    judged, end, beyond = judge(path), path[-2], path[-1]
    gains = -np.diff(judged.cost[:-1])
    if not judged.feasible[:-1].all() or not (gains > _NOTICEABLE * judge.cost_terms(path[1:-1])).all():
        return None
    if not (gains[1:] >= _STEADY * gains[:-1]).all():
        return None
    moving = path[0] != end
    with np.errstate(all="ignore"):
        decades = np.abs(np.log10(np.abs(end[moving]))).max()
        countless = too_many_to_count(judge.space, end)[moving].any()
        adjacent = not countless and (np.abs(beyond - end) <= _ADJACENT * np.abs(end)).all()
        overflowed = np.isinf(judged.cost[-1]) and (
            decades > np.log10(_EXTREME_VARIABLE) or judged.cost[-2] < -_EXTREME_COST
        )
        reach = (
            4 * _ADJACENT * np.abs(end)
            if adjacent
            else np.where(countless | (np.abs(beyond) > np.abs(end)), np.inf, np.abs(end))
        )
        ahead = np.where(moving, end + np.sign(end - path[-3]) * reach, end)
    if form := judge.model.formulation.factorable:
        behind = np.where(moving & adjacent, path[-3], end)
        box = Interval(np.minimum(behind, ahead), np.maximum(behind, ahead)).meet(
            Interval(judge.space.low, judge.space.high)
        )
        if enclose(form, box).outputs.low[0] > -1e300:
            return None
    is_open = np.isinf(np.where(ahead > end, judge.space.high, judge.space.low)) | np.isfinite(ahead)
    at_limit = adjacent or overflowed or countless or decades > _LAST_DECADE
    return "proved" if at_limit and is_open[moving].all() else "suspected"

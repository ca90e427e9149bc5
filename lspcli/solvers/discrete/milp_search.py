"""Change many discrete choices at once, as a linear model around the design advises."""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.solvers.discrete.linear_model import Moves, advise
from lspcli.solvers.discrete.neighbours import Patterns, changed
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.points import Points

# How far a leap may go: as a share of the bounds, in cells, and in cells whose effect is proportional.
_RADII = ((1.0, 14, 1e4), (0.1, 2, 2), (0.01, 1, 1))
_MOST_LEAPS = 10


class Landing(NamedTuple):
    """`unfinished` tells that more branching might have found a better design than `end`."""

    end: Points
    seen: Points
    unfinished: bool


def leap(evaluator: Evaluator, patterns: Patterns, start: Points, tried: Floats, nodes: int) -> Landing:
    """Leap for as long as that pays. No leap begins from the pattern of a design in `tried`."""
    tolerance = evaluator.feasibility
    centre, seen, radius, unfinished = start, start, 0, False
    for _ in range(_MOST_LEAPS):
        pattern = patterns.of(centre.x)[0]
        if len(tried) and (patterns.of(tried) == pattern).all(axis=1).any():
            break
        target = centre.cost[0] if centre.violation[0] <= tolerance else np.inf
        reach, cells, far = _RADII[radius]
        by = np.concatenate([np.arange(-cells, 0.0), np.arange(1.0, cells + 1)])
        low, high = patterns.low - pattern, patterns.high - pattern
        where, which = np.nonzero((by >= low[:, None]) & (by <= high[:, None]))
        singles = np.concatenate([pattern[None], changed(pattern, where[None], by[which][None])])
        moves = Moves(where, by[which], np.maximum(low, -far), np.minimum(high, far))
        advice = advise(
            evaluator, patterns.inputs(centre.x, singles), moves, reach, bool(np.isfinite(target)), nodes
        )
        unfinished |= advice.unfinished
        near = patterns.settle(advice.x, pattern + advice.changes, target).ranked(tolerance)
        seen += near
        if len(near) and near[:1].beats(centre, tolerance, 1e-9 * abs(centre.cost[0]))[0]:
            centre = near[:1]
        elif (radius := radius + 1) == len(_RADII) or (not len(near) and np.isfinite(target)):
            break
    return Landing(centre, seen, unfinished)

"""Change many discrete choices at once, by sequential mixed-integer linear models in a trust region.

This follows Exler and Schittkowski (2007), with linear models in place of their quadratic ones.
"""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.solvers.discrete.linear_model import Moves, solve_linear_model
from lspcli.solvers.discrete.neighbours import Neighbourhood, changed
from lspcli.solvers.discrete.tuning import MILP_RADII, MOST_MILPS
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.points import Points


class Reached(NamedTuple):
    """`unfinished` tells that more branching might have found a better design than `end`."""

    end: Points
    seen: Points
    unfinished: bool


def milp_search(
    evaluator: Evaluator, neighbourhood: Neighbourhood, start: Points, tried: Floats, nodes: int
) -> Reached:
    """Go on for as long as that pays, but never from the pattern of a design in `tried`."""
    tolerance = evaluator.feasibility
    centre, seen, radius, unfinished = start, start, 0, False
    for _ in range(MOST_MILPS):
        pattern = neighbourhood.of(centre.x)[0]
        if len(tried) and (neighbourhood.of(tried) == pattern).all(axis=1).any():
            break
        target = centre.cost[0] if centre.violation[0] <= tolerance else np.inf
        reach, cells, far = MILP_RADII[radius]
        by = np.concatenate([np.arange(-cells, 0.0), np.arange(1.0, cells + 1)])
        low, high = neighbourhood.low - pattern, neighbourhood.high - pattern
        where, which = np.nonzero((by >= low[:, None]) & (by <= high[:, None]))
        singles = np.concatenate([pattern[None], changed(pattern, where[None], by[which][None])])
        moves = Moves(where, by[which], np.maximum(low, -far), np.minimum(high, far))
        solutions = solve_linear_model(
            evaluator, neighbourhood.inputs(centre.x, singles), moves, reach, bool(np.isfinite(target)), nodes
        )
        unfinished |= solutions.unfinished
        near = neighbourhood.settle(solutions.x, pattern + solutions.changes, target).ranked(tolerance)
        seen += near
        if len(near) and near[:1].beats(centre, tolerance, 1e-9 * abs(centre.cost[0]))[0]:
            centre = near[:1]
        elif (radius := radius + 1) == len(MILP_RADII) or (not len(near) and np.isfinite(target)):
            break
    return Reached(centre, seen, unfinished)

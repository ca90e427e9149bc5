"""Constraints loosened by a slack that shrinks, with a falling penalty on what is used of it [3.2, 3.3].

Both apply to a design's breach, in which each constraint counts in its typical size.
"""

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.solvers.classic.memory import Relaxation
from lspcli.solvers.points import Points

_PUBLISHED_FLOOR = 100.0
# The thesis gives no floor for large objectives, and no start. A penalty is exact only above the
# multipliers, which for constraints of unit size are a few times the objective.
_FLOOR_PER_COST = 10.0
_START_PER_FLOOR = 10.0


def penalised(points: Points, relaxation: Relaxation, feasibility: float) -> Floats:
    """The values that the level applies to."""
    if not relaxation.penalty:
        return points.cost
    return points.cost + relaxation.penalty * points.shortfall(feasibility)


def _floor(options: Options, points: Points) -> float:
    if options.penalty_floor is not None:
        return options.penalty_floor
    return max(_PUBLISHED_FLOOR, _FLOOR_PER_COST * float(np.median(np.abs(points.cost))))


def loosened(options: Options, sample: Points, keep: int) -> Relaxation:
    """The first relaxation: unless the user sets it, just enough to admit `keep` of the sample."""
    breach = np.sort(sample.shortfall(options.feasibility))
    slack = float(breach[:keep][-1]) if options.slack is None else options.slack
    if options.penalty == "off":
        return Relaxation(slack)
    return Relaxation(slack, options.penalty_start or _START_PER_FLOOR * _floor(options, sample))


def lowered_penalty(options: Options, relaxation: Relaxation, points: Points) -> Relaxation:
    penalty = max(relaxation.penalty * options.penalty_factor, _floor(options, points))
    return Relaxation(relaxation.slack, min(penalty, relaxation.penalty))


def tightened(options: Options, relaxation: Relaxation, survivors: Points) -> Relaxation:
    """The slack after one more step. It waits for the set rather than discard over a quarter of it."""
    needed = float(np.quantile(survivors.shortfall(options.feasibility), 0.75, method="higher"))
    return Relaxation(max(relaxation.slack * options.relax_factor, needed), relaxation.penalty)

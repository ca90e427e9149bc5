"""The last digits of a design, which matter where the model has steps."""

import numpy as np

from lspcli.evaluation import Evaluator, Points
from lspcli.model.arrays import Floats
from lspcli.model.variables import Space
from lspcli.solvers.local.repair import repair


def rounded(space: Space, x: Floats, digits: int) -> Floats:
    """`x` to so many significant digits, or zero where it is that small beside its bounds."""
    span = np.where(space.log, 0.0, space.high - space.low)
    decimals = np.clip(digits - np.ceil(np.log10(np.maximum(np.abs(x), 1e-300))), -22, 22)
    power = 10.0 ** np.abs(decimals)
    short = np.where(decimals >= 0, np.rint(x * power) / power, np.rint(x / power) * power)
    short = np.where(np.abs(x) < 0.1**digits * span, 0.0, short)
    return np.where(space.continuous, np.clip(short, space.low, space.high), x)


def tidy(evaluator: Evaluator, points: Points, digits: int) -> Points:
    """Each design in rounder numbers, where that makes it no worse."""
    tried = evaluator(rounded(evaluator.space, points.x, digits))
    rows = tried.violation <= np.maximum(points.violation, evaluator.strict / 100)
    rows &= tried.cost <= points.cost + 2e-16 * np.abs(points.cost)
    return points.put(rows, tried[rows])


def without_luck(evaluator: Evaluator, points: Points) -> Points:
    """Correct each design that gets past a step only by breaking a constraint within the tolerance.

    With `x >= 1`, the cost `floor(x)` must not be taken at 0.999999999999999.
    """
    rows = np.flatnonzero((points.violation > 0) & (points.violation <= evaluator.feasibility))
    if (
        not len(rows)
        or not evaluator.space.continuous.any()
        or not evaluator.model.smooth(hold=True).switches
    ):
        return points
    x = points.x[rows]
    for tried in (repair(evaluator, x, 0.0, 1), evaluator(rounded(evaluator.space, x, 9))):
        old = points[rows]
        jumps = tried.cost - old.cost > (1e-7 + 100 * old.violation) * (np.abs(old.cost) + np.abs(tried.cost))
        lucky = jumps & (tried.violation < old.violation / 2)
        points = points.put(rows[lucky], tried[lucky])
    return points

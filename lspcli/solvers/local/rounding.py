"""The last digits of a design, which matter where the model has steps."""

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.model.variables import Space
from lspcli.reductions import smooth_form
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.repair import repair
from lspcli.solvers.points import Points


def rounded(space: Space, x: Floats, digits: int) -> Floats:
    """`x` to so many significant digits, or zero where it is that small beside its bounds."""
    span = np.where(space.log, 0.0, space.span)
    decimals = np.clip(digits - np.ceil(np.log10(np.maximum(np.abs(x), 1e-300))), -22, 22)
    power = 10.0 ** np.abs(decimals)
    short = np.where(decimals >= 0, np.rint(x * power) / power, np.rint(x / power) * power)
    short = np.where(np.abs(x) < 0.1**digits * span, 0.0, short)
    return np.where(space.continuous, np.clip(short, space.least, space.most), x)


def tidy(evaluator: Evaluator, points: Points, digits: int) -> Points:
    """Each design in rounder numbers, where that makes it no worse."""
    tried = evaluator(rounded(evaluator.space, points.x, digits))
    rows = tried.violation <= np.maximum(points.violation, evaluator.strict / 100)
    rows &= tried.cost <= points.cost + 2e-16 * np.abs(points.cost)
    return points.put(rows, tried[rows])


def exactly_zero(evaluator: Evaluator, points: Points, settled: Mask) -> Points:
    """Mend the `settled` designs that break a row only because all of it should vanish, as `x * y == 0`."""
    for digits in (12, 9, 6):
        rows = np.flatnonzero(settled & (points.violation > evaluator.strict) & np.isfinite(points.cost))
        if not len(rows) or evaluator.record.noise:
            break
        x = rounded(evaluator.space, points.x[rows], digits)
        tried = repair(evaluator, x, evaluator.strict / 20, 2, x != 0)
        better = tried.violation <= np.minimum(points.violation[rows] / 10, evaluator.feasibility)
        points = points.put(rows[better], tried[better])
    return points


def without_luck(evaluator: Evaluator, points: Points) -> Points:
    """Correct each design that gets past a step only by breaking a constraint within the tolerance.

    With `x >= 1`, the cost `floor(x)` must not be taken at 0.999999999999999.
    """
    rows = np.flatnonzero((points.violation > 0) & (points.violation <= evaluator.feasibility))
    if not len(rows) or not evaluator.space.continuous.any() or not smooth_form(evaluator.model).switches:
        return points
    x = points.x[rows]
    for tried in (repair(evaluator, x, 0.0, 1), evaluator(rounded(evaluator.space, x, 9))):
        old = points[rows]
        jumps = tried.cost - old.cost > (1e-7 + 100 * old.violation) * (np.abs(old.cost) + np.abs(tried.cost))
        lucky = jumps & (tried.violation < old.violation / 2)
        points = points.put(rows[lucky], tried[lucky])
    return points

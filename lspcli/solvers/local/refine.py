"""Refine designs on the smooth form, and judge what comes of it on the model as written."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lspcli.evaluation import ROUNDING
from lspcli.model.arrays import Floats, Mask
from lspcli.model.stops import Limit
from lspcli.reductions import smooth_form
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.frame import Frame
from lspcli.solvers.local.repair import repair
from lspcli.solvers.local.rounding import exactly_zero, rounded, tidy, without_luck
from lspcli.solvers.local.sqp import Effort, Outcome, descend
from lspcli.solvers.points import Points


class Refined(NamedTuple):
    """`converged` marks the designs from which the local method saw no way down."""

    points: Points
    converged: Mask


def usual_effort(evaluator: Evaluator, reach: Floats | float = 0.2, target: float = np.inf) -> Effort:
    return Effort(100 + 5 * int(evaluator.space.continuous.sum()), reach, target)


def refine(evaluator: Evaluator, x: Floats, effort: Effort) -> Refined:
    """The local optimum below each design, with its discrete variables and its branches held."""
    if not len(x):
        return Refined(Points.none(evaluator.space.size), np.zeros(0, dtype=bool))
    return refine_inputs(evaluator, smooth_form(evaluator.model).extend(x), effort)


def refine_inputs(evaluator: Evaluator, inputs: Floats, effort: Effort, retries: int = 2) -> Refined:
    """Like `refine`, from inputs of the smooth form, whose switches may name other branches."""
    space, form = evaluator.space, smooth_form(evaluator.model)
    if not space.continuous.any() or not len(inputs):
        return Refined(evaluator(inputs[:, : space.size]), np.ones(len(inputs), dtype=bool))
    frame = Frame.continuous(evaluator, form)
    outcome = Outcome.before(inputs)
    try:
        in_pieces(frame, outcome, effort)
    except (Limit, KeyboardInterrupt):
        with suppress(Limit):
            evaluator.last_look(outcome.inputs[np.isfinite(outcome.cost), : space.size])
        raise
    points = evaluator(outcome.inputs[:, : space.size])
    if form.switches:
        # Thresholds are round numbers, and rounding may have left a design on the wrong side of one.
        points = tidy(evaluator, points, 12)
        across = evaluator(rounded(space, points.x, 9))
        rows = np.flatnonzero(
            (across.violation < 1e-7) & (across.cost < points.cost - 1e-7 * np.abs(points.cost))
        )
        if len(rows) and retries:
            again = refine_inputs(
                evaluator, form.extend(across.x[rows]), effort._replace(reach=0.05), retries - 1
            )
            better = again.points.beats(points[rows], evaluator.feasibility)
            points = points.put(rows[better], again.points[better])
    near = np.flatnonzero(
        (points.violation > evaluator.strict / 20)
        & (points.violation < max(1e-3, 100 * evaluator.record.noise))
    )
    if len(near):
        points = points.put(near, repair(evaluator, points.x[near], evaluator.strict / 20, 2))
    points = exactly_zero(evaluator, points, outcome.feasible)
    return Refined(without_luck(evaluator, points), outcome.converged)


def in_pieces(
    frame: Frame, outcome: Outcome, effort: Effort, box: tuple[Floats, Floats] | None = None
) -> None:
    """Descend in batches that fit in memory, and that the budget can see through."""
    count, meter = len(outcome.inputs), frame.evaluator.meter
    reach = np.broadcast_to(effort.reach, count)
    start = 0
    while start < count:
        affordable = meter.remaining / (60 * (2 + (frame.size if frame.evaluator.opaque else 1)))
        if frame.evaluator.opaque:
            # Workers idle while a lone point tries its step. Their number must not change the search.
            affordable = max(affordable, 2 * round(min(2.0, affordable)))
        part = slice(start, start + int(max(1, min(frame.batch(), affordable))))
        start = meter.reserve = min(part.stop, count)
        piece = Outcome._make(each[part] for each in outcome)
        try:
            descend(frame, piece, effort._replace(reach=reach[part]), box and (box[0][part], box[1][part]))
        finally:
            meter.reserve = 0


def polish(evaluator: Evaluator, points: Points) -> Points:
    """The last digits: refine again with better derivatives, keeping whatever is no worse."""
    effort = usual_effort(evaluator, 1e-2)._replace(exact=True)
    again = refine(evaluator, points.x, effort).points
    cleaner = (points.violation > evaluator.strict) & (again.violation < points.violation / 10)
    cleaner &= again.cost <= points.cost + 1e-6 * np.abs(points.cost)
    dirtier = (again.violation > evaluator.strict) & (again.violation > 10 * points.violation)
    # The cost cannot show that a trace on a log scale has settled.
    lead = -ROUNDING * np.abs(points.cost) * evaluator.space.log.any()
    rows = (again.beats(points, evaluator.feasibility, 10 * lead) & ~dirtier) | cleaner
    neat = tidy(evaluator, tidy(evaluator, points.put(rows, again[rows]), 12), 6)
    return without_luck(evaluator, neat)

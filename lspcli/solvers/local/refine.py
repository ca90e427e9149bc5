"""Refine designs on the smooth form, and judge what comes of it on the model as written."""

from typing import NamedTuple

import numpy as np

from lspcli.evaluation import Evaluator, Points
from lspcli.model.arrays import Floats, Mask
from lspcli.model.problem import Smooth
from lspcli.model.stops import Limit
from lspcli.solvers.local.frame import Frame
from lspcli.solvers.local.repair import repair
from lspcli.solvers.local.rounding import rounded, tidy, without_luck
from lspcli.solvers.local.sqp import Effort, Outcome, blank, descend


class Refined(NamedTuple):
    """`converged` marks the designs from which the local method saw no way down."""

    points: Points
    converged: Mask


def usual_effort(evaluator: Evaluator, reach: Floats | float = 0.2, target: float = np.inf) -> Effort:
    return Effort(100 + 5 * int(evaluator.space.continuous.sum()), reach, target)


def held_form(evaluator: Evaluator) -> Smooth:
    return evaluator.model.smooth(hold=True)


def refine(evaluator: Evaluator, x: Floats, effort: Effort) -> Refined:
    """The local optimum below each design, with its discrete variables and its branches held."""
    if not len(x):
        return Refined(Points.none(evaluator.space.size), np.zeros(0, dtype=bool))
    return refine_inputs(evaluator, held_form(evaluator).extend(x), effort)


def refine_inputs(evaluator: Evaluator, inputs: Floats, effort: Effort, retries: int = 2) -> Refined:
    """Like `refine`, from inputs of the smooth form, whose switches may name other branches."""
    space, form = evaluator.space, held_form(evaluator)
    if not space.continuous.any() or not len(inputs):
        return Refined(evaluator(inputs[:, : space.size]), np.ones(len(inputs), dtype=bool))
    frame = Frame.continuous(evaluator, form)
    outcome = blank(inputs)
    try:
        in_pieces(frame, outcome, effort)
    except (Limit, KeyboardInterrupt):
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
        & (points.violation < max(1e-3, 100 * evaluator.tally.noise))
    )
    if len(near):
        points = points.put(near, repair(evaluator, points.x[near], evaluator.strict / 20, 2))
    return Refined(without_luck(evaluator, points), outcome.converged)


def in_pieces(
    frame: Frame, outcome: Outcome, effort: Effort, box: tuple[Floats, Floats] | None = None
) -> None:
    """Descend in batches that fit in memory, and that the budget can see through."""
    count = len(outcome.inputs)
    reach = np.broadcast_to(effort.reach, count)
    start = 0
    while start < count:
        affordable = frame.evaluator.remaining / (60 * (frame.size + 2))
        if frame.evaluator.opaque:
            # Workers idle while a lone point tries its step. Their number must not change the search.
            affordable = max(affordable, 2 * round(min(2.0, affordable)))
        part = slice(start, start + int(max(1, min(frame.batch(), affordable))))
        start = frame.reserve = min(part.stop, count)
        piece = Outcome._make(each[part] for each in outcome)
        descend(frame, piece, effort._replace(reach=reach[part]), box and (box[0][part], box[1][part]))


def polish(evaluator: Evaluator, points: Points) -> Points:
    """The last digits: refine again with better derivatives, keeping whatever is no worse."""
    effort = usual_effort(evaluator, 1e-2)._replace(exact=True)
    again = refine(evaluator, points.x, effort).points
    cleaner = (points.violation > evaluator.strict) & (again.violation < points.violation / 10)
    cleaner &= again.cost <= points.cost + 1e-6 * np.abs(points.cost)
    dirtier = (again.violation > evaluator.strict) & (again.violation > 10 * points.violation)
    rows = (again.beats(points, evaluator.feasibility) & ~dirtier) | cleaner
    neat = tidy(evaluator, tidy(evaluator, points.put(rows, again[rows]), 12), 6)
    return without_luck(evaluator, neat)

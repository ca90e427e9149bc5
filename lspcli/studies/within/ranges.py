"""Push each variable as far as the level allows: the cost becomes a constraint, and the variable the cost."""

import numpy as np

from lspcli.evaluation import Model
from lspcli.model.arrays import Floats, Ints
from lspcli.reductions import SmoothForm, pushing_form, smooth_form
from lspcli.solvers import Frame, Outcome, Points, in_pieces, usual_effort
from lspcli.studies.within.ground import Ground

# A push that ends just off the ground is taken back by these shares of its way, until it is on it.
_RETREATS = (0.0, 1e-8, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 0.5)


def pushed(ground: Ground, starts: Points, columns: Ints, signs: Floats, reach: Floats) -> Points:
    """For each start, a design on the ground that is as far along its column, by its sign, as it can get."""
    evaluator = ground.evaluator
    held = smooth_form(evaluator.model)
    # A form that holds its steps finds their edges, and one that does not can cross them.
    for form in [smooth_form(evaluator.model, hold=False), held] if held.switches else [held]:
        starts = _pushed(ground, form, starts, columns, signs, reach)
    return starts


def _pushing(model: Model, form: SmoothForm, margin: float) -> SmoothForm:
    return pushing_form(form, margin)


def _pushed(
    ground: Ground, form: SmoothForm, starts: Points, columns: Ints, signs: Floats, reach: Floats
) -> Points:
    evaluator, space, margin = ground.evaluator, ground.evaluator.space, ground.level - ground.best
    push = evaluator.model.derived(_pushing, form, margin or 1.0)
    limit = ground.level - min(1e-8 * margin + 1e-14 * abs(ground.level), margin / 2)
    inputs = push.extend(starts.x)
    inputs[np.arange(len(inputs)), columns - space.size - 1] = -signs
    # The form's cost differs from the model's by a constant.
    inputs[:, -1] += limit - starts.cost
    outcome = Outcome.before(inputs)
    free = np.concatenate([space.continuous, np.ones(push.lifted, bool), np.zeros(push.switches, bool)])
    effort = usual_effort(evaluator, reach)
    in_pieces(
        Frame(evaluator, push, free),
        outcome,
        effort._replace(iterations=ground.effort(effort.iterations, 12)),
    )
    ends, everyone = outcome.inputs[:, : space.size], np.arange(len(starts))
    rows = np.flatnonzero(signs * (ends - starts.x)[everyone, columns] > 0)
    for share in _RETREATS:
        if not len(rows):
            break
        tried = ground.mended(np.clip(ends[rows] + share * (starts.x - ends)[rows], space.least, space.most))
        good = ground.holds(tried)
        starts, rows = starts.put(rows[good], tried[good]), rows[~good]
    return starts


def extremes(ground: Ground, points: Points, labels: Ints, *, scattered: bool = False) -> tuple[Points, Ints]:
    """Push every variable both ways in each piece. Gives the ends, and the rows that they started from.

    A push starts from the design that is already furthest, or if `scattered` from any in its piece.
    """
    space = ground.evaluator.space
    unit, columns = space.shrink(points.x), np.flatnonzero(space.continuous)
    signs = np.repeat([-1.0, 1.0], len(columns))
    columns = np.tile(columns, 2)
    tasks = []
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        furthest = rows[(signs * unit[rows][:, columns]).argmax(axis=0)]
        room = np.flatnonzero(unit[furthest, columns] != (signs > 0))
        chosen = ground.rng.choice(rows, len(room)) if scattered else furthest[room]
        reach = np.clip(0.3 * np.ptp(unit[rows], axis=0).max(), 1e-3, 0.1)
        tasks.append((chosen, room, np.full(len(room), reach)))
    origins, which, reaches = (np.concatenate(part) for part in zip(*tasks, strict=True))
    if not len(origins):
        return points[:0], origins
    return pushed(ground, points[origins], columns[which], signs[which], reaches), origins

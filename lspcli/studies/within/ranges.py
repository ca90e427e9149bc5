"""Push each variable as far as the level allows: the cost becomes a constraint, and the variable the cost."""

import numpy as np

from lspcli.evaluation import Model
from lspcli.model.arrays import Floats, Ints
from lspcli.reductions import SmoothForm, pushing_form, smooth_form
from lspcli.solvers import Frame, Outcome, Points, in_pieces, usual_effort
from lspcli.studies.within.level_set import LevelSet

# A push that ends just out of the level set is taken back by these shares of its way, until it is on it.
_RETREATS = (0.0, 1e-8, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 0.5)


def pushed(level_set: LevelSet, starts: Points, columns: Ints, signs: Floats, reach: Floats) -> Points:
    """For each start, a design in the level set that is as far as can be along its column, by its sign."""
    evaluator = level_set.evaluator
    held = smooth_form(evaluator.model)
    # A form that holds its steps finds their edges, and one that does not can cross them.
    for form in [smooth_form(evaluator.model, hold=False), held] if held.switches else [held]:
        starts = _pushed(level_set, form, starts, columns, signs, reach)
    return starts


def _pushing(model: Model, form: SmoothForm, margin: float) -> SmoothForm:
    return pushing_form(form, margin)


def _pushed(
    level_set: LevelSet, form: SmoothForm, starts: Points, columns: Ints, signs: Floats, reach: Floats
) -> Points:
    evaluator, space, margin = (
        level_set.evaluator,
        level_set.evaluator.space,
        level_set.level - level_set.best,
    )
    push = evaluator.model.derived(_pushing, form, margin or 1.0)
    limit = level_set.level - min(1e-8 * margin + 1e-14 * abs(level_set.level), margin / 2)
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
        effort._replace(iterations=level_set.effort(effort.iterations, 12)),
    )
    ends, everyone = outcome.inputs[:, : space.size], np.arange(len(starts))
    rows = np.flatnonzero(signs * (ends - starts.x)[everyone, columns] > 0)
    for share in _RETREATS:
        if not len(rows):
            break
        tried = level_set.mended(
            np.clip(ends[rows] + share * (starts.x - ends)[rows], space.least, space.most)
        )
        good = level_set.holds(tried)
        starts, rows = starts.put(rows[good], tried[good]), rows[~good]
    return starts


def extremes(
    level_set: LevelSet, points: Points, labels: Ints, *, scattered: bool = False
) -> tuple[Points, Ints]:
    """Push every variable both ways in each piece. Gives the ends, and the rows that they started from.

    A push starts from the design that is already furthest, or if `scattered` from any in its piece.
    """
    space = level_set.evaluator.space
    unit, columns = space.shrink(points.x), np.flatnonzero(space.continuous)
    signs = np.repeat([-1.0, 1.0], len(columns))
    columns = np.tile(columns, 2)
    tasks = []
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        furthest = rows[(signs * unit[rows][:, columns]).argmax(axis=0)]
        room = np.flatnonzero(unit[furthest, columns] != (signs > 0))
        chosen = level_set.rng.choice(rows, len(room)) if scattered else furthest[room]
        reach = np.clip(0.3 * np.ptp(unit[rows], axis=0).max(), 1e-3, 0.1)
        tasks.append((chosen, room, np.full(len(room), reach)))
    origins, which, reaches = (np.concatenate(part) for part in zip(*tasks, strict=True))
    if not len(origins):
        return points[:0], origins
    return pushed(level_set, points[origins], columns[which], signs[which], reaches), origins

"""Push each variable as far as the level allows: the cost becomes a constraint, and the variable the cost."""

import numpy as np

from lspcli.evaluation import Points
from lspcli.model.arrays import Floats, Ints
from lspcli.model.problem import Smooth
from lspcli.model.variables import Space
from lspcli.solvers import Frame, Layout, blank, in_pieces, usual_effort
from lspcli.studies.within.ground import Ground

_MOST_LIFTED = 60
# A push that ends just off the ground is taken back by these shares of its way, until it is on it.
_RETREATS = (0.0, 1e-8, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 0.5)


class _Push:
    """A `Smooth` form with three more switches: which variable to push, which way, and the cost's limit.

    The absolute terms of a cost are lifted, since a range ends where several of them are at their kinks.
    """

    squares = absolutes = 0

    def __init__(self, form: Smooth, space: Space, margin: float) -> None:
        self._form, self._layout, self._size = form, Layout(form), space.size
        self._kinks = form.absolutes if form.absolutes <= _MOST_LIFTED else 0
        self.lifted, self.switches = self._kinks + form.lifted, form.switches + 3
        self.equalities, self.inequalities = form.equalities, form.inequalities + 1 + 2 * self._kinks
        self.low = np.concatenate([np.zeros(self._kinks), form.low, np.full(3, -np.inf)])
        self.high = np.concatenate([np.full(self._kinks, np.inf), form.high, np.full(3, np.inf)])
        self.span = np.concatenate([np.full(self._kinks, margin), form.span])

    def extend(self, x: Floats) -> Floats:
        """With room for the lifted terms and the last three switches, which `aim` fills."""
        inner, zeros = self._form.extend(x), np.zeros((len(x), self._kinks + 3))
        return np.hstack([x, zeros[:, 3:], inner[:, self._size :], zeros[:, :3]])

    def branches(self, x: Floats) -> Floats:
        return np.hstack([self._form.branches(x), np.zeros((len(x), 3))])

    def aim(self, ground: Ground, starts: Points, columns: Ints, signs: Floats, limit: float) -> Floats:
        inputs = self.extend(starts.x)
        out = ground.evaluator.smooth(self._form, self._inner(inputs))
        inputs[:, self._size :][:, : self._kinks] = np.abs(out[:, self._layout.absolutes][:, : self._kinks])
        # The form's cost differs from the model's by a constant.
        inputs[:, -3:] = np.column_stack([columns, signs, limit + (self._layout.cost(out) - starts.cost)])
        return inputs

    def _inner(self, inputs: Floats) -> Floats:
        return np.hstack([inputs[:, : self._size], inputs[:, self._size + self._kinks : -3]])

    def __call__(self, inputs: Floats) -> Floats:
        out, (column, sign, limit) = self._form(self._inner(inputs)), inputs[:, -3:].T
        lifted = inputs[:, self._size :][:, : self._kinks]
        terms = out[:, self._layout.absolutes][:, : self._kinks]
        cost = self._layout.cost(out) + (lifted - np.abs(terms)).sum(axis=1)
        pushed = -sign * inputs[np.arange(len(inputs)), column.astype(np.intp)]
        rows = out[:, self._layout.rows]
        return np.column_stack([pushed, rows, cost - limit, terms - lifted, -terms - lifted])


def pushed(ground: Ground, starts: Points, columns: Ints, signs: Floats, reach: Floats) -> Points:
    """For each start, a design on the ground that is as far along its column, by its sign, as it can get."""
    evaluator = ground.evaluator
    held = evaluator.model.smooth(hold=True)
    # A form that holds its steps finds their edges, and one that does not can cross them.
    for form in [evaluator.model.smooth(hold=False), held] if held.switches else [held]:
        starts = _pushed(ground, form, starts, columns, signs, reach)
    return starts


def _pushed(
    ground: Ground, form: Smooth, starts: Points, columns: Ints, signs: Floats, reach: Floats
) -> Points:
    evaluator, space, margin = ground.evaluator, ground.evaluator.space, ground.level - ground.best
    push = _Push(form, space, margin or 1.0)
    limit = ground.level - min(1e-8 * margin + 1e-14 * abs(ground.level), margin / 2)
    outcome = blank(push.aim(ground, starts, columns, signs, limit))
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
        tried = ground.mended(np.clip(ends[rows] + share * (starts.x - ends)[rows], space.low, space.high))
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

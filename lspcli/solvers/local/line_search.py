"""How much of its step each point of a batch takes."""

from typing import Any, NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.solvers.local.batch import Batch
from lspcli.solvers.local.frame import Frame
from lspcli.solvers.local.steps import Layout, Step, propose, restore
from lspcli.solvers.local.tuning import LADDERS, PENALTY_MARGIN, SUFFICIENT

_LADDERS, _ONE_BY_ONE = [np.array(each) for each in LADDERS], [np.ones(1)] * 7


class Merit:
    """What a step must lessen: cost plus penalised breaches, or for a restoring point its breach alone."""

    def __init__(self, layout: Layout, batch: Batch, step: Step) -> None:
        self._layout, self._step = layout, step
        self._any_restoring = bool(step.restoring.any())
        if layout.constraints:
            needed = PENALTY_MARGIN * np.abs(step.weights[:, layout.rows])
            least = 1e-3 * batch.hessian.diagonal(0, 1, 2).min(axis=1, keepdims=True) / step.norms
            penalty = np.maximum(np.maximum(needed, (batch.penalty + needed) / 2), least)
            batch.penalty = np.where(step.restoring[:, None], batch.penalty, penalty)
        self._penalty, self.cost = batch.penalty, layout.cost(batch.out)
        everyone = slice(None)
        self.now = self(batch.out, everyone)
        self.change = (batch.jacobian @ step.move[:, :, None])[:, :, 0]
        self.predicted = self.now - self(batch.out + self.change, everyone)

    def __call__(self, out: Floats, rows: Any) -> Floats:
        # The present cost is taken off first, so that a large one cannot round the penalties away.
        value = self._layout.cost(out) - self.cost[rows]
        if self._layout.constraints:
            broken = self._layout.broken(out)
            value += (self._penalty[rows] * broken).sum(axis=1)
            if self._any_restoring:
                breach = np.sqrt(((broken / self._step.norms[rows]) ** 2).sum(axis=1))
                value = np.where(self._step.restoring[rows] & np.isfinite(value), breach, value)
        value[~np.isfinite(value)] = np.inf
        return value


class Taken(NamedTuple):
    """The new places, their outputs, and the share of its step that each took: zero where none helped."""

    place: Floats
    out: Floats
    share: Floats


def longest_share(frame: Frame, batch: Batch, step: Step) -> Floats:
    """The share of each step that the radius allows."""
    return np.minimum(1.0, batch.radius / np.maximum(frame.length(step.move), 1e-300))


def search_line(
    frame: Frame, layout: Layout, batch: Batch, step: Step, merit: Merit, wanted: Mask, idle: Mask
) -> Taken:
    """An `idle` point need gain nothing, so long as it loses no more than rounding."""
    allowed = idle * 100 * frame.noise * np.abs(merit.cost)
    taken = Taken(batch.place.copy(), batch.out.copy(), np.zeros(len(wanted)))
    share = longest_share(frame, batch, step)
    share[idle & (batch.age > 0)] = 1.0
    correction = None
    rows = np.flatnonzero(wanted)
    ladders = (np.ones(1), *(_ONE_BY_ONE if frame.evaluator.scarce else _LADDERS))
    for attempt, ladder in enumerate(ladders):
        if not len(rows):
            break
        each = rows.repeat(len(ladder))
        shares = (share[rows, None] * ladder).ravel()
        move = step.move[each] if correction is None else step.move[each] + shares[:, None] * correction[each]
        trial = batch.moved(each, shares[:, None] * move)
        there = frame(frame.inputs(batch.inputs[each], trial))
        rise, predicted = merit(there, each) - merit.now[each], shares * merit.predicted[each]
        good = rise < allowed[each] - SUFFICIENT * np.maximum(predicted, 0.0)
        pick = np.where(good, rise, np.inf).reshape(len(rows), -1).argmin(axis=1) + np.arange(
            0, len(each), len(ladder)
        )
        found = good[pick]
        pick = pick[found]
        done = each[pick]
        taken.place[done], taken.out[done], taken.share[done] = trial[pick], there[pick], shares[pick]
        if found.all():
            break
        last = (np.flatnonzero(~found) + 1) * len(ladder) - 1
        rows = rows[~found]
        parabola = predicted[last] / (2 * (rise[last] + predicted[last]))
        shrink = np.fmin(np.fmax(parabola, 0.1 if attempt < 3 else 0.02), 0.5)
        if attempt == 0 and there.shape[1] > 1:
            correction = np.zeros(step.move.shape)
            correction[rows] = _second_order_corrections(
                layout, batch, step, merit, rows, there[last], share[rows]
            )
            shrink[correction[rows].any(axis=1)] = 1.0
        share[rows] = shares[last] * shrink
        # A gain that rounding would hide cannot be found.
        hidden = 0.1 * frame.noise * np.abs(merit.cost[rows]) * (merit.now[rows] == 0)
        rows = rows[(share[rows] * merit.predicted[rows] > hidden) | idle[rows]]
    return taken


def _second_order_corrections(
    layout: Layout, batch: Batch, step: Step, merit: Merit, rows: Ints, there: Floats, share: Floats
) -> Floats:
    """Second-order corrections, which let a step follow a curved constraint or valley."""
    part = share[:, None]
    curved = batch.out[rows] + (there - batch.out[rows] - part * merit.change[rows]) / part**2
    usable = (np.abs(curved) < 1e100).all(axis=1)
    corrections = np.zeros((len(rows), step.move.shape[1]))
    for restoring in (False, True):
        some = usable & (step.restoring[rows] == restoring)
        if some.any():
            at = rows[some]
            if restoring:
                again = restore(layout, curved[some], batch.jacobian[at], *batch.room(at))[0]
            else:
                again = propose(
                    layout,
                    curved[some],
                    batch.jacobian[at],
                    batch.hessian[at],
                    batch.room(at),
                    step.active[at],
                ).move
            corrections[some] = again - step.move[at]
    corrections[share * np.abs(corrections).max(axis=1) > np.abs(step.move[rows]).max(axis=1)] = 0.0
    return corrections

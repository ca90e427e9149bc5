"""Sequential quadratic programming on a whole batch of starting points at once (Nocedal and Wright, ch. 18).

Each point has its own Hessian, penalties and step length, and leaves the batch when it is done.
"""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.solvers.local.batch import Batch
from lspcli.solvers.local.frame import HUGE, Frame
from lspcli.solvers.local.hessians import first_damping, has_traces, update_hessians
from lspcli.solvers.local.line_search import Merit, Taken, search_line
from lspcli.solvers.local.steps import Layout, Step, propose
from lspcli.solvers.local.tuning import (
    ARRIVED,
    FAILED_STEPS,
    FEASIBLE_STEP,
    IDLE_STEPS,
    LEAST_STEP,
    PATIENT_REVIEWS,
    PRECISION,
    RADIUS_GROWTH,
    RESTORING_WORK,
    REVIEW_EVERY,
    SETTLED_TRACE,
    STALLED_RESTORATION,
    UNREVIEWED,
)


class Effort(NamedTuple):
    """`reach` is the length of the first step, as a share of the bounds.

    Given a `target`, which falls to the best cost in the batch, a point that cannot hope to get below it
    is dropped early, and one above it is resolved only to the share `coarse` of its gap. With `exact`, each
    variable is scaled by its own size, and the user's code gets central differences.
    """

    iterations: int
    reach: Floats | float = 0.2
    target: float = np.inf
    exact: bool = False
    coarse: float = 1e-8


class Outcome(NamedTuple):
    """`inputs` and `cost` are kept current, so that they can be used after an interruption."""

    inputs: Floats
    cost: Floats
    converged: Mask
    feasible: Mask

    @classmethod
    def before(cls, inputs: Floats) -> "Outcome":
        count = len(inputs)
        return cls(inputs.copy(), np.full(count, np.inf), np.zeros(count, bool), np.zeros(count, bool))


def descend(frame: Frame, outcome: Outcome, effort: Effort, box: tuple[Floats, Floats] | None = None) -> None:
    """Carry `outcome.inputs` towards local optima. `box` narrows the bounds for each point."""
    layout = Layout(frame.form)
    batch = _begin(frame, layout, outcome.inputs, effort, box)
    if batch is None:
        return
    target, count, late = effort.target, len(batch.index), UNREVIEWED + frame.size
    precision = frame.noise if effort.exact else max(frame.noise, PRECISION)
    for iteration in range(1, effort.iterations + 1):
        step = propose(
            layout, batch.out, batch.jacobian, batch.hessian, batch.room(slice(None)), batch.active
        )
        batch.active = step.active
        if batch.traces.any() and not layout.has_squares:
            _move_traces(batch, step)
        frame.evaluator.tally.work += RESTORING_WORK * int(step.restoring.sum())
        merit = Merit(layout, batch, step)
        cost, feasible = merit.cost, _is_feasible(frame, layout, batch, step)
        if target < np.inf:
            target = cost.min(initial=target, where=feasible)

        length = np.abs(step.move).max(axis=1)
        negligible = np.maximum(precision * np.abs(cost), effort.coarse * (cost - target)) * feasible
        done = (merit.predicted <= negligible) | (length < (LEAST_STEP if effort.exact else 1e4 * LEAST_STEP))
        # Before any step, the Hessian is only a guess, and so is the reduction that it predicts.
        done = done & (batch.age > 0) | (length < LEAST_STEP)
        done = np.where(step.restoring, merit.predicted <= STALLED_RESTORATION * merit.now, done)
        # Traces are known only after a first step.
        idle = ~done & (iteration == 1 and effort.exact and has_traces(frame, layout))
        if batch.traces.any():
            drift = np.abs(step.move * batch.scale * batch.traces).max(axis=1)
            idle = done & ~step.restoring & (drift > SETTLED_TRACE)
            done &= ~idle
        taken = search_line(frame, layout, batch, step, merit, ~done, idle)
        failed = ~done & (taken.share == 0)
        batch.strikes += failed + 0.1 * step.restoring + FAILED_STEPS / IDLE_STEPS * idle
        batch.inputs = frame.inputs(batch.inputs, taken.place)
        ended = (
            done
            | (failed & ((batch.age == 0) | (length < LEAST_STEP**0.5)))
            | (batch.strikes >= FAILED_STEPS)
        )
        index = batch.index
        outcome.inputs[index], outcome.cost[index] = batch.inputs, layout.cost(taken.out)
        outcome.converged[index], outcome.feasible[index] = ended & feasible, feasible

        if len(index) <= count / 4:
            late = min(late, iteration + iteration // 4)
        if len(index) < count and target < np.inf and box is None:
            ended |= _has_arrived(frame, outcome, batch, taken.place, ended)
        if iteration % REVIEW_EVERY == 0:
            gained, batch.reviewed = np.abs(batch.reviewed - cost), cost
            if iteration > late:
                ended |= PATIENT_REVIEWS[iteration >= 2 * (late + REVIEW_EVERY)] * gained < cost - target
        if ended.any():
            if ended.all():
                return
            going = ~ended
            batch, step = batch.only(going), Step(*(part[going] for part in step))
            taken = Taken(*(part[going] for part in taken))
        _advance(frame, layout, batch, step, taken, effort.exact)


def _move_traces(batch: Batch, step: Step) -> None:
    """The quadratic program loses the least of them in its tolerances, but its multipliers settle each."""
    slope = (step.weights[:, None, :] @ batch.jacobian)[:, 0]
    move = np.clip(-slope / batch.hessian.diagonal(0, 1, 2), *batch.room(slice(None)))
    np.copyto(step.move, move, where=batch.traces & ~step.restoring[:, None])


def _has_arrived(frame: Frame, outcome: Outcome, batch: Batch, place: Floats, ended: Mask) -> Mask:
    """Let each point that has all but reached an optimum of the batch take that optimum as its own."""
    known = np.flatnonzero(outcome.converged)[:100]
    if not len(known):
        return ended
    goals = frame.place(outcome.inputs[known])
    unit = np.minimum(frame.extent(goals), frame.first_lengths(goals))
    apart = (np.abs(place[:, None] - goals) / unit).max(axis=2)
    which, index = apart.argmin(axis=1), batch.index
    nearest, before = known[which], (np.abs(batch.place - goals[which]) / unit[which]).max(axis=1)
    # A point bound for another optimum close by would not be closing in so fast.
    arrived = ~ended & (apart.min(axis=1) < np.minimum(ARRIVED, 0.25 * before))
    if arrived.any():
        held = np.delete(outcome.inputs[index] == outcome.inputs[nearest], frame.columns, axis=1)
        arrived &= held.all(axis=1) & (outcome.cost[index] >= outcome.cost[nearest])
        for field in outcome:
            field[index[arrived]] = field[nearest[arrived]]
    return arrived


def _is_feasible(frame: Frame, layout: Layout, batch: Batch, step: Step) -> Mask:
    if not layout.constraints:
        return np.ones(len(batch.index), dtype=bool)
    allowed = np.where(np.isinf(step.norms), 1e-13, max(FEASIBLE_STEP, 30 * frame.noise) * step.norms)
    return np.asarray((layout.broken(batch.out) <= allowed).all(axis=1))


def _scale(frame: Frame, place: Floats, lengths: Floats, exact: bool) -> Floats:
    return np.minimum(frame.extent(place), 10 * lengths) if exact else frame.extent(place)


def _begin(
    frame: Frame, layout: Layout, inputs: Floats, effort: Effort, box: tuple[Floats, Floats] | None
) -> Batch | None:
    out = frame(inputs)
    index = np.flatnonzero((np.abs(out) < HUGE).all(axis=1))
    if not len(index):
        return None
    low, high = (
        frame.place(np.broadcast_to(b, inputs.shape)[index]) for b in box or (frame.least, frame.most)
    )
    radius = np.broadcast_to(effort.reach, len(inputs))[index]
    inputs, out, count = inputs[index], out[index], len(index)
    place = frame.place(inputs)
    lengths = frame.first_lengths(place)
    jacobian, _ = frame.linearise(inputs, lengths, effort.exact)
    if effort.exact or frame.evaluator.opaque:
        lengths = frame.lengths(place, out, jacobian)
    scale = _scale(frame, place, lengths, effort.exact)
    jacobian *= scale[:, None, :]
    damping = first_damping(layout, out, jacobian, radius)
    return Batch(
        index=index,
        inputs=inputs,
        place=place,
        out=out,
        low=np.minimum(low, place),
        high=np.maximum(high, place),
        scale=scale,
        lengths=lengths,
        jacobian=jacobian,
        hessian=damping[:, None, None] * np.eye(frame.size),
        damping=damping,
        penalty=np.zeros((count, layout.constraints)),
        radius=radius,
        age=np.zeros(count),
        strikes=np.zeros(count),
        reviewed=np.full(count, np.inf),
        active=np.zeros((count, frame.size + layout.constraints)),
        traces=np.zeros((count, frame.size), dtype=bool),
    )


def _advance(frame: Frame, layout: Layout, batch: Batch, step: Step, taken: Taken, exact: bool) -> None:
    """Take the derivatives at the new places."""
    place, out, share = taken
    jacobian, at = frame.linearise(batch.inputs, batch.lengths, exact)
    if frame.evaluator.opaque:
        batch.lengths = frame.lengths(place, out, jacobian)
    failed = share == 0
    if frame.any_wide and not exact:
        batch.rescale(frame.extent(place))
    move = (place - batch.place) / batch.scale
    update_hessians(frame, layout, batch, step, taken, jacobian, at)
    batch.age = (batch.age + 1) * ~failed
    batch.radius = np.where(
        failed, batch.radius, np.maximum(RADIUS_GROWTH * frame.length(move), 0.5 * batch.radius)
    )
    batch.place, batch.out, batch.jacobian = place, out, jacobian * batch.scale[:, None, :]
    if failed.any():
        reach = np.clip(np.abs(step.move[failed]).max(axis=1), 1e-6, batch.radius[failed])
        batch.damping[failed] = first_damping(layout, out[failed], batch.jacobian[failed], reach)
        batch.hessian[failed] = batch.damping[failed, None, None] * np.eye(frame.size)

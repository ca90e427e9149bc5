"""Sequential quadratic programming on a whole batch of starting points at once.

Each point has its own curvature estimate, penalties and step length, and leaves the batch when it is done.
"""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.solvers.local.batch import Batch, fresh_curvature
from lspcli.solvers.local.frame import Frame
from lspcli.solvers.local.line_search import Merit, Taken, search_line
from lspcli.solvers.local.steps import Layout, Step, propose

_REVIEW_EVERY = 3
_ARRIVED = 1e-3
# A point without a step has cost two failed programs and a third to restore it.
_RESTORING_WORK = 1.5e-4
# Outputs beyond this would overflow when squared.
_HUGE = 1e140


class Effort(NamedTuple):
    """`reach` is the length of the first step, as a share of the bounds.

    Given a `target`, which falls to the best cost in the batch, a point that cannot hope to get below it
    is dropped early, and one above it is resolved only to the share `coarse` of its gap. With `exact`, the
    derivatives are central differences, and each variable is scaled by its own size.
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


def blank(inputs: Floats) -> Outcome:
    count = len(inputs)
    return Outcome(inputs.copy(), np.full(count, np.inf), np.zeros(count, bool), np.zeros(count, bool))


def descend(frame: Frame, outcome: Outcome, effort: Effort, box: tuple[Floats, Floats] | None = None) -> None:
    """Carry `outcome.inputs` towards local optima. `box` narrows the bounds for each point."""
    layout = Layout(frame.form)
    batch = _begin(frame, layout, outcome.inputs, effort, box)
    if batch is None:
        return
    target, count, late = effort.target, len(batch.index), 15 + frame.size
    precision = frame.noise if effort.exact else max(frame.noise, 3e-14)
    for iteration in range(1, effort.iterations + 1):
        step = propose(layout, batch.out, batch.slope, batch.curvature, batch.room(slice(None)), batch.active)
        batch.active = step.active
        frame.evaluator.tally.work += _RESTORING_WORK * int(step.restoring.sum())
        merit = Merit(layout, batch, step)
        cost, feasible = merit.cost, _is_feasible(frame, layout, batch, step)
        if target < np.inf:
            target = cost.min(initial=target, where=feasible)

        length = np.abs(step.move).max(axis=1)
        negligible = np.maximum(precision * np.abs(cost), effort.coarse * (cost - target)) * feasible
        done = (merit.promise <= negligible) | (length < (1e-14 if effort.exact else 1e-10))
        # Before any step, the curvature is only a guess, and so is what the step promises.
        done = done & (batch.age > 0) | (length < 1e-14)
        done = np.where(step.restoring, merit.promise <= 1e-4 * merit.now, done)
        taken = search_line(frame, layout, batch, step, merit, ~done)
        failed = ~done & (taken.share == 0)
        batch.strikes += failed + 0.1 * step.restoring
        batch.inputs = frame.inputs(batch.inputs, taken.place)
        ended = done | (failed & ((batch.age == 0) | (length < 1e-7))) | (batch.strikes >= 3)
        index = batch.index
        outcome.inputs[index], outcome.cost[index] = batch.inputs, layout.cost(taken.out)
        outcome.converged[index], outcome.feasible[index] = ended & feasible, feasible

        if len(index) <= count / 4:
            late = min(late, iteration + iteration // 4)
        if len(index) <= count / 2 and target < np.inf and box is None:
            ended |= _has_arrived(frame, outcome, batch, taken.place, ended)
        if iteration % _REVIEW_EVERY == 0:
            gained, batch.reviewed = np.abs(batch.reviewed - cost), cost
            if iteration > late:
                ended |= (30 if iteration < 2 * late + 6 else 3) * gained < cost - target
        if ended.any():
            if ended.all():
                return
            going = ~ended
            batch, step = batch.only(going), Step(*(part[going] for part in step))
            taken = Taken(*(part[going] for part in taken))
        _advance(frame, layout, batch, step, taken, effort.exact)


def _has_arrived(frame: Frame, outcome: Outcome, batch: Batch, place: Floats, ended: Mask) -> Mask:
    """Let each point that has all but reached an optimum of the batch take that optimum as its own."""
    known = np.flatnonzero(outcome.converged)[:100]
    if not len(known):
        return ended
    goals = frame.place(outcome.inputs[known])
    unit = np.minimum(frame.span, frame.first_lengths(goals))
    apart = (np.abs(place[:, None] - goals) / unit).max(axis=2)
    which, index = apart.argmin(axis=1), batch.index
    nearest, before = known[which], (np.abs(batch.place - goals[which]) / unit[which]).max(axis=1)
    # A point bound for another optimum close by would not be closing in so fast.
    arrived = ~ended & (apart.min(axis=1) < np.minimum(_ARRIVED, 0.25 * before))
    if arrived.any():
        held = np.delete(outcome.inputs[index] == outcome.inputs[nearest], frame.columns, axis=1)
        arrived &= held.all(axis=1) & (outcome.cost[index] >= outcome.cost[nearest])
        for field in outcome:
            field[index[arrived]] = field[nearest[arrived]]
    return arrived


def _is_feasible(frame: Frame, layout: Layout, batch: Batch, step: Step) -> Mask:
    if not layout.constraints:
        return np.ones(len(batch.index), dtype=bool)
    allowed = np.where(np.isinf(step.norms), 1e-13, max(1e-9, 30 * frame.noise) * step.norms)
    return np.asarray((layout.broken(batch.out) <= allowed).all(axis=1))


def _begin(
    frame: Frame, layout: Layout, inputs: Floats, effort: Effort, box: tuple[Floats, Floats] | None
) -> Batch | None:
    out = frame(inputs)
    index = np.flatnonzero((np.abs(out) < _HUGE).all(axis=1))
    if not len(index):
        return None
    low, high = (
        frame.place(np.broadcast_to(b, inputs.shape)[index]) for b in box or (frame.least, frame.most)
    )
    radius = np.broadcast_to(effort.reach, len(inputs))[index]
    inputs, out = inputs[index], out[index]
    place = frame.place(inputs)
    slope = frame.slope(inputs, out, frame.first_lengths(place), effort.exact)
    lengths = frame.lengths(place, out, slope)
    scale = np.minimum(frame.span, (10 if effort.exact else np.inf) * lengths)
    slope *= scale[:, None, :]
    curvature, penalty = (
        fresh_curvature(layout, out, slope, radius),
        np.zeros((len(index), layout.constraints)),
    )
    age, strikes, reviewed = np.zeros(len(index)), np.zeros(len(index)), np.full(len(index), np.inf)
    return Batch(
        index,
        inputs,
        place,
        out,
        low,
        high,
        scale,
        lengths,
        slope,
        curvature,
        penalty,
        radius,
        age,
        strikes,
        reviewed,
        np.zeros((len(index), frame.size + layout.constraints)),
    )


def _advance(frame: Frame, layout: Layout, batch: Batch, step: Step, taken: Taken, exact: bool) -> None:
    """Take the derivatives at the new places, and learn the curvature from how they changed."""
    place, out, share = taken
    slope = frame.slope(batch.inputs, out, batch.lengths, exact)
    batch.lengths = frame.lengths(place, out, slope)
    slope *= batch.scale[:, None, :]
    move, failed = (place - batch.place) / batch.scale, share == 0
    if layout.has_squares and not layout.constraints:
        # Levenberg and Marquardt: the curvature is only a damping beside the residuals' own.
        batch.curvature *= np.where(share >= 0.99, 0.1, np.where(share > 0.3, 1.0, 4.0))[:, None, None]
    else:
        weights = step.weights
        weights[:, layout.squares] = 2 * out[:, layout.squares]
        change = (weights[:, None, :] @ (slope - batch.slope))[:, 0]
        batch.learn(move, change, ~failed & ~step.restoring, share >= 0.99)
    batch.age = (batch.age + 1) * ~failed
    batch.radius = np.where(failed, batch.radius, np.maximum(3 * frame.length(move), 0.5 * batch.radius))
    batch.place, batch.out, batch.slope = place, out, slope
    if failed.any():
        reach = np.clip(np.abs(step.move[failed]).max(axis=1), 1e-6, batch.radius[failed])
        batch.curvature[failed] = fresh_curvature(layout, out[failed], slope[failed], reach)

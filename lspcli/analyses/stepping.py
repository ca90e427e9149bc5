"""Integrate a batch of differential equations. Each design has its own steps, and leaves when it is done.

Arrays have the batch first, and products are taken a design at a time, so that none depends on the others.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple, Protocol

import numpy as np

from lspcli.analyses import collocation as radau
from lspcli.analyses.analysis import solve_each
from lspcli.model.arrays import Floats, Ints, Mask

# A state's error is relative to its size, until it has fallen to this share of its peak.
_FADED = 1e-4
# Of the terms in a rate: no step can be more accurate than their rounding.
_ROUNDING = 1e-14
_DIFFERENCE = 1e-7
# Newton's method stops this far inside the tolerance, which keeps the results smooth in the parameters.
_SETTLED, _MOST_ITERATIONS = 0.02, 12
_SAFETY, _LEAST_FACTOR, _MOST_FACTOR, _AFTER_FAILURE = 0.9, 0.1, 20.0, 0.3
# An error that allows a longer step than this is mostly rounding, and shows no trend.
_TELLING_FACTOR = 1.5
# States at rest show no error, but their derivatives by the parameters still need steps.
_FEWEST_STEPS = 4
# A design blows up beyond this multiple of its size at the start, or with steps this small a share of the
# time; or once it is some way towards both, as it is near a pole.
_BLOWN_UP, _STALLED, _NEAR_POLE = 1e20, 1e-13, 1e6
# The pace is first judged after this share of the steps allowed, and again at each doubling. Time that has
# grown by `_QUICKENING` since the last look is leaving a fast start behind.
_FIRST_LOOK, _QUICKENING = 1 / 32, 4.0
# The steps that one kink or sharp front can take, which say nothing of the pace.
_ONE_TRANSIENT = 60


class Rates(Protocol):
    """`times` are (designs, points), `states` (designs, points, n), and `parameters` (designs, p)."""

    @property
    def operations(self) -> int:
        """For one point."""

    def __call__(self, times: Floats, states: Floats, parameters: Floats) -> Floats:
        """Shaped like `states`."""

    def slopes(self, times: Floats, states: Floats, parameters: Floats) -> Floats:
        """(designs, points, n, n + p): the derivatives by the states and then by the parameters."""


class Course(NamedTuple):
    """Time starts at zero. No step crosses an end, and from each of `begins` to it the rates are smooth."""

    begins: Floats
    ends: Floats
    tolerance: float
    most_steps: int


class Steps(NamedTuple):
    """Steps that were taken, in order of design and then of time. A rejected design has none."""

    design: Ints
    time: Floats
    length: Floats
    leg: Ints
    state: Floats
    rises: Floats

    def part(self, which: slice | Ints | Mask) -> "Steps":
        return Steps._make(each[which] for each in self)

    @classmethod
    def joined(cls, parts: "list[Steps]") -> "Steps":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))


def times_at(course: Course, shares: Floats, time: Floats, length: Floats, leg: Ints) -> Floats:
    """Kept within the leg, so that a step which ends at a jump sees only its own side."""
    times = np.maximum(time[:, None] + length[:, None] * shares, course.begins[leg, None])
    return np.minimum(times, course.ends[leg, None])


@dataclass
class _Front:
    """The designs that are still under way."""

    design: Ints
    parameters: Floats
    time: Floats
    length: Floats
    leg: Ints
    state: Floats
    peak: Floats
    reach: Floats
    """How large the states would become at their first rates, or 1 if that is more."""
    onward: Floats
    """The coefficients of the guess, in units of `unit` of time."""
    unit: Floats
    suited: Floats
    """The length that would have suited the last step taken, or zero if its error did not tell."""
    failed: Mask
    looked_at: Floats

    def keep(self, which: Mask) -> "_Front":
        return _Front(*(getattr(self, field.name)[which] for field in fields(self)))


def integrate(rates: Rates, course: Course, start: Floats, parameters: Floats) -> tuple[Steps, Ints]:
    """The steps, and how many each design attempted."""
    last = course.ends[-1]
    front = _set_out(rates, course, start, parameters)
    none = np.empty(0, dtype=np.intp)
    rises = np.empty((0, radau.STAGES, start.shape[1]))
    taken = [Steps(none, np.empty(0), np.empty(0), none, start[:0], rises)]
    arrived, attempts = np.zeros(len(start), dtype=bool), np.zeros(len(start), dtype=np.intp)
    look = first_look = max(int(_FIRST_LOOK * course.most_steps), _ONE_TRANSIENT) + len(course.ends)
    for attempt in range(1, course.most_steps + len(course.ends)):
        if not len(front.design):
            break
        attempts[front.design] = attempt
        taken.append(_advance(rates, course, front))
        done, elapsed = front.leg == len(course.ends), front.time
        grown, pace = np.abs(front.state).max(axis=1) / front.reach, front.length / elapsed
        going = (pace > _STALLED) & (grown < _BLOWN_UP) & ((grown < _NEAR_POLE) | (pace > 1 / _NEAR_POLE))
        going &= front.length > _STALLED**3 * last
        if attempt == look:
            on_time = elapsed * course.most_steps > last * (attempt - first_look)
            going &= on_time | (elapsed > _QUICKENING * front.looked_at)
            look, front.looked_at = 2 * look, elapsed
        if done.any() or not going.all():
            arrived[front.design[done]] = True
            front = front.keep(going & ~done)
    steps = Steps.joined(taken)
    order = np.argsort(steps.design, kind="stable")
    return steps.part(order[arrived[steps.design[order]]]), attempts


def _set_out(rates: Rates, course: Course, start: Floats, parameters: Floats) -> _Front:
    count, span = len(start), course.ends[-1]
    time, size = np.full(count, course.begins[0]), np.abs(start)
    slope = rates(time[:, None], start[:, None], parameters)[:, 0]
    quickest = np.where(size > 0, np.abs(slope) / size, 0.0).max(axis=1)
    onward = np.zeros((count, len(radau.POWERS), start.shape[1]))
    onward[:, 0] = slope
    reach = (size + span * np.abs(slope)).max(axis=1)
    front = _Front(
        design=np.arange(count),
        parameters=parameters,
        time=np.zeros(count),
        length=1 / np.maximum(2 * quickest, 2 * _FEWEST_STEPS / span),
        leg=np.zeros(count, dtype=np.intp),
        state=start,
        peak=size,
        reach=np.maximum(reach, 1.0),
        onward=onward,
        unit=np.ones(count),
        suited=np.zeros(count),
        failed=np.zeros(count, dtype=bool),
        looked_at=np.zeros(count),
    )
    return front.keep(np.isfinite(reach))


def _advance(rates: Rates, course: Course, front: _Front) -> Steps:
    """Attempt one step for each design, and move on those whose error allows it."""
    end, state = course.ends[front.leg], front.state[:, None]
    wanted = np.minimum(front.length, course.ends[-1] / _FEWEST_STEPS)
    closing = front.time + 1.1 * wanted >= end
    length = np.where(closing, end - front.time, wanted)
    times = times_at(course, radau.NODES, front.time, length, front.leg)
    guess = ((length / front.unit)[:, None] * radau.NODES)[:, :, None] ** radau.POWERS @ front.onward

    middle = radau.STAGES // 2
    jacobian = _jacobian(rates, times[:, middle], front.state + guess[:, middle], front)
    identity = np.eye(jacobian.shape[1])
    shifted = (radau.EIGENVALUES / length[:, None])[:, :, None, None] * identity - jacobian[:, None]
    inverses = solve_each(shifted, identity)
    damping = inverses[:, 0].real
    rounding = _ROUNDING * (np.abs(damping) @ (np.abs(jacobian) @ np.abs(front.state)[:, :, None]))[:, :, 0]
    least = course.tolerance * np.maximum(np.abs(front.state), _FADED * front.peak) + rounding + 1e-300
    rises, solved = _newton(rates, front, times, length, inverses, guess, least, course.tolerance)

    probed = times_at(course, radau.PROBES, front.time, length, front.leg)
    misses = rates(probed, state + radau.PROBE_HEIGHTS @ rises, front.parameters)
    misses -= radau.PROBE_SLOPES @ rises / length[:, None, None]
    reached = front.state + rises[:, -1]
    allowed = np.maximum(least, course.tolerance * np.abs(reached))
    error = (np.abs(damping @ misses.mT) * radau.PROBE_WEIGHTS / allowed[:, :, None]).max(axis=(1, 2))
    solved &= error < np.inf
    good = solved & (error <= 1)
    factor = np.minimum(np.maximum(_SAFETY * error ** (-1 / (radau.STAGES + 1)), _LEAST_FACTOR), _MOST_FACTOR)

    step = Steps(front.design, front.time, length, front.leg, front.state, rises)
    closed = good & closing
    following = length * np.where(solved, factor, _AFTER_FAILURE)
    # Steps that had to shrink will shrink again (Gustafsson's controller), or every other one would fail.
    shrinking = good & (following < front.suited)
    trend = np.where(shrinking, np.maximum(following / front.suited, _LEAST_FACTOR), 1.0)
    front.suited = np.where(good, following * (~closing & (factor < _TELLING_FACTOR)), front.suited)
    following = following * np.where(closing, 1.0, trend)
    # The error does not show how near Newton's method is to failing again.
    following, front.failed = np.where(front.failed, np.minimum(following, length), following), ~solved
    front.length = np.where(closed, np.maximum(following, wanted), following)
    front.time = np.where(closed, end, front.time + good * length)
    front.leg = front.leg + closed
    front.state = np.where(good[:, None], reached, front.state)
    # A state that has not yet left zero takes its size from a step that was too long, or it has none.
    sized = good[:, None] | (solved[:, None] & (front.peak == 0))
    front.peak = np.where(sized, np.maximum(front.peak, np.abs(reached)), front.peak)
    front.onward = np.where(good[:, None, None], radau.ONWARD @ rises, front.onward)
    front.unit = np.where(good, length, front.unit)
    return step if good.all() else step.part(good)


def _jacobian(rates: Rates, time: Floats, state: Floats, front: _Front) -> Floats:
    """By differences: it only steers Newton's method, and they cost less than exact derivatives do."""
    size, count = np.maximum(np.abs(state), _FADED * front.peak), state.shape[1]
    # Away from zero, where rates such as sqrt(max(h, 0)) have their kinks.
    nudge = np.copysign(_DIFFERENCE * np.where(size > 0, size, _DIFFERENCE), state)
    found = rates(time[:, None], state[:, None] + np.eye(count + 1, count) * nudge[:, None], front.parameters)
    jacobian = (found[:, :-1] - found[:, -1:]).mT / nudge[:, None]
    return np.ascontiguousarray(np.where(np.isfinite(jacobian), jacobian, 0.0))


def _newton(
    rates: Rates,
    front: _Front,
    times: Floats,
    length: Floats,
    inverses: Floats,
    rises: Floats,
    least: Floats,
    tolerance: float,
) -> tuple[Floats, Mask]:
    """The simplified Newton iteration for the rises, and for which designs it converged."""
    solved, rows = np.zeros(len(length), dtype=bool), np.arange(len(length))
    state, parameters, slopes = front.state[:, None], front.parameters, radau.SLOPES / length[:, None, None]
    answer, before = rises.copy(), np.full(least.shape, np.nan)
    for iteration in range(_MOST_ITERATIONS):
        modes = radau.TO_MODES @ (rates(times, state + rises, parameters) - slopes @ rises)
        change = (radau.FROM_MODES @ (inverses @ modes[..., None])[..., 0]).real
        rises = rises + change
        allowed = np.maximum(least, tolerance * np.abs(rises[:, -1]))
        size = np.abs(change).max(axis=1) / allowed
        # The error that is left is about the next change. One state's quick fall says nothing of another's.
        settled = (size * np.fmin(2 * size / before, 1.0)).max(axis=1) < _SETTLED
        going = ~settled & (size.max(axis=1) < (before.max(axis=1) if iteration > 2 else np.inf))
        before = size
        if not going.all():
            answer[rows[settled]], solved[rows[settled]] = rises[settled], True
            if not going.any():
                break
            rows, state, parameters, slopes, times, inverses, rises, least, before = (
                each[going]
                for each in (rows, state, parameters, slopes, times, inverses, rises, least, before)
            )
    return answer, solved

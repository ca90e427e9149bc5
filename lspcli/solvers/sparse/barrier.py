"""A primal-dual interior-point method with a filter line search, after Wächter and Biegler (2006).

It has no restoration phase: a start that gets stuck is given up, and another is tried.
"""

from typing import NamedTuple

import numpy as np

from lspcli.graph import Solve, Sparse
from lspcli.model.arrays import Floats
from lspcli.solvers.sparse.scaled import Scaled, Slopes, gradient_terms, lagrangian_gradient, row_terms

_FIRST_BARRIER, _LEAST_BARRIER = 0.1, 1e-15
# The barrier falls once its problem is solved to this many times itself, by this factor or this power.
_SOLVED, _FALL, _POWER = 10.0, 0.2, 1.5
# It ends when the duality gap is this share of the cost's size.
_GAP = 1e-9
# A start is moved this share of its scale inside its bounds, and each slack starts no smaller.
_PUSH = 1e-2
_ROUNDING = 1e-13
# How far a multiplier may stray from the barrier divided by its gap, as a factor.
_STRAY = 1e10
_HALVINGS, _CORRECTIONS, _MOST_STUCK = 25, 3, 4
_DIVERGED, _MOST_WORK = 1e18, 30.0


class Iterate(NamedTuple):
    """Each limit has a gap and a load, whose product is led to `barrier`. The limits are the inequalities,
    then the finite lower bounds, then the finite upper ones.
    """

    u: Floats
    outputs: Floats
    multipliers: Floats
    """Of all rows. Those of the inequalities are their loads."""
    gaps: Floats
    loads: Floats
    barrier: float


class Barrier:
    """One descent. `path` holds the solution for each value of the barrier."""

    def __init__(self, model: Scaled, start: Floats) -> None:
        self.model, box = model, model.box
        self.rows = np.flatnonzero(~model.equality)
        lower, upper = np.flatnonzero(np.isfinite(box.low)), np.flatnonzero(np.isfinite(box.high))
        self.columns = np.append(lower, upper)
        self.sides = np.repeat([1.0, -1.0], [len(lower), len(upper)])
        self.ends = np.append(box.low[lower], box.high[upper])
        push = _PUSH * np.minimum(1.0, box.high - box.low)
        u = np.clip(start, box.low + push, box.high - push)
        model.balance(u)
        outputs = model.outputs(u)
        gaps = np.append(np.maximum(np.abs(outputs[1 + self.rows]), _PUSH), self._bound_gaps(u))
        loads, multipliers = np.minimum(1.0, 1 / gaps), np.zeros(len(model.equality))
        multipliers[self.rows] = loads[: len(self.rows)]
        self.now = Iterate(u, outputs, multipliers, gaps, loads, _FIRST_BARRIER)
        self.path: list[Iterate] = []
        self.iterations, self._shift = 0, 0.0
        self._filter: list[tuple[float, float]] = []
        self._breach_scale = max(1.0, float(np.abs(self._residuals(self.now)).sum()))

    def _bound_gaps(self, u: Floats) -> Floats:
        return np.maximum(self.sides * (u[self.columns] - self.ends), 1e-16 * np.abs(self.ends) + 1e-100)

    def _on_columns(self, values: Floats) -> Floats:
        return np.bincount(self.columns, values, self.model.size).astype(np.float64)

    def _residuals(self, at: Iterate) -> Floats:
        residuals = at.outputs[1:].copy()
        residuals[self.rows] += at.gaps[: len(self.rows)]
        return residuals

    def descend(self, most: int) -> bool:
        """Whether it converged within `most` iterations, and within the work that one descent may take."""
        stuck, tally = 0, self.model.meter.tally
        end = tally.work + _MOST_WORK
        while self.iterations < most and np.isfinite(self.now.outputs).all() and stuck < _MOST_STUCK:
            if np.abs(self.now.u).max() > _DIVERGED or tally.work > end:
                break
            slopes = self.model.slopes(self.now.u)
            hessian = self.model.hessian(slopes, self.now.multipliers)
            while self._error(slopes, hessian) <= _SOLVED * self.now.barrier:
                self.path.append(now := self.now)
                size = np.abs(slopes.gradient * now.u).sum()
                least = max(_LEAST_BARRIER, _GAP * min(size / max(len(now.gaps), 1), 1.0))
                if now.barrier <= 2 * least and len(self.path) > 1:
                    return True
                fallen = max(min(_FALL * now.barrier, now.barrier**_POWER), min(least, _FALL * now.barrier))
                self.now, self._filter = now._replace(barrier=fallen), []
            self.iterations += 1
            solve = self.factorise(self.now, slopes, hessian)
            if solve is None:
                break
            stuck += not self._step(slopes, solve)
        return False

    def _error(self, slopes: Slopes, hessian: Sparse) -> float:
        now, count = self.now, len(self.rows)
        dual = lagrangian_gradient(slopes, now.multipliers) - self._on_columns(self.sides * now.loads[count:])
        terms = gradient_terms(slopes, hessian, now.u, now.multipliers)
        loads = np.abs(slopes.gradient) + self._on_columns(now.loads[count:])
        rounding = _ROUNDING * row_terms(slopes.jacobian, now.u)
        errors = (
            (np.abs(dual) - _ROUNDING * terms) / np.maximum(1.0, loads),
            (np.abs(self._residuals(now)) - rounding) * np.maximum(1.0, np.abs(now.multipliers)),
            np.abs(now.gaps * now.loads - now.barrier)
            - now.loads * np.append(0 * self.rows, 1e-15 * np.abs(self.ends)),
        )
        return float(np.concatenate(errors).max())

    def factorise(self, at: Iterate, slopes: Slopes, hessian: Sparse) -> Solve | None:
        """With the least shift of the Hessian that makes the step lead down."""
        count, b = len(self.rows), np.zeros(len(at.multipliers))
        b[self.rows] = (at.gaps / at.loads)[:count]
        a, shift = self._on_columns((at.loads / at.gaps)[count:]), 0.0
        while shift < 1e20:
            if solve := self.model.factorise(hessian, slopes.jacobian, a + shift, b):
                self._shift = shift or self._shift
                return solve
            shift = shift * (8 if self._shift else 100) or (self._shift / 3 or 1e-4)
        return None

    def _step(self, slopes: Slopes, solve: Solve) -> bool:
        """Move on. It gives `False` if the filter accepted no step, and one had to be forced."""
        now, count, size = self.now, len(self.rows), self.model.size
        pull = now.barrier / now.gaps
        dual = lagrangian_gradient(slopes, now.multipliers) - self._on_columns(self.sides * pull[count:])

        def direction(residuals: Floats) -> tuple[Floats, Floats, Floats]:
            wanted, centring = residuals.copy(), (now.barrier / now.loads - now.gaps)[:count]
            wanted[self.rows] += centring
            move, change = np.split(solve(-np.append(dual, wanted)), [size])
            slacks = centring - (now.gaps / now.loads)[:count] * change[self.rows]
            return move, change, np.append(slacks, self.sides * move[self.columns])

        residuals = self._residuals(now)
        move, _, widening = whole = direction(residuals)
        slope = float(slopes.gradient @ move - pull @ widening)
        share = longest = self._longest(now.gaps, widening)
        for attempt in range(_HALVINGS):
            trial = self._trial(whole, share)
            if self._accepts(trial, share * slope):
                self.now = trial
                return True
            left, part = residuals, share
            for _ in range(0 if attempt or not len(residuals) else _CORRECTIONS):
                # A second-order correction, for the curvature of the rows.
                breach, left = np.abs(self._residuals(trial)).sum(), part * left + self._residuals(trial)
                if not np.abs(residuals).sum() <= breach < np.inf:
                    break
                corrected = direction(left)
                trial = self._trial(corrected, part := self._longest(now.gaps, corrected[2]))
                if self._accepts(trial, share * slope):
                    self.now = trial
                    return True
            share /= 2
        forced = self._trial(whole, longest / 10)
        self.now, self._filter = forced if np.isfinite(forced.outputs).all() else now, []
        return False

    def _longest(self, values: Floats, changes: Floats) -> float:
        """The share of a step that leaves a little of every positive value."""
        most = float((-changes / values).max(initial=0.0)) / max(0.99, 1 - max(self.now.barrier, 1e-6))
        return 1 / max(most, 1.0)

    def _trial(self, direction: tuple[Floats, Floats, Floats], share: float) -> Iterate:
        now, count, (move, change, widening) = self.now, len(self.rows), direction
        u = np.clip(now.u + share * move, self.model.box.low, self.model.box.high)
        outputs = self.model.outputs(u)
        # A row with more room than its slack says loses nothing by owning up to it.
        slacks = np.fmax((now.gaps + share * widening)[:count], -outputs[1 + self.rows])
        gaps = np.append(slacks, self._bound_gaps(u))
        loading = (now.barrier - now.loads * widening) / now.gaps - now.loads
        loads = now.loads + self._longest(now.loads, loading) * loading
        loads = np.clip(loads, now.barrier / gaps / _STRAY, now.barrier / gaps * _STRAY)
        multipliers = now.multipliers + share * change
        multipliers[self.rows] = loads[:count]
        return Iterate(u, outputs, multipliers, gaps, loads, now.barrier)

    def _measures(self, at: Iterate) -> tuple[float, float]:
        merit = at.outputs[0] - at.barrier * np.log(at.gaps).sum()
        return float(np.abs(self._residuals(at)).sum()), float(merit)

    def _accepts(self, trial: Iterate, descent: float) -> bool:
        """`descent` is the change in the barrier function that the slope foretells."""
        (breach, merit), (before, was) = self._measures(trial), self._measures(self.now)
        merit -= _ROUNDING * (abs(was) + self.model.size * 1e-2)
        if not (breach < 1e4 * self._breach_scale and merit < np.inf):
            return False
        if any(breach >= each[0] and merit >= each[1] for each in self._filter):
            return False
        if before < 1e-4 * self._breach_scale and -descent > before:
            return merit <= was + 1e-8 * descent
        corner = (1 - 1e-5) * before, was - 1e-8 * before
        if accepted := breach <= corner[0] or merit <= corner[1]:
            self._filter.append(corner)
        return accepted

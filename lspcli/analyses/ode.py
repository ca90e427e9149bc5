"""Ordinary differential equations as an analysis: the states at given times, and their derivatives."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lspcli.analyses import collocation as radau
from lspcli.analyses.analysis import Analysis, in_pieces, solve_each, tangents_in_pieces
from lspcli.analyses.stepping import Course, Rates, Steps, integrate, times_at
from lspcli.model.arrays import Floats, Ints
from lspcli.model.errors import Location, ProblemError

# Numbers kept of recent designs' steps, since the search asks for derivatives where it has just been.
_REMEMBERED = 2_000_000
# Numbers held at once in the linear systems for the derivatives.
_WORKING_SET = 2_000_000
# Of the tolerance. Steps change little with the design, so most of their error is smooth.
_ROUGH_SHARE = 1e-3
# The designs from which the work is estimated.
_TRIED = 16
# The work of attempting a step, in rough seconds: for a batch, and for each design, state and operation.
_PER_BATCH, _PER_DESIGN, _PER_STATE, _PER_CUBED_STATE, _PER_OPERATION = 6e-4, 6e-6, 3e-6, 8e-9, 2e-7


class Ode(Analysis):
    """Takes the states at the start and the parameters of the rates. Gives (times, states), flattened."""

    def __init__(
        self, name: str, location: Location, rates: Rates, course: Course, at: Floats, exact: bool
    ) -> None:
        """`exact` is false if a jump in the rates can move, which the rates' own slopes do not show."""
        super().__init__(name, location)
        self._rates, self._course, self._at, self.exact = rates, course, at, exact
        self.noise = _ROUGH_SHARE * course.tolerance
        self._recent: dict[bytes, Steps] = {}
        self._held = 0

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_recent": {}, "_held": 0}

    def __call__(self, *args: Floats) -> Floats:
        return in_pieces(self._values, args, self._room(len(args[0])))

    def tangents(self, args: Sequence[Floats], moves: Sequence[Floats | None]) -> Floats:
        size = len(args[0])
        return tangents_in_pieces(self._tangents, args, moves, self._room(size), size * len(self._at))

    def _room(self, size: int) -> int:
        return radau.STAGES * (size * (size + len(self._at) + len(self._course.ends)) + radau.STAGES)

    def vet(self, *args: Floats) -> None:
        start, parameters = _alike(*(arg.T for arg in args))
        with np.errstate(all="ignore"):
            for first in range(0, len(start), _TRIED):
                some = slice(first, first + _TRIED)
                steps, attempts = integrate(self._rates, self._course, start[some], parameters[some])
                if len(steps.design):
                    size = start.shape[1]
                    each = _PER_DESIGN + _PER_STATE * size + _PER_CUBED_STATE * size**3
                    self.work = float(attempts.mean()) * (each + _PER_OPERATION * self._rates.operations)
                    self.work_per_batch = float(np.median(attempts)) * _PER_BATCH
                    return
                if attempts.any() and first >= 3 * _TRIED:
                    break
        if attempts.any():
            message = f"analysis '{self.name}' reaches its last time for none of the designs tried"
            fix = (
                "Check the signs of the rates, and narrow the bounds. Keep roots defined, as in "
                f"sqrt(max(h, 0)). For many swings, allow more than 'steps: {self._course.most_steps}'."
            )
        else:
            message = f"the rates of analysis '{self.name}' are undefined at its start"
            fix = "Look for a division by a state or a time that starts at zero, or for its logarithm."
        raise ProblemError(message, fix, self.location)

    def _steps(self, start: Floats, parameters: Floats) -> Steps:
        keys = [row.tobytes() for row in np.hstack([start, parameters])]
        found = {key: steps for key in keys if (steps := self._recent.get(key)) is not None}
        if fresh := {key: row for row, key in enumerate(keys) if key not in found}:
            rows = list(fresh.values())
            steps, _ = integrate(self._rates, self._course, start[rows], parameters[rows])
            self._held += steps.rises.size + radau.STAGES**2 * len(rows)
            if self._held > _REMEMBERED:
                self._recent, self._held = {}, 0
            edges = np.searchsorted(steps.design, np.arange(len(rows) + 1)).tolist()
            for key, first, last in zip(fresh, edges, edges[1:], strict=False):
                found[key] = self._recent[key] = steps.part(slice(first, last))
            if len(rows) == len(keys):
                return steps
        parts = [found[key] for key in keys]
        return Steps.joined(parts)._replace(design=np.arange(len(keys)).repeat([len(p.time) for p in parts]))

    def _places(self, steps: Steps) -> tuple[Ints, Ints, Floats]:
        """The designs that arrived; and for each of them and each time, its step and its `heights`."""
        designs, firsts = np.unique(steps.design, return_index=True)
        times = np.split(steps.time, firsts[1:]) if len(designs) else []
        within = np.array([each.searchsorted(self._at, side="right") for each in times], dtype=np.intp)
        which = firsts[:, None] + np.maximum(within.reshape(-1, len(self._at)) - 1, 0)
        return designs, which, radau.heights((self._at - steps.time[which]) / steps.length[which])

    def _values(self, *args: Floats) -> Floats:
        start, parameters = _alike(*args)
        steps = self._steps(start, parameters)
        designs, which, heights = self._places(steps)
        values = np.full((len(start), len(self._at), start.shape[1]), np.nan)
        values[designs] = steps.state[which] + (heights[:, :, None] @ steps.rises[which])[:, :, 0]
        return values.reshape(len(start), -1)

    def _tangents(self, args: Sequence[Floats], moves: Sequence[Floats | None], directions: int) -> Floats:
        """The exact derivatives of the steps that were taken: Bock's internal differentiation."""
        (count, size), steps = args[0].shape, self._steps(*args)
        state, pushes = (
            np.zeros((*arg.shape, directions)) if move is None else move.mT.copy()
            for arg, move in zip(args, moves, strict=True)
        )
        found = np.full((count, len(self._at), size, directions), np.nan)
        if len(steps.design):
            designs, which, heights = self._places(steps)
            piece = max(1, _WORKING_SET // (radau.STAGES * size * (radau.STAGES * size + pushes.shape[1])))
            parts = (steps.part(slice(at, at + piece)) for at in range(0, len(steps.design), piece))
            gains = np.concatenate([self._gains(part, args[1], pushes) for part in parts])
            by_state, by_push = gains[..., :size], gains[..., size:]
            before = np.empty((len(gains), size, directions))
            turn = np.arange(len(gains)) - np.searchsorted(steps.design, steps.design)
            for now in np.split(np.argsort(turn, kind="stable"), np.bincount(turn).cumsum()[:-1]):
                before[now] = here = state[steps.design[now]]
                state[steps.design[now]] = here + by_state[now, -1] @ here + by_push[now, -1]
            for stage in range(radau.STAGES):
                rise = (by_state[:, stage] @ before + by_push[:, stage])[which]
                found[designs] = (found[designs] if stage else before[which]) + heights[
                    ..., stage, None, None
                ] * rise
        return found.reshape(count, -1, directions).mT

    def _gains(self, steps: Steps, parameters: Floats, pushes: Floats) -> Floats:
        """(steps, stages, n, n + directions): how the rises move with a step's start, and each direction."""
        count, stages, size = steps.rises.shape
        times = times_at(self._course, radau.NODES, steps.time, steps.length, steps.leg)
        slopes = self._rates.slopes(times, steps.state[:, None] + steps.rises, parameters[steps.design])
        slopes *= steps.length[:, None, None, None]
        matrices = np.tile(np.kron(radau.SLOPES, np.eye(size)), (count, 1, 1))
        blocks = matrices.reshape(count, stages, size, stages, size)
        for stage in range(stages):
            blocks[:, stage, :, stage] -= slopes[:, stage, :, :size]
        flat = slopes.reshape(count, stages * size, -1)
        sides = np.concatenate([flat[..., :size], flat[..., size:] @ pushes[steps.design]], axis=2)
        return solve_each(matrices, sides).reshape(count, stages, size, -1)


def _alike(*rows: Floats) -> list[Floats]:
    count = max(map(len, rows))
    return [np.broadcast_to(each, (count, each.shape[1])) for each in rows]

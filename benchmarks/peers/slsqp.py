"""SciPy's SLSQP from 50 starts, with each gradient's differences taken in one batch.

Discrete variables are relaxed, then rounded and held while the others are solved again.
"""

import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.linalg import qr
from scipy.optimize import Bounds, minimize
from scipy.stats.qmc import LatinHypercube

from benchmarks.peers.scaled import BAND, Answer, Scaled, finite
from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats, Ints, Mask

STARTS = 50
_STEP = 1.5e-8


class _Descents:
    """Points are in the unit cube. The outputs are the cost, then each constraint."""

    def __init__(self, problem: Problem) -> None:
        self.one, self.many = Scaled(problem, batched=False), Scaled(problem, batched=True)
        self.evaluations, self.deadline = 0, np.inf

    def outputs(self, unit: Floats) -> Floats:
        if time.perf_counter() > self.deadline:
            raise TimeoutError
        self.evaluations += 1
        cost, excess = self.one.both(unit * self.one.top)
        return finite(np.concatenate([[cost], excess]))

    def slopes(self, unit: Floats, outputs: Floats, moving: Mask) -> Floats:
        steps = np.where(unit > 0.5, -_STEP, _STEP)
        points = (unit[:, None] + np.diag(steps))[:, moving]
        self.evaluations += points.shape[1]
        moved = finite(np.vstack(self.many.both(points * self.one.top[:, None])))
        return np.ascontiguousarray((moved - outputs[:, None]) / steps[moving])

    def independent(self, unit: Floats, moving: Mask) -> Ints:
        """Redundant equalities make SLSQP fail, and more of them than variables can abort the process."""
        rows = 1 + np.flatnonzero(self.one.equality)
        if len(rows):
            triangle, order = qr(
                self.slopes(unit, self.outputs(unit), moving)[rows].T, mode="r", pivoting=True
            )
            pivots = np.abs(np.diag(triangle))
            rows = rows[order[: np.count_nonzero(pivots > 1e-7 * pivots[0])]]
        return rows

    def descend(self, start: Floats, moving: Mask, equalities: Ints, ftol: float = 1e-9) -> Floats:
        unit, known = start.copy(), {"outputs": self.outputs(start)}
        # `ftol` is absolute.
        scale = abs(known["outputs"][0]) or 1.0
        seen = start[moving].tobytes()

        def outputs(free: Floats) -> Floats:
            nonlocal seen
            if free.tobytes() != seen:
                seen, unit[moving] = free.tobytes(), free
                known.clear()
                known["outputs"] = self.outputs(unit)
            return known["outputs"]

        def slopes(free: Floats) -> Floats:
            here = outputs(free)
            if "slopes" not in known:
                known["slopes"] = self.slopes(unit, here, moving)
            return known["slopes"]

        kinds = {"eq": equalities, "ineq": 1 + np.flatnonzero(~self.one.equality)}
        result = minimize(
            lambda free: outputs(free)[0] / scale,
            start[moving],
            jac=lambda free: slopes(free)[0] / scale,
            method="SLSQP",
            bounds=Bounds(0, 1),
            constraints=[
                {
                    "type": kind,
                    "fun": lambda u, r=rows: -outputs(u)[r],
                    "jac": lambda u, r=rows: -slopes(u)[r],
                }
                for kind, rows in kinds.items()
                if len(rows)
            ],
            options={"ftol": ftol, "maxiter": 200},
        )
        unit[moving] = np.nan_to_num(result.x).clip(0, 1)
        return unit

    def rank(self, unit: Floats) -> tuple[float, float]:
        outputs = self.outputs(unit)
        return np.where(self.one.equality, np.abs(outputs[1:]), outputs[1:]).max(initial=BAND), outputs[0]


def prepare(problem: Problem, seed: int, cap: float) -> Callable[[], Answer]:
    descents = _Descents(problem)
    top, whole = descents.one.top, descents.one.whole
    everything, smooth = np.ones_like(whole), ~whole
    starts = LatinHypercube(len(top), rng=seed).random(STARTS)
    somewhere = min(starts, key=descents.rank)
    relaxed = descents.independent(somewhere, everything)
    held = descents.independent(somewhere, smooth) if smooth.any() else relaxed

    def search() -> Answer:
        descents.evaluations, descents.deadline, ends = 0, time.perf_counter() + cap, []
        with suppress(TimeoutError):
            for start in starts:
                end = descents.descend(start, everything, relaxed)
                if whole.any():
                    end = np.where(whole, np.rint(end * top) / top, end)
                    end = descents.descend(end, smooth, held) if smooth.any() else end
                ends.append(end)
            if smooth.any():
                # The cost is scaled afresh, which a fit needs: it may have fallen by many orders.
                ends.append(descents.descend(min(ends, key=descents.rank), smooth, held, ftol=1e-13))
        return Answer(descents.many.designs([end * top for end in ends]), descents.evaluations)

    return search

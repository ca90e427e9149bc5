"""The one door to the model: it counts, enforces the limits, rejects what is undefined, keeps the best."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from lspcli.evaluation.points import Points
from lspcli.evaluation.program import one_thread
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.problem import Problem, Smooth, Values, breaches
from lspcli.model.stops import Limit

# A search would spend any slack that it is given, so it is given only enough for rounding.
_STRICT = 1e-13
_UNDEFINED_KEPT = 32
# The user's code is taken to be slow: its work for each point, and the means for each variable.
_DEAR_WORK, _DEAR_MEANS = 2e-3, 500


@cache
def _thread_pools() -> ThreadpoolController:
    """Looking for them takes milliseconds, and only NumPy's matters, which is loaded by now."""
    return ThreadpoolController()


@contextmanager
def steady_arithmetic() -> Iterator[None]:
    """One thread, since their number changes the last bits of linear algebra, and no warnings about NaN."""
    with _thread_pools().limit(limits=1), one_thread(), np.errstate(all="ignore"):
        yield


@dataclass
class Tally:
    """What has been evaluated. `best` is judged strictly, and `tolerable` by the user's tolerance."""

    best: Points
    tolerable: Points
    undefined_at: Floats
    evaluations: int = 0
    judged: int = 0
    """The evaluations that were of candidate designs. `passed` of them were feasible."""
    passed: int = 0
    undefined: int = 0
    work: float = 0.0
    """An estimate of the computing done, in rough seconds. Unlike a clock, it is the same on every run."""
    noise: float = 0.0
    """The relative error in the model's values, where it is more than rounding."""

    @classmethod
    def fresh(cls, size: int) -> "Tally":
        return cls(Points.none(size), Points.none(size), np.empty((0, size)))


class Evaluator:
    def __init__(self, problem: Problem, options: Options, tally: Tally) -> None:
        self.space, self.model, self.tally = problem.space, problem.model, tally
        self.feasibility, self.opaque = options.feasibility, self.model.opaque
        self.strict = min(_STRICT, self.feasibility) if self.space.continuous.any() else self.feasibility
        self.budget = options.max_evals or math.inf
        self._work = _DEAR_WORK if self.opaque else 1e-7 + 3e-9 * self.model.weight
        # Points for derivatives also carry their share of the linear algebra that follows.
        self._slope_work = 0.0 if self.opaque else 4e-8 * (self.space.size + len(self.model.equality))
        self.means = min(self.budget, _DEAR_MEANS * (self.space.size + 1) if self.opaque else math.inf)
        """The evaluations to which a round scales its effort."""
        self.frugal = self.means < 3000 * (self.space.size + 1)
        self._deadline = time.perf_counter() + (options.max_time or math.inf)

    @property
    def remaining(self) -> float:
        return self.budget - self.tally.evaluations

    @property
    def spare(self) -> float:
        """The evaluations by which to size one piece of work."""
        return min(self.remaining, self.means)

    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def _watch_clock(self) -> None:
        if self.tally.evaluations and time.perf_counter() > self._deadline:
            raise Limit("max_time")

    def __call__(self, x: Floats) -> Points:
        return self.measure(x)[0]

    def measure(self, x: Floats) -> tuple[Points, Values]:
        """Evaluate designs. As many as the budget allows are evaluated before `Limit` is raised."""
        self._watch_clock()
        if len(x) > self.remaining:
            if self.remaining:
                self.last_look(x)
            raise Limit("max_evals")
        return self._judge(x)

    def last_look(self, x: Floats) -> None:
        """Evaluate what the budget allows of `x`, whatever the time, so that work in hand is not lost."""
        self._judge(x[: int(min(len(x), self.remaining))])

    def _judge(self, x: Floats) -> tuple[Points, Values]:
        tally = self.tally
        values = self.model(x)
        tally.evaluations += len(x)
        tally.judged += len(x)
        tally.work += 4e-4 + len(x) * self._work
        points = score(x, values, self.model.equality, self.model.typical)
        tally.passed += int(np.count_nonzero(points.violation <= self.feasibility))
        undefined = np.isinf(points.cost)
        if undefined.any():
            tally.undefined += int(undefined.sum())
            if len(tally.undefined_at) < _UNDEFINED_KEPT:
                tally.undefined_at = np.concatenate([tally.undefined_at, x[undefined][:_UNDEFINED_KEPT]])
        if len(x):
            tally.best = _better(tally.best, points, self.strict)
            if tally.best.violation[0] > self.strict:
                tally.tolerable = _better(tally.tolerable, points, self.feasibility)
        return points, values

    def screen(self, x: Floats) -> Points:
        """Designs judged without the user's code, which is free and so not counted."""
        return score(x, self.model.cheap(x), self.model.equality, self.model.typical)

    def smooth(self, form: Smooth, inputs: Floats, reserve: int = 0) -> Floats:
        """Evaluate a smooth form, leaving `reserve` evaluations to judge what comes of it."""
        self._charge(len(inputs), reserve)
        return form(inputs)

    def values(self, x: Floats) -> Values:
        """The model at points that are no candidates, such as those of finite differences."""
        self._charge(len(x), 0)
        return self.model(x)

    def _charge(self, count: int, reserve: int) -> None:
        self._watch_clock()
        if count + reserve > self.remaining:
            raise Limit("max_evals")
        self.tally.evaluations += count
        self.tally.work += 4e-4 + count * (self._work + self._slope_work)


def violations(values: Values, equality: np.ndarray) -> Floats:
    """Each row's violation."""
    return breaches(values.excess, equality) / np.maximum(values.size, 1e-300)


def score(x: Floats, values: Values, equality: np.ndarray, typical: Floats) -> Points:
    cost = values.cost
    defined = np.isfinite(cost)
    if len(equality):
        broken = breaches(values.excess, equality)
        violation = (broken / np.maximum(values.size, 1e-300)).max(axis=1)
        breach = (broken / typical).sum(axis=1)
        defined &= np.isfinite(values.excess).all(axis=1)
    else:
        violation = breach = np.zeros(len(x))
    if defined.all():
        return Points(x, cost.copy(), violation, breach)
    return Points(x, *(np.where(defined, each, np.inf) for each in (cost, violation, breach)))


def _better(best: Points, points: Points, tolerance: float) -> Points:
    cost = np.where(points.violation <= tolerance, points.cost, np.inf)
    row = int(cost.argmin())
    settled = len(best) and best.violation[0] <= tolerance
    if cost[row] < np.inf:
        return best if settled and best.cost[0] <= cost[row] else points[[row]]
    row = int(points.breach.argmin())
    return best if settled or (len(best) and best.breach[0] <= points.breach[row]) else points[[row]]

"""What every solver has in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats, Ints
from lspcli.model.options import Options
from lspcli.solvers.auto.final_set import final_level, final_set
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.loop import record_iteration
from lspcli.solvers.optima.archive import rise_near, tie_tolerance
from lspcli.solvers.points import Points
from lspcli.solvers.state import Archive, Level, State
from lspcli.verify import Bound, closes_gap

SMALL = 60
"""With up to this many free variables, work that is dense in them takes hundredths of a second."""
# The size of the final acceptance set: at most, at least, and in numbers for a large model.
_MOST_KEEP, _LEAST_KEEP, _KEEP_ELEMENTS = 60, 8, 12_000
# Bounds from intervals are rounded outwards by less than this share.
_SAME_BOUND = 1e-11


@dataclass
class Solver(ABC):
    """A solver proposes designs and bounds, and `verify` decides what they prove.

    One that cannot finish leaves what it learned for the next: its designs are on the evaluator's record,
    and its bound is in the state.
    """

    problem: Problem
    options: Options
    evaluator: Evaluator
    report: Callable[[State], None]

    @abstractmethod
    def applies(self) -> bool:
        """Whether the problem is of its kind."""

    @abstractmethod
    def run(self, state: State) -> None:
        """Set `state.done`, as `finish` does, or return without it to hand over to the next solver."""

    @property
    def small(self) -> bool:
        return bool(self.problem.space.free.sum() <= SMALL)

    @property
    def keep(self) -> int:
        usual = max(_LEAST_KEEP, min(_MOST_KEEP, _KEEP_ELEMENTS // self.problem.space.size))
        return self.options.keep or int(max(1, min(usual, self.evaluator.spare / 100)))

    def passed(self, x: Floats) -> Points:
        """Those of the designs that the judge finds feasible, in the same order."""
        points = self.evaluator(x)
        rows, judged = self.evaluator.judge.passed(x)
        return Points(judged.x, judged.cost, judged.violation, points.breach[rows])

    def propose(self, state: State, bound: Bound) -> None:
        if not state.bound or bound.cost >= state.bound.cost - _SAME_BOUND * abs(bound.cost):
            state.bound = bound

    def is_proved(self, state: State, best: Points) -> bool:
        if not len(best) or not state.bound or not math.isfinite(state.bound.cost):
            return False
        return closes_gap(self.evaluator.judge, best.x[0], float(best.cost[0]), state.bound.cost)

    def archive_of(self, state: State, best: Points) -> Archive:
        """Of one design."""
        rise = rise_near(self.evaluator, state.rng, best)
        tolerance = tie_tolerance(self.evaluator, float(best.cost[0]), rise)
        return Archive(best, np.zeros(1, dtype=np.intp), state.archive.others, tolerance, rise)

    def with_ties(self, archive: Archive, found: Points, groups: Ints | int = 0) -> Archive:
        """With those of the feasible designs that tie. Each belongs to the optimum that `groups` gives."""
        tied = np.abs(found.cost - archive.best) <= archive.tolerance
        # The first design has been polished, and stays the best though rounding favours another.
        cost = np.maximum(found.cost, archive.best)
        ties = archive.ties + Points(found.x, cost, found.violation, found.breach)[tied]
        group = np.append(archive.group, np.broadcast_to(groups, len(found))[tied])
        return Archive(ties, group, archive.others, archive.tolerance, archive.rise)

    def finish(self, state: State, archive: Archive, nearby: Callable[[float], Floats]) -> None:
        """End the run at the archive's optima, with an acceptance set around them.

        `nearby` gives designs that may be feasible and under a level. Only a large model needs it.
        """
        state.archive = archive
        known = archive.ties if self.small else self.passed(nearby(final_level(archive)))
        points, level = final_set(self.evaluator, archive, known, self.keep)
        state.round_bests = state.round_bests or (archive.best,)
        state.clusters, state.record.best = len(archive.optima()), archive.optima()[:1]
        self.end(state, points, Level(0.0, level))

    def end(self, state: State, points: Points, level: Level) -> None:
        state.round, state.last_new_optimum = max(state.round, 1), 1
        state.points, state.level, state.done = points, level, True
        record_iteration(self.problem, state, self.evaluator.feasibility, 1.0)
        self.report(state)

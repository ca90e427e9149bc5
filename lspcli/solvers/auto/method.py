"""The parts of the loop for `--method auto`."""

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.options import Options
from lspcli.solvers.auto.memory import Memory
from lspcli.solvers.auto.noise import measure_noise
from lspcli.solvers.auto.rounds import Closing
from lspcli.solvers.auto.sample import defined_sample, with_gaps_filled
from lspcli.solvers.auto.starts import choose_scouts
from lspcli.solvers.auto.walks import band, needs_repair, walk
from lspcli.solvers.discrete.enumeration import census, is_small
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.repair import repair
from lspcli.solvers.points import Points
from lspcli.solvers.state import Level, State


class Auto:
    def __init__(self, problem: Problem, options: Options, evaluator: Evaluator) -> None:
        self._problem, self._options, self._evaluator = problem, options, evaluator
        self._space, self.tolerance = problem.space, band(evaluator)
        self._size = max(1, int(problem.space.free.sum()))
        self._thrift = min(1.0, evaluator.planned / (10_000 * (self._size + 1)))
        """The share of its usual effort that a round can afford."""
        self._usual_keep = max(20, min(60 + 6 * self._size, 200, 12_000 // self._size))

    def _keep(self, growth: float) -> int:
        return self._options.keep or max(8, int(self._usual_keep * growth * self._thrift**0.7))

    def fill(self, state: State) -> None:
        evaluator, rng, space = self._evaluator, state.rng, self._space
        memory = state.memory = state.memory or Memory.fresh(space.size)
        memory.scouts, memory.reach, memory.cuts = memory.scouts[:0], memory.reach[:0], 0
        starts = Points.none(space.size)
        if state.round == 1 and len(self._problem.starts):
            starts = memory.starts = evaluator(with_gaps_filled(space, rng, self._problem.starts))
            memory.enlist(starts.x, 0.05)
        if is_small(evaluator):
            state.points = census(evaluator, self._options.max_optima + self._usual_keep)
            state.exhaustive = True
            return
        keep = memory.keep = self._keep(1 + min(memory.vigour, 6) / 2)
        points = defined_sample(evaluator, rng, keep * (8 if len(state.archive.optima()) > 1 else 3))
        if state.round == 1 and evaluator.opaque and space.continuous.any():
            state.record.noise = measure_noise(evaluator, rng, points.ranked(self.tolerance)[:2])
        blind = points.x[rng.permutation(len(points))[: self._scout_count(state) // 3]]
        scarce = (points.violation <= self.tolerance).sum() < keep / 4
        if scarce and space.continuous.any() and self._thrift > 0.1:
            count = max(4, min(keep if memory.vigour else keep // 2, 4000 // self._size))
            mended = repair(evaluator, points.x[-count:], self.tolerance, 3 if memory.vigour else 2)
            points = mended + points[:-count]
        points = (starts + points).ranked(self.tolerance)
        self._scout(state, points, self._scout_count(state) // 3)
        memory.enlist(blind, 0.2)
        state.points = points[:keep]

    def _scout_count(self, state: State) -> int:
        # A first round may be the only one, so it has more scouts than one that has others to agree with.
        usual = 15 if state.round_bests else 27
        usual += 9 * min(state.memory.vigour, 5) + 3 * min(len(state.archive.optima()), 100)
        return max(6, int(usual * min(1.0, 5 * self._thrift, 40 / self._size)))

    def _scout(self, state: State, points: Points, count: int) -> None:
        memory, encode = state.memory, self._space.encode
        visited = encode(np.concatenate([memory.scouts, state.archive.ties.x]))
        rows, reach = choose_scouts(encode(points.x), visited, count)
        memory.enlist(points.x[rows], reach)

    def _most_cuts(self, state: State) -> int:
        # Rounds differ in depth: shallow ones keep many basins in view, and deep ones follow a funnel.
        deep = state.round % 2 == 0
        cuts = 4 + (2 + min(self._size, 30) // 2) * min(state.memory.vigour, 4) * deep
        return int((cuts / 2 if needs_repair(self._evaluator) else cuts) * min(1.0, 3 * self._thrift))

    def settled(self, state: State) -> bool:
        points = state.points
        if state.exhaustive or state.memory.cuts >= self._most_cuts(state) or np.isinf(points.cost[0]):
            return True
        return bool(np.ptp(self._space.encode(points.x), axis=0).max() < 1e-3)

    def cut(self, state: State) -> None:
        points = state.points = state.points[: max(2, len(state.points) // 2)]
        state.level = Level(float(points.shortfall(self.tolerance)[-1]), float(points.cost[-1]))
        state.memory.cuts += 1

    def refill(self, state: State) -> None:
        memory = state.memory
        steps = 2 + min(self._size, 30) // 3 * (memory.vigour > 0)
        if needs_repair(self._evaluator):
            steps = 1 + (memory.vigour > 0)
        points = walk(self._evaluator, state.rng, state.points, state.level, memory.keep, steps)
        state.points = points.ranked(self.tolerance)
        if memory.cuts > 1 and memory.cuts.bit_count() == 1:
            self._scout(state, state.points, self._scout_count(state) // 6)

    def conclude(self, state: State) -> None:
        Closing(self._evaluator, state, self._options.max_optima).close(self._keep(self._thrift**0.3))

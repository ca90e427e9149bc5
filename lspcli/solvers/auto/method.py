"""The parts of the loop for `--method auto`."""

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.options import Options
from lspcli.solvers.auto import tuning
from lspcli.solvers.auto.memory import AutoMemory
from lspcli.solvers.auto.noise import measure_noise
from lspcli.solvers.auto.rounds import close_round
from lspcli.solvers.auto.sample import defined_sample, with_feasible, with_gaps_filled
from lspcli.solvers.auto.starts import choose_starts
from lspcli.solvers.auto.walks import needs_repair, walk, walk_tolerance
from lspcli.solvers.discrete.enumeration import enumerate_all, is_small
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.points import Points
from lspcli.solvers.proof.prover import Prover
from lspcli.solvers.state import Level, State


class Auto:
    def __init__(self, problem: Problem, options: Options, evaluator: Evaluator) -> None:
        self._problem, self._options, self._evaluator = problem, options, evaluator
        self._prover = Prover(problem, options, evaluator)
        self._space, self.tolerance = problem.space, walk_tolerance(evaluator)
        size = self._size = max(1, int(problem.space.free.sum()))
        self._effort = min(1.0, evaluator.planned / (tuning.FULL_BUDGET * (size + 1)))
        """The share of its usual effort that a round can afford."""
        most = min(tuning.MOST_KEEP, tuning.MOST_KEEP_ELEMENTS // size)
        self._usual_keep = max(tuning.LEAST_KEEP, min(tuning.KEEP + tuning.KEEP_PER_VARIABLE * size, most))

    def _keep(self, growth: float) -> int:
        return self._options.keep or max(8, int(self._usual_keep * growth * self._effort**0.7))

    def fill(self, state: State) -> None:
        evaluator, rng, space = self._evaluator, state.rng, self._space
        memory = state.memory = state.memory or AutoMemory.fresh(space.size)
        assert isinstance(memory, AutoMemory)
        memory.starts, memory.reach, memory.cuts = memory.starts[:0], memory.reach[:0], 0
        given = Points.none(space.size)
        if state.round == 1 and len(self._problem.starts):
            given = evaluator(with_gaps_filled(space, rng, self._problem.starts))
            memory.add_starts(given.x, tuning.GIVEN_REACH)
        if is_small(evaluator):
            state.points = enumerate_all(evaluator, self._options.max_optima + self._usual_keep)
            state.exhaustive = True
            return
        keep = memory.keep = self._keep(memory.effort((2, 1)) / 2)
        ratio = tuning.SAMPLE_WITH_TIES if len(state.archive.optima()) > 1 else tuning.SAMPLE
        points = defined_sample(evaluator, rng, keep * ratio)
        if state.round == 1:
            measure_noise(evaluator, rng, points.ranked(self.tolerance))
        # A third of the starts are random, a third are chosen now, and a third as the level falls.
        third = self._start_count(state) // 3
        random = points.x[rng.permutation(len(points))[:third]]
        if self._effort > 0.1:
            points = with_feasible(evaluator, points, self.tolerance, keep, hard=memory.difficulty > 0)
        points = (given + points).ranked(self.tolerance)
        self._add_starts(state, points, third)
        memory.add_starts(random, tuning.RANDOM_REACH)
        state.points = points[:keep]

    def _start_count(self, state: State) -> int:
        usual = (
            state.remembered(AutoMemory).effort(tuning.STARTS) if state.round_bests else tuning.FIRST_STARTS
        )
        if (optima := len(state.archive.optima())) > 1:
            usual += tuning.FIRST_STARTS + tuning.STARTS_PER_OPTIMUM * min(optima, 100)
        share = min(1.0, 5 * self._effort, tuning.FULL_STARTS_UP_TO / self._size)
        return max(tuning.LEAST_STARTS, int(usual * share))

    def _add_starts(self, state: State, points: Points, count: int) -> None:
        memory, encode = state.remembered(AutoMemory), self._space.encode
        visited = encode(np.concatenate([memory.starts, state.archive.ties.x]))
        rows, reach = choose_starts(encode(points.x), visited, count)
        memory.add_starts(points.x[rows], reach)

    def _most_cuts(self, state: State) -> int:
        deeper = (2 + min(self._size, 30) // 2) * min(state.remembered(AutoMemory).difficulty, 4)
        cuts = tuning.CUTS + deeper * (state.round % 2 == 0)
        return int((cuts / 2 if needs_repair(self._evaluator) else cuts) * min(1.0, 3 * self._effort))

    def settled(self, state: State) -> bool:
        points, cuts = state.points, state.remembered(AutoMemory).cuts
        if state.exhaustive or cuts >= self._most_cuts(state) or np.isinf(points.cost[0]):
            return True
        return bool(np.ptp(self._space.encode(points.x), axis=0).max() < tuning.SAME_PLACE)

    def cut(self, state: State) -> None:
        points = state.points = state.points[: max(2, len(state.points) // 2)]
        state.level = Level(float(points.shortfall(self.tolerance)[-1]), float(points.cost[-1]))
        state.remembered(AutoMemory).cuts += 1

    def refill(self, state: State) -> None:
        memory = state.remembered(AutoMemory)
        hard = memory.difficulty > 0
        # A step that must be pulled back onto equalities costs several that need not.
        steps = 1 + hard if needs_repair(self._evaluator) else 1 + hard * (1 + min(self._size, 30) // 3)
        points = walk(self._evaluator, state.rng, state.points, state.level, memory.keep, steps)
        state.points = points.ranked(self.tolerance)
        if (memory.cuts + 1).bit_count() == 1 and memory.cuts > 1:
            self._add_starts(state, state.points, self._start_count(state) // 3)

    def conclude(self, state: State) -> None:
        close_round(
            self._evaluator, self._prover, state, self._options.max_optima, self._keep(self._effort**0.3)
        )

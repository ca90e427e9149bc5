"""pycma: a generation to a batch, its augmented Lagrangian, and two restarts that double the population."""

import time
from collections.abc import Callable

import cma
import numpy as np

from benchmarks.peers.scaled import BAND, Answer, Scaled, finite
from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats

RESTARTS = 2


class _Runs:
    def __init__(self, problem: Problem, seed: int) -> None:
        self.scaled, self.random = Scaled(problem, batched=True), np.random.default_rng(seed)
        self.evaluations = 0

    def strategy(self, restart: int) -> cma.CMAEvolutionStrategy:
        # pycma does not work in one dimension, so it gets a second that has no effect.
        spare = (0, int(self.scaled.size == 1))
        top, whole = np.pad(self.scaled.top, spare, constant_values=1), np.pad(self.scaled.whole, spare)
        margin = np.where(whole, 0.499, 0.0)
        options = {
            "bounds": [list(-margin), list(top + margin)],
            "CMA_stds": top + 2 * margin,
            "integer_variables": np.flatnonzero(whole).tolist(),
            "popsize_factor": 2**restart,
            "tolfun": 0,
            "tolfunhist": 0,
            "tolx": 1e-9,
            # As `cma.fmin_con2` does, since a Lagrangian's values need not fall.
            **({"tolstagnation": 0} if len(self.scaled.equality) else {}),
            "seed": int(self.random.integers(1, 2**31)),
            "verbose": -9,
        }
        return cma.CMAEvolutionStrategy(self.random.random(len(top)) * top, 0.3, options)

    def run(self, restart: int, deadline: float) -> Floats:
        """The best feasible point of one run, or failing that the least infeasible."""
        scaled, strategy, equality = self.scaled, self.strategy(restart), self.scaled.equality
        lagrangian = cma.constraints_handler.AugmentedLagrangian(strategy.N, equality=equality)
        lagrangian.logging = 0
        best, best_rank, settled = np.zeros(scaled.size), (np.inf, np.inf), 0
        while not strategy.stop() and settled < 10 and time.perf_counter() < deadline:
            asked = strategy.ask()
            z = np.array(asked)[:, : scaled.size]
            z = np.where(scaled.whole, np.rint(z), z)
            cost, excess = (finite(each.T) for each in scaled.both(z.T))
            self.evaluations += len(z)
            breach = np.where(equality, np.abs(excess) - BAND, excess).max(axis=1, initial=0.0)
            at = np.lexsort((cost, breach))[0]
            if (breach[at], cost[at]) < best_rank:
                best, best_rank = z[at], (breach[at], cost[at])
            # This replaces pycma's absolute tolerances on the cost, which know nothing of its units.
            settled = settled + 1 if breach[at] == 0 and np.ptp(cost) <= 1e-9 * abs(cost[at]) else 0
            if len(equality):
                if not lagrangian.is_initialized:
                    lagrangian.set_coefficients(cost, excess)
                cost = cost + [sum(lagrangian(row)) for row in excess]
            strategy.tell(asked, cost.tolist())
            if len(equality):
                mean = np.array(strategy.result.xfavorite)[: scaled.size]
                at_mean = scaled.both(np.where(scaled.whole, np.rint(mean), mean)[:, None])
                lagrangian.update(float(finite(at_mean[0])[0]), finite(at_mean[1])[:, 0])
                self.evaluations += 1
        return best


def prepare(problem: Problem, seed: int, cap: float) -> Callable[[], Answer]:
    runs = _Runs(problem, seed)

    def search() -> Answer:
        deadline = time.perf_counter() + cap
        ends = [runs.run(each, deadline) for each in range(1 + RESTARTS) if time.perf_counter() < deadline]
        return Answer(runs.scaled.designs(ends), runs.evaluations)

    return search

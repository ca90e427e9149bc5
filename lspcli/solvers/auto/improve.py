"""The end of a round: refine its starts, then search around the best of them."""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.solvers.auto import tuning
from lspcli.solvers.auto.hopping import perturbed, scan_axes
from lspcli.solvers.auto.memory import AutoMemory
from lspcli.solvers.discrete import tuning as discrete
from lspcli.solvers.discrete.branching import branch
from lspcli.solvers.discrete.milp_search import milp_search
from lspcli.solvers.discrete.neighbours import Neighbourhood, breadth
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.refine import Refined, refine, usual_effort
from lspcli.solvers.optima.archive import without_spent_slack
from lspcli.solvers.points import Points, first_rows

_MOST_FOUND = 5000


class Findings(NamedTuple):
    """`found` is all that was refined, best first, and `local_optima` are those that converged.

    `basins` counts the different values at which the starts ended. `agreeing` starts reached the best.
    """

    found: Points
    local_optima: Points
    basins: int
    agreeing: int


def improve(evaluator: Evaluator, rng: np.random.Generator, memory: AutoMemory, bound: float) -> Findings:
    """No design costs less than `bound`. It uses no design of another round, so rounds are independent."""
    search, space = _Search(evaluator, rng, memory), evaluator.space
    starts, converged = search.refine(memory.starts, memory.reach, tuning.START_ACCURACY)
    basins = len(search.distinct(search.found[:1] + starts[converged]))
    if not search.has_reached(bound):
        relaxed = search.relax()
        search.milp()
        search.climb(memory.effort(discrete.CLIMBS))
        if space.continuous.any():
            rugged = basins > 1 or converged.mean() < 0.5
            search.hop(rugged=rugged, supported=search.agreeing(starts) >= tuning.SUPPORT * len(starts))
        else:
            search.iterate_climbs()
        paid = relaxed < np.inf and relaxed <= search.best + 1e-6 * abs(search.best)
        memory.idle_relaxations = 0 if paid else min(memory.idle_relaxations + 1, 3)
    return Findings(search.found, search.local_optima, basins, search.agreeing(starts))


class _Search:
    def __init__(self, evaluator: Evaluator, rng: np.random.Generator, memory: AutoMemory) -> None:
        self._evaluator, self._rng, self._memory = evaluator, rng, memory
        self._space, self._tolerance = evaluator.space, evaluator.feasibility
        self._neighbourhood = Neighbourhood(evaluator, rng)
        self.found = self.local_optima = Points.none(self._space.size)
        self._climbed: set[bytes] = set()

    @property
    def best(self) -> float:
        return float(self.found[:1].feasible(self._tolerance).cost.min(initial=np.inf))

    def has_reached(self, bound: float) -> bool:
        """Whether what is left to gain is nothing beside the bound, or beside the costs that were seen."""
        costs = self.found.cost[np.isfinite(self.found.cost)]
        spread = tuning.START_ACCURACY * 1e-6 * np.ptp(costs) if len(costs) else 0.0
        room = self._evaluator.judge.gap * abs(bound) if bound else spread
        return bool(np.isfinite(bound) and self.best - bound <= room)

    def agreeing(self, starts: Points) -> int:
        """How many of the refined `starts` are at the best value."""
        best, encode = self.found[:1], self._space.encode
        near = np.abs(encode(starts.x) - encode(best.x)).max(axis=1) < tuning.SAME_PLACE
        agree = near | (starts.cost <= best.cost + tuning.START_ACCURACY * np.abs(best.cost))
        return int((agree & (starts.violation <= self._tolerance)).sum())

    def _add(self, points: Points) -> None:
        self.found = without_spent_slack(self._evaluator, self.found + points)[:_MOST_FOUND]

    def refine(self, x: Floats, reach: Floats | float, accuracy: float) -> Refined:
        # A finite target lets the batch judge its laggards by its own best.
        effort = usual_effort(self._evaluator, reach, min(self.best, 1e300))._replace(coarse=accuracy)
        points, converged = refined = refine(self._evaluator, x, effort)
        self._add(points)
        if not self._space.discrete.any():
            self.local_optima += points[converged].feasible(self._tolerance)
        return refined

    def distinct(self, found: Points) -> Points:
        """Those that differ in value and in place, best first."""
        found = found[np.isfinite(found.cost)].ranked(self._tolerance)
        if np.isfinite(self.best):
            found = found.feasible(self._tolerance)
        value = np.where(found.violation <= self._tolerance, found.cost, found.breach)
        precision = max(10 * tuning.START_ACCURACY, 30 * self._evaluator.record.noise)
        floor = precision * np.abs(value) + 10 * tuning.HOP_ACCURACY * (value - value[:1])
        floor += 0.1 * tuning.START_ACCURACY * (value[-1:] - value[:1])
        moves = np.abs(np.diff(self._space.encode(found.x), axis=0, prepend=np.inf)).max(axis=1)
        return found[(np.diff(value, prepend=-np.inf) > floor) & (moves > 0.1 * tuning.SAME_PLACE)]

    def _elite(self) -> Points:
        return self.distinct(self.found)[: tuning.ELITE]

    def relax(self) -> float:
        """The cost that relaxing the discrete variables reaches, if it beats the starts'."""
        evaluator, memory, before = self._evaluator, self._memory, self.best
        share = min(1 + memory.difficulty, 3) / 3**memory.idle_relaxations
        nodes = int(min(discrete.RELAXED_NODES * share, evaluator.spare / (100 * self._space.size)))
        if nodes < discrete.LEAST_RELAXED_NODES or evaluator.opaque or not self._space.discrete.any():
            return np.inf
        roots = np.concatenate(
            [self.found.x[:1], self._space.decode(self._rng.random((3, self._space.size)))]
        )
        self.refine(branch(evaluator, roots, before, nodes), tuning.RANDOM_REACH, tuning.HOP_ACCURACY)
        return self.best if self.best < before else np.inf

    def milp(self) -> None:
        memory, neighbourhood, start = self._memory, self._neighbourhood, self.found[:1]
        affordable = self._evaluator.spare > 200 * neighbourhood.size and not self._evaluator.opaque
        if neighbourhood.size <= 2 or not affordable or np.isinf(start.cost[0]):
            return
        if memory.idle_milps >= 2 and self._rng.random() > 1 / memory.idle_milps:
            return
        nodes = discrete.MILP_NODES[min(memory.unfinished_milps, len(discrete.MILP_NODES) - 1)]
        end, seen, unfinished = milp_search(self._evaluator, neighbourhood, start, memory.milp_centres, nodes)
        memory.unfinished_milps += unfinished
        memory.idle_milps = 0 if end is not start or unfinished else memory.idle_milps + 1
        if not unfinished or memory.unfinished_milps >= len(discrete.MILP_NODES):
            memory.milp_centres = np.concatenate([memory.milp_centres, end.x])
        self._add(seen)

    def climb(self, count: int) -> None:
        """Search the discrete neighbours of the best designs, most deeply for the very best."""
        neighbourhood, difficulty = self._neighbourhood, self._memory.difficulty
        if not neighbourhood.size:
            return
        mixed = self._space.continuous.any()
        starts = self.distinct(self.found)[: discrete.MOST_SEEN]
        starts = starts[first_rows(neighbourhood.of(starts.x))][: min(count, 2) if mixed else 2 * count]
        for row in range(len(starts)):
            start = starts[[row]]
            if neighbourhood.of(start.x).tobytes() in self._climbed:
                continue
            deepest = 3 if row == 0 and (difficulty or not mixed) else 2
            end, seen = neighbourhood.climb(start, breadth(self._evaluator, difficulty), deepest)
            self._climbed.add(neighbourhood.of(end.x).tobytes())
            self._add(seen)
            self.local_optima += end.feasible(self._tolerance)

    def iterate_climbs(self) -> None:
        """Iterated local search (Lourenço, Martin and Stützle, 2003)."""
        evaluator = self._evaluator
        for _ in range(
            int(min(self._memory.effort(discrete.RESTARTS), evaluator.spare / tuning.FULL_BUDGET))
        ):
            if not len(elite := self._elite()):
                return
            moved = evaluator(perturbed(self._space, self._rng, elite.x, 4))
            for row in np.flatnonzero(np.isfinite(moved.cost))[:1]:
                end, _ = self._neighbourhood.climb(moved[[row]], breadth(evaluator, 0), 3)
                self._add(end)
                self.local_optima += end.feasible(self._tolerance)

    def hop(self, *, rugged: bool, supported: bool) -> None:
        """Scan and perturb the best designs until that has failed a few times running.

        A best value that is `supported` by many starts lies in no funnel, so it is only scanned, and once.
        """
        evaluator, memory, size, misses = self._evaluator, self._memory, self._space.size, 0
        patience = min(1 + memory.difficulty // 2, tuning.MOST_PATIENCE) * (rugged and not supported)
        most = min(tuning.MOST_HOPS, tuning.HOP_ELEMENTS / size, evaluator.spare / (100 * (size + 1)))
        count = int(max(2, min(memory.effort(tuning.HOPS) + size // 2, most)))
        if not patience and np.isclose(self.best, memory.scanned_at, rtol=tuning.START_ACCURACY, atol=0.0):
            return
        elite, began = self._elite(), evaluator.tally.work
        for _ in range(tuning.MOST_HOP_BATCHES if len(elite) else 0):
            dips, spacing = elite.x[:0], 1.0
            if not misses:
                dips, spacing = scan_axes(evaluator, self._rng, elite[:1], count, rugged=patience > 0)
                memory.scanned_at = float(elite.cost[0])
            hops = perturbed(self._space, self._rng, elite.x, count) if patience else elite.x[:0]
            if not len(dips) + len(hops):
                return
            reach = np.repeat([spacing / 2, tuning.GIVEN_REACH], [len(dips), len(hops)])
            self.refine(np.concatenate([dips, hops]), reach, tuning.HOP_ACCURACY)
            before, elite = elite, self._elite()
            misses = 0 if self._has_gained(before, elite[:1]) else misses + 1
            if not misses:
                patience = max(patience, 1)
                self.climb(1)
                elite = self._elite()
            if misses >= max(patience, 1) or evaluator.tally.work > began + tuning.MOST_HOP_WORK:
                return

    def _has_gained(self, before: Points, now: Points) -> bool:
        if now.violation[0] > self._tolerance:
            return bool(now.breach[0] < 0.9 * before.breach[0])
        apart = np.abs(self._space.encode(now.x) - self._space.encode(before.x[:1])).max()
        precision = max(0.1 * tuning.START_ACCURACY, 10 * self._evaluator.record.noise)
        worth = precision * (abs(before.cost[0]) + np.ptp(before.cost))
        return bool(now.beats(before[:1], self._tolerance, worth)[0] and apart > 0.01 * tuning.SAME_PLACE)

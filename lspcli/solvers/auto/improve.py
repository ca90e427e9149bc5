"""The end of a round: refine its scouts, then search around the best of them."""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.solvers.auto.hopping import kicks, scan
from lspcli.solvers.auto.memory import Memory
from lspcli.solvers.discrete.branching import branch
from lspcli.solvers.discrete.milp_search import leap
from lspcli.solvers.discrete.neighbours import Patterns
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.refine import Refined, refine, usual_effort
from lspcli.solvers.optima.archive import without_spent_slack
from lspcli.solvers.points import Points, first_rows

_ELITE = 8
_MOST_HOPS, _MOST_HOP_WORK = 40, 5.0


class Harvest(NamedTuple):
    """`found` is all that was refined, best first; `resting` are the local optima among it.

    `basins` counts the different values at which the scouts ended. `agreeing` scouts reached the best.
    """

    found: Points
    resting: Points
    basins: int
    agreeing: int


def pattern_breadth(evaluator: Evaluator, vigour: int) -> int:
    return (30 + 15 * vigour) if evaluator.space.continuous.any() else 1000 * (1 + vigour)


class Improver:
    """Searches one round's designs. It knows nothing of other rounds' optima, so rounds are independent."""

    def __init__(self, evaluator: Evaluator, rng: np.random.Generator, memory: Memory) -> None:
        self._evaluator, self._rng, self._memory, self._vigour = evaluator, rng, memory, memory.vigour
        self._space, self._tolerance = evaluator.space, evaluator.feasibility
        self._patterns = Patterns(evaluator, rng)
        self._found = self._resting = Points.none(self._space.size)
        self._climbed: set[bytes] = set()

    def harvest(self) -> Harvest:
        scouts, converged = self._refine(self._memory.scouts, self._memory.reach, 1e-8)
        basins = len(self._distinct(self._found[:1] + scouts[converged]))
        relaxed = self._relax()
        self._leap()
        self._climb(3 + self._vigour)
        if self._space.continuous.any():
            self._hop(patience=min(1 + self._vigour // 2, 4) if basins > 1 or converged.mean() < 0.5 else 0)
        else:
            self._kick_and_climb()
        best, memory = self._found[:1], self._memory
        paid = relaxed < np.inf and relaxed <= best.cost[0] + 1e-6 * abs(best.cost[0])
        memory.idle_relaxations = 0 if paid else min(memory.idle_relaxations + 1, 3)
        near = np.abs(self._space.encode(scouts.x) - self._space.encode(best.x)).max(axis=1) < 1e-3
        agree = near | (scouts.cost <= best.cost + 1e-8 * np.abs(best.cost))
        return Harvest(
            self._found, self._resting, basins, int((agree & (scouts.violation <= self._tolerance)).sum())
        )

    def _best(self) -> float:
        return float(self._found[:1].feasible(self._tolerance).cost.min(initial=np.inf))

    def _add(self, points: Points) -> None:
        self._found = without_spent_slack(self._evaluator, self._found + points)[:5000]

    def _refine(self, x: Floats, reach: Floats | float, coarse: float) -> Refined:
        # A finite target lets the batch judge its laggards by its own best.
        effort = usual_effort(self._evaluator, reach, min(self._best(), 1e300))._replace(coarse=coarse)
        points, converged = refined = refine(self._evaluator, x, effort)
        self._add(points)
        if not self._space.discrete.any():
            self._resting += points[converged].feasible(self._tolerance)
        return refined

    def _distinct(self, found: Points) -> Points:
        """Those that differ in value, best first."""
        found = found[np.isfinite(found.cost)].ranked(self._tolerance)
        if np.isfinite(self._best()):
            found = found.feasible(self._tolerance)
        value = np.where(found.violation <= self._tolerance, found.cost, found.breach)
        precision = max(1e-7, 30 * self._evaluator.record.noise)
        floor = precision * np.abs(value) + 1e-3 * (value - value[:1]) + 1e-9 * (value[-1:] - value[:1])
        moved = np.abs(np.diff(self._space.encode(found.x), axis=0, prepend=np.inf)).max(axis=1) > 1e-4
        return found[(np.diff(value, prepend=-np.inf) > floor) & moved]

    def _relax(self) -> float:
        """The cost that relaxing the discrete variables reaches, if it beats the scouts'."""
        memory, before = self._memory, self._best()
        share = min(1 + self._vigour, 3) / 3**memory.idle_relaxations
        nodes = int(min(150 * share, self._evaluator.spare / (100 * self._space.size)))
        if nodes < 8 or self._evaluator.opaque or not self._space.discrete.any():
            return np.inf
        roots = np.concatenate(
            [self._found.x[:1], self._space.decode(self._rng.random((3, self._space.size)))]
        )
        self._refine(branch(self._evaluator, roots, before, nodes), 0.2, 1e-4)
        return self._best() if self._best() < before else np.inf

    def _leap(self) -> None:
        memory, patterns, start = self._memory, self._patterns, self._found[:1]
        affordable = self._evaluator.spare > 200 * patterns.size and not self._evaluator.opaque
        if patterns.size <= 2 or not affordable or np.isinf(start.cost[0]):
            return
        if memory.idle_leaps >= 2 and self._rng.random() > 1 / memory.idle_leaps:
            return
        nodes = 300 * 4 ** min(memory.unfinished_leaps, 2)
        end, seen, unfinished = leap(self._evaluator, patterns, start, memory.leapt, nodes)
        memory.unfinished_leaps += unfinished
        memory.idle_leaps = 0 if end is not start or unfinished else memory.idle_leaps + 1
        if not unfinished or memory.unfinished_leaps > 2:
            memory.leapt = np.concatenate([memory.leapt, end.x])
        self._add(seen)

    def _climb(self, count: int) -> None:
        """Search the discrete neighbours of the best designs, most deeply for the very best."""
        if not self._patterns.size:
            return
        mixed = self._space.continuous.any()
        starts = self._distinct(self._found)[:200]
        starts = starts[first_rows(self._patterns.of(starts.x))][: min(count, 2) if mixed else 2 * count]
        for row in range(len(starts)):
            start = starts[[row]]
            if self._patterns.of(start.x).tobytes() in self._climbed:
                continue
            deepest = 3 if row == 0 and (self._vigour or not mixed) else 2
            end, seen = self._patterns.climb(start, pattern_breadth(self._evaluator, self._vigour), deepest)
            self._climbed.add(self._patterns.of(end.x).tobytes())
            self._add(seen)
            self._resting += end.feasible(self._tolerance)

    def _kick_and_climb(self) -> None:
        evaluator = self._evaluator
        for _ in range(int(min(2 + 6 * min(self._vigour, 6), evaluator.spare / 10_000))):
            elite = self._distinct(self._found)[:_ELITE]
            if not len(elite):
                return
            kicked = evaluator(kicks(self._space, self._rng, elite.x, 4))
            for row in np.flatnonzero(np.isfinite(kicked.cost))[:1]:
                end, _ = self._patterns.climb(kicked[[row]], pattern_breadth(evaluator, 0), 3)
                self._add(end)
                self._resting += end.feasible(self._tolerance)

    def _hop(self, patience: int) -> None:
        """Scan and kick the best designs until that has failed `patience` times running."""
        evaluator, misses = self._evaluator, 0
        affordable = evaluator.spare / (100 * (self._space.size + 1))
        count = int(
            max(
                2, min(16 + 8 * self._vigour + self._space.size // 2, 60, affordable, 2000 / self._space.size)
            )
        )
        elite, began = self._distinct(self._found)[:_ELITE], evaluator.tally.work
        for _ in range(_MOST_HOPS if len(elite) else 0):
            dips, spacing = (elite.x[:0], 1.0) if misses else scan(evaluator, self._rng, elite[:1], count)
            kicked = kicks(self._space, self._rng, elite.x, count) if patience else elite.x[:0]
            if not len(dips) + len(kicked):
                return
            reach = np.repeat([spacing / 2, 0.05], [len(dips), len(kicked)])
            self._refine(np.concatenate([dips, kicked]), reach, 1e-4)
            before, elite = elite, self._distinct(self._found)[:_ELITE]
            misses = 0 if self._has_gained(before, elite[:1]) else misses + 1
            if not misses:
                patience = max(patience, 1)
                self._climb(1)
                elite = self._distinct(self._found)[:_ELITE]
            if misses >= max(patience, 1) or evaluator.tally.work > began + _MOST_HOP_WORK:
                return

    def _has_gained(self, before: Points, now: Points) -> bool:
        if now.violation[0] > self._tolerance:
            return bool(now.breach[0] < 0.9 * before.breach[0])
        gap = np.abs(self._space.encode(now.x) - self._space.encode(before.x[:1])).max()
        precision = max(1e-9, 10 * self._evaluator.record.noise)
        worth = precision * (abs(before.cost[0]) + np.ptp(before.cost))
        return bool(now.beats(before[:1], self._tolerance, worth)[0] and gap > 1e-5)

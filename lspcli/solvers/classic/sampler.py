"""Draw uniform designs in batches until enough pass both tests, and keep the thesis's count of them."""

import math
from typing import NamedTuple

import numpy as np

from lspcli.model.options import Options
from lspcli.solvers.classic.draws import Draws
from lspcli.solvers.classic.memory import ClassicMemory, Relaxation
from lspcli.solvers.classic.regions import Region
from lspcli.solvers.classic.relaxation import penalised
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.state import State

_LEAST_SHARE = 1e-5
_LEAST_SHARE_OF_CODE = 1e-3
# So many designs are overdue before the share counts as too low, rather than the draws as unlucky.
_OVERDUE = 3
_BATCH_ELEMENTS = 200_000


class Catch(NamedTuple):
    """`points` are fewer than were asked for only if the share of draws that pass has vanished."""

    points: Draws
    share: float


class Sampler:
    def __init__(self, evaluator: Evaluator, options: Options) -> None:
        self._evaluator, self._options = evaluator, options
        rows = len(evaluator.model.equality)
        self.constrained = rows > 0
        self._largest = max(100, _BATCH_ELEMENTS // (evaluator.space.size + rows))
        self._least_share = options.least_share or (
            _LEAST_SHARE_OF_CODE if evaluator.opaque else _LEAST_SHARE
        )

    def gather(
        self,
        state: State,
        region: Region,
        relaxation: Relaxation,
        level: float,
        count: int,
        share: float = 1.0,
    ) -> Catch:
        """`count` designs within the slack and under the level. `share` is a guess at how many pass."""
        evaluator, feasibility = self._evaluator, self._options.feasibility
        found, draws = Draws.none(evaluator.space.size), 0
        while len(found) < count and draws * self._least_share < len(found) + _OVERDUE:
            # Aim short: whatever a batch holds beyond the last design needed is evaluated for nothing.
            rate = (len(found) + 1) / (draws + 1 / share)
            wanted = (count - len(found)) * max(1.0, 0.5 / rate)
            size = int(max(1, min(wanted, self._largest, evaluator.meter.remaining)))
            unit = region.draw(state.rng, size)
            draws += size
            if not len(unit):
                continue
            points = evaluator(evaluator.space.decode(unit))
            admitted = (points.shortfall(feasibility) <= relaxation.slack) & np.isfinite(points.cost)
            # Without a level there is nothing to test, and the caller counts the values that it uses.
            if level == math.inf:
                state.remembered(ClassicMemory).nf += len(points)
            else:
                self._count(
                    state.remembered(ClassicMemory),
                    len(points),
                    int(admitted.sum()),
                    int((points.cost <= level).sum()),
                )
                admitted &= penalised(points, relaxation, feasibility) <= level
            found = found.then(Draws.of(evaluator.space, points[admitted], unit[admitted]))
        return Catch(found[:count], max(len(found), 1) / draws if draws else share)

    def _count(self, memory: ClassicMemory, drawn: int, admitted: int, under: int) -> None:
        """Every design takes the first test, and those that pass it take the second [5.1.2, 7.2]."""
        order = self._options.test_first
        level_first = order == "level" or (order == "stricter" and memory.level_rejects_more)
        memory.nf += drawn + (under if level_first else admitted) * self.constrained
        if under != admitted:
            memory.level_rejects_more = under < admitted

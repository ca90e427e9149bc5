"""The front as it is known so far, and the two ways onto it: by evaluation and by refinement."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lspcli.graph import Node
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.stops import Limit
from lspcli.reductions import levels_form
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.front import tuning
from lspcli.solvers.front.designs import Designs, shortfalls, undominated
from lspcli.solvers.front.spread import evenly
from lspcli.solvers.local.frame import Frame
from lspcli.solvers.local.refine import in_pieces
from lspcli.solvers.local.repair import repair
from lspcli.solvers.local.rounding import exactly_zero
from lspcli.solvers.local.sqp import Effort, Outcome
from lspcli.solvers.points import Points

# A refined design that breaks a row by less than this is pulled back onto it.
_MENDABLE = 1e-3


class Starts(NamedTuple):
    """Designs `x` from which to lower `levels` on their costs, but for those that are `held`."""

    x: Floats
    levels: Floats
    held: Mask
    reach: Floats

    @classmethod
    def of(cls, x: Floats, levels: Floats, reach: float = tuning.NEAR_REACH) -> "Starts":
        return cls(x, levels, np.zeros(levels.shape, dtype=bool), np.full(len(x), reach))


class Front:
    """`designs` are those that are kept. `rough` ones may be better, but have only been evaluated.

    The evaluator's model is undefined wherever one of the `costs` is.
    """

    def __init__(self, evaluator: Evaluator, costs: Sequence[Node], keep: int) -> None:
        self.evaluator, self.space, self.keep = evaluator, evaluator.space, keep
        self.costs, self.costs_at = tuple(costs), evaluator.model.compile(costs)
        self.designs = self.rough = Designs.of(np.empty((0, self.space.size)), np.empty((0, len(costs))))
        self.unfinished = self.designs.x
        """Designs that were being refined when the search was stopped."""
        self.smooth = bool(self.space.continuous.any())
        """Whether there is anything for the local method to move."""
        self.least, self.scale, self.variation = (
            np.zeros(len(costs)),
            np.ones(len(costs)),
            np.ones(len(costs)),
        )

    def shares(self, costs: Floats) -> Floats:
        return (costs - self.least) / self.scale

    def measure_variation(self, x: Floats) -> None:
        """How much each cost varies among `x` stands in for its range, where the front gives it none."""
        costs = self.costs_at(x)
        if len(costs := costs[np.isfinite(costs).all(axis=1)]):
            typical = np.median(np.abs(costs - np.median(costs, axis=0)), axis=0)
            self.variation = np.where(typical > 0, typical, 1.0)

    def _rescale(self, costs: Floats) -> None:
        self.least, span = costs.min(axis=0), np.ptp(costs, axis=0)
        flat = span <= tuning.FLAT * np.abs(costs).max(axis=0)
        self.scale = np.where(flat, np.maximum(self.variation, span), span)

    def best_of(self, designs: Designs) -> Designs:
        """Those that no other beats, in the order of the first cost. Their range becomes the scale."""
        if not len(designs):
            return designs
        designs = designs[undominated(designs.costs)]
        self._rescale(designs.costs)
        negligible = tuning.NEGLIGIBLE[not self.smooth] * np.minimum(self.scale, self.variation)
        overall = self.shares(designs.costs).sum(axis=1, keepdims=True)
        designs = designs[np.sort(undominated(designs.costs - self.least + negligible * overall))]
        self._rescale(designs.costs)
        return designs

    def add(self, found: Designs) -> None:
        known = self.designs
        if self.smooth and len(known) and len(found):
            # A design that was only found again would lose what is known of it, to a gain of rounding.
            a, b = self.shares(known.costs), self.shares(found.costs)
            same = np.maximum(shortfalls(a, b), shortfalls(b, a).T) < tuning.SAME
            known.refined[:] |= (same & found.refined).any(axis=1)
            found = found[~same.any(axis=0)]
        self.designs = self.best_of(known + found)

    def chosen(self, designs: Designs, count: int) -> Ints:
        return evenly(self.shares(designs.costs), count)

    def feasible(self, points: Points, refined: Mask | bool = False) -> Designs:
        rows = points.violation <= self.evaluator.feasibility
        x = points.x[rows]
        costs = self.costs_at(x) if len(x) else self.designs.costs[:0]
        return Designs.of(x, costs, np.broadcast_to(refined, len(points))[rows] | (not self.smooth))

    def evaluate(self, x: Floats) -> Designs:
        """The feasible ones, which join the `rough` designs. Hardly any would meet an equality unaided."""
        evaluator = self.evaluator
        x = x[: int(max(1, min(len(x), evaluator.meter.remaining)))]
        mend = self.smooth and evaluator.model.equality.any() and not evaluator.opaque
        found = self.feasible(repair(evaluator, x, evaluator.strict, 2) if mend else evaluator(x))
        rough = self.rough + found
        self.rough = rough[undominated(rough.costs)]
        return found

    def refine(self, *groups: Starts) -> Designs:
        """Where each start ends, with its discrete variables held, if that is feasible."""
        x, levels, held, reach = map(np.concatenate, zip(*groups, strict=True))
        if not len(x):
            return self.designs[:0]
        if not self.smooth:
            return self.evaluate(x)
        evaluator, size = self.evaluator, self.space.size
        form = evaluator.model.derived(levels_form, self.costs)
        frame, found = Frame.continuous(evaluator, form), self.designs[:0]
        iterations = tuning.ITERATIONS + int(self.space.continuous.sum())
        start = 0
        while start < len(x):
            # What is refined is kept piece by piece, so that a limit loses little of it.
            part = slice(start, start + self._piece())
            start, inputs = part.stop, form.extend(x[part]).copy()
            evaluator.meter.charge(len(inputs))
            rises = (self.costs_at(x[part]) - levels[part]) / self.scale
            inputs[:, size] = np.nan_to_num(np.where(held[part], -np.inf, rises).max(axis=1))
            switches = np.broadcast_arrays(
                levels[part], self.scale * ~held[part], tuning.SUM_WEIGHT / self.scale
            )
            inputs[:, size + form.lifted :][:, : 3 * len(self.scale)] = np.dstack(switches).reshape(
                len(inputs), -1
            )
            outcome = Outcome.before(inputs)
            try:
                in_pieces(frame, outcome, Effort(iterations, reach[part]))
            except (Limit, KeyboardInterrupt):
                self.unfinished = outcome.inputs[np.isfinite(outcome.cost), :size]
                raise
            ends = self.feasible(self._mended(outcome), outcome.converged)
            found, self.rough = found + ends, self.rough + ends
        return found

    def _piece(self) -> int:
        evaluator = self.evaluator
        if evaluator.opaque:
            return int(
                max(1, min(tuning.CODE_PIECE, evaluator.meter.remaining / (10 * (self.space.size + 2))))
            )
        affordable = min(
            evaluator.meter.remaining / tuning.ITERATIONS, tuning.PIECE_ELEMENTS / self.space.size**2
        )
        return int(max(1, affordable))

    def _mended(self, outcome: Outcome) -> Points:
        evaluator = self.evaluator
        points = evaluator(outcome.inputs[:, : self.space.size])
        mendable = max(_MENDABLE, 100 * evaluator.record.noise)
        if len(near := np.flatnonzero((points.violation > evaluator.strict) & (points.violation < mendable))):
            points = points.put(near, repair(evaluator, points.x[near], evaluator.strict, 2))
        return exactly_zero(evaluator, points, outcome.feasible)

"""The search's one door to the model: designs go in, and come out counted, scored and on record."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lspcli.evaluation import Meter, Model, Tally, Values
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.stops import Limit
from lspcli.solvers.points import Points
from lspcli.solvers.scoring import Scoring
from lspcli.verify import Judge

# A search would spend any slack that it is given, so it is given only enough for rounding.
_STRICT = 1e-13
_UNDEFINED_KEPT = 32
# The user's code is taken to be slow, so a round plans for this many calls for each variable.
_CALLS_PER_VARIABLE = 500
# With fewer evaluations than this for each variable, they are tried one by one and not on speculation.
_SCARCE = 3000


@dataclass
class Record:
    """What the designs have shown. `best` is by the strict tolerance, and `tolerable` by the user's."""

    best: Points
    tolerable: Points
    undefined_at: Floats
    candidates: int = 0
    """The evaluations that were of candidate designs. `feasible` of them were so."""
    feasible: int = 0
    noise: float = 0.0
    """The relative error in the model's values, where it is more than rounding."""

    @classmethod
    def fresh(cls, size: int) -> "Record":
        return cls(Points.none(size), Points.none(size), np.empty((0, size)))

    def add(self, points: Points, strict: float, feasibility: float) -> int:
        """Gives how many of the points are undefined."""
        self.candidates += len(points)
        self.feasible += int(np.count_nonzero(points.violation <= feasibility))
        undefined = points.x[np.isinf(points.cost)]
        if len(undefined) and len(self.undefined_at) < _UNDEFINED_KEPT:
            self.undefined_at = np.concatenate([self.undefined_at, undefined[:_UNDEFINED_KEPT]])
        if len(points):
            self.best = _better(self.best, points, strict)
            self.tolerable = _better(self.tolerable, points, feasibility)
        return len(undefined)


class Evaluator:
    def __init__(self, model: Model, options: Options, tally: Tally, record: Record | None = None) -> None:
        self.model, self.space, self.opaque = model, model.space, model.opaque
        self.tally, self.record = tally, record or Record.fresh(model.space.size)
        self.meter = Meter(tally, model.work, options.max_evals, options.max_time)
        self.scoring, self.judge = (
            model.derived(Scoring),
            Judge(model, options.feasibility, self.meter, options.gap),
        )
        self.feasibility = options.feasibility
        self.strict = min(_STRICT, self.feasibility) if self.space.continuous.any() else self.feasibility
        self.planned = min(
            self.meter.budget, _CALLS_PER_VARIABLE * (self.space.size + 1) if self.opaque else math.inf
        )
        """The evaluations to which a round scales its effort."""
        self.scarce = self.planned < _SCARCE * (self.space.size + 1)

    @property
    def spare(self) -> float:
        """The evaluations by which to size one piece of work."""
        return min(self.meter.remaining, self.planned)

    def __call__(self, x: Floats) -> Points:
        return self.measure(x)[0]

    def measure(self, x: Floats) -> tuple[Points, Values]:
        """Evaluate designs. As many as the budget allows are evaluated before `Limit` is raised."""
        self.meter.check_time()
        if len(x) > self.meter.remaining:
            self.last_look(x)
            raise Limit("max_evals")
        return self._measure(x)

    def last_look(self, x: Floats) -> None:
        """Evaluate what the budget allows of `x`, whatever the time, so that work in hand is not lost."""
        if count := int(min(len(x), self.meter.remaining)):
            self._measure(x[:count])

    def _measure(self, x: Floats) -> tuple[Points, Values]:
        try:
            values = self.model(x)
        except Limit:
            self._keep_answered(x)
            raise
        self.meter.count(len(x))
        points = self.scoring(x, values, self.feasibility)
        self.tally.undefined += self.record.add(points, self.strict, self.feasibility)
        return points, values

    def _keep_answered(self, x: Floats) -> None:
        """The user's code may have answered for part of a batch before it hung or failed."""
        for design in x[:, None] if len(x) > 1 else ():
            with suppress(Limit):
                self._measure(design)

    def screen(self, x: Floats) -> Points:
        """Designs scored roughly and without the user's code, which is free and so not counted."""
        return self.scoring(x, self.model.without_code(x), self.feasibility, sized=False)

    def values(self, x: Floats) -> Values:
        """The model at points that are no candidates."""
        self.meter.charge(len(x))
        return self.model(x)


def _better(best: Points, points: Points, tolerance: float) -> Points:
    cost = np.where(points.violation <= tolerance, points.cost, np.inf)
    row = int(cost.argmin())
    settled = len(best) and best.violation[0] <= tolerance
    if cost[row] < np.inf:
        return best if settled and best.cost[0] <= cost[row] else points[[row]]
    row = int(points.breach.argmin())
    return best if settled or (len(best) and best.breach[0] <= points.breach[row]) else points[[row]]

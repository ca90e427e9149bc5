"""A mixed-integer linear trade-off, whose designs are too far apart for small changes to reach.

HiGHS makes one cost least with a level on each other (Haimes, Lasdon and Wismer, 1971).
"""

from dataclasses import replace

import numpy as np

from lspcli.evaluation import Model
from lspcli.graph import Comparison, Interval
from lspcli.model.arrays import Floats
from lspcli.reductions import Lifted, lifted
from lspcli.solvers.exact.program import Program
from lspcli.solvers.front import starts, tuning
from lspcli.solvers.front.front import Front
from lspcli.solvers.points import unseen


def add_linear_designs(front: Front, rng: np.random.Generator) -> None:
    """If the model is of that kind. With no continuous variable, it also looks just past each design."""
    model, tally = front.evaluator.model, front.evaluator.tally
    if not front.space.discrete.any() or not model.algebraic:
        return
    stated = model.formulation
    rows = (Comparison(cost, stated.graph.constant(0.0)) for cost in front.costs)
    form = lifted(Model(replace(stated, comparisons=(*stated.comparisons, *rows)), model.probed))
    if form is None or form.form.layers or not np.isfinite(form.form.outputs.values).all():
        return
    levels, until = _Levels(front, form, rng), tally.work + tuning.LINEAR_WORK
    for _ in range(tuning.KEEP // tuning.LINEAR_PIECE if front.smooth else 1):
        levels.meet(starts.gaps(front, rng, tuning.LINEAR_PIECE).levels, until)
    passed = front.designs.costs[:0]
    while not front.smooth and tally.work < until:
        listed = front.designs.costs[front.chosen(front.designs, front.keep)]
        if not len(new := rng.permutation(listed[unseen(passed, listed)])[: tuning.LINEAR_PIECE]):
            return
        passed = np.concatenate([passed, new])
        levels.meet(new - tuning.JUST_PAST * front.scale, until)


class _Levels:
    """The last of the form's stated rows are the costs."""

    def __init__(self, front: Front, form: Lifted, rng: np.random.Generator) -> None:
        self._front, self._rng = front, rng
        program = self._program = Program(form, front.evaluator.meter)
        self._rows = np.arange(program.stated_rows - len(front.costs), program.stated_rows)
        self._costs = program.matrix[self._rows].dense() / program.row_scale[self._rows, None]
        self._highs = program.highs()
        self._highs.limit(tuning.LINEAR_NODES, brief=True)

    def meet(self, levels: Floats, until: float) -> None:
        """Each row of `levels`, until the work reaches `until`."""
        front, program, count = self._front, self._program, len(self._rows)
        for level in levels:
            if front.evaluator.tally.work > until:
                return
            # Along a curve, one cost that is always free makes the designs follow on from each other.
            free = np.arange(count) == (self._rng.integers(count) if count > 2 else 0)
            limit = program.limit.copy()
            limit[self._rows] += np.where(free, np.inf, level) * program.row_scale[self._rows]
            self._highs.set_limits(Interval(np.where(program.equality, limit, -np.inf), limit))
            cost = np.where(free, 1.0, tuning.SUM_WEIGHT) / front.scale @ self._costs
            self._highs.set_cost(cost / (tuning.SUM_WEIGHT * np.abs(cost).max() or 1.0))
            if (point := self._highs.solve().point) is not None:
                front.add(front.evaluate(program.designs(point[None])))

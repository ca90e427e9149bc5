"""Pull one design of a large model onto the rows that it breaks, by sparse least-norm Newton steps."""

from functools import partial

import numpy as np

from lspcli.evaluation import Stencil
from lspcli.graph import Projector
from lspcli.model.arrays import Floats, Mask
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.points import Points

# How often a step is solved again with the variables that it took over a bound held there.
_PASSES = 3


def repair_sparsely(evaluator: Evaluator, x: Floats, tolerance: float, steps: int, movable: Mask) -> Points:
    space, equality = evaluator.space, evaluator.model.equality
    differential = evaluator.model.function.differential(space.continuous)
    columns, held = differential.columns, equality.copy()
    best, values = evaluator.measure(x[None])
    for _ in range(steps):
        if best.violation[0] <= tolerance or np.isinf(best.cost[0]):
            break
        excess, here, scale = values.excess[0], x[columns], space.extent(x)[columns]
        held |= excess > 0
        at = differential.sparse(x[None], evaluator.meter, partial(Stencil.within, space, x[None]))
        rows = differential.jacobian(at, 0)[1 + np.flatnonzero(held)]
        # An inequality is aimed just inside, so that rounding leaves it met.
        inside = 4e-16 * rows.row_sums(np.abs(rows.values * here[rows.columns]))
        wanted = -np.where(equality[held], excess[held], np.maximum(excess[held] + inside, 0.0))
        rows = rows.scaled(np.ones(len(wanted)), scale)
        there, free = here.copy(), movable[columns].copy()
        for _ in range(_PASSES):
            there[free] = here[free]
            left = wanted - rows.times((there - here) / scale)
            move = Projector(rows.only_columns(free))(np.zeros((free.sum(), 1)), left[:, None])[0]
            there[free] += move[:, 0] * scale[free]
            outside = (there < space.least[columns]) | (there > space.most[columns])
            there, free = np.clip(there, space.least[columns], space.most[columns]), free & ~outside
            if not outside.any():
                break
        x = x.copy()
        x[columns] = there
        tried, values = evaluator.measure(x[None])
        if np.isinf(tried.cost[0]):
            break
        best = tried if tried.beats(best, tolerance)[0] else best
    return best

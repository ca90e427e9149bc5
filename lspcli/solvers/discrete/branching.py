"""Nonlinear branch and bound (Gupta and Ravindran, 1985), over relaxed discrete variables.

The relaxed problems are solved only locally, so this proposes designs and proves nothing.
"""

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.reductions import smooth_form
from lspcli.solvers.discrete.tuning import NODES_AT_ONCE
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.frame import Frame
from lspcli.solvers.local.refine import in_pieces
from lspcli.solvers.local.sqp import Effort, Outcome
from lspcli.solvers.points import first_rows

_WHOLE = 1e-5


def branch(evaluator: Evaluator, roots: Floats, incumbent: float, nodes: int) -> Floats:
    """Designs with allowed values, the most promising first, from at most `nodes` relaxed problems."""
    space, form = evaluator.space, smooth_form(evaluator.model, hold=False)
    frame = Frame(evaluator, form, np.concatenate([space.free, np.ones(form.lifted, dtype=bool)]))
    # A row holds a node's start, its lower and upper bounds, its parent's cost and its depth.
    starts = form.extend(roots)
    size = starts.shape[1]
    limits = np.concatenate([frame.least, frame.most, [-np.inf, 0]])
    pending = np.hstack([starts, np.tile(limits, (len(roots), 1))])
    whole: list[Floats] = []
    rounded: list[Floats] = []
    while len(pending) and nodes > 0:
        by_cost = np.argsort(pending[:, -2], kind="stable").argsort()
        by_depth = np.lexsort((pending[:, -2], -pending[:, -1])).argsort()
        order = np.argsort(np.minimum(by_cost * (1 if whole else 3), by_depth), kind="stable")
        taken, pending = pending[order[:NODES_AT_ONCE]], pending[order[NODES_AT_ONCE:]]
        nodes -= max(len(taken), NODES_AT_ONCE // 3)
        low, high = taken[:, size : 2 * size], taken[:, 2 * size : 3 * size]
        outcome = Outcome.before(np.clip(taken[:, :size], low, high))
        in_pieces(frame, outcome, Effort(25 + frame.size, 0.5, incumbent, coarse=1e-3), (low, high))

        alive = outcome.feasible & (outcome.cost < incumbent)
        taken, cost = taken[alive], outcome.cost[alive]
        taken[:, :size], taken[:, -2], taken[:, -1] = outcome.inputs[alive], cost, taken[:, -1] + 1
        x = taken[:, : space.size]
        positions = space.positions(x)
        apart = np.abs(positions - np.rint(positions)) * space.discrete
        designs = np.column_stack([cost, np.where(space.discrete, space.at_cells(np.rint(positions)), x)])
        settled = apart.max(axis=1, initial=0.0) < _WHOLE
        if settled.any():
            whole.append(designs[settled])
            incumbent = cost[settled].min() - 1e-9 * abs(cost[settled].min())
        rounded.append(designs[~settled][:3])
        taken, positions, column = taken[~settled], positions[~settled], apart[~settled].argmax(axis=1)
        rows = np.arange(len(taken))
        down, up = taken.copy(), taken.copy()
        down[rows, 2 * size + column] = space.at_cells(np.floor(positions))[rows, column]
        up[rows, size + column] = space.at_cells(np.ceil(positions))[rows, column]
        pending = np.concatenate([pending, up, down])
        pending = pending[first_rows(pending[:, size : 3 * size])]
        pending = pending[pending[:, -2] < incumbent]
    leaves = np.concatenate([np.empty((0, 1 + space.size)), *whole])
    found = np.concatenate([leaves[np.argsort(leaves[:, 0])][:NODES_AT_ONCE], *rounded[::-1]])[:, 1:]
    return found[first_rows(found[:, space.discrete])][: 2 * NODES_AT_ONCE]

"""Pull designs onto their equalities and the inequalities that they break, by least-norm Newton steps."""

import numpy as np

from lspcli.evaluation import Stencil
from lspcli.model.arrays import Floats, Mask
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.frame import HUGE
from lspcli.solvers.points import Points
from lspcli.solvers.sparse.repair import repair_sparsely

_STEPS_PER_JACOBIAN = 3
_MOST_ELEMENTS = 4_000_000
# With a larger Jacobian, sparse steps for one design at a time are quicker.
_MOST_DENSE = 100_000
# What a failed step does to the damping, and the damping at which a design is given up.
_BACK_OFF, _HOPELESS = 0.3, 0.05
# A step that leaves so little of a value was aimed at zero, which a row such as `x * y == 0` needs exactly.
_CANCELLED = 1e-9


def repair(
    evaluator: Evaluator, x: Floats, tolerance: float, jacobians: int, movable: Mask | None = None
) -> Points:
    """The designs `x`, moved in their continuous variables until their violation is within `tolerance`.

    Derivatives are taken at most `jacobians` times, and each serves a few steps. `movable` may hold some
    variables of each design still.
    """
    space, equality = evaluator.space, evaluator.model.equality
    if len(x) and space.continuous.sum() * len(equality) > _MOST_DENSE and not evaluator.opaque:
        free = np.broadcast_to(True if movable is None else movable, x.shape)
        done = [repair_sparsely(evaluator, x[i], tolerance, 2 * jacobians, free[i]) for i in range(len(x))]
        return sum(done[1:], done[0])
    piece = max(1, _MOST_ELEMENTS // (space.size * (space.size + len(equality))))
    if len(x) > piece:
        parts = (slice(at, at + piece) for at in range(0, len(x), piece))
        done = [
            repair(evaluator, x[p], tolerance, jacobians, None if movable is None else movable[p])
            for p in parts
        ]
        return sum(done[1:], done[0])
    points, values = evaluator.measure(x)
    if not space.continuous.any():
        return points
    excess, columns = values.excess.copy(), np.flatnonzero(space.continuous)
    damping = np.ones(len(x))
    for _ in range(jacobians):
        rows = np.flatnonzero(
            (points.violation > tolerance) & np.isfinite(points.cost) & (damping > _HOPELESS)
        )
        if not len(rows):
            break
        jacobian, scale = _jacobian(evaluator, points.x[rows]), space.extent(points.x[rows])[:, columns]
        # An inequality is aimed just inside, so that rounding leaves it met.
        inside = (np.abs(jacobian) @ np.abs(points.x[rows][:, columns, None]))[:, :, 0]
        inside *= ~equality * max(4e-16, evaluator.record.noise)
        jacobian *= (scale if movable is None else scale * movable[rows][:, columns])[:, None, :]
        held = np.tile(equality, (len(rows), 1))
        for step in range(_STEPS_PER_JACOBIAN):
            held |= excess[rows] > 0
            trial = points.x[rows]
            here = trial[:, columns]
            room = ((end[columns] - here) / scale for end in (space.least, space.most))
            wanted = np.where(equality | (excess[rows] > 0), excess[rows] + inside, 0.0)
            there = here + damping[rows, None] * _least_step(jacobian, wanted, held, *room) * scale
            trial[:, columns] = there * ((np.abs(there) > _CANCELLED * np.abs(here)) | space.log[columns])
            tried, seen = evaluator.measure(np.clip(trial, space.least, space.most))
            better = (tried.breach < points.breach[rows]) | (tried.violation <= tolerance)
            if step == 0:
                damping[rows] = np.where(
                    better, np.minimum(1.0, 2 * damping[rows]), _BACK_OFF * damping[rows]
                )
            points = points.put(rows[better], tried[better])
            excess[rows[better]] = seen.excess[better]
            going = better & (tried.violation > tolerance)
            if not going.any():
                break
            rows, held = rows[going], held[going]
            jacobian, scale, inside = jacobian[going], scale[going], inside[going]
    return points


def _jacobian(evaluator: Evaluator, x: Floats) -> Floats:
    """Of the rows, by the continuous variables."""
    space = evaluator.space
    differential = evaluator.model.function.differential(space.continuous)
    at = differential.sparse(x, evaluator.meter, lambda: Stencil.within(space, x, evaluator.record.noise))
    at.jacobian[~(np.abs(at.jacobian) < HUGE)] = 0.0
    return differential.dense(at)[:, 1:]


def _least_step(jacobian: Floats, excess: Floats, held: Mask, low: Floats, high: Floats) -> Floats:
    """The shortest step that removes the held rows' excess. A variable that meets its bound stays there."""
    used = np.flatnonzero(held.any(axis=0))
    rows, excess = jacobian[:, used] * held[:, used, None], excess[:, used]
    norms = np.sqrt(np.einsum("bij,bij->bi", rows, rows))
    norms[~(norms > 1e-280)] = np.inf
    rows, excess = rows / norms[:, :, None], np.clip(excess / norms, -1e6, 1e6)
    move = _solve(rows, excess)
    pinned = np.zeros(move.shape, dtype=bool)
    for _ in range(3):
        outside = (move < low) | (move > high)
        again = np.flatnonzero(outside.any(axis=1))
        if not len(again):
            break
        pinned |= outside
        fixed = np.clip(move[again], low[again], high[again]) * pinned[again]
        left = excess[again] + (rows[again] @ fixed[:, :, None])[:, :, 0]
        move[again] = fixed + _solve(rows[again] * ~pinned[again, None, :], left)
    return np.clip(move, low, high)


def _solve(rows: Floats, excess: Floats) -> np.ndarray:
    _, count, size = rows.shape
    across = rows.transpose(0, 2, 1)
    if count <= size:
        return -(across @ np.linalg.solve(rows @ across + 1e-13 * np.eye(count), excess[:, :, None]))[:, :, 0]
    return -np.linalg.solve(across @ rows + 1e-11 * np.eye(size), across @ excess[:, :, None])[:, :, 0]

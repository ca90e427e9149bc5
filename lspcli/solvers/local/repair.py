"""Pull designs onto their equalities and the inequalities that they break, by least-norm Newton steps."""

import numpy as np

from lspcli.evaluation import Evaluator, Points
from lspcli.model.arrays import Floats, Mask

_STEPS_PER_SLOPE = 3
_MOST_ELEMENTS = 4_000_000


def repair(evaluator: Evaluator, x: Floats, tolerance: float, slopes: int) -> Points:
    """The designs `x`, moved in their continuous variables until their violation is within `tolerance`.

    Derivatives are taken at most `slopes` times, and each serves a few steps.
    """
    space = evaluator.space
    piece = max(1, _MOST_ELEMENTS // (space.size * (space.size + len(evaluator.model.equality))))
    if len(x) > piece:
        return repair(evaluator, x[:piece], tolerance, slopes) + repair(
            evaluator, x[piece:], tolerance, slopes
        )
    points, values = evaluator.measure(x)
    if not space.continuous.any():
        return points
    excess, equality = values.excess.copy(), evaluator.model.equality
    columns = np.flatnonzero(space.continuous)
    damping = np.ones(len(x))
    for _ in range(slopes):
        rows = np.flatnonzero((points.violation > tolerance) & np.isfinite(points.cost) & (damping > 0.05))
        if not len(rows):
            break
        slope, scale = _slopes(evaluator, points.x[rows], excess[rows], columns)
        held = np.tile(equality, (len(rows), 1))
        for step in range(_STEPS_PER_SLOPE):
            held |= excess[rows] > 0
            trial = points.x[rows]
            low, high = (
                (space.low[columns] - trial[:, columns]) / scale,
                (space.high[columns] - trial[:, columns]) / scale,
            )
            # An inequality is aimed just inside, so that rounding leaves it met.
            wanted = np.where(
                equality | (excess[rows] > 0),
                excess[rows] + ~equality * max(2e-16, evaluator.tally.noise) * values.size[rows],
                0.0,
            )
            trial[:, columns] += damping[rows, None] * _least_step(slope, wanted, held, low, high) * scale
            tried, seen = evaluator.measure(np.clip(trial, space.low, space.high))
            better = tried.breach < points.breach[rows]
            better |= tried.violation <= tolerance
            if step == 0:
                damping[rows] = np.where(better, np.minimum(1.0, 2 * damping[rows]), 0.3 * damping[rows])
            points = points.put(rows[better], tried[better])
            excess[rows[better]] = seen.excess[better]
            going = better & (tried.violation > tolerance)
            if not going.any():
                break
            rows, slope, scale, held = rows[going], slope[going], scale[going], held[going]
    return points


def _slopes(evaluator: Evaluator, x: Floats, excess: Floats, columns: np.ndarray) -> tuple[Floats, Floats]:
    """The derivative of each row by each continuous variable, in units of the scale that is returned."""
    space, (count, size) = evaluator.space, (len(x), len(columns))
    here, span = x[:, columns], (space.high - space.low)[columns]
    scale = np.where(space.log[columns], here, span)
    own = np.maximum(np.abs(here), 1e-3 * scale)
    step = max(3e-8, evaluator.tally.noise**0.5) * np.sqrt(own * np.minimum(own, span))
    moved = np.where(here + step > space.high[columns], here - step, here + step)
    probes = np.repeat(x[:, None, :], size, axis=1)
    probes[:, np.arange(size), columns] = moved
    there = evaluator.values(probes.reshape(count * size, -1)).excess.reshape(count, size, -1)
    slope = (there.transpose(0, 2, 1) - excess[:, :, None]) * (scale / (moved - here))[:, None, :]
    return np.where(np.isfinite(slope), slope, 0.0), scale


def _least_step(slope: Floats, excess: Floats, held: Mask, low: Floats, high: Floats) -> Floats:
    """The shortest step that removes the held rows' excess. A variable that meets its bound stays there."""
    used = np.flatnonzero(held.any(axis=0))
    rows, excess = slope[:, used] * held[:, used, None], excess[:, used]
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

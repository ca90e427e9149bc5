"""The Lagrange multipliers at an optimum, wherever the model is smooth enough to have them."""

from typing import NamedTuple

import numpy as np

from lspcli.evaluation import Stencil, quotients
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.reductions import lifted
from lspcli.solvers import Evaluator
from lspcli.studies.sparse_multipliers import sparse_multipliers

_OFFSETS = np.array([-2.0, -1.0, 1.0, 2.0])
# The share by which slopes from the two sides may differ, and the share by which a price may be in doubt.
_SMOOTH, _SURE = 1e-4, 5e-4
# Constraints closer to parallel than this may be tangent: a design within 1e-9 of both cannot tell.
_PARALLEL = 1e-4
_MOST_ELEMENTS = 4_000_000
# Differences and dense algebra see any kink or step, but their cost grows with the cube of the variables.
_SPARSE_FROM, _MOST_DENSE = 100, 1500


class Multipliers(NamedTuple):
    """The change in cost per unit of excess forbidden in each row, and per unit added to each bound.

    Each is 0 where the limit is not active, and NaN where it has no single value.
    """

    rows: Floats
    lower: Floats
    upper: Floats


class _Slopes(NamedTuple):
    """Of the cost and then each active row, by each variable, in units of that variable's `length`."""

    slope: Floats
    error: Floats
    curvature: Floats
    smooth: Mask
    length: Floats


def at_bounds(evaluator: Evaluator, x: Floats) -> tuple[Mask, Mask]:
    space = evaluator.space
    near = 1e-11 * space.extent(x)
    return space.continuous & (x - space.low <= near), space.continuous & (space.high - x <= near)


def multipliers(evaluator: Evaluator, x: Floats, active: Mask) -> Multipliers:
    """Solve for the weights with which the `active` rows and bounds balance the slope of the cost.

    A variable that sits in a kink or at a step is left out of that balance, since the kink can bear any
    load. What the other variables still determine is right.
    """
    lower, upper = at_bounds(evaluator, x)
    found = Multipliers(*(np.where(each, np.nan, 0.0) for each in (active, lower, upper)))
    size = evaluator.space.continuous.sum()
    form = lifted(evaluator.model) if size > _SPARSE_FROM else None
    if form and form.smooth and not form.switches:
        if not (sparse := sparse_multipliers(form, evaluator.meter, x, active, lower | upper)):
            return found
        loads, pushes = sparse
        if (lower & (pushes < 0) | upper & (pushes > 0)).any():
            return found
        return Multipliers(loads, np.where(lower, pushes, 0.0), np.where(upper, pushes, 0.0))
    if size > _MOST_DENSE:
        return found
    columns, rows = np.flatnonzero(evaluator.space.continuous), np.flatnonzero(active)
    seen = _slopes(evaluator, x, columns, rows)
    bound = (lower | upper)[columns]
    inner = seen.smooth & ~bound
    slope, error, curvature = (np.where(seen.smooth, each, 0.0) for each in seen[:3])

    norms = np.linalg.norm(slope[1:], axis=1)
    # A slope that a tiny move would cancel, as in x**2 <= 0, is no slope.
    norms[norms <= _PARALLEL * curvature[1:].max(axis=1, initial=0.0)] = np.inf
    normals = slope[1:] / norms[:, None]
    left, sizes, right = np.linalg.svd(normals[:, inner], full_matrices=False)
    rank = int((sizes > _PARALLEL).sum())
    basis = left[:, :rank]
    inverse = (basis / sizes[:rank]) @ right[:rank]
    loads = -inverse @ slope[0, inner]
    weights = np.concatenate([[1.0], loads / norms])

    balance = weights @ slope
    blur = np.abs(weights) @ (error + 1e-7 * curvature)
    allowed = _SMOOTH * np.abs(weights) @ np.abs(slope) + 100 * blur
    scale = np.abs(slope[0]).max() + 1e-2 * curvature[0].max()
    if (np.abs(balance) > allowed + 1e-9 * scale)[inner].any():
        return found
    doubt = np.abs(inverse) @ (blur + np.abs(balance))[inner]
    loads = _vouched(loads, doubt, (basis**2).sum(axis=1) > 1 - 1e-10, scale)
    undetermined = np.linalg.norm(normals - basis @ (basis.T @ normals), axis=0)
    pushes = _vouched(balance, blur + doubt @ np.abs(normals), seen.smooth & (undetermined < 1e-7), scale)

    outwards = np.where(lower[columns], pushes < 0, upper[columns] & (pushes > 0))
    if outwards.any() or (loads < 0)[~evaluator.model.equality[rows]].any():
        return found
    found.rows[rows] = loads / norms
    for prices, side in ((found.lower, lower), (found.upper, upper)):
        prices[side] = (pushes / seen.length)[side[columns]]
    return found


def _vouched(values: Floats, doubt: Floats, determined: Mask, scale: float) -> Floats:
    nil = (np.abs(values) <= 3 * doubt + 1e-13 * scale) & (doubt <= 1e-5 * scale)
    sure = np.where(doubt <= _SURE * np.abs(values), values, np.nan)
    return np.where(determined, np.where(nil, 0.0, sure), np.nan)


def _slopes(evaluator: Evaluator, x: Floats, columns: Ints, rows: Ints) -> _Slopes:
    """Second-order differences from each side agree only where the model is smooth.

    They stand for the slopes only with the user's code.
    """
    space, noise = evaluator.space, max(2e-16, evaluator.record.noise)
    here, low, high, extent = x[columns], space.low[columns], space.high[columns], space.extent(x)[columns]
    length = np.clip(np.abs(here), 1e-2 * extent, extent)
    step = 2 * noise ** (1 / 3)
    moves = _OFFSETS[:, None] * step * length
    # The user's own code is never run outside its bounds, so both differences go inwards.
    inwards = evaluator.opaque * ((here + moves[0] < low) * 1.0 - (here + moves[-1] > high))
    moved = here + np.where(inwards, inwards * np.array([[4.0], [2.0], [1.0], [2.0]]) * step * length, moves)

    def outputs(designs: Floats) -> Floats:
        values = evaluator.values(designs)
        return np.column_stack([values.cost, values.excess[:, rows]])

    origin, copies = outputs(x[None]), np.tile(x, (len(moved), 1))
    batch = max(1, _MOST_ELEMENTS // (len(moved) * (space.size + len(evaluator.model.equality))))
    parts = [slice(first, first + batch) for first in range(0, len(columns), batch)]
    rates = np.hstack([quotients(outputs, copies, origin, columns[part], moved[:, part]) for part in parts])
    far_back, back, near, far = rates.transpose(0, 2, 1) * length
    behind, ahead = 2 * back - far_back, 2 * near - far
    rounding = (noise / step * np.abs(np.append(origin[0, 0], evaluator.scoring.sizes(x[None])[0, rows])))[
        :, None
    ]
    # Where the model is undefined beyond a bound, one side must do, and its first-order error stands in.
    behind, ahead = np.where(np.isfinite(behind), behind, near), np.where(np.isfinite(ahead), ahead, back)
    slope, gap = (behind + ahead) / 2, np.abs(ahead - behind)
    curvature = np.fmin(np.abs(far - near), np.abs(far_back - back)) / step
    smooth = gap <= _SMOOTH * np.abs(slope) + 1e-7 * curvature + 100 * rounding
    smooth, error = (smooth & np.isfinite(slope)).all(axis=0), gap / 2 + rounding
    if not evaluator.opaque:
        differential = evaluator.model.function.differential(space.continuous)
        at = differential.sparse(x[None], evaluator.meter, lambda: Stencil.within(space, x[None]))
        slope, error = differential.dense(at)[0, np.append(0, 1 + rows)] * length, np.minimum(error, rounding)
    return _Slopes(slope, error, curvature, smooth, length)

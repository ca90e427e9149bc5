"""The Lagrange multipliers at an optimum, wherever differences can vouch for them."""

from typing import NamedTuple

import numpy as np

from lspcli.evaluation import Evaluator
from lspcli.model.arrays import Floats, Ints, Mask

_OFFSETS = np.array([-2.0, -1.0, 1.0, 2.0])
# The share by which slopes from the two sides may differ, and the share by which a price may be in doubt.
_SMOOTH, _SURE = 1e-4, 5e-4
# Constraints closer to parallel than this may be tangent: a design within 1e-9 of both cannot tell.
_PARALLEL = 1e-4
_MOST_ELEMENTS = 4_000_000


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
    near = 1e-11 * np.where(space.log, np.abs(x), space.high - space.low)
    return space.continuous & (x - space.low <= near), space.continuous & (space.high - x <= near)


def multipliers(evaluator: Evaluator, x: Floats, active: Mask) -> Multipliers:
    """Solve for the weights with which the `active` rows and bounds balance the slope of the cost.

    A variable that sits in a kink or at a step is left out of that balance, since the kink can bear any
    load. What the other variables still determine is right.
    """
    lower, upper = at_bounds(evaluator, x)
    found = Multipliers(*(np.where(each, np.nan, 0.0) for each in (active, lower, upper)))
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
    """Second-order differences from each side. They agree only where the model is smooth."""
    space, noise = evaluator.space, max(2e-16, evaluator.tally.noise)
    here, low, high = x[columns], space.low[columns], space.high[columns]
    length = np.where(space.log[columns], here, np.clip(np.abs(here), 1e-2 * (high - low), high - low))
    step = 2 * noise ** (1 / 3)
    moves = _OFFSETS[:, None] * step * length
    # The user's own code is never run outside its bounds, so both differences go inwards.
    inwards = evaluator.opaque * ((here + moves[0] < low) * 1.0 - (here + moves[-1] > high))
    moves = np.where(inwards, inwards * np.array([[4.0], [2.0], [1.0], [2.0]]) * step * length, moves)
    moves = (here + moves) - here

    centre = evaluator.values(x[None])
    origin = np.concatenate([centre.cost, centre.excess[0, rows]])
    changes = np.empty((len(origin), *moves.shape))
    batch = max(1, _MOST_ELEMENTS // (4 * (space.size + centre.excess.size)))
    for first in range(0, len(columns), batch):
        part = slice(first, first + batch)
        count = len(columns[part])
        probes = np.tile(x, (4, count, 1))
        probes[:, np.arange(count), columns[part]] += moves[:, part]
        there = evaluator.values(probes.reshape(4 * count, -1))
        changes[:, :, part] = (np.column_stack([there.cost, there.excess[:, rows]]) - origin).T.reshape(
            -1, 4, count
        )
    far_back, back, near, far = (changes / moves * length).transpose(1, 0, 2)
    behind, ahead = 2 * back - far_back, 2 * near - far
    rounding = (noise / step * np.abs(np.concatenate([centre.cost, centre.size[0, rows]])))[:, None]
    # Where the model is undefined beyond a bound, one side must do, and its first-order error stands in.
    behind, ahead = np.where(np.isfinite(behind), behind, near), np.where(np.isfinite(ahead), ahead, back)
    slope, gap = (behind + ahead) / 2, np.abs(ahead - behind)
    curvature = np.fmin(np.abs(far - near), np.abs(far_back - back)) / step
    smooth = gap <= _SMOOTH * np.abs(slope) + 1e-7 * curvature + 100 * rounding
    return _Slopes(slope, gap / 2 + rounding, curvature, (smooth & np.isfinite(slope)).all(axis=0), length)

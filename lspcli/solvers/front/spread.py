"""Even spacing along a front. Its `costs` are shares of their ranges, in the order of the first."""

import numpy as np

from lspcli.model.arrays import Floats, Ints
from lspcli.solvers.front.tuning import BREAK
from lspcli.solvers.points import distances

_BISECTIONS = 30


def evenly(costs: Floats, count: int) -> Ints:
    """Up to `count` rows, in order, with the best in each cost among them."""
    if len(costs) <= count:
        return np.arange(len(costs))
    chosen = costs.argmin(axis=0)
    if costs.shape[1] == 2:
        along = _lengths(costs)
        nearest = np.rint(np.interp(_stations(along, count), along, np.arange(len(costs))))
        chosen = np.append(chosen, nearest.astype(np.intp))
    chosen = np.unique(chosen)
    return np.union1d(chosen, remotest(costs, costs[chosen], count - len(chosen)))


def even_places(costs: Floats, count: int) -> Floats:
    """Like `evenly`, but along a curve the places may lie between the rows."""
    if costs.shape[1] > 2 or len(costs) < 2:
        return costs[evenly(costs, count)]
    along = _lengths(costs)
    stations = _stations(along, count)
    return np.column_stack([np.interp(stations, along, column) for column in costs.T])


def remotest(points: Floats, known: Floats, count: int) -> Ints:
    """Rows of `points`, each the furthest from those that are `known` or already taken (Gonzalez, 1985)."""
    apart = np.concatenate(
        [distances(part, known).min(axis=1) for part in np.array_split(points, 1 + len(points) // 1000)]
    )
    rows = []
    for _ in range(min(count, len(points))):
        rows.append(row := int(apart.argmax()))
        apart = np.minimum(apart, ((points - points[row]) ** 2).sum(axis=1))
        apart[row] = -1.0
    return np.array(rows, dtype=np.intp)


def _lengths(costs: Floats) -> Floats:
    return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(costs, axis=0), axis=1)))


def _stations(along: Floats, count: int) -> Floats:
    """Up to `count` distances along a curve: both ends of each unbroken piece, and even steps between."""

    def pieces(spacing: float) -> tuple[Floats, Floats, Ints]:
        breaks = np.flatnonzero(np.diff(along) > BREAK * spacing)
        first, last = along[np.append(0, breaks + 1)], along[np.append(breaks, -1)]
        return first, last, 1 + np.rint((last - first) / spacing).astype(np.intp)

    fine, coarse = 0.0, float(along[-1])
    if not coarse:
        return along[:1]
    for _ in range(_BISECTIONS):
        middle = (fine + coarse) / 2
        fine, coarse = (fine, middle) if pieces(middle)[2].sum() <= count else (middle, coarse)
    stations = np.concatenate([np.linspace(*piece) for piece in zip(*pieces(coarse), strict=True)])
    stations[-1] = along[-1]
    return stations

"""Which designs are one optimum: those with the same discrete values and no worse design between them."""

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.variables import Space
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.refine import refine, usual_effort
from lspcli.solvers.optima.tuning import ALONG, MARCH, SAME_PLACE
from lspcli.solvers.points import Points, distances, row_keys, unseen


def _apart(space: Space, x: Floats, y: Floats) -> Floats:
    """Squared distances, infinite between designs whose discrete values differ."""
    apart = distances(space.encode(x), space.encode(y))
    if space.discrete.any():
        kinds = np.unique(row_keys(np.concatenate([x, y])[:, space.discrete]), return_inverse=True)[1]
        apart[kinds[: len(x), None] != kinds[len(x) :]] = np.inf
    return apart


def _between(space: Space, a: Floats, b: Floats, share: Floats | float) -> Floats:
    start = space.shrink(a)
    return np.where(space.continuous, space.stretch(start + share * (space.shrink(b) - start)), a)


def level_between(evaluator: Evaluator, a: Floats, b: Floats, level: Floats) -> Mask:
    """Whether the straight line from each `a` to its `b` stays feasible and under its `level`."""
    if not len(a):
        return np.zeros(0, dtype=bool)
    line = _between(evaluator.space, a, b, np.reshape(ALONG, (-1, 1, 1)))
    points = evaluator(line.reshape(-1, a.shape[1]))
    cost = np.where(points.violation <= max(evaluator.feasibility, 1e-12), points.cost, np.inf)
    return cost.reshape(len(ALONG), -1).max(axis=0) <= level


def _joined(evaluator: Evaluator, a: Floats, b: Floats, level: Floats) -> Mask:
    """Whether a path under `level` leads from each `a` to its `b`, along a curved valley too."""
    space = evaluator.space
    joined = level_between(evaluator, a, b, level)
    rows, here = np.flatnonzero(~joined), a.copy()

    def gap(x: Floats, y: Floats) -> Floats:
        return np.linalg.norm(space.shrink(x) - space.shrink(y), axis=1)

    for share in MARCH:
        if not len(rows):
            break
        before = gap(here[rows], b[rows])
        aim = _between(space, here[rows], b[rows], share)
        step = np.maximum(share * before, 1e-9)
        found = refine(evaluator, aim, usual_effort(evaluator, step / 2)._replace(iterations=30)).points
        on_way = (gap(found.x, b[rows]) <= before - 0.1 * step) & (gap(found.x, aim) <= 2 * step)
        on_way &= (found.violation <= evaluator.feasibility) & (found.cost <= level[rows])
        here[rows] = found.x
        rows = rows[on_way]
    joined[rows] = True
    return joined


def novel(evaluator: Evaluator, known: Points, new: Points, tolerance: float) -> Points:
    """`new`, which is ordered best first, without the repeats of `known` designs or of its own."""
    space = evaluator.space
    new = new.unique()
    new = new[unseen(known.x, new.x)]
    if not len(new) or not space.continuous.any():
        return new
    both = known + new
    apart = _apart(space, new.x, both.x)
    apart[np.arange(len(both)) >= len(known) + np.arange(len(new))[:, None]] = np.inf
    nearest = apart.argmin(axis=1)
    close = np.flatnonzero(apart.min(axis=1) < SAME_PLACE**2)
    level = np.maximum(new.cost[close], both.cost[nearest[close]]) + tolerance
    repeated = close[level_between(evaluator, new.x[close], both.x[nearest[close]], level)]
    return new[np.setdiff1d(np.arange(len(new)), repeated)]


def group(evaluator: Evaluator, points: Points, known: Ints, tolerance: float, passes: int = 4) -> Ints:
    """The number of the optimum that each design belongs to. `known` gives those of the first designs."""
    labels = np.concatenate([known, known.max(initial=-1) + 1 + np.arange(len(points) - len(known))])
    if not evaluator.space.continuous.any() or len(points) == len(known):
        return labels
    first = len(known)
    apart = _apart(evaluator.space, points.x[first:], points.x)
    apart[np.abs(points.cost[first:, None] - points.cost) > tolerance] = np.inf
    for _ in range(passes):
        rows, b = _spanning_links(apart, labels, first)
        if not len(rows):
            break
        a = rows + first
        apart[rows, b] = np.inf
        apart[b[b >= first] - first, a[b >= first]] = np.inf
        level = np.maximum(points.cost[a], points.cost[b]) + tolerance
        joined = _joined(evaluator, points.x[a], points.x[b], level)
        if not joined.any():
            break
        for i, j in zip(a[joined], b[joined], strict=True):
            labels[labels == max(labels[i], labels[j])] = min(labels[i], labels[j])
    return labels


def _spanning_links(apart: Floats, labels: Ints, first: int) -> tuple[Ints, Ints]:
    """The shortest untried links that would join all groups, by Borůvka's method."""
    labels = labels.copy()
    rows: list[int] = []
    ends: list[int] = []
    while True:
        between = np.where(labels[first:, None] == labels, np.inf, apart)
        shortest = between.min(axis=1)
        order = np.argsort(shortest, kind="stable")
        leaders = order[np.unique(labels[first:][order], return_index=True)[1]]
        if not len(leaders := leaders[np.isfinite(shortest[leaders])]):
            return np.array(rows, dtype=np.intp), np.array(ends, dtype=np.intp)
        for row, end in zip(leaders, between[leaders].argmin(axis=1), strict=True):
            if labels[first + row] != labels[end]:
                labels[labels == labels[end]] = labels[first + row]
                rows.append(row)
                ends.append(end)

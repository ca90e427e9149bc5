"""Which variables tell the most about a set of designs, when there is room to plot only a few."""

from itertools import combinations

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.variables import Space

# Comparing every pair of ten thousand variables would take seconds.
_CANDIDATES = 40
# Without it, a slight correlation between two settled variables would beat two that are wide open.
_UNRELATED = 0.25


def pair_scores(unit: Floats) -> Floats:
    """For each two columns of points in the unit cube: high where both still vary, and trade off."""
    centred = unit - unit.mean(axis=0)
    spread = np.sqrt((centred**2).mean(axis=0))
    scaled = centred / np.where(spread > 0, spread, 1.0)
    correlation = np.abs(scaled.T @ scaled) / len(unit)
    return (correlation + _UNRELATED) * np.sqrt(np.outer(spread, spread))


def telling_columns(space: Space, x: Floats, count: int) -> list[int]:
    """Up to `count` free columns, in the file's order: the best pair, then those that pair best with them."""
    free = np.flatnonzero(space.free)
    if len(free) <= count or len(x) < 2:
        return free[:count].tolist()
    unit = space.shrink(x)[:, free]
    widest = np.argsort(-unit.std(axis=0), kind="stable")[:_CANDIDATES]
    scores = pair_scores(unit[:, widest])
    np.fill_diagonal(scores, -1)
    chosen = list(divmod(int(scores.argmax()), len(scores)))
    while len(chosen) < count:
        fit = scores[chosen].max(axis=0)
        fit[chosen] = -1
        chosen.append(int(fit.argmax()))
    return sorted(free[widest[chosen]].tolist())


def telling_pairs(space: Space, x: Floats, first: list[int], count: int) -> list[list[int]]:
    """`first`, and then the best other pairs in the file's order, up to `count` in all."""
    columns = telling_columns(space, x, min(count + 1, _CANDIDATES)) if count > 1 else []
    pairs = [(a, b) for a, b in combinations(range(len(columns)), 2) if [columns[a], columns[b]] != first]
    if len(pairs) >= count and len(x) > 1:
        scores = pair_scores(space.shrink(x)[:, columns])
        pairs.sort(key=lambda pair: -scores[pair])
    return [first, *([columns[a], columns[b]] for a, b in sorted(pairs[: count - 1]))]

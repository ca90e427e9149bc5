"""Find every basin, and every choice of the discrete variables, that reaches the level."""

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.solvers import (
    Neighbourhood,
    Points,
    choose_starts,
    draw,
    enumerate_all,
    first_rows,
    is_small,
    row_keys,
)
from lspcli.studies.within.level_set import LevelSet

_MOST_ROUNDS = 8
MOST_DISCRETE = 20_000


def distinct(level_set: LevelSet, points: Points) -> Points:
    """Those in the level set, best first, without the near repeats of earlier ones that refining gives."""
    points = level_set.only(points)
    points = points[first_rows(level_set.places(points.x))]
    return points[np.argsort(points.cost, kind="stable")]


def floors(level_set: LevelSet, known: Points, visited: Floats, most: int) -> Points:
    """`known`, and the local optima under the level that `visited` designs and fresh ones descend to.

    The search has had no reason to resolve a basin that cannot win, so its own list is not enough.
    """
    space, rng = level_set.evaluator.space, level_set.rng
    count = level_set.effort(60 * min(1.0, 15 / space.continuous.sum()), 2)
    starts = np.concatenate(
        [visited[rng.permutation(len(visited))[: count // 2]], _dips(level_set, known, count)]
    )
    found = distinct(level_set, known)
    for _ in range(level_set.effort(_MOST_ROUNDS, 1)):
        fresh = draw(space, rng, count)
        # Half of them are mixtures of the basins found, which is where a lattice has its others.
        parents = found.x[rng.integers(len(found), size=(count // 2, space.size)), np.arange(space.size)]
        fresh[: count // 2] = np.where(
            rng.random(parents.shape) < 1.5 / space.size, fresh[: count // 2], parents
        )
        before = found
        found = distinct(level_set, found + level_set.descended(np.concatenate([starts, fresh]), 3e-3))
        starts = starts[:0]
        if len(found) == len(before) or len(found) > most:
            break
    return found


def _dips(level_set: LevelSet, known: Points, count: int) -> Floats:
    """The good designs of a large sample that are far from any better one. A narrow basin shows only so."""
    evaluator, space = level_set.evaluator, level_set.evaluator.space
    size = level_set.effort(min(20_000, 1_000_000 // space.size), 10)
    sample = evaluator(space.decode(level_set.rng.random((size, space.size))))
    sample = sample[np.isfinite(sample.cost)].ranked(evaluator.feasibility)[:3000]
    return sample.x[choose_starts(space.encode(sample.x), space.encode(known.x), count // 2)[0]]


def alternatives(level_set: LevelSet, known: Points, most: int, deepest: int = 3) -> tuple[Points, bool]:
    """`known` with its discrete neighbours in the level set, and theirs; and whether all were tried."""
    evaluator, space = level_set.evaluator, level_set.evaluator.space
    if is_small(evaluator):
        found = level_set.only(enumerate_all(evaluator, MOST_DISCRETE))
        if len(found) < MOST_DISCRETE:
            return found, True
        known += found[level_set.rng.permutation(len(found))[:1000]]
    neighbourhood, mixed = Neighbourhood(evaluator, level_set.rng), space.continuous.any()
    found, tried = distinct(level_set, known), known.x[:0, space.discrete]
    for _ in range(level_set.effort(40 if mixed else 300, 2)):
        cells = found.x[:, space.discrete]
        waiting = ~np.isin(row_keys(cells), row_keys(tried))
        if not waiting.any():
            return found, True
        # Designs at the end of some variable's range go first, since they can widen it.
        outermost = ((cells == cells.min(axis=0)) | (cells == cells.max(axis=0))) & waiting[:, None]
        rarity = (outermost / np.maximum(outermost.sum(axis=0), 1)).max(axis=1)
        row = int((waiting + rarity).argmax())
        centre, tried = found[[row]], np.concatenate([tried, cells[[row]]])
        breadth = level_set.effort(30 if mixed else 500, 4)
        for depth in range(1, min(neighbourhood.size, 2 if mixed else 3, deepest) + 1):
            found += level_set.only(neighbourhood.around(centre, depth, breadth))
        found = distinct(level_set, found)
        if len(found) > most:
            break
    return found, False

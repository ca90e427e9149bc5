"""Find every basin, and every choice of the discrete variables, that reaches the level."""

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.solvers import Patterns, Points, census, choose_scouts, draw, first_rows, is_small, row_keys
from lspcli.studies.within.ground import Ground

_MOST_ROUNDS = 8
MOST_DISCRETE = 20_000


def distinct(ground: Ground, points: Points) -> Points:
    """Those on the ground, best first, without the near repeats of earlier ones that refining gives."""
    points = ground.only(points)
    points = points[first_rows(ground.places(points.x))]
    return points[np.argsort(points.cost, kind="stable")]


def floors(ground: Ground, known: Points, visited: Floats, most: int) -> Points:
    """`known`, and the local optima under the level that `visited` designs and fresh ones descend to.

    The search has had no reason to resolve a basin that cannot win, so its own list is not enough.
    """
    space, rng = ground.evaluator.space, ground.rng
    count = ground.effort(60 * min(1.0, 15 / space.continuous.sum()), 2)
    starts = np.concatenate(
        [visited[rng.permutation(len(visited))[: count // 2]], _dips(ground, known, count)]
    )
    found = distinct(ground, known)
    for _ in range(ground.effort(_MOST_ROUNDS, 1)):
        fresh = draw(space, rng, count)
        # Half of them are mixtures of the basins found, which is where a lattice has its others.
        parents = found.x[rng.integers(len(found), size=(count // 2, space.size)), np.arange(space.size)]
        fresh[: count // 2] = np.where(
            rng.random(parents.shape) < 1.5 / space.size, fresh[: count // 2], parents
        )
        before = found
        found = distinct(ground, found + ground.descended(np.concatenate([starts, fresh]), 3e-3))
        starts = starts[:0]
        if len(found) == len(before) or len(found) > most:
            break
    return found


def _dips(ground: Ground, known: Points, count: int) -> Floats:
    """The good designs of a large sample that are far from any better one. A narrow basin shows only so."""
    evaluator, space = ground.evaluator, ground.evaluator.space
    size = ground.effort(min(20_000, 1_000_000 // space.size), 10)
    sample = evaluator(space.decode(ground.rng.random((size, space.size))))
    sample = sample[np.isfinite(sample.cost)].ranked(evaluator.feasibility)[:3000]
    return sample.x[choose_scouts(space.encode(sample.x), space.encode(known.x), count // 2)[0]]


def alternatives(ground: Ground, known: Points, most: int) -> tuple[Points, bool]:
    """`known` with its discrete neighbours on the ground, and theirs; and whether all were tried."""
    evaluator, space = ground.evaluator, ground.evaluator.space
    if is_small(evaluator):
        found = ground.only(census(evaluator, MOST_DISCRETE))
        if len(found) < MOST_DISCRETE:
            return found, True
        known += found[ground.rng.permutation(len(found))[:1000]]
    patterns, mixed = Patterns(evaluator, ground.rng), space.continuous.any()
    found, tried = distinct(ground, known), known.x[:0, space.discrete]
    for _ in range(ground.effort(40 if mixed else 300, 2)):
        cells = found.x[:, space.discrete]
        waiting = ~np.isin(row_keys(cells), row_keys(tried))
        if not waiting.any():
            return found, True
        # Designs at the end of some variable's range go first, since they can widen it.
        outermost = ((cells == cells.min(axis=0)) | (cells == cells.max(axis=0))) & waiting[:, None]
        rarity = (outermost / np.maximum(outermost.sum(axis=0), 1)).max(axis=1)
        row = int((waiting + rarity).argmax())
        centre, tried = found[[row]], np.concatenate([tried, cells[[row]]])
        breadth = ground.effort(30 if mixed else 500, 4)
        for depth in range(1, min(patterns.size, 2 if mixed else 3) + 1):
            found += ground.only(patterns.around(centre, depth, breadth))
        found = distinct(ground, found)
        if len(found) > most:
            break
    return found, False

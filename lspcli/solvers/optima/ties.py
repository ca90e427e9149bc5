"""Look for more designs that tie with the best, by recombining those already known."""

import numpy as np

from lspcli.solvers.auto.hopping import swapped
from lspcli.solvers.discrete.neighbours import Patterns
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.refine import refine, usual_effort
from lspcli.solvers.points import Points, distances, first_rows
from lspcli.solvers.state import Archive

_PLATEAU_STEPS = 40


def kin(evaluator: Evaluator, rng: np.random.Generator, archive: Archive) -> Points:
    """Refined mixtures, mirror images and exchanges of the optima, where they look as good as those."""
    space, optima = evaluator.space, archive.optima()
    pool = space.encode(optima.x)
    count = int(min(30 * len(pool) + 10 * space.size, 5000, evaluator.spare / 20))
    a, b, c = pool[rng.integers(len(pool), size=(3, count))]
    kind, draws = rng.random((count, 1)), rng.random(a.shape)
    zero = space.zero()
    mirrored = np.where((kind < 0.1) & (zero > 0) & (zero < 1), 2 * zero, 1.0) - a
    new = np.where(kind < 0.2, np.where(draws < rng.choice([0.5, 1.0], (count, 1)), mirrored, a), a + b - c)
    new = np.where(kind > 0.4, np.where(draws < 0.5, a, b), new)
    new = np.where(kind > 0.8, swapped(space, rng, a), new)
    new = space.snap(new[((new >= -1e-9) & (new <= 1 + 1e-9)).all(axis=1)])
    new = new[distances(new, pool).min(axis=1) > 1e-12]
    new = new[first_rows(np.round(new, 6))]
    points = evaluator(space.decode(new))
    points = points[
        (points.violation < 1e-4) & (points.cost <= archive.best + archive.tolerance + 0.1 * archive.rise)
    ]
    if len(points) and space.continuous.any():
        # If the ground falls all the way to a known optimum, refining would only find that one again.
        unit = space.encode(points.x)
        nearest = pool[distances(unit, pool).argmin(axis=1)]
        midway = evaluator(space.decode(np.where(space.continuous, 0.53 * unit + 0.47 * nearest, unit)))
        apart = (midway.cost > points.cost) | (midway.violation > points.violation + evaluator.feasibility)
        points = points[apart | (unit != nearest)[:, space.discrete].any(axis=1)]
    most = max(4, min(600, 50_000 // space.size**2))
    return refine(evaluator, points.x[:most], usual_effort(evaluator, 1e-3)).points


def plateau(
    evaluator: Evaluator, rng: np.random.Generator, archive: Archive, fresh: Points, count: int
) -> Points:
    """The neighbours of some `fresh` ties, in the discrete variables, that are no worse."""
    patterns, level = Patterns(evaluator, rng), archive.best + archive.tolerance
    mixed = evaluator.space.continuous.any()
    found = fresh[:0]
    for row in rng.permutation(len(fresh))[: 3 if mixed else _PLATEAU_STEPS]:
        for depth in range(1, min(patterns.size, 2 if mixed else 3) + 1):
            near = patterns.around(fresh[[row]], depth, count, archive.best)
            found += near[(near.violation <= evaluator.feasibility) & (near.cost <= level)].unique()
    return found.unique()

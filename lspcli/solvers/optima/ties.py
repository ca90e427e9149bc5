"""Look for more designs that tie with the best, by recombining those already known."""

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.solvers.discrete.neighbours import Neighbourhood, breadth
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.refine import refine, usual_effort
from lspcli.solvers.mixtures import kinds, swapped
from lspcli.solvers.optima import tuning
from lspcli.solvers.optima.archive import admit
from lspcli.solvers.points import Points, distances, first_rows, unseen
from lspcli.solvers.state import Archive


def with_more_ties(
    evaluator: Evaluator,
    rng: np.random.Generator,
    archive: Archive,
    known: Floats,
    most: int,
    limits: tuple[int, float],
    *,
    again: bool,
) -> Archive:
    """Search from the archive's optima for as long as that adds to them, within `limits` on passes and work.

    The neighbours of the `known` ties have been tried. They are only sampled, so `again` gives a second look.
    """
    began = evaluator.tally.work
    for _ in range(limits[0]):
        optima = archive.optima()
        if not 0 < len(optima) < most or evaluator.tally.work > began + limits[1]:
            break
        found = recombined(evaluator, rng, archive)
        if evaluator.space.discrete.any():
            fresh = optima[unseen(known, optima.x)]
            found += plateau(
                evaluator, rng, archive, fresh if len(fresh) or len(optima) == 1 or not again else optima
            )
        known, before = archive.ties.x, archive
        archive = admit(evaluator, rng, archive, found.feasible(evaluator.feasibility), most)
        if len(archive.optima()) <= len(optima) and archive.best >= before.best - before.tolerance:
            break
    return archive


def recombined(evaluator: Evaluator, rng: np.random.Generator, archive: Archive) -> Points:
    """Refined images of the optima under likely symmetries, where they look as good as those.

    Variables are negated, mirrored in their range, moved by the difference of two optima, crossed with
    another's, or swapped.
    """
    space, optima = evaluator.space, archive.optima()
    pool = space.encode(optima.x)
    count = tuning.MIXTURES_PER_OPTIMUM * len(pool) + tuning.MIXTURES_PER_VARIABLE * space.size
    count = int(min(count, tuning.MOST_MIXTURES, evaluator.spare / 20))
    a, b, c = pool[rng.integers(len(pool), size=(3, count))]
    kind, draws, zero = kinds(rng, tuning.MIXTURES, count), rng.random(a.shape), space.zero()
    mirrored = np.where(kind["negated"] & (zero > 0) & (zero < 1), 2 * zero, 1.0) - a
    new = np.where(
        kind["translated"], a + b - c, np.where(draws < rng.choice([0.5, 1.0], (count, 1)), mirrored, a)
    )
    new = np.where(kind["crossed"], np.where(draws < 0.5, a, b), new)
    new = np.where(kind["swapped"], swapped(space, rng, a), new)
    new = space.snap(new[((new >= -1e-9) & (new <= 1 + 1e-9)).all(axis=1)])
    new = new[distances(new, pool).min(axis=1) > 1e-12]
    new = new[first_rows(np.round(new, 6))]
    points = evaluator(space.decode(new))
    points = points[
        (points.violation < tuning.PROMISING[0])
        & (points.cost <= archive.best + archive.tolerance + tuning.PROMISING[1] * archive.rise)
    ]
    if len(points) and space.continuous.any():
        # If the cost falls all the way to a known optimum, refining would only find that one again.
        unit = space.encode(points.x)
        nearest = pool[distances(unit, pool).argmin(axis=1)]
        midway = evaluator(
            space.decode(np.where(space.continuous, unit + tuning.ALONG[2] * (nearest - unit), unit))
        )
        apart = (midway.cost > points.cost) | (midway.violation > points.violation + evaluator.feasibility)
        points = points[apart | (unit != nearest)[:, space.discrete].any(axis=1)]
    most = max(4, min(600, 50_000 // space.size**2))
    return refine(evaluator, points.x[:most], usual_effort(evaluator, tuning.SAME_PLACE)).points


def plateau(evaluator: Evaluator, rng: np.random.Generator, archive: Archive, fresh: Points) -> Points:
    """The neighbours of some `fresh` ties, in the discrete variables, that are no worse."""
    neighbourhood, level = Neighbourhood(evaluator, rng), archive.best + archive.tolerance
    mixed = evaluator.space.continuous.any()
    found = fresh[:0]
    for row in rng.permutation(len(fresh))[: tuning.PLATEAU_CENTRES[not mixed]]:
        for depth in range(1, min(neighbourhood.size, 2 if mixed else 3) + 1):
            near = neighbourhood.around(fresh[[row]], depth, breadth(evaluator, 1), archive.best)
            found += near[(near.violation <= evaluator.feasibility) & (near.cost <= level)].unique()
    return found.unique()

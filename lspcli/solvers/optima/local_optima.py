"""The local optima: what rests in a basin of its own, above the best value."""

from dataclasses import replace

import numpy as np

from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.refine import refine, usual_effort
from lspcli.solvers.optima.distinct import group, level_between
from lspcli.solvers.optima.tuning import LISTED_OTHERS, MOST_OTHERS, RETURNED, SAME_PLACE
from lspcli.solvers.points import Points, distances, first_rows
from lspcli.solvers.state import Archive


def note_others(evaluator: Evaluator, archive: Archive, found: Points) -> Archive:
    """The archive with the best of the local optima `found`."""
    others = archive.others + found
    others = others[others.cost > archive.best + archive.tolerance]
    others = others[np.argsort(others.cost, kind="stable")]
    others = others[first_rows(np.round(evaluator.space.encode(others.x), 4))][: 10 * MOST_OTHERS]
    # Roughly refined copies of one optimum would crowd out the rest.
    unit, gap = evaluator.space.encode(others.x), others.cost - archive.best
    copies = (distances(unit, unit) < (10 * SAME_PLACE) ** 2) & (
        np.abs(gap[:, None] - gap) < RETURNED / 2 * gap
    )
    others = others[~np.tril(copies, -1).any(axis=1)]
    return replace(archive, others=others[:MOST_OTHERS])


def confirm_others(
    evaluator: Evaluator, rng: np.random.Generator, archive: Archive
) -> tuple[Archive, Points]:
    """Keep only the local optima that draw a nudged design back, each once. Also gives all it refined."""
    space, others = evaluator.space, archive.others
    if not len(others) or not space.continuous.any():
        return replace(archive, others=others[:LISTED_OTHERS]), others[:0]
    others = others[: 3 if evaluator.scarce else None]
    unit = space.encode(others.x)
    gaps = np.sqrt(distances(unit, space.encode(archive.ties.x)).min(axis=1))
    reach = np.clip(0.03 * gaps, 1e-8, SAME_PLACE)
    nudged = space.decode(
        space.snap(unit + reach[:, None] * rng.standard_normal(unit.shape) * space.continuous)
    )
    effort = usual_effort(evaluator, reach, archive.best)._replace(iterations=25 + 2 * space.size, coarse=0.0)
    again, converged = refine(evaluator, nudged, effort)
    stays = converged & (np.abs(again.cost - others.cost) <= RETURNED * (others.cost - archive.best))
    others = again[stays & (again.cost > archive.best + archive.tolerance)].feasible(evaluator.feasibility)
    others = others.ranked(evaluator.feasibility)
    slack = archive.tolerance + 1e-6 * (others.cost - archive.best)

    # A design from which the cost never rises on the way to a better one is on a plateau, not in a basin.
    known = archive.optima()[:200] + others
    apart = distances(space.encode(others.x), space.encode(known.x))
    apart[np.arange(len(known)) >= len(known) - len(others) + np.arange(len(others))[:, None]] = np.inf
    nearest = known.x[apart.argmin(axis=1)]
    comparable = np.flatnonzero((nearest == others.x)[:, space.discrete].all(axis=1))
    level = others.cost[comparable] + slack[comparable]
    seen = comparable[level_between(evaluator, others.x[comparable], nearest[comparable], level)]
    others = others[np.setdiff1d(np.arange(len(others)), seen)][:LISTED_OTHERS]
    labels = group(evaluator, others, archive.group[:0], float(np.median(slack)) if len(slack) else 0.0, 2)
    return replace(archive, others=others[np.sort(np.unique(labels, return_index=True)[1])]), again

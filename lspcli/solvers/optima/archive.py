"""Keep the optima: decide what ties with the best, and what is only a local optimum."""

from dataclasses import replace

import numpy as np

from lspcli.model.arrays import Ints
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.refine import polish, refine, usual_effort
from lspcli.solvers.optima.distinct import group, level_between, novel
from lspcli.solvers.points import Points, distances, first_rows
from lspcli.solvers.state import Archive

_SLIGHT = 1e-4
_MOST_OTHERS = 32
_LISTED_OTHERS = 20
_MOST_PER_RIDGE, _RIDGE_SEEN = 60, 12


def rise_near(evaluator: Evaluator, rng: np.random.Generator, best: Points) -> float:
    """How much the cost changes in a small step: a yardstick that no offset or unit can distort."""
    space = evaluator.space
    unit = space.encode(best.x)
    size = np.abs(best.x) / np.where(space.free, space.extent(best.x), 1.0)
    reach = np.where(
        space.discrete, space.cell_width, 1e-2 * np.where(space.log, 0.1, np.clip(size, 1e-2, 1))
    )
    steps = rng.standard_normal((12, space.size)) * reach
    if space.continuous.any():
        steps[:8] *= space.continuous
    changes = np.abs(evaluator(space.decode(space.snap(unit + steps))).cost - best.cost[0])
    changes = np.sort(changes[np.isfinite(changes) & (changes > 0)])
    return float(changes[len(changes) // 3]) if len(changes) else 0.0


def tie_tolerance(evaluator: Evaluator, cost: float, rise: float) -> float:
    rounding = max(2e-14, 10 * evaluator.record.noise) * abs(cost)
    if not evaluator.space.continuous.any():
        return rounding + 1e-13 * rise
    return rounding + float(np.clip(1e-7 * abs(cost), 1e-9 * rise, 1e-5 * rise))


def without_spent_slack(evaluator: Evaluator, points: Points) -> Points:
    """Best first, without designs that owe a slight lead over a clean one to the feasibility tolerance."""
    clean = points.cost.min(initial=np.inf, where=points.violation <= 10 * evaluator.strict)
    lead = (clean - points.cost) / abs(clean)
    spent = (points.violation <= evaluator.feasibility) & (lead > 1e-9) & (lead < _SLIGHT)
    return points[~spent].ranked(evaluator.feasibility)


def admit(
    evaluator: Evaluator, rng: np.random.Generator, archive: Archive, found: Points, most: int
) -> Archive:
    """The archive with those of the feasible designs `found` that beat its best or tie with it."""
    found = without_spent_slack(evaluator, archive.ties[:1] + found)
    if not len(found):
        return archive
    if len(archive.ties) and not (found.x == archive.ties.x[0]).all(axis=1).any():
        archive = replace(archive, ties=archive.ties[:0], group=archive.group[:0])
    if found.cost[0] < archive.best - archive.tolerance:
        best = _polished(evaluator, found[:1])
        if not evaluator.judge(best.x).feasible[0]:
            return admit(evaluator, rng, archive, found[1:][evaluator.judge(found.x[1:]).feasible], most)
        archive = _with_best(evaluator, rng, archive, best)
        found = found[1:]
    if not len(found):
        return archive
    rough = archive.tolerance + 1e-4 * archive.rise * evaluator.space.continuous.any()
    if len(archive.group) and np.bincount(archive.group).max() >= _RIDGE_SEEN:
        # More designs on a known ridge are dear to place and add little, so few share their discrete values.
        found = found[
            np.union1d(
                first_rows(found.x[:, evaluator.space.discrete]), np.arange(min(len(found), _RIDGE_SEEN))
            )
        ]
    close = found[found.cost <= archive.best + rough][: 2 * most + 200]
    close = novel(evaluator, archive.ties, close, archive.tolerance)
    if len(close) and evaluator.space.continuous.any():
        close = polish(evaluator, close).ranked(evaluator.feasibility)
        if close.cost[0] < archive.best - archive.tolerance:
            archive = _with_best(evaluator, rng, archive, _polished(evaluator, close[:1]))
    close = close[close.cost <= archive.best + archive.tolerance]
    ties = archive.ties + novel(evaluator, archive.ties, close, archive.tolerance)
    slack = archive.tolerance + 1e-7 * archive.rise
    labels = group(evaluator, ties, archive.group, slack)
    kept = _thinned(evaluator, ties, labels, most)
    return replace(archive, ties=ties[kept], group=labels[kept])


def no_worse_than(evaluator: Evaluator, archive: Archive, starts: Points) -> Archive:
    """Let a user's own design stand where it is still ahead, which it can be by the feasibility tolerance."""
    start = starts.feasible(evaluator.feasibility).ranked(evaluator.feasibility)[:1]
    if not len(start) or start.cost[0] >= archive.best:
        return archive
    encode = evaluator.space.encode
    nearest = distances(encode(start.x), encode(archive.ties.x)).argmin(axis=1)
    ties = archive.ties.put(nearest, start)
    kept = ties.cost <= start.cost[0] + archive.tolerance
    return replace(archive, ties=ties[kept], group=archive.group[kept])


def _polished(evaluator: Evaluator, best: Points) -> Points:
    for _ in range(6 * evaluator.space.continuous.any()):
        before, best = best, polish(evaluator, best)
        if before.cost[0] - best.cost[0] <= 1e-9 * abs(best.cost[0]):
            break
    return best


def _with_best(evaluator: Evaluator, rng: np.random.Generator, archive: Archive, best: Points) -> Archive:
    rise = rise_near(evaluator, rng, best)
    tolerance = tie_tolerance(evaluator, best.cost[0], rise)
    fresh = Archive(best, np.zeros(1, dtype=np.intp), archive.others, tolerance, rise)
    return note_others(evaluator, fresh, archive.optima())


def _thinned(evaluator: Evaluator, ties: Points, labels: Ints, most: int) -> Ints:
    """The rows to keep: at most `most` optima, and of a ridge only its best and its loneliest designs."""
    names, counts = np.unique(labels, return_counts=True)
    kept = np.isin(labels, names[:most])
    for name in names[counts > _MOST_PER_RIDGE]:
        rows = np.flatnonzero(labels == name)
        unit = evaluator.space.encode(ties.x[rows])
        chosen, apart = [int(ties.cost[rows].argmin())], distances(unit, unit)
        while len(chosen) < _MOST_PER_RIDGE:
            chosen.append(int(apart[chosen].min(axis=0).argmax()))
        kept[np.delete(rows, chosen)] = False
    return np.flatnonzero(kept)


def note_others(evaluator: Evaluator, archive: Archive, found: Points) -> Archive:
    """The archive with the best of the local optima `found`."""
    others = archive.others + found
    others = others[others.cost > archive.best + archive.tolerance]
    others = others[np.argsort(others.cost, kind="stable")]
    others = others[first_rows(np.round(evaluator.space.encode(others.x), 4))][: 10 * _MOST_OTHERS]
    # Roughly refined copies of one optimum would crowd out the rest.
    unit, gap = evaluator.space.encode(others.x), others.cost - archive.best
    copies = (distances(unit, unit) < 1e-4) & (np.abs(gap[:, None] - gap) < 1e-3 * gap)
    others = others[~np.tril(copies, -1).any(axis=1)]
    return replace(archive, others=others[:_MOST_OTHERS])


def confirm_others(
    evaluator: Evaluator, rng: np.random.Generator, archive: Archive
) -> tuple[Archive, Points]:
    """Keep only the local optima that draw a nudged design back, each once. Also gives all it refined."""
    space, others = evaluator.space, archive.others
    if not len(others) or not space.continuous.any():
        return replace(archive, others=others[:_LISTED_OTHERS]), others[:0]
    others = others[: 3 if evaluator.scarce else None]
    unit = space.encode(others.x)
    gaps = np.sqrt(distances(unit, space.encode(archive.ties.x)).min(axis=1))
    reach = np.clip(0.03 * gaps, 1e-8, 1e-3)
    nudged = space.decode(
        space.snap(unit + reach[:, None] * rng.standard_normal(unit.shape) * space.continuous)
    )
    effort = usual_effort(evaluator, reach, archive.best)._replace(iterations=25 + 2 * space.size, coarse=0.0)
    again, converged = refine(evaluator, nudged, effort)
    stays = converged & (np.abs(again.cost - others.cost) <= 2e-3 * (others.cost - archive.best))
    others = again[stays & (again.cost > archive.best + archive.tolerance)].feasible(evaluator.feasibility)
    others = others.ranked(evaluator.feasibility)
    slack = archive.tolerance + 1e-6 * (others.cost - archive.best)

    # A design that sees a better one across level or falling ground is on a plateau, not in a basin.
    known = archive.optima()[:200] + others
    apart = distances(space.encode(others.x), space.encode(known.x))
    apart[np.arange(len(known)) >= len(known) - len(others) + np.arange(len(others))[:, None]] = np.inf
    nearest = known.x[apart.argmin(axis=1)]
    comparable = np.flatnonzero((nearest == others.x)[:, space.discrete].all(axis=1))
    level = others.cost[comparable] + slack[comparable]
    seen = comparable[level_between(evaluator, others.x[comparable], nearest[comparable], level)]
    others = others[np.setdiff1d(np.arange(len(others)), seen)][:_LISTED_OTHERS]
    labels = group(evaluator, others, archive.group[:0], float(np.median(slack)) if len(slack) else 0.0, 2)
    return replace(archive, others=others[np.sort(np.unique(labels, return_index=True)[1])]), again

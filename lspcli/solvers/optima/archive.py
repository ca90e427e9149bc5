"""Keep the optima: decide what beats the best, and what ties with it."""

from dataclasses import replace

import numpy as np

from lspcli.model.arrays import Ints
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.refine import polish
from lspcli.solvers.local.rounding import without_luck
from lspcli.solvers.optima import tuning
from lspcli.solvers.optima.distinct import group, novel
from lspcli.solvers.optima.local_optima import note_others
from lspcli.solvers.points import Points, distances, first_rows
from lspcli.solvers.state import Archive


def rise_near(evaluator: Evaluator, rng: np.random.Generator, best: Points) -> float:
    """How much the cost changes in a small step."""
    space = evaluator.space
    unit = space.encode(best.x)
    size = np.abs(best.x) / np.where(space.free, space.extent(best.x), 1.0)
    reach = np.where(
        space.discrete, space.cell_width, tuning.RISE_STEP * np.where(space.log, 0.1, np.clip(size, 1e-2, 1))
    )
    steps = rng.standard_normal((12, space.size)) * reach
    if space.continuous.any():
        steps[:8] *= space.continuous
    changes = np.abs(evaluator(space.decode(space.snap(unit + steps))).cost - best.cost[0])
    changes = np.sort(changes[np.isfinite(changes) & (changes > 0)])
    rise, depth = float(changes[len(changes) // 3]) if len(changes) else 0.0, -float(best.cost[0])
    # The walls of a narrow valley say nothing of its floor. A cost well below zero is its own yardstick.
    if 0 < depth < rise and depth > tuning.CANCELLED * evaluator.judge.cost_terms(best.x)[0]:
        return depth
    return rise


def tie_tolerance(evaluator: Evaluator, cost: float, rise: float) -> float:
    rounding = max(tuning.ROUNDING, 10 * evaluator.record.noise) * abs(cost)
    if not evaluator.space.continuous.any():
        return rounding + 1e-13 * rise
    return rounding + float(np.clip(tuning.TIE * abs(cost), *np.multiply(tuning.TIE_BY_RISE, rise)))


def without_spent_slack(evaluator: Evaluator, points: Points) -> Points:
    """Best first, without designs that owe a slight lead over a clean one to the feasibility tolerance."""
    clean = points.cost.min(initial=np.inf, where=points.violation <= 10 * evaluator.strict)
    lead = (clean - points.cost) / abs(clean)
    spent = (
        (points.violation <= evaluator.feasibility)
        & (lead > tuning.SPENT_SLACK[0])
        & (lead < tuning.SPENT_SLACK[1])
    )
    return points[~spent].ranked(evaluator.feasibility)


def admit(
    evaluator: Evaluator, rng: np.random.Generator, archive: Archive, found: Points, most: int
) -> Archive:
    """The archive with those of the feasible designs `found` that beat its best or tie with it."""
    if not len(found):
        return archive
    found = without_spent_slack(evaluator, archive.ties[:1] + found)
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
    rough = archive.tolerance + tuning.UNPOLISHED * archive.rise * evaluator.space.continuous.any()
    if len(archive.group) and np.bincount(archive.group).max() >= tuning.RIDGE_SEEN:
        # More designs on a known ridge are dear to place and add little, so few share their discrete values.
        found = found[
            np.union1d(
                first_rows(found.x[:, evaluator.space.discrete]),
                np.arange(min(len(found), tuning.RIDGE_SEEN)),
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
    slack = archive.tolerance + tuning.TIE * archive.rise
    labels = group(evaluator, ties, archive.group, slack)
    kept = _thinned(evaluator, ties, labels, most)
    return replace(archive, ties=ties[kept], group=labels[kept])


def admit_if_better(
    evaluator: Evaluator, rng: np.random.Generator, archive: Archive, found: Points, most: int
) -> Archive:
    """Admit what turned up by the way, if it beats the best without spending the tolerance."""
    level = archive.best - archive.tolerance
    found = without_luck(evaluator, found[found.cost < level])
    tolerance = evaluator.strict if len(archive.ties) else evaluator.feasibility
    return admit(evaluator, rng, archive, found[found.cost < level].feasible(tolerance), most)


def _polished(evaluator: Evaluator, best: Points) -> Points:
    for _ in range(tuning.MOST_POLISHES * evaluator.space.continuous.any()):
        before, best = best, polish(evaluator, best)
        if before.cost[0] - best.cost[0] <= tuning.SPENT_SLACK[0] * abs(best.cost[0]):
            break
    return best


def _with_best(evaluator: Evaluator, rng: np.random.Generator, archive: Archive, best: Points) -> Archive:
    rise = rise_near(evaluator, rng, best)
    tolerance = tie_tolerance(evaluator, best.cost[0], rise)
    fresh = Archive(best, np.zeros(1, dtype=np.intp), archive.others, tolerance, rise)
    return note_others(evaluator, fresh, archive.optima())


def _thinned(evaluator: Evaluator, ties: Points, labels: Ints, most: int) -> Ints:
    """The rows to keep: at most `most` optima, and of a ridge only its best and its most remote designs."""
    names, counts = np.unique(labels, return_counts=True)
    kept = np.isin(labels, names[:most])
    for name in names[counts > tuning.MOST_PER_RIDGE]:
        rows = np.flatnonzero(labels == name)
        unit = evaluator.space.encode(ties.x[rows])
        chosen, apart = [int(ties.cost[rows].argmin())], distances(unit, unit)
        while len(chosen) < tuning.MOST_PER_RIDGE:
            chosen.append(int(apart[chosen].min(axis=0).argmax()))
        kept[np.delete(rows, chosen)] = False
    return np.flatnonzero(kept)

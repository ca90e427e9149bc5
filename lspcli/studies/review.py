"""Look into a finished run: one iteration's set, its clusters, and the best that one cluster holds."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lspcli.evaluation import Problem, Tally, steady_arithmetic
from lspcli.model.arrays import Floats, Ints
from lspcli.model.errors import ProblemError
from lspcli.model.options import Options
from lspcli.model.result import AcceptanceSet, Diagnostic, Iteration, Piece, Result
from lspcli.model.variables import Space
from lspcli.solvers import Evaluator, Points, distances
from lspcli.studies.carry import promising, started_from
from lspcli.studies.describe import as_optima, designs, range_ends, ranges, rows_of
from lspcli.studies.solve import check_confidence, examine, study

# A gap parts two clusters if it is this many times the gap that nine in ten neighbours stay under.
_GAP = 4.0
_MOST_LINKED = 1500
_CARRIED = 20


@dataclass(frozen=True)
class Stage:
    """One iteration's acceptance set, best first. Its designs need not be feasible yet."""

    iteration: Iteration
    acceptance_set: AcceptanceSet
    clusters: list[Piece]
    feasible: int
    """How many of the designs are feasible, or as nearly so as a walk keeps them. They come first."""


def stage(problem: Problem, options: Options, result: Result, number: int) -> Stage:
    if not 1 <= number <= len(result.history):
        fix = f"Give 1 to {len(result.history)}." if result.history else "It stopped within its first."
        raise ProblemError(f"the run has no iteration {number}", fix)
    row, (x, cost, violation, _) = result.history[number - 1], result._snapshots[number - 1]
    # A walk keeps to its equalities only loosely, which says nothing of how good a design is.
    tolerance = max(options.feasibility, 1e-6)
    points = Points(x, cost, violation, violation).unique().ranked(tolerance)
    extent = ranges(problem.space, x.min(axis=0), x.max(axis=0)) if len(x) else {}
    accepted = AcceptanceSet(row.level, as_optima(designs(problem, points), result.optima), extent)
    return Stage(row, accepted, clusters(problem.space, accepted), len(points.feasible(tolerance)))


def clusters(space: Space, accepted: AcceptanceSet) -> list[Piece]:
    """The set's pieces if they are known, or else its clumps, best first."""
    if accepted.pieces or not accepted.points:
        return accepted.pieces or []
    x = rows_of(space, accepted.points)
    labels = _clumps(space.encode(x))
    parts = [
        np.flatnonzero(labels == labels[first]) for first in np.sort(np.unique(labels, return_index=True)[1])
    ]
    return [
        Piece(
            accepted.points[rows[0]], ranges(space, x[rows].min(axis=0), x[rows].max(axis=0)), rows.tolist()
        )
        for rows in parts
    ]


def _clumps(unit: Floats) -> Ints:
    from scipy.cluster.hierarchy import fcluster, linkage

    linked = unit[:: 1 + len(unit) // _MOST_LINKED]
    if len(linked) < 2:
        return np.zeros(len(unit), dtype=np.intp)
    merges = linkage(linked, "single")
    labels = fcluster(merges, _GAP * np.quantile(merges[:, 2], 0.9, method="lower"), "distance")
    parts = np.array_split(unit, 1 + len(unit) // _MOST_LINKED)
    return np.concatenate([labels[distances(part, linked).argmin(axis=1)] for part in parts])


def at_margin(problem: Problem, options: Options, result: Result) -> Result:
    """A saved result with the set within `options.within`, or at their `confidence`.

    The limits are for this work alone.
    """
    check_confidence(problem, options)
    problem.need_one_objective("--within")
    tally = Tally(result.evaluations, result.undefined)
    limited = replace(options, max_evals=options.max_evals and options.max_evals + result.evaluations)
    result = replace(result, diagnostics=[each for each in result.diagnostics if each.code != "within"])
    with steady_arithmetic():
        evaluator = Evaluator(problem.model, limited, tally)
        holds = evaluator.judge(rows_of(problem.space, result.optima)).feasible.all()
    if result.assurance is None or not holds:
        # It was saved by a release with a looser judge, so none of its claims can be passed on.
        return study(started_from(problem, promising(result, _CARRIED)), options).result
    problem.model.attach(None, time.perf_counter() + (options.max_time or math.inf))
    return examine(problem, limited, result, evaluator, None)[0]


def search_cluster(problem: Problem, options: Options, found: Sequence[Piece], number: int) -> Result:
    """Search afresh, with the bounds narrowed to one cluster's box."""
    problem.need_one_objective("--cluster")
    if not 1 <= number <= len(found):
        fix = f"Give 1 to {len(found)}." if found else "The set is empty."
        raise ProblemError(f"the set has no cluster {number}", fix)
    space, cluster = problem.space, found[number - 1]
    low, high = _box(space, cluster)
    boxed = problem.restated(problem.model.formulation.within(space.narrowed(low, high)))
    boxed = replace(boxed, starts=problem.starts[:0])
    result = study(started_from(boxed, [cluster.best]), replace(options, within=None)).result
    own = {"lower": space.low, "upper": space.high}
    bounds = [each for each in result.bounds if each.value == own[each.side][space.columns.index(each.name)]]
    message = f"Only the box of cluster {number} was searched."
    if faces := [each.name for each in result.bounds if each not in bounds]:
        message += (
            f" The best design is on its edge in {', '.join(faces[:8])}, so better ones may lie outside."
        )
    # What is proved of one box says nothing of the whole problem.
    assurance = "unconfirmed" if result.status != "unbounded" else result.assurance
    return replace(
        result,
        assurance=assurance,
        proof=None,
        bounds=bounds,
        diagnostics=[*result.diagnostics, Diagnostic("cluster", message)],
    )


def _box(space: Space, cluster: Piece) -> tuple[Floats, Floats]:
    x = range_ends(space, cluster.ranges)
    low, high = space.shrink(x)
    # k even points leave an expected gap of span / (k - 1) at each end.
    margin = np.maximum((high - low) / max(len(cluster.points) - 1, 1), 1e-3)
    wider = space.stretch(np.array([low - margin, high + margin]))
    return np.where(space.continuous, wider[0], x[0]), np.where(space.continuous, wider[1], x[1])

"""What one step of a sweep can learn from the step beside it."""

import math
import time
from contextlib import suppress
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from lspcli.evaluation import Problem, Tally, steady_arithmetic
from lspcli.model.options import Options
from lspcli.model.result import Result
from lspcli.model.stops import Limit
from lspcli.solvers import (
    Evaluator,
    State,
    admit,
    measure_noise,
    note_others,
    refine,
    usual_effort,
    with_gaps_filled,
)
from lspcli.studies.carry import carried, promising, started_from
from lspcli.studies.describe import rows_of
from lspcli.studies.search import beginning
from lspcli.studies.search_space import searched
from lspcli.studies.solve import study

_CARRIED = 4
# Short, so that a design stays in its basin.
_FIRST_STEP = 0.01


class Task(NamedTuple):
    """`used` counts the evaluations that this step has had already."""

    problem: Problem
    options: Options
    neighbours: list[Result]
    used: int = 0


def solve_step(task: Task) -> Result:
    problem, options = task.problem, task.options
    start = beginning(problem, options)
    start.state.tally.evaluations = task.used or start.state.tally.evaluations
    if known := [design for each in task.neighbours for design in promising(each, _CARRIED)]:
        problem = started_from(problem, known)
        if options.method == "auto":
            with steady_arithmetic(), suppress(Limit):
                _prime(problem, options, start.state)
            if start.state.round and all(map(_is_calm, task.neighbours)):
                options = _leaner(problem, options)
    result = study(problem, options, start, sampled=False).result
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return replace(result, _snapshots=())


def _is_calm(result: Result) -> bool:
    one_value = result.evidence.rounds == result.evidence.rounds_at_best
    return one_value and len(result.optima) == 1 and not result.local_optima


def _leaner(problem: Problem, options: Options) -> Options:
    """Half the usual set, since the optimum is in hand. The starts, which find other basins, all stay."""
    if options.keep or options.max_evals or problem.model.opaque:
        return options
    return replace(options, keep=min(30 + 3 * int(problem.space.free.sum()), 100))


def _prime(problem: Problem, options: Options, state: State) -> None:
    """Refine the starts in place of a first round, which the independent rounds then have to agree with."""
    problem = searched(problem, options)[0]
    problem.model.attach(None, time.perf_counter() + (options.max_time or math.inf))
    evaluator = Evaluator(problem.model, options, state.tally, state.record)
    starts = with_gaps_filled(problem.space, state.rng, problem.starts)
    if evaluator.opaque:
        measure_noise(evaluator, state.rng, evaluator(starts[:2]))
    points, converged = refine(evaluator, starts, usual_effort(evaluator, _FIRST_STEP))
    found = points.feasible(options.feasibility)
    if not len(found):
        return
    archive = admit(evaluator, state.rng, state.archive, found, options.max_optima)
    if not problem.space.discrete.any():
        archive = note_others(evaluator, archive, points[converged].feasible(options.feasibility))
    state.archive, state.round_bests = archive, (archive.best,)
    state.round = state.last_new_optimum = 1


def follow(
    problem: Problem, options: Options, result: Result, neighbour: Result
) -> tuple[Result, Literal["better", "same", "worse"]]:
    """How the basin of the neighbour's optimum compares with `result`, which is charged for finding out."""
    space = problem.space
    if not neighbour.optima:
        return result, "same"
    x = carried([neighbour.best], space)
    own = rows_of(space, [result.best])
    x = np.where(np.isnan(x), own, x)
    tally = Tally(result.evaluations, result.undefined)
    problem.model.attach(None, time.perf_counter() + (options.max_time or math.inf))
    outcome: Literal["better", "same", "worse"] = "same"
    try:
        with steady_arithmetic():
            evaluator = Evaluator(problem.model, options, tally)
            # The step's own best is refined too, since only like can be compared with like.
            ends = refine(evaluator, np.concatenate([x, own]), usual_effort(evaluator, _FIRST_STEP)).points
    except Limit:
        if result.optima and (x != own)[:, space.discrete].any():
            outcome = "worse"
    else:
        theirs, ours = np.where(ends.violation <= options.feasibility, ends.cost, np.inf).tolist()
        if result.optima:
            ours = min(ours, problem.objective(result.best.objective or 0.0))
        apart = np.abs(np.diff(space.encode(ends.x), axis=0))[0]
        elsewhere = apart[space.discrete].any() or apart.max() > 1e-3
        if not result.optima:
            outcome = "better" if theirs < np.inf else "same"
        elif elsewhere and abs(theirs - ours) > _tie(problem, result, ours):
            outcome = "better" if theirs < ours else "worse"
    return replace(result, evaluations=tally.evaluations, undefined=tally.undefined), outcome


def _tie(problem: Problem, result: Result, cost: float) -> float:
    """Optima that tie at zero differ by a share of how the cost rises around them, not of its value."""
    level = result.acceptance_set.level
    rise = 0.0 if level is None or result.acceptance_set.surveyed else problem.objective(level) - cost
    return max(1e-7 * abs(cost), 1e-2 * abs(rise) * (abs(cost) < abs(rise)), 1e-14)

"""A search, followed by the questions about its optimum: what limits cost, and what is nearly as good."""

import math
import time
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from lspcli.evaluation import Problem, steady_arithmetic
from lspcli.model.arrays import Floats
from lspcli.model.errors import ProblemError
from lspcli.model.options import Options, settle_options
from lspcli.model.result import Result
from lspcli.solvers import Evaluator, Record
from lspcli.studies.fits import with_statistics
from lspcli.studies.prices import with_prices
from lspcli.studies.search import Checkpoint, Ending, Observer, beginning, search
from lspcli.studies.within.default_set import with_default_set
from lspcli.verify import stopped_status
from lspcli.workers import Pool, open_pool

# The share of each limit that the search may use when the set within a margin is wanted too.
_SEARCH_SHARE = 2 / 3


def solve(problem: Problem, *, workers: int = 1, scheduler: str | None = None, **options: Any) -> Result:
    """Search a problem. The keywords are the flags of the command line, as in `seed=1, within="1%"`."""
    settled = settle_options(problem.solver, options)
    with open_pool(workers, scheduler) as pool:
        return study(problem, settled, pool=pool).result


def study(
    problem: Problem,
    options: Options,
    start: Checkpoint | None = None,
    observe: Observer | None = None,
    *,
    pool: Pool | None = None,
    keep: Callable[[Checkpoint], None] | None = None,
    sampled: bool = True,
) -> Ending:
    """Like `search`, with a result that has its shadow prices, its fit's statistics and its acceptance set.

    Unless `sampled`, it has no statistics, and keeps the search's own set if `within` is not given.
    """
    check_confidence(problem, options)
    start = start or beginning(problem, options)
    if problem.goals:
        from lspcli.studies.trade_off import TradeOff

        return TradeOff(problem, options, start, observe, pool, keep).run()
    try:
        ending = search(problem, _for_search(options, start), start, observe, pool=pool, keep=keep)
        if ending.stopped in ("interrupted", "failed"):
            options = replace(options, within=None)
        if options.max_time:
            left = options.max_time - (ending.result.seconds - start.seconds)
            options = replace(options, max_time=max(left, 1e-9))
        if options.within is not None:
            problem.model.attach(pool, time.perf_counter() + (options.max_time or math.inf))
        result, stopped = examine(
            problem,
            options,
            ending.result,
            _evaluator(problem, options, ending),
            ending.ties,
            sampled=sampled,
        )
    finally:
        problem.model.attach(None)
    return ending._replace(result=result, stopped=stopped or ending.stopped)


def check_confidence(problem: Problem, options: Options) -> None:
    if options.confidence_share and not problem.is_least_squares:
        fix = "Leave it out. For the designs within a margin of the optimum, give --within."
        raise ProblemError("'confidence' is for a least-squares 'fit', and this problem is not one", fix)


def _for_search(options: Options, start: Checkpoint) -> Options:
    if options.within is None:
        return options
    evals, seconds = options.max_evals, options.max_time
    return replace(
        options,
        max_evals=evals and max(int(evals * _SEARCH_SHARE), start.state.tally.evaluations, 1),
        max_time=seconds and seconds * _SEARCH_SHARE,
    )


def _evaluator(problem: Problem, options: Options, ending: Ending) -> Evaluator:
    record = replace(Record.fresh(problem.space.size), noise=ending.state.record.noise)
    with steady_arithmetic():
        return Evaluator(problem.model, options, copy(ending.state.tally), record)


def examine(
    problem: Problem,
    options: Options,
    result: Result,
    evaluator: Evaluator,
    ties: Floats | None,
    *,
    sampled: bool = True,
) -> tuple[Result, str]:
    """The full result of a search, and what cut this work short, if anything did.

    Without `ties`, the designs that tie with the best, the result keeps the prices that it has.
    """
    started, stopped, tally, best = time.perf_counter(), "", evaluator.tally, result.best
    with steady_arithmetic():
        try:
            # Its own generator, so that a saved run gives the same set as the search that made it.
            rng = np.random.default_rng([options.seed, 1])
            if options.within is not None and result.optima:
                from lspcli.studies.within.study import with_margin

                result, stopped = with_margin(problem, options, evaluator, rng, result)
            if ties is not None or result.best != best:
                ties = ties if ties is not None and result.best == best else np.empty((0, problem.space.size))
                result = with_prices(problem, evaluator, result, ties, priced=result.status == "converged")
            if sampled and result.status == "converged" and result.optima and not stopped:
                result = _with_level_set(problem, options, evaluator, rng, result)
        except KeyboardInterrupt:
            stopped = "interrupted"
    if stopped:
        result = replace(result, status=stopped_status(stopped))
    seconds = result.seconds + time.perf_counter() - started
    return replace(result, evaluations=tally.evaluations, undefined=tally.undefined, seconds=seconds), stopped


def _with_level_set(
    problem: Problem, options: Options, evaluator: Evaluator, rng: np.random.Generator, result: Result
) -> Result:
    search, accepted = copy(evaluator.tally), result.acceptance_set
    if evaluator.opaque:
        # A fit's intervals may call the user's code as often again as the search did.
        evaluator.meter.budget = min(evaluator.meter.budget, 2 * search.evaluations)
    result, level = with_statistics(problem, evaluator, result, options.confidence_share)
    if accepted.surveyed and options.within is not None:
        return result
    if options.method == "classic" and options.confidence is None:
        return result
    level = problem.objective(accepted.level or 0.0) if level is None else level
    return with_default_set(problem, options, evaluator, rng, result, level, search)

"""A problem to a result."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from lspcli.evaluation import Evaluator, steady_arithmetic
from lspcli.model.options import Options
from lspcli.model.problem import Problem
from lspcli.model.result import Iteration, Result, Snapshot
from lspcli.model.stops import Limit
from lspcli.solvers import State, choose_method, iterate
from lspcli.studies.outcome import summarise
from lspcli.workers import Pool

Observer = Callable[[Iteration, Snapshot], None]


class Checkpoint(NamedTuple):
    """A search between two iterations, and the seconds that it took to get there."""

    state: State
    seconds: float = 0.0


class Ending(NamedTuple):
    """`stopped` is empty for a search that finished, and otherwise says what stopped it.

    A stop leaves `state` in mid-step, so a search goes on from `checkpoint`.
    """

    result: Result
    stopped: str
    state: State
    checkpoint: Checkpoint


def beginning(problem: Problem, options: Options) -> Checkpoint:
    state = State.fresh(problem.space.size, options.seed)
    state.tally.evaluations = problem.model.probes
    return Checkpoint(state)


def run(
    problem: Problem, options: Options, observe: Observer | None = None, *, pool: Pool | None = None
) -> Result:
    """Search with settled options. A limit or Ctrl-C ends the search, and still gives a result."""
    return search(problem, options, beginning(problem, options), observe, pool=pool).result


def search(
    problem: Problem,
    options: Options,
    start: Checkpoint,
    observe: Observer | None = None,
    *,
    pool: Pool | None = None,
    keep: Callable[[Checkpoint], None] | None = None,
) -> Ending:
    """Like `run`, from `start`, which it leaves unchanged. `keep` is offered each later checkpoint."""
    state, last = start.state.copy(), start
    problem.model.attach(pool, time.perf_counter() + (options.max_time or math.inf))
    started, stopped, shown = time.perf_counter() - start.seconds, "", len(state.history)

    def report(state: State) -> None:
        nonlocal shown, last
        last = Checkpoint(state.copy(), time.perf_counter() - started)
        if keep:
            keep(last)
        if observe and len(state.history) > shown:
            shown = len(state.history)
            observe(state.history[-1], state.snapshots[-1])

    with steady_arithmetic():
        try:
            method = choose_method(problem, options, Evaluator(problem, options, state.tally))
            iterate(problem, method, state, report)
        except Limit as limit:
            stopped = limit.args[0]
        except KeyboardInterrupt:
            stopped = "interrupted"
        result = summarise(problem, options, state, stopped, time.perf_counter() - started)
    return Ending(result, stopped, state, last)

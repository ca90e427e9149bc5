"""A problem to a result."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from lspcli.evaluation import Problem, steady_arithmetic
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.result import Iteration, Result, Snapshot
from lspcli.model.stops import Limit
from lspcli.solvers import Evaluator, State, find_conflict, run_solvers, salvage
from lspcli.studies.outcome import summarise
from lspcli.studies.search_space import searched
from lspcli.verify import Judge, interval_bound
from lspcli.workers import Pool

# How long a stopped search may go on, to mend and polish its best design.
_SECONDS_TO_SALVAGE = 0.5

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
    ties: Floats
    """Designs that tie with the best, those along a ridge among them."""


def beginning(problem: Problem, options: Options) -> Checkpoint:
    state = State.fresh(problem.space.size, options.seed)
    state.tally.evaluations = problem.model.probes
    state.record.noise = problem.model.noise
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
        if len(state.snapshots) > shown:
            newest = state.snapshots[-1]
            state.snapshots = (*state.snapshots[:-1], newest._replace(x=restore(newest.x)))
        last = Checkpoint(state.copy(), time.perf_counter() - started)
        if keep:
            keep(last)
        if len(state.history) > shown:
            shown = len(state.history)
            if observe:
                observe(state.history[-1], state.snapshots[-1])

    with steady_arithmetic():
        reduced, restore = searched(problem, options)
        evaluator = Evaluator(
            reduced.model, _leaving_room(problem, options, state), state.tally, state.record
        )
        evaluator.meter.work_per_batch = reduced.model.work_per_batch
        try:
            if reduced.model.opaque and len(known := (state.record.best + state.archive.optima()).x):
                # This process has not yet had their answers, and would need them if the code were to stop.
                reduced.model(known)
            state.bound = state.bound or interval_bound(Judge(problem.model, options.feasibility))
            run_solvers(reduced, options, evaluator, state, report)
            problem.model.confirm()
            _explain_infeasible(problem, options, evaluator, state, restore)
        except Limit as limit:
            stopped = limit.args[0]
        except KeyboardInterrupt:
            stopped = "interrupted"
        if stopped and options.method == "auto" and not (problem.model.opaque and stopped != "max_evals"):
            evaluator.meter.deadline = time.perf_counter() + _SECONDS_TO_SALVAGE
            salvage(evaluator, state.points)
        whole = state.restored(restore)
        result = summarise(problem, options, whole, stopped, 0.0)
    return Ending(
        replace(result, seconds=time.perf_counter() - started), stopped, state, last, whole.archive.ties.x
    )


def _explain_infeasible(
    problem: Problem,
    options: Options,
    evaluator: Evaluator,
    state: State,
    restore: Callable[[Floats], Floats],
) -> None:
    """In the user's own rows and bounds. The verdict stands though the time runs out for this."""
    proved = state.bound and state.bound.cost == math.inf and not len(state.archive.ties)
    if proved and options.prove != "off" and problem.model.algebraic and len(state.record.best):
        judge, closest = Judge(problem.model, options.feasibility), restore(state.record.best.x)[0]
        with suppress(Limit):
            conflict = find_conflict(judge, closest, evaluator.meter, thorough=options.prove == "on")
            state.proof = replace(state.proof, conflict=conflict)


def _leaving_room(problem: Problem, options: Options, state: State) -> Options:
    """The judge may need the slopes of the user's code at the best design, within the same budget."""
    model, budget = problem.model, options.max_evals
    if not budget or not model.opaque or not len(model.equality):
        return options
    return replace(
        options, max_evals=max(budget - min(problem.space.size + 2, budget // 10), state.tally.evaluations, 1)
    )

"""The state of a search, finished or not, as a `Result` that the judge has passed."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.result import Evidence, Iteration, Proof, Result
from lspcli.model.stops import Limit
from lspcli.solvers import Archive, ClassicMemory, Evaluator, Points, State, distances
from lspcli.studies.describe import acceptance_set, as_optima, assess, designs, passed, values_at
from lspcli.studies.diagnostics import Findings, diagnose
from lspcli.studies.families import families
from lspcli.verify import GAP, Claim, Grounds, Judge, claim, improvable

FORMAT = 1


def summarise(problem: Problem, options: Options, state: State, stopped: str, seconds: float) -> Result:
    """`stopped` is empty for a search that finished, and otherwise says what stopped it."""
    judge = Evaluator(problem.model, replace(options, max_time=None), state.tally).judge
    if options.method == "auto" and state.done and state.path is None:
        state = replace(state, archive=_no_worse_than(judge, state.archive, problem.starts))
    optima = _optima(judge, state)
    current = (
        len(optima) > 0
        and state.archive.is_reached(optima.cost[0])
        and optima.cost[0] >= state.archive.best - state.archive.tolerance
    )
    evidence = _evidence(state, len(optima), current)
    grounds = Grounds(
        stopped,
        state.repeats() * current if len(optima) else evidence.rounds,
        state.bound,
        state.path,
        state.archive.tolerance,
        state.record.noise,
        # Blind draws miss a thin feasible region too easily for their failure to say more than `limit`.
        thorough=options.method != "classic" and not (stopped and np.isinf(state.record.best.cost).all()),
    )
    claimed = claim(judge, optima.x[0] if len(optima) else None, grounds)
    x = (optima + state.record.best).x[0] if len(optima + state.record.best) else problem.model.probed[0]
    design, constraints = assess(problem, judge, x)

    unbounded = claimed.status == "unbounded"
    floor = optima.cost[0] if len(optima) else math.inf
    points = passed(judge, state.points.feasible(options.feasibility)[: 0 if unbounded else None])
    points = (optima + points[points.cost >= floor]).unique().ranked(options.feasibility)
    level = points.cost.max(initial=-1e308)
    if state.done and state.level.shortfall == 0 and current and not unbounded:
        level = max(level, state.level.cost)
    # Local optima are confirmed only as a search finishes.
    others = _local_optima(judge, state, floor) if state.done and not unbounded else optima[:0]
    optima = optima[:0] if unbounded else optima
    numbers = families(problem.model, (optima + others).x)
    listed = [
        replace(each, family=n) for each, n in zip(designs(problem, optima + others), numbers, strict=True)
    ]
    findings = Findings(
        problem,
        options,
        state,
        claimed,
        stopped,
        x,
        optima,
        others,
        constraints,
        evidence,
        numbers[: len(optima)],
    )
    diagnostics = diagnose(findings)
    return Result(
        format=FORMAT,
        problem=problem.name,
        status=claimed.status,
        sense=problem.sense,
        method=options.method,
        seed=options.seed,
        best=as_optima([design], listed)[0],
        optima=listed[: len(optima)],
        local_optima=listed[len(optima) :],
        acceptance_set=acceptance_set(problem, points, float(level), listed),
        constraints=constraints,
        evaluations=state.tally.evaluations,
        undefined=state.tally.undefined,
        iterations=len(state.history),
        seconds=seconds,
        evidence=evidence,
        history=[_no_better_than(problem, row, floor) for row in state.history],
        diagnostics=diagnostics,
        nf=state.memory.nf if isinstance(state.memory, ClassicMemory) else None,
        _snapshots=state.snapshots,
        assurance=claimed.assurance,
        proof=proof_of(problem, claimed),
        values=values_at(problem, x, run_code=not stopped),
    )


def proof_of(problem: Problem, claimed: Claim) -> Proof | None:
    bound = claimed.bound
    if bound is None or not math.isfinite(bound.cost):
        return None
    return Proof(problem.objective(bound.cost), claimed.gap, bound.by)


def _no_worse_than(judge: Judge, archive: Archive, starts: Floats) -> Archive:
    """Let a user's own design stand where it is still ahead, which it can be by the feasibility tolerance."""
    x = starts[~np.isnan(starts).any(axis=1)]
    start = passed(judge, Points(x, *np.zeros((3, len(x))))).ranked(judge.tolerance)[:1]
    if not len(start) or not start.cost[0] < archive.best < math.inf:
        return archive
    nearest = distances(judge.space.encode(start.x), judge.space.encode(archive.ties.x)).argmin(axis=1)
    ties = archive.ties.put(nearest, start)
    kept = ties.cost <= start.cost[0] + archive.tolerance
    return replace(archive, ties=ties[kept], group=archive.group[kept])


def _optima(judge: Judge, state: State) -> Points:
    """The archive's optima, unless an unfinished round has already beaten them."""
    archive, record, tolerance = state.archive, state.record, judge.tolerance
    optima = passed(judge, archive.optima())
    latest = record.best
    if isinstance(state.memory, ClassicMemory):
        # It spends the user's tolerance, which the record's best does not.
        latest = (latest + state.points).feasible(tolerance).ranked(tolerance)[:1]
    elif len(optima):
        latest = latest.feasible(tolerance)
    level = optima.cost.min(initial=np.inf) - archive.tolerance
    latest = passed(judge, latest[latest.cost < level])
    if not len(latest + optima):
        latest = passed(judge, (record.tolerable + state.points[:1]))
        latest = latest if len(latest) else passed(judge, state.points.feasible(tolerance))
    return latest.ranked(tolerance)[:1] if len(latest) else optima.ranked(tolerance)


def _local_optima(judge: Judge, state: State, floor: float) -> Points:
    others = passed(judge, state.archive.others[state.archive.others.cost > floor])
    with suppress(Limit):
        if len(others):
            return others[~improvable(judge, others.x, state.archive.tolerance, state.record.noise)]
    return others[:0]


def _evidence(state: State, optima: int, current: bool) -> Evidence:
    """`current` tells whether the optima are those of the finished rounds."""
    quiet = len(state.round_bests) - state.last_new_optimum if current else 0
    return Evidence(
        rounds=len(state.round_bests),
        rounds_at_best=state.rounds_at_best() if current else 0,
        rounds_since_new_optimum=max(quiet, 0),
        still_finding_optima=optima > 1 and (state.more_ties or (quiet <= 0 and len(state.round_bests) > 1)),
        scouts=state.starts,
        scouts_at_best=state.starts_at_best if current else 0,
        exhaustive=state.exhaustive and state.done,
    )


def _no_better_than(problem: Problem, row: Iteration, floor: float) -> Iteration:
    """A value that the judge never passed came from a design that was only nearly feasible."""
    best, level = (
        None
        if value is None or floor == math.inf
        else problem.objective(max(problem.objective(value), floor))
        for value in (row.best, row.level)
    )
    # Nor is a bound shown that a feasible design has since beaten.
    beaten = row.bound is not None and problem.objective(row.bound) > floor + GAP * abs(floor)
    return replace(
        row, bound=None if beaten else row.bound, best=best, level=level if floor < math.inf else row.level
    )

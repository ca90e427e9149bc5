"""The state of a search, finished or not, as a `Result`."""

from lspcli.evaluation import Points
from lspcli.model.options import Options
from lspcli.model.problem import Problem
from lspcli.model.result import Evidence, Result, Status
from lspcli.solvers import Memory as ClassicMemory
from lspcli.solvers import State
from lspcli.studies.describe import acceptance_set, assess, designs
from lspcli.studies.diagnostics import Findings, diagnose

FORMAT = 1


def _optima(state: State, feasibility: float) -> Points:
    """The archive's optima, unless an unfinished round has already beaten them."""
    archive, tally = state.archive, state.tally
    latest = tally.best.feasible(feasibility)
    if not len(latest) and not len(archive.ties):
        latest = tally.tolerable.feasible(feasibility)
    if isinstance(state.memory, ClassicMemory):
        # It spends the user's tolerance, which the tally's best does not.
        latest = (latest + state.points).feasible(feasibility).ranked(feasibility)[:1]
    if len(latest) and latest.cost[0] < archive.best - archive.tolerance:
        return latest
    return archive.optima()


def summarise(problem: Problem, options: Options, state: State, stopped: str, seconds: float) -> Result:
    """`stopped` is empty for a search that finished, and otherwise says what stopped it."""
    archive, feasibility = state.archive, options.feasibility
    optima = _optima(state, feasibility)
    status: Status = "limit" if stopped else "converged"
    if stopped == "interrupted":
        status = "interrupted"
    elif stopped == "failed":
        status = "failed"
    elif not len(optima) and options.method != "classic":
        # Blind draws miss a thin feasible region too easily for their failure to say more than `limit`.
        status = "infeasible"
    best = optima if len(optima) else state.tally.best
    x = best.x[0] if len(best) else problem.space.low

    points, others = (
        (optima + state.points.feasible(feasibility)).unique().ranked(feasibility),
        archive.others,
    )
    level = state.level.cost if state.done and state.level.shortfall == 0 else points.cost.max(initial=-1e308)
    current = len(optima) > 0 and optima.cost[0] == archive.best
    # Local optima are confirmed only as a search finishes.
    others = others if state.done else others[:0]
    design, constraints = assess(problem, x, feasibility)
    quiet = len(state.round_bests) - state.last_new_optimum if current else 0
    evidence = Evidence(
        rounds=len(state.round_bests),
        rounds_at_best=state.rounds_at_best() if current else 0,
        rounds_since_new_optimum=max(quiet, 0),
        still_finding_optima=len(optima) > 1 and quiet <= 0 and len(state.round_bests) > 1,
        scouts=state.scouts[0],
        scouts_at_best=state.scouts[1] if current else 0,
        exhaustive=state.exhaustive and state.done,
    )
    findings = Findings(problem, options, state, status, stopped, x, optima, others, constraints, evidence)
    diagnostics = diagnose(findings)
    return Result(
        format=FORMAT,
        problem=problem.name,
        status=status,
        sense=problem.sense,
        method=options.method,
        seed=options.seed,
        best=design,
        optima=designs(problem, optima),
        local_optima=designs(problem, others),
        acceptance_set=acceptance_set(problem, points, float(level)),
        constraints=constraints,
        evaluations=state.tally.evaluations,
        undefined=state.tally.undefined,
        iterations=len(state.history),
        seconds=seconds,
        evidence=evidence,
        history=list(state.history),
        diagnostics=diagnostics,
        nf=state.memory.nf if isinstance(state.memory, ClassicMemory) else None,
        _snapshots=state.snapshots,
    )

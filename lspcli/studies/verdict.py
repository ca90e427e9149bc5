"""Whether a run met its expectation. The result is not taken at its word: designs are evaluated again."""

from dataclasses import dataclass, replace

from lspcli.evaluation import Problem
from lspcli.model.problem import Expectation
from lspcli.model.result import Design, Result
from lspcli.solvers import undominated
from lspcli.studies.describe import rows_of
from lspcli.studies.front_result import costs_of
from lspcli.verify import Judge


@dataclass(frozen=True)
class Verdict:
    """One judged run. It passed if `failure` is empty; the rest is `None` where there is no such figure.

    `gap` is how much worse than the expected objective the run was, as a share of max(1, |expected|).
    `optima` counts the listed optima that are feasible and within the tolerance.
    """

    seed: int
    status: str | None = None
    objective: float | None = None
    gap: float | None = None
    optima: int | None = None
    evaluations: int | None = None
    seconds: float | None = None
    failure: str = ""
    assurance: str | None = None


def shortfall(assurance: str | None, required: str | None) -> str:
    """Why a run is not as sure as `--require` asks, or nothing if it is."""
    if required is None or assurance in (required, "proved"):
        return ""
    return f"the assurance is {assurance or 'unknown'}, but --require asks for {required}"


def judge(problem: Problem, expectation: Expectation, result: Result, feasibility: float) -> Verdict:
    verdict = Verdict(
        result.seed,
        result.status,
        evaluations=result.evaluations,
        seconds=result.seconds,
        failure=_wrong_status(expectation, result),
        assurance=result.assurance,
    )
    if result.status == "failed":
        # A model that has stopped answering cannot be asked again.
        return verdict
    objective = _feasible_objective(problem, result.best, feasibility)
    failure = verdict.failure or _false_report(expectation, result, objective)
    if result.status == "unbounded":
        # Its best design is only one along the way, so there is no gap and no optimum.
        return replace(verdict, objective=objective, optima=0, failure=failure)

    target = objective if expectation.objective is None else expectation.objective
    gap, optima = None, []
    if objective is not None and target is not None:
        gap = _gap(problem, objective, target)
        for design in result.optima:
            value = _feasible_objective(problem, design, feasibility)
            if value is not None and _gap(problem, value, target) <= expectation.tolerance:
                optima.append(design)

    if not failure and gap is not None and gap > expectation.tolerance:
        failure = f"reached {objective:.12g}, expected {target:.12g}"
    return replace(
        verdict,
        objective=objective,
        gap=None if expectation.objective is None else gap,
        optima=len(optima),
        failure=failure or _wrong_optima(expectation, optima) or _false_front(problem, result, feasibility),
    )


def _gap(problem: Problem, objective: float, target: float) -> float:
    worse_by = objective - target if problem.sense == "minimize" else target - objective
    return worse_by / max(1.0, abs(target))


def _wrong_status(expectation: Expectation, result: Result) -> str:
    # A known objective that is reached within a budget is solved, though the budget ended the search.
    in_budget = (
        result.status == "limit" and expectation.status == "converged" and expectation.objective is not None
    )
    if result.status == expectation.status or in_budget:
        return ""
    return f"the status is {result.status}, expected {expectation.status}"


def _false_report(expectation: Expectation, result: Result, objective: float | None) -> str:
    if result.status == "infeasible":
        return "" if objective is None else "the status is infeasible, but the best design is feasible"
    if objective is None:
        return "the best design is not feasible"
    reported = result.best.objective
    if reported is None or abs(reported - objective) > expectation.tolerance * max(1.0, abs(objective)):
        return f"reported {reported}, but the best design gives {objective}"
    return ""


def _wrong_optima(expectation: Expectation, optima: list[Design]) -> str:
    if len({repr(design.x) for design in optima}) < len(optima):
        return "an optimum is listed twice"
    if expectation.optima is None or len(optima) == expectation.optima:
        return ""
    if len(optima) < expectation.optima:
        return f"found {len(optima)} of {expectation.optima} optima"
    return f"listed {len(optima)} optima, expected {expectation.optima}: one may be listed twice"


def _false_front(problem: Problem, result: Result, feasibility: float) -> str:
    if not result.front:
        return ""
    x = rows_of(problem.space, result.front)
    if not Judge(problem.model, feasibility)(x).feasible.all():
        return "a design of the front is not feasible"
    costs = problem.model.compile(costs_of(problem))(x)
    return "one design of the front beats another" if len(undominated(costs)) < len(x) else ""


def _feasible_objective(problem: Problem, reported: Design, feasibility: float) -> float | None:
    """The objective at the values that the user was given, if they are allowed and feasible."""
    judged = Judge(problem.model, feasibility)(rows_of(problem.space, [reported]))
    return problem.objective(float(judged.cost[0])) if judged.feasible[0] else None

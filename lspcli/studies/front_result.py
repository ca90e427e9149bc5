"""A front as part of a `Result` that the judge has passed."""

from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from lspcli.evaluation import Problem, Tally
from lspcli.graph import Node
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.result import AcceptanceSet, Design, Result, finite
from lspcli.model.stops import Limit
from lspcli.solvers import FRONT_SIZE, Evaluator, Front, Points, unseen
from lspcli.studies.describe import assess, passed, rows_of, values_at
from lspcli.verify import GAP, Judge, gap_to

# A design is a knee only if it gains this share of the ranges on a straight line between the ends.
_LEAST_BEND = 0.01


def costs_of(problem: Problem) -> list[Node]:
    """The objectives, each with its sign set so that less is better."""
    graph, named = problem.model.formulation.graph, problem.model.formulation.named
    return [named[g.label] if g.sign > 0 else graph.apply("neg", named[g.label]) for g in problem.goals]


def fresh_front(problem: Problem, options: Options, tally: Tally) -> Front:
    stated, costs = problem.model.formulation, costs_of(problem)
    model = problem.restated(replace(stated, cost=reduce(partial(stated.graph.apply, "+"), costs))).model
    evaluator = Evaluator(model, options, tally)
    evaluator.record.noise, evaluator.meter.work_per_batch = model.noise, model.work_per_batch
    return Front(evaluator, costs, options.keep or FRONT_SIZE)


def with_objectives(problem: Problem, designs: list[Design]) -> list[Design]:
    """With the value of each objective, or `None` for those of code that does not answer."""
    named, goals = problem.model.formulation.named, problem.goals
    values = np.full((len(designs), len(goals)), np.nan)
    with np.errstate(all="ignore"), suppress(Limit):
        if designs:
            values = problem.model.compile([named[goal.label] for goal in goals])(
                rows_of(problem.space, designs)
            )
    return [
        replace(
            design,
            objective=finite(row[0]) if np.isfinite(row[0]) else design.objective,
            objectives={goal.name: finite(value) for goal, value in zip(goals, row, strict=True)},
        )
        for design, row in zip(designs, (values + 0.0).tolist(), strict=True)
    ]


def with_front(problem: Problem, front: Front, result: Result, others: Floats | None) -> Result:
    """The result of a search for the first objective, with the best of `front` and of the `others`.

    `front` is left with the designs that are listed. Without `others`, none is.
    """
    judge = Judge(front.evaluator.model, front.evaluator.feasibility)
    listed = [] if others is None else with_objectives(problem, _listed(problem, front, judge, others))
    result = replace(
        result, senses={goal.name: goal.sense for goal in problem.goals}, front=listed, local_optima=[]
    )
    if not listed:
        best = with_objectives(problem, [result.best])[0]
        return replace(result, best=best, optima=[], acceptance_set=AcceptanceSet(None, [], {}))
    # Of the designs that tie in the first objective, the best is the one that none beats in the others.
    best, x, accepted, proof = listed[0], front.designs.x[0], result.acceptance_set, result.proof
    first = Judge(problem.model, judge.tolerance)
    if proof:
        gap = gap_to(first, x, float(front.designs.costs[0, 0]), problem.objective(proof.bound))
        proof = replace(proof, gap=max(gap, 0.0)) if gap >= -GAP else None
    return replace(
        result,
        best=best,
        optima=[replace(best, family=1)],
        acceptance_set=replace(accepted, points=with_objectives(problem, accepted.points)),
        constraints=assess(problem, first, x)[1],
        values=values_at(problem, x, run_code=result.status == "converged"),
        proof=proof,
        knee=_knee(front.shares(front.designs.costs)),
    )


def unfinished(problem: Problem, options: Options, result: Result) -> Result:
    """From the designs that a search had when it was last saved."""
    known = rows_of(problem.space, [result.best, *result.acceptance_set.points])
    result = with_front(problem, fresh_front(problem, options, Tally()), result, known)
    return replace(result, assurance="unconfirmed", diagnostics=[])


def _listed(problem: Problem, front: Front, judge: Judge, others: Floats) -> list[Design]:
    designs, zeros = front.designs, np.zeros(len(others))
    with suppress(Limit):
        designs += front.feasible(passed(judge, Points(others, zeros, zeros, zeros)))
    while len(designs):
        best = front.best_of(designs)
        chosen = best[front.chosen(best, front.keep)]
        rows, judged = judge.passed(chosen.x)
        if len(rows) == len(chosen):
            front.designs = chosen
            return [
                Design(None, problem.space.named(x), v)
                for x, v in zip(chosen.x, judged.violation.tolist(), strict=True)
            ]
        designs = designs[unseen(np.delete(chosen.x, rows, axis=0), designs.x)]
    return []


def _knee(shares: Floats) -> int | None:
    """The design whose shares of the ranges add up to least, unless an end does as well."""
    total = shares.sum(axis=1)
    return int(total.argmin()) if total.min() < total[shares.argmin(axis=0)].min() - _LEAST_BEND else None

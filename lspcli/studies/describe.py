"""Designs and constraints in the user's own names, units and sense."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lspcli.evaluation import Model, Problem, Program
from lspcli.graph import ancestry
from lspcli.model.arrays import Floats
from lspcli.model.errors import ProblemError
from lspcli.model.result import AcceptanceSet, ConstraintState, Design, finite, plain
from lspcli.model.stops import Limit
from lspcli.model.variables import Space, Variable
from lspcli.solvers import Points
from lspcli.verify import Judge


def designs(problem: Problem, points: Points) -> list[Design]:
    return [
        Design(finite(problem.objective(cost)), problem.space.named(x), finite(violation))
        for x, cost, violation in zip(points.x, points.cost.tolist(), points.violation.tolist(), strict=True)
    ]


def as_optima(shown: Sequence[Design], optima: Sequence[Design]) -> list[Design]:
    """With its family for each design that is an optimum, so that one design reads the same everywhere."""
    return [optima[optima.index(design)] if design in optima else design for design in shown]


def rows_of(space: Space, shown: Sequence[Design]) -> Floats:
    """Designs of a result as a batch."""
    x = np.empty((len(shown), space.size))
    for variable in space.variables:
        for row, design in zip(x, shown, strict=True):
            values = variable.flattened(design.x[variable.name])
            labelled = variable.kind == "catalogue"
            row[space.slices[variable.name]] = [*map(variable.labels.index, values)] if labelled else values
    return x


def points_of(problem: Problem, shown: Sequence[Design]) -> Points:
    """The inverse of `designs`, for feasible ones."""
    cost = np.array([problem.objective(design.objective or 0.0) for design in shown])
    violation = np.array([design.violation for design in shown], dtype=np.float64)
    return Points(rows_of(problem.space, shown), cost, violation, violation)


def passed(judge: Judge, points: Points) -> Points:
    """Those that the judge finds feasible, with its costs and violations."""
    if not len(points):
        return points
    judged = judge.passed(points.x)[1]
    return Points(judged.x, judged.cost, judged.violation, judged.violation)


def assess(problem: Problem, judge: Judge, x: Floats) -> tuple[Design, list[ConstraintState]]:
    """One design, and the state of each constraint at it."""
    try:
        judged = judge(x[None], thorough=True)
    except Limit:
        return Design(None, problem.space.named(x), None), [
            ConstraintState(row.name, None, False, None) for row in problem.rows
        ]
    excess, active = judged.excess[0], judge.active(judged)[0].tolist()
    slack = (np.where(problem.model.equality, -np.abs(excess), -excess) + 0.0).tolist()
    sides = zip(*_sides(problem, x), strict=True)
    states = [
        ConstraintState(row.name, finite(slack[i]), active[i], finite(judged.violations[0, i]), None, *both)
        for i, (row, both) in enumerate(zip(problem.rows, sides, strict=True))
    ]
    return designs(problem, Points(judged.x, judged.cost, judged.violation, judged.violation))[0], states


def _sides(problem: Problem, x: Floats) -> list[list[float | None]]:
    """The left side of each row, and the right."""
    if not problem.rows:
        return [[], []]
    with np.errstate(all="ignore"):
        both = problem.model.derived(_sides_program)(x[None]).reshape(2, -1) + 0.0
    mirrored = [row.relation == ">=" for row in problem.rows]
    return [list(map(finite, side)) for side in np.where(mirrored, both[::-1], both).tolist()]


def _sides_program(model: Model) -> Program:
    stated = model.formulation
    pairs = list(zip(stated.comparisons, stated.excesses, strict=True))
    lesser = [stated.graph.broadcast(each.lesser, excess.shape) for each, excess in pairs]
    greater = [stated.graph.broadcast(each.greater, excess.shape) for each, excess in pairs]
    return model.compile(lesser + greater)


def values_at(problem: Problem, x: Floats, *, run_code: bool = True) -> dict[str, Any]:
    """Each `let` and used output at one design, or `None` for one that needs code which does not answer.

    Without `run_code`, an analysis of the user's that the search never asked for is not started now.
    """
    model, layouts = problem.model, problem.quantities
    stated = model.formulation
    nodes = {name: stated.named[name] for name in layouts}
    if not run_code:
        calls = {node for node in model.black_box if node.op == "call"}
        spare = calls.difference(ancestry([stated.cost, *stated.excesses]))
        nodes = {
            name: node for name, node in nodes.items() if not spare or spare.isdisjoint(ancestry([node]))
        }
    with np.errstate(all="ignore"):
        try:
            found = model.evaluate(nodes, x)
        except (Limit, ProblemError):
            found = model.evaluate({k: node for k, node in nodes.items() if node not in model.black_box}, x)
    return {
        name: plain(each.shown(found[name] + 0.0)) if name in found else None
        for name, each in layouts.items()
    }


def ranges(space: Space, low: Floats, high: Floats) -> dict[str, list[Any]]:
    """Each variable's least and greatest value, or `None` at an infinite one. A catalogue's go by row."""
    extent = {}
    for v in space.variables:
        lows, highs = (_open_ends(v, end[space.slices[v.name]]) for end in (low, high))
        extent[v.name] = v.nested([list(pair) for pair in zip(lows, highs, strict=True)])
    return extent


def _open_ends(variable: Variable, ends: Floats) -> list[Any]:
    shown = variable.shown(np.where(np.isinf(ends), 0.0, ends).tolist())
    return [None if is_open else value for value, is_open in zip(shown, np.isinf(ends), strict=True)]


def range_ends(space: Space, extent: Mapping[str, Any]) -> Floats:
    """The inverse of `ranges`: a row of least values, and a row of greatest."""
    ends = (
        {v.name: v.nested([pair[end] for pair in v.flattened(extent[v.name])]) for v in space.variables}
        for end in (0, 1)
    )
    x = rows_of(space, [Design(None, x, None) for x in ends])
    return np.where(np.isnan(x), [space.least, space.most], x)


def acceptance_set(
    problem: Problem, points: Points, level: float, optima: Sequence[Design] = ()
) -> AcceptanceSet:
    if not len(points):
        return AcceptanceSet(None, [], {})
    extent = ranges(problem.space, points.x.min(axis=0), points.x.max(axis=0))
    return AcceptanceSet(
        finite(problem.objective(level)), as_optima(designs(problem, points), optima), extent
    )

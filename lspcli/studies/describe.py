"""Designs and constraints in the user's own names, units and sense."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lspcli.evaluation import Points, score, violations
from lspcli.model.arrays import Floats, Mask
from lspcli.model.problem import Problem, Values
from lspcli.model.result import AcceptanceSet, ConstraintState, Design, finite
from lspcli.model.variables import Space

# The slack, as a share of its size, within which a constraint counts as active.
_ACTIVE = 1e-7


def designs(problem: Problem, points: Points) -> list[Design]:
    return [
        Design(finite(problem.objective(cost)), problem.space.named(x), finite(violation))
        for x, cost, violation in zip(points.x, points.cost.tolist(), points.violation.tolist(), strict=True)
    ]


def rows_of(space: Space, shown: Sequence[Design]) -> Floats:
    """Designs of a result as a batch."""
    x = np.empty((len(shown), space.size))
    for variable in space.variables:
        for row, design in zip(x, shown, strict=True):
            values = design.x[variable.name] if variable.vector else [design.x[variable.name]]
            labelled = variable.kind == "catalogue"
            row[space.slices[variable.name]] = [*map(variable.labels.index, values)] if labelled else values
    return x


def active_rows(values: Values, feasibility: float) -> Mask:
    return np.abs(values.excess) <= max(_ACTIVE, feasibility) * values.size


def assess(problem: Problem, x: Floats, feasibility: float) -> tuple[Design, list[ConstraintState]]:
    """One design, and the state of each constraint at it."""
    model = problem.model
    values = model(x[None])
    with np.errstate(all="ignore"):
        point = score(x[None], values, model.equality, model.typical)
        broken = violations(values, model.equality)[0]
        excess = values.excess[0]
        active = active_rows(values, feasibility)[0]
    slack = np.where(model.equality, -np.abs(excess), -excess) + 0.0
    states = [
        ConstraintState(row.name, finite(slack[i]), bool(active[i]), finite(broken[i]))
        for i, row in enumerate(problem.rows)
    ]
    return designs(problem, point)[0], states


def ranges(space: Space, low: Floats, high: Floats) -> dict[str, list[Any]]:
    """Each variable's least and greatest value. A catalogue's go by the order of its rows."""
    lows, highs = space.named(low), space.named(high)
    return {
        v.name: [list(pair) for pair in zip(lows[v.name], highs[v.name], strict=True)]
        if v.vector
        else [lows[v.name], highs[v.name]]
        for v in space.variables
    }


def range_ends(space: Space, extent: Mapping[str, Any]) -> Floats:
    """The inverse of `ranges`: a row of least values, and a row of greatest."""
    ends = (
        {
            v.name: [pair[end] for pair in extent[v.name]] if v.vector else extent[v.name][end]
            for v in space.variables
        }
        for end in (0, 1)
    )
    return rows_of(space, [Design(None, x, None) for x in ends])


def acceptance_set(problem: Problem, points: Points, level: float) -> AcceptanceSet:
    if not len(points):
        return AcceptanceSet(None, [], {})
    extent = ranges(problem.space, points.x.min(axis=0), points.x.max(axis=0))
    return AcceptanceSet(finite(problem.objective(level)), designs(problem, points), extent)

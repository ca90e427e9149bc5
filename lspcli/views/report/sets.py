"""The acceptance sets of a search, packed small enough to mail."""

import base64
import zlib
from functools import cache
from typing import Any

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats, Mask
from lspcli.model.result import Design, Result
from lspcli.model.variables import Space
from lspcli.views.extents import range_box
from lspcli.views.report.columns import axes, numeric, placed
from lspcli.views.watch_ranking import telling_columns

_MOST_DESIGNS = 2_000
_MOST_VALUES = 50_000
_MOST_ITERATIONS = 1_000
_ITERATION_BYTES = 2_500_000
_PLOTTED = 4


def sets(problem: Problem, result: Result, feasibility: float) -> dict[str, Any]:
    space, accepted = problem.space, result.acceptance_set
    frames = _iterations(problem, result, feasibility)
    x = numeric(space, accepted.points)
    if accepted.points:
        frames.append(_designs(space, accepted.points) | {"level": accepted.level})
        if accepted.surveyed:
            frames[-1]["box"] = placed(space, _box(space, accepted.ranges, x)).tolist()
    elif result._snapshots:
        x = result._snapshots[-1].x
    plotted = telling_columns(space, x, _PLOTTED) or [0]
    return axes(space) | {
        "frames": frames,
        "optima": _designs(space, result.optima),
        "localOptima": _designs(space, result.local_optima),
        # The objective comes after the variables, and takes a place that they leave empty.
        "plotted": [*plotted, space.size][:_PLOTTED],
    }


def _box(space: Space, ranges: dict[str, list[Any]], x: Floats) -> Floats:
    """The set's cuboid, which at an open end can be drawn only as far as its designs `x`."""
    box = range_box(space, ranges)
    return np.where(np.isinf(box) | (space.log & (box == 0)), [x.min(axis=0), x.max(axis=0)], box)


def _iterations(problem: Problem, result: Result, feasibility: float) -> list[dict[str, Any]]:
    """Every iteration if they fit, or else evenly spaced ones from the first to the last."""
    recorded = [pair for pair in zip(result.history, result._snapshots, strict=False) if len(pair[1].x)]
    sign = problem.objective(1.0)

    @cache
    def frame(position: int) -> dict[str, Any]:
        row, (x, cost, violation, cuboid) = recorded[position]
        packed = _pack(problem.space, x, sign * cost, violation <= feasibility)
        if cuboid is not None:
            around = [x.min(axis=0), x.max(axis=0)]
            packed["drawn"] = placed(problem.space, np.where(np.isnan(cuboid), around, cuboid)).tolist()
        return packed | {"iteration": row.iteration, "round": row.round, "level": row.level}

    def spread(count: int) -> list[dict[str, Any]]:
        return [frame(position) for position in np.linspace(0, len(recorded) - 1, count, dtype=int).tolist()]

    count = min(len(recorded), _MOST_ITERATIONS)
    while (size := sum(len(each["packed"]) for each in spread(count))) > _ITERATION_BYTES and count > 2:
        count = max(2, int(count * 0.95 * _ITERATION_BYTES / size))
    return spread(count)


def _designs(space: Space, designs: list[Design]) -> dict[str, Any]:
    objective = np.array([design.objective for design in designs], dtype=np.float64)
    return _pack(space, numeric(space, designs), objective, np.ones(len(designs), dtype=bool))


def _pack(space: Space, x: Floats, objective: Floats, feasible: Mask) -> dict[str, Any]:
    """Columns of float64, deflated, in base64: the variables, the objective, and 1 where feasible."""
    count = min(len(x), _MOST_DESIGNS, _MOST_VALUES // space.size)
    rows = np.linspace(0, len(x) - 1, count, dtype=int)
    table = np.column_stack([placed(space, x[rows]), objective[rows], feasible[rows]]).astype("<f8")
    packed = base64.b64encode(zlib.compress(table.T.tobytes())).decode()
    return {"count": count, "total": len(x), "packed": packed}

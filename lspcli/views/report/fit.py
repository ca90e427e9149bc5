"""A fit's data, its fitted curve, and the band that the near-optimal curves cover."""

from typing import Any

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats
from lspcli.model.result import Result
from lspcli.views.report.columns import numeric

_NEAR = 0.1
_MOST_CURVES = 150
# Each curve runs the user's code once more.
_MOST_SIMULATED = 10
_MOST_OBSERVATIONS = 4_000
_MOST_PREDICTORS = 5


def curves(problem: Problem, result: Result, feasibility: float) -> dict[str, Any] | None:
    if problem.fit is None or not result.optima:
        return None
    model = problem.model
    values = model.named(numeric(problem.space, [result.best])[0])
    observed, fitted = values["the observed values"].ravel(), values["the fitted model"].ravel()
    rows = np.linspace(0, len(observed) - 1, min(len(observed), _MOST_OBSERVATIONS), dtype=int)

    x, cost = _near_optimal(problem, result, feasibility)
    chosen = _outermost_first(x)[: _MOST_SIMULATED if model.opaque else _MOST_CURVES]
    band = np.array([fitted[rows], *(model.named(x[i])["the fitted model"].ravel()[rows] for i in chosen)])
    predictors = list(problem.fit.predictors.items())[:_MOST_PREDICTORS]
    return {
        "title": problem.fit.observed,
        "predictors": [
            {"title": title, "values": column[rows].tolist()}
            for title, column in predictors
            or [("Observation", np.arange(len(observed), dtype=np.float64) + 1)]
        ],
        "observed": observed[rows].tolist(),
        "fitted": fitted[rows].tolist(),
        "low": np.fmin.reduce(band).tolist(),
        "high": np.fmax.reduce(band).tolist(),
        "total": len(observed),
        "designs": len(chosen),
        "worst": float(cost[chosen].max()),
    }


def _near_optimal(problem: Problem, result: Result, feasibility: float) -> tuple[Floats, Floats]:
    """The set within the user's margin, or else the recorded designs that fit nearly as well as the best."""
    accepted = result.acceptance_set
    designs = [result.best, *accepted.points]
    x = numeric(problem.space, designs)
    cost = np.array([design.objective for design in designs], dtype=np.float64)
    if accepted.margin is not None:
        return x, cost
    x = np.vstack([x, *(each.x[each.violation <= feasibility] for each in result._snapshots)])
    cost = np.concatenate([cost, *(each.cost[each.violation <= feasibility] for each in result._snapshots)])
    near = np.flatnonzero(cost <= cost[0] * (1 + _NEAR))
    near = near[np.unique(x[near], axis=0, return_index=True)[1]]
    return x[near], cost[near]


def _outermost_first(x: Floats) -> list[int]:
    """Each variable's extremes, which most often give the band its edges, then a spread of the rest."""
    extremes = np.column_stack([x.argmin(axis=0), x.argmax(axis=0)]).ravel()
    rest = np.linspace(0, len(x) - 1, _MOST_CURVES, dtype=int)
    return list(dict.fromkeys([*extremes.tolist(), *rest.tolist()]))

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
_MOST_FITS = 12


def curves(problem: Problem, result: Result, feasibility: float) -> list[dict[str, Any]]:
    """Of each fit, or of each part of a complex one."""
    if not problem.fits or not result.optima:
        return []
    x, cost = _near_optimal(problem, result, feasibility)
    chosen = _outermost_first(x)[: _MOST_SIMULATED if problem.model.opaque else _MOST_CURVES]
    designs = np.vstack([numeric(problem.space, [result.best]), x[chosen]])
    drawn = []
    for fit in problem.fits[:_MOST_FITS]:
        titles = (
            [f"{part} part of {fit.title}" for part in ("real", "imaginary")] if fit.complex else [fit.title]
        )
        count = fit.observed.size // len(titles)
        rows = np.linspace(0, count - 1, min(count, _MOST_OBSERVATIONS), dtype=int)
        program = problem.model.compile([fit.observed, fit.model])
        values = np.array([program(each[None]).reshape(2, -1, count)[..., rows] for each in designs])
        predictors = {title: node.detail.ravel() for title, node in fit.predictors.items()}
        against = list(predictors.items())[:_MOST_PREDICTORS] or [("Observation", np.arange(count) + 1.0)]
        for part, title in enumerate(titles):
            band = values[:, 1, part]
            drawn.append(
                {
                    "title": title,
                    "predictors": [{"title": name, "values": each[rows].tolist()} for name, each in against],
                    "observed": values[0, 0, part].tolist(),
                    "fitted": band[0].tolist(),
                    "low": np.fmin.reduce(band).tolist(),
                    "high": np.fmax.reduce(band).tolist(),
                    "total": count,
                    "designs": len(chosen),
                    "worst": float(cost[chosen].max()),
                }
            )
    return drawn


def _near_optimal(problem: Problem, result: Result, feasibility: float) -> tuple[Floats, Floats]:
    """The set within the user's margin, or else the recorded designs that fit nearly as well as the best."""
    accepted = result.acceptance_set
    designs = [result.best, *accepted.points]
    x = numeric(problem.space, designs)
    cost = np.array([design.objective for design in designs], dtype=np.float64)
    if accepted.surveyed:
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

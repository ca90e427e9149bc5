"""A fit's readings, its curve and the band around that."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from lspcli.evaluation import Fit, Problem
from lspcli.model.arrays import Floats, Ints
from lspcli.model.errors import ProblemError
from lspcli.model.result import Result
from lspcli.studies import USUAL_CONFIDENCE, confidence_axes
from lspcli.views.report.columns import numeric

_NEAR = 0.1
_MOST_CURVES = 150
# Each curve runs the user's code once more.
_MOST_SIMULATED = 10
_MOST_OBSERVATIONS = 4_000
_MOST_PREDICTORS = 5
_MOST_FITS = 12
_CURVE_POINTS = 300
# The share of each axis of the confidence region over which the curve's slope is taken.
_STEP, _STEP_OF_CODE = 1e-4, 1e-2


class _Band(NamedTuple):
    """The best design, and then a step along each axis of a confidence region or else near-optimal ones."""

    designs: Floats
    step: float | None
    caption: dict[str, Any]

    def around(self, curves: Floats) -> Floats:
        """From each design's curve to the best one, the band's lower edge and its upper."""
        if self.step is None:
            return np.array([curves[0], np.fmin.reduce(curves), np.fmax.reduce(curves)])
        width = np.linalg.norm(curves[1:] - curves[0], axis=0) / self.step
        return np.array([curves[0], curves[0] - width, curves[0] + width])


def curves(problem: Problem, result: Result, feasibility: float) -> list[dict[str, Any]]:
    """Of each fit, or of each part of a complex one."""
    if not problem.fits or not result.optima:
        return []
    band, drawn = _band(problem, result, feasibility), []
    for number, fit in enumerate(problem.fits[:_MOST_FITS]):
        titles = (
            [f"{part} part of {fit.title}" for part in ("real", "imaginary")] if fit.complex else [fit.title]
        )
        count = fit.observed.size // len(titles)
        rows = np.linspace(0, count - 1, min(count, _MOST_OBSERVATIONS), dtype=int)
        sides = problem.model.compile([fit.observed, fit.weights])(band.designs[:1]).reshape(2, -1, count)
        observed, weights = sides[..., rows]
        fitted = band.around(_model(problem, fit, band.designs, rows))
        predictors = {title: node.detail.ravel() for title, node in fit.predictors.items()}
        against = list(predictors.items())[:_MOST_PREDICTORS] or [
            ("Observation", np.linspace(1, count, count))
        ]
        smooth = (
            _smooth(problem, number, band, fitted[0]) if len(predictors) == 1 and count == len(rows) else None
        )
        for part, title in enumerate(titles):
            drawn.append(
                {
                    "title": title,
                    "predictors": [
                        {"title": name, "values": each[rows].tolist(), "log": _spans_decades(each)}
                        for name, each in against
                    ],
                    "observed": observed[part].tolist(),
                    "sigma": (weights[part] ** -0.5).tolist() if fit.sigma else None,
                    **_lines(fitted[:, part]),
                    "curve": smooth and {"x": smooth[0].tolist(), **_lines(smooth[1][:, part])},
                    "total": count,
                    **band.caption,
                }
            )
    return drawn


def _lines(three: Floats) -> dict[str, list[float]]:
    return dict(zip(("fitted", "low", "high"), three.tolist(), strict=True))


def _model(problem: Problem, fit: Fit, designs: Floats, rows: Ints | slice = slice(None)) -> Floats:
    """By design, part and reading."""
    program = problem.model.compile([fit.model])
    return np.array([program(each[None]).reshape(1 + fit.complex, -1)[:, rows] for each in designs])


def _spans_decades(x: Floats) -> bool:
    """Readings that are evenly spread over decades have their median far below the middle."""
    return bool(0 < 100 * x.min() < x.max() and np.median(x) < 0.1 * x.max())


def _smooth(problem: Problem, number: int, band: _Band, fitted: Floats) -> tuple[Floats, Floats] | None:
    """Places along the one predictor, and the curve with its band there.

    There is none unless the model is a function of the predictor alone, as a running sum is not.
    """
    (readings,) = (node.detail for node in problem.fits[number].predictors.values())
    if problem.between is None or readings.ndim != 1 or not np.ptp(readings):
        return None
    spaced = np.geomspace if _spans_decades(readings) else np.linspace
    x = np.union1d(spaced(readings.min(), readings.max(), _CURVE_POINTS), readings)
    with suppress(ProblemError):
        finer = problem.between(readings, x)
        fit = finer.fits[number]
        if finer.space.columns == problem.space.columns and fit.model.size == len(x) * len(fitted):
            lines = band.around(_model(finer, fit, band.designs))
            if np.abs(lines[0][:, np.searchsorted(x, readings)] - fitted).max() <= 1e-4 * np.ptp(fitted):
                return x, lines
    return None


def _band(problem: Problem, result: Result, feasibility: float) -> _Band:
    best = numeric(problem.space, [result.best])
    confidence = result.fit.confidence if result.fit else USUAL_CONFIDENCE
    if (
        not result.acceptance_set.surveyed
        and (axes := confidence_axes(problem, result, confidence)) is not None
    ):
        step, space = _STEP if problem.model.algebraic else _STEP_OF_CODE, problem.space
        # An axis may be far longer than the bounds, within which the user's code must be run.
        room = np.minimum(best - space.least, space.most - best) / np.maximum(np.abs(axes), 1e-300)
        step = float(room.min(initial=step, where=(axes != 0) & (room > 0)))
        designs = np.clip(np.vstack([best, best + step * axes]), space.least, space.most)
        return _Band(designs, step, {"confidence": 100 * confidence})
    x, cost = _near_optimal(problem, result, feasibility)
    chosen = _outermost_first(x)[: _MOST_SIMULATED if problem.model.opaque else _MOST_CURVES]
    caption = {"confidence": None, "designs": len(chosen), "worst": float(cost[chosen].max())}
    return _Band(np.vstack([best, x[chosen]]), None, caption)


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

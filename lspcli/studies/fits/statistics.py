"""Standard errors, correlations, measures of the fit, and profile intervals, in lmfit's conventions."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lspcli.evaluation import Problem, Stencil, Tally, steady_arithmetic
from lspcli.model.arrays import Floats, Mask
from lspcli.model.errors import ProblemError
from lspcli.model.options import Options
from lspcli.model.result import Diagnostic, FitStatistics, Parameter, Result, finite, plain
from lspcli.model.stops import Limit
from lspcli.solvers import Evaluator
from lspcli.studies.describe import points_of
from lspcli.studies.fits.profiles import profile_ends
from lspcli.studies.fits.quantiles import f_quantile
from lspcli.studies.fits.residuals import Residuals
from lspcli.studies.multipliers import at_bounds
from lspcli.studies.within.level_set import LevelSet

USUAL_CONFIDENCE = 0.95
_CODES = ("no_freedom", "not_fixed", "on_bound", "open_interval", "no_interval", "held", "rival_fit")
# A direction is flat if its singular value is this small, or within so many times the slopes' error.
_FLAT, _ABOVE_NOISE = 1e-10, 30.0
# A sum of squares that is this share of the readings' own is rounding, which has no level set to follow.
_EXACT = 1e-22
# Beyond these sizes the errors, and then the profiles, would take longer than the search.
_MOST_PARAMETERS, _MOST_SLOPES, _MOST_PROFILED = 300, 20_000_000, 60
_MOST_NAMED = 6


def with_statistics(
    problem: Problem, evaluator: Evaluator, result: Result, confidence: float | None
) -> tuple[Result, float | None]:
    """The result with its `fit`, and its set's level: that of `confidence`, or of one standard error."""
    if not (study := _begun(problem, evaluator, result, confidence or USUAL_CONFIDENCE)):
        return result, None
    with suppress(Limit, ProblemError):
        study.profile()
    notes = [*(each for each in result.diagnostics if each.code not in _CODES), *study.notes()]
    level = study.level if confidence else study.least + study.variance
    usable = math.isfinite(level) and not study.exact
    return replace(result, fit=study.statistics(), diagnostics=notes), level if usable else None


def confidence_axes(problem: Problem, result: Result, confidence: float) -> Floats | None:
    """The axes of the linearised fit's confidence region, as changes of the best design, if it has one."""
    with steady_arithmetic():
        study = _begun(problem, Evaluator(problem.model, Options(), Tally()), result, confidence)
    if not study or not math.isfinite(study.level):
        return None
    axes = np.zeros((len(study.root), problem.space.size))
    axes[:, problem.space.continuous] = study.root * math.sqrt(study.level - study.least)
    return axes


def _begun(problem: Problem, evaluator: Evaluator, result: Result, confidence: float) -> "_Study | None":
    residuals, size = Residuals.of(problem, evaluator), int(problem.space.continuous.sum())
    if residuals and size <= _MOST_PARAMETERS and size * residuals.count <= _MOST_SLOPES:
        with suppress(Limit, ProblemError):
            return _Study(problem, residuals, result, confidence)
    return None


class _Study:
    """Arrays run over the continuous variables."""

    def __init__(self, problem: Problem, residuals: Residuals, result: Result, confidence: float) -> None:
        self._problem, self._residuals, self._result, self._confidence = (
            problem,
            residuals,
            result,
            confidence,
        )
        evaluator, space = residuals.evaluator, problem.space
        self._best, free = points_of(problem, [result.best]), space.continuous
        self._x, self.least = self._best.x[0], float(self._best.cost[0])
        self._sides = residuals.sides(self._x)
        self._points = sum(int(np.count_nonzero(weights)) for _, _, weights in self._sides)
        self._sigma = all(fit.sigma for fit in problem.fits)
        self._on_bound = np.any(at_bounds(evaluator, self._x), axis=0)[free]
        self._active = (
            np.array([each.active for each in result.constraints], dtype=bool) | problem.model.equality
        )
        self._unfixed, self._ends = np.zeros(free.sum(), dtype=bool), np.full((2, free.sum()), np.nan)
        self._open = np.zeros(self._ends.shape, dtype=bool)
        self.root, equalities = self._root() if free.any() else (np.zeros((0, 0)), 0)
        self._covariance = self.root.T @ self.root
        self._varied = int(space.free.sum()) - equalities
        self._freedom = self._points - self._varied
        self.variance = 1.0 if self._sigma else self.least / self._freedom if self._freedom > 0 else math.nan
        freedom = math.inf if self._sigma else max(self._freedom, 1)
        self.level = self.least + self.variance * f_quantile(confidence, freedom)
        size = sum(float((weights * observed**2).sum()) for observed, _, weights in self._sides)
        self.exact = not self._sigma and self.least <= _EXACT * size
        spread = np.sqrt(np.diag(self._covariance))
        self._errors = np.where(self._unfixed | (spread == 0), np.nan, spread * math.sqrt(self.variance))

    def _root(self) -> tuple[Floats, int]:
        """A factor of the unscaled covariance along the limits that bind; and the equalities' rank."""
        evaluator, space, x = self._residuals.evaluator, self._problem.space, self._x[None]
        slopes = self._residuals.linearised(x, central=True)[1][0]
        norms = np.linalg.norm(slopes, axis=0)
        scale = np.where(norms > 1e-150, 1 / norms, space.extent(self._x)[space.continuous])
        normals, along, equalities = np.eye(len(scale))[self._on_bound], np.eye(len(scale)), 0
        if self._active.any():
            differential = evaluator.model.function.differential(space.continuous)
            at = differential.sparse(
                x, evaluator.meter, lambda: Stencil.within(space, x, evaluator.record.noise)
            )
            rows = np.nan_to_num(differential.dense(at)[0, 1:], posinf=0.0, neginf=0.0) * scale
            rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
            normals = np.vstack([normals, rows[self._active]])
            if evaluator.model.equality.any():
                equalities = int(np.linalg.matrix_rank(rows[evaluator.model.equality], 1e-8))
        if len(normals):
            _, values, right = np.linalg.svd(normals)
            along = right[(values > 1e-8).sum() :]
            along = along * (np.abs(along).max(axis=0, initial=0.0) > 1e-10)
        _, values, right = np.linalg.svd(np.linalg.qr(slopes * scale @ along.T, mode="r"))
        values, ways = np.append(values, np.zeros(len(right) - len(values))), right @ along
        noise = max(evaluator.record.noise, 1e-15) ** (2 / 3) if evaluator.opaque else evaluator.record.noise
        flat = values <= max(_FLAT, _ABOVE_NOISE * noise)
        self._unfixed = np.linalg.norm(ways[flat], axis=0) > 1e-4
        return ways[~flat] / values[~flat, None] * scale, equalities

    def profile(self) -> None:
        space, evaluator = self._problem.space, self._residuals.evaluator
        columns = np.flatnonzero(space.continuous)
        if self.exact and self.least < self.level:
            self._ends = self._x[columns] + np.outer([-1, 1], self._errors) * math.sqrt(
                (self.level - self.least) / self.variance
            )
        elif self.exact:
            self._ends = self._x[columns] + np.outer([0, 0], self._errors)
        elif math.isfinite(self.level) and 0 < len(columns) <= _MOST_PROFILED:
            x, settled = profile_ends(self._residuals, self._best, self.level)
            own, sides = (np.arange(len(x)), np.tile(columns, 2)), np.repeat([0, 1], len(columns))
            level_set = LevelSet(evaluator, np.random.default_rng(0), self.least, self.level, 1.0)
            gap = np.abs(x[own] - np.array([space.least, space.most])[sides, own[1]])
            is_open = (gap <= 1e-9 * np.abs(x[own] - self._x[own[1]])) | level_set.endless(x)[own]
            is_open |= np.where(
                sides, *(np.array([at_bounds(evaluator, each)[side] for each in x])[own] for side in (1, 0))
            )
            self._open = is_open.reshape(2, -1)
            self._ends = np.where(is_open | ~settled, np.nan, x[own]).reshape(2, -1)
            # An error larger than all that the bounds allow says only that the slope is nearly zero.
            self._unfixed |= self._open.all(axis=0) & (self._errors > space.extent(self._x)[columns])
            self._errors[self._unfixed] = np.nan

    def statistics(self) -> FitStatistics:
        space, least, points = self._problem.space, self.least, self._points
        errors, ends = np.full(space.size, np.nan), np.full((space.size, 2), np.nan)
        errors[space.continuous], ends[space.continuous] = self._errors, self._ends.T
        parameters = {
            v.name: Parameter(
                self._result.best.x[v.name], *(v.nested(plain(each[own].tolist())) for each in (errors, ends))
            )
            for v in space.variables
            if space.free[own := space.slices[v.name]].any()
        }
        spread = np.where(np.isnan(self._errors), np.nan, np.sqrt(np.diag(self._covariance)))
        correlation = np.full((space.size, space.size), np.nan)
        correlation[np.ix_(space.continuous, space.continuous)] = np.clip(
            self._covariance / np.outer(spread, spread), -1, 1
        )
        np.fill_diagonal(correlation, np.where(np.isnan(errors), np.nan, 1.0))
        names = [name for name, free in zip(space.columns, space.free, strict=True) if free]
        missed = total = 0.0
        for observed, model, weights in self._sides:
            used = weights != 0
            mean = (observed * used).sum(axis=1, keepdims=True) / np.maximum(
                used.sum(axis=1, keepdims=True), 1
            )
            missed += float(((observed - model)[used] ** 2).sum())
            total += float(((observed - mean)[used] ** 2).sum())
        return FitStatistics(
            points=points,
            freedom=self._freedom,
            rmse=math.sqrt(least / self._freedom) if self._freedom > 0 else None,
            r2=finite(1 - missed / total) if total else None,
            aic=points * math.log(least / points) + 2 * self._varied if least > 0 else None,
            confidence=self._confidence,
            level=finite(self.level),
            sigma=self._sigma,
            parameters=parameters,
            correlation={
                name: dict(zip(names, row, strict=True))
                for name, row in zip(
                    names, plain(correlation[np.ix_(space.free, space.free)].tolist()), strict=True
                )
            },
        )

    def _named(self, which: Mask, among: Mask | None = None) -> str:
        space = self._problem.space
        names = [
            space.columns[i] for i in np.flatnonzero(space.continuous if among is None else among)[which]
        ]
        more = len(names) - _MOST_NAMED
        return ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)

    def notes(self) -> Iterator[Diagnostic]:
        space, percent = self._problem.space, f"{100 * self._confidence:.10g}%"
        if math.isnan(self.variance):
            message = "There are no more readings than parameters, so the fit has no errors."
            yield Diagnostic("no_freedom", message + " Add readings, or give their 'sigma'.")
            return
        if self._unfixed.any():
            yield Diagnostic(
                "not_fixed",
                f"The data do not fix {self._named(self._unfixed)}: other values fit as well, "
                "so no error is given. Pin one with --set, or simplify the model.",
            )
        if self._on_bound.any():
            yield Diagnostic(
                "on_bound",
                f"No error is given for what is on a bound: {self._named(self._on_bound)}. The other errors "
                "take it as fixed there, but the intervals do not.",
            )
        loose = self._open & ~self._unfixed & ~(self._on_bound & ~self._open.all(axis=0))
        for side, word in zip(loose, ("lower", "upper"), strict=True):
            if side.any():
                message = (
                    f"At {percent} the data set no {word} limit on {self._named(side)} within the bounds."
                )
                yield Diagnostic("open_interval", message)
        if (
            missing := (np.isnan(self._ends) & ~self._open).any(axis=0) & ~self._unfixed & ~self._on_bound
        ).any():
            yield Diagnostic(
                "no_interval", f"The interval of {self._named(missing)} was not followed to its ends."
            )
        if space.discrete.any():
            held = self._named(space.discrete[space.discrete], space.discrete)
            yield Diagnostic(
                "held", f"The errors and intervals are for the best value of {held}, which has none itself."
            )
        if (self._active & ~self._problem.model.equality).any():
            yield Diagnostic(
                "held", "The errors take the active constraints as equalities, but the intervals do not."
            )
        rivals = [
            d for d in self._result.local_optima if d.objective is not None and d.objective <= self.level
        ]
        x = points_of(self._problem, rivals).x[:, space.continuous]
        if ((x < self._ends[0]) | (x > self._ends[1])).any():
            message = f"A local optimum outside these intervals also fits the data at {percent}."
            yield Diagnostic(
                "rival_fit",
                f"{message} Solve with --within {self.level - self.least:.4g} to see all that do.",
            )

"""Replace a result's acceptance set with the set within a margin of its optimum."""

from dataclasses import replace

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats, Ints
from lspcli.model.options import Options
from lspcli.model.result import AcceptanceSet, Diagnostic, Piece, Result
from lspcli.model.stops import Limit
from lspcli.solvers import Evaluator, Points, row_keys
from lspcli.studies.describe import assess, designs, passed, points_of, values_at
from lspcli.studies.within.basins import MOST_DISCRETE, alternatives, distinct, floors
from lspcli.studies.within.level_set import USUAL_POINTS, LevelSet
from lspcli.studies.within.pieces import Components, extended, merged
from lspcli.studies.within.ranges import extremes
from lspcli.studies.within.spread import spread

_LEAST_POINTS, _MOST_LISTED = 110, 1000
# Pieces times variables: each such pair costs a few local searches.
_MOST_PUSHES = 1200
_PASSES = 6
_CAUSES = {"interrupted": "Ctrl-C", "failed": "A failure of the model"}


def with_margin(
    problem: Problem, options: Options, evaluator: Evaluator, rng: np.random.Generator, result: Result
) -> tuple[Result, str]:
    """The result, and the limit that cut this work short if one did. What was found by then is reported."""
    survey, stopped = _Survey(problem, options, evaluator, rng, result), ""
    try:
        survey.run()
    except Limit as limit:
        stopped = limit.args[0]
    except KeyboardInterrupt:
        stopped = "interrupted"
    if stopped:
        cause = _CAUSES.get(stopped, "--" + stopped.replace("_", "-"))
        survey.note(f"{cause} stopped the search of the set within the margin, so it may be much wider.")
    return survey.result(), stopped


def _margin(within: float | str | None, cost: float) -> float:
    return float(within[:-1]) / 100 * abs(cost) if isinstance(within, str) else within or 0.0


class _Survey:
    """`_found` is all that is known to be in the level set, and `_shown` is the sample of it."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        evaluator: Evaluator,
        rng: np.random.Generator,
        result: Result,
    ) -> None:
        self._problem, self._options, self._result, self._space = problem, options, result, problem.space
        size = int(problem.space.free.sum()) + 1
        budget = min(evaluator.meter.remaining, 3000 * size if evaluator.opaque else np.inf)
        share = min(1.0, budget / (15_000 * size * (size if evaluator.model.equality.any() else 2) ** 0.7))
        self._optima = points_of(problem, result.optima)
        self._level_set = LevelSet(evaluator, rng, 0.0, 0.0, share)
        self._set_level()
        listed = points_of(
            problem, result.local_optima if problem.space.continuous.any() else result.acceptance_set.points
        )
        self._found = self._shown = self._optima + self._level_set.only(listed)
        self._atlas: Components | None = None
        self._fair = False

    def _set_level(self) -> None:
        best = float(self._optima.cost[0])
        self._margin = _margin(self._options.within, best)
        level = max(best + self._margin, float(self._optima.cost.max()))
        self._level_set = replace(self._level_set, best=best, level=level)

    def note(self, message: str, code: str = "within") -> None:
        self._result = replace(
            self._result, diagnostics=[*self._result.diagnostics, Diagnostic(code, message)]
        )

    def run(self) -> None:
        space, mixed = self._space, self._space.continuous.any()
        most = (
            max(4, self._level_set.effort(_MOST_PUSHES, 0) // space.continuous.sum())
            if mixed
            else MOST_DISCRETE
        )
        found, complete = self._found, True
        if mixed:
            local = points_of(self._problem, [*self._result.optima, *self._result.local_optima])
            found = floors(self._level_set, local, self._visited(), most)
            self._found += found
        if space.discrete.any():
            found, complete = alternatives(self._level_set, found, most)
            self._found += found
        self._mind_better(found)
        found = self._level_set.only(found)
        if mixed:
            components = merged(self._level_set, Components.of(found[: 5 * most]))
            complete &= len(components.pieces()) <= most
            self._chart(Components.of(found[:most]) if len(components.pieces()) > most else components)
        else:
            self._shown = found[np.sort(self._level_set.rng.permutation(len(found))[:_MOST_LISTED])]
        self._fair = complete and (self._fair or not mixed)
        if not complete:
            self.note(
                "The set has more separate parts than could be followed, so its ranges may be wider than "
                "those given. Use a smaller margin."
            )

    def _visited(self) -> Floats:
        return np.concatenate([self._found.x, *(each.x for each in self._result._snapshots)])

    def _mind_better(self, found: Points) -> None:
        """A search that was cut short, or a coarse one, can be beaten here."""
        level_set, problem = self._level_set, self._problem
        better = passed(
            level_set.evaluator.judge, distinct(level_set, found.feasible(level_set.evaluator.strict))[:1]
        )
        if not len(better) or better.cost[0] >= level_set.best - 1e-6 * max(
            abs(level_set.best), self._margin, 1e-6
        ):
            return
        self.note(
            f"The search ended at {problem.objective(level_set.best):.10g}. The better design reported here "
            "turned up in exploring the margin.",
            "improved",
        )
        best, constraints = assess(problem, level_set.evaluator.judge, better.x[0])
        evidence = replace(
            self._result.evidence, rounds_at_best=0, rounds_since_new_optimum=0, scouts_at_best=0
        )
        self._result = replace(
            self._result,
            best=replace(best, family=1),
            optima=[replace(best, family=1)],
            values=values_at(problem, better.x[0]),
            constraints=constraints,
            evidence=evidence,
            assurance="unconfirmed",
            proof=None,
        )
        self._optima = better
        self._set_level()

    def _chart(self, components: Components) -> None:
        """Ranges first, which show the walk each piece's shape; then again from wherever the walk has led."""
        level_set = self._level_set
        components = self._grow(components, *extremes(level_set, components.points, components.labels))
        self._shown = self._found
        count = max(self._options.keep or level_set.effort(USUAL_POINTS, 0), _LEAST_POINTS)
        self._shown, origins, self._fair = spread(level_set, components, count)
        components = self._grow(components, self._shown, origins)
        for number in range(level_set.effort(_PASSES, 1)):
            before = self._widths(components)
            components = self._grow(
                components,
                *extremes(level_set, components.points, components.labels, scattered=number % 2 == 1),
            )
            if number and self._widths(components) <= before * (1 + 1e-5):
                break

    def _grow(self, components: Components, new: Points, origins: Ints) -> Components:
        self._found += new
        self._atlas = None
        self._atlas = (
            merged(self._level_set, extended(self._level_set, components, new, origins))
            if len(new)
            else components
        )
        return self._atlas

    def _widths(self, components: Components) -> float:
        unit = self._space.shrink(components.points.x)
        return float(sum(np.ptp(unit[rows], axis=0).sum() for rows in components.pieces()))

    def result(self) -> Result:
        problem, level_set, components = self._problem, self._level_set, self._atlas
        parts = [self._passed(components.points[rows]) for rows in components.pieces()] if components else []
        parts = [part for part in parts if len(part)]
        leaders = sum((self._leader(part) for part in parts), self._optima)
        shown = level_set.once_each(leaders + self._passed(self._shown[self._shown.cost >= level_set.best]))
        shown = shown[np.argsort(shown.cost, kind="stable")]
        keys = row_keys(shown.x)
        pieces = [
            Piece(
                designs(problem, self._leader(part))[0],
                level_set.ranges(part),
                np.flatnonzero(np.isin(keys, row_keys(part.x))).tolist(),
            )
            for part in parts
        ]
        if (
            isinstance(self._options.within, str)
            and len(shown) < _LEAST_POINTS
            and abs(level_set.best) < 1e-12
        ):
            self.note("The optimum is zero, and so is any share of it. Give --within an amount, as 0.5.")
        accepted = AcceptanceSet(
            problem.objective(level_set.level),
            designs(problem, shown),
            level_set.ranges(sum(parts, shown + self._passed(self._found))),
            self._margin,
            pieces,
            self._fair,
        )
        return replace(self._result, acceptance_set=accepted)

    def _passed(self, points: Points) -> Points:
        return self._level_set.only(passed(self._level_set.evaluator.judge, self._level_set.only(points)))

    def _leader(self, part: Points) -> Points:
        """A piece's best design. One that beats the optimum does so only by rounding."""
        optima = part[np.isin(row_keys(part.x), row_keys(self._optima.x))]
        return (optima + part[part.cost >= self._level_set.best] + part)[:1]

"""The acceptance set of a finished search: an even sample under its level, and the ends of its ranges.

Local models give both in a few batches. Where they are wrong, the walks and pushes of `--within` take over.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from lspcli.evaluation import Problem, Tally
from lspcli.model.arrays import Floats
from lspcli.model.errors import ProblemError
from lspcli.model.options import Options
from lspcli.model.result import AcceptanceSet, Result
from lspcli.model.stops import Limit
from lspcli.solvers import SMALL, Evaluator, Points, distances, first_rows
from lspcli.studies.describe import designs, passed, points_of
from lspcli.studies.fits import Residuals, profile_ends
from lspcli.studies.within.basins import alternatives
from lspcli.studies.within.level_set import USUAL_POINTS, LevelSet
from lspcli.studies.within.local_model import LocalModel, local_models
from lspcli.studies.within.pieces import Components
from lspcli.studies.within.ranges import extremes
from lspcli.studies.within.rejection import even_sample, range_ends
from lspcli.studies.within.spread import spread

# The share of the search's work that the set may add, and of its calls of the user's code.
_SHARE, _SHARE_OF_CALLS = 0.2, 0.15
# In rough seconds: what any set may take, a proposal for each variable, and a model for each cubed variable.
_LEAST_WORK, _WORK_PER_VALUE, _WORK_OF_MODEL = 0.008, 1.5e-7, 2e-8
# Shares of the effort of `--within`. Ranges need not be exact here.
_SHARE_OF_WALKS, _SHARE_OF_PUSHES, _SHARE_OF_CHOICES = 0.5, 0.1, 0.25
# With less work than this no walk would mix.
_LEAST_WALK = 0.03
# Variables are pushed unless each range is this share of its prediction; but only up to so many variables.
_REACHED, _MOST_PUSHED = 0.75, 20
_MOST_CENTRES, _MOST_PUSHES, _MOST_ENDS, _FEWEST_EVEN = 250, 200, 50, 20
_MOST_VALUES = 2_000_000
# The proposals that each design may have in any case, and the evaluations that bend one along its limits.
_LEAST_PROPOSALS, _PASSES = 10, 3


def with_default_set(
    problem: Problem,
    options: Options,
    evaluator: Evaluator,
    rng: np.random.Generator,
    result: Result,
    level: float,
    search: Tally,
) -> Result:
    """`level` is a cost, and `search` is what the search took. A limit only leaves the set less than fair."""
    sampler = _Sampler(problem, evaluator, rng, result, level, search)
    with suppress(Limit, ProblemError):
        sampler.run(options.keep or USUAL_POINTS)
    return replace(result, acceptance_set=sampler.accepted())


class _Sampler:
    def __init__(
        self,
        problem: Problem,
        evaluator: Evaluator,
        rng: np.random.Generator,
        result: Result,
        level: float,
        search: Tally,
    ) -> None:
        self._problem, self._result, self._evaluator, self._space = problem, result, evaluator, problem.space
        self._optima = points_of(problem, result.optima)
        self._work = max(_LEAST_WORK, _SHARE * search.work)
        level = max(level, float(self._optima.cost.max()))
        self._level_set = LevelSet(evaluator, rng, float(self._optima.cost[0]), level, _SHARE_OF_WALKS)
        self._centres = self._optima + self._level_set.only(points_of(problem, result.local_optima))
        self._searched = self._level_set.only(points_of(problem, result.acceptance_set.points))
        self._sample = self._ends = self._optima[:0]
        self._fair = False
        if evaluator.opaque:
            calls = evaluator.tally.evaluations + int(_SHARE_OF_CALLS * search.evaluations)
            evaluator.meter.budget = min(evaluator.meter.budget, calls)

    def run(self, count: int) -> None:
        evaluator, space, level_set = self._evaluator, self._space, self._level_set
        size = int(space.continuous.sum())
        if not size:
            self._list_choices(count)
            return
        # The solvers of large models leave designs around their optima, at far less cost.
        listed = len(self._result.acceptance_set.points) > len(self._optima)
        if size > SMALL and (listed or _WORK_OF_MODEL * size**3 > self._work):
            return
        complete = not self._result.evidence.still_finding_optima
        if space.discrete.any():
            complete &= self._add_alternatives()
        most = _MOST_CENTRES
        if evaluator.opaque:
            most = 1 + int(evaluator.meter.remaining // (3 * size * (size + 8)))
        centres, complete = self._centres[:most], complete and len(self._centres) <= most
        residuals, factors = Residuals.of(self._problem, evaluator), None
        if residuals and not self._problem.rows and len(centres) <= residuals.batch:
            factors = np.sqrt(2) * np.linalg.qr(residuals.linearised(centres.x)[1], mode="r")
        models = [
            each for each in local_models(level_set, centres.x, centres.cost, factors) if len(each.axes)
        ]
        even, reached = self._draw(models, count) if models else (True, True)
        self._fair = complete and even
        if evaluator.opaque or size > SMALL:
            return
        if residuals and not (even and reached):
            self._ends += self._passed(profile_ends(residuals, centres[:1], level_set.level).x)
        elif not (even and reached) and size <= _MOST_PUSHED:
            known = self._components(centres)
            rows = np.flatnonzero(known.labels < _MOST_PUSHES // (2 * size))
            brief = replace(level_set, share=_SHARE_OF_PUSHES)
            self._ends += self._passed(extremes(brief, known.points[rows], known.labels[rows])[0].x)
        if not even:
            walked = spread(level_set, self._components(centres), count, max(self._work, _LEAST_WALK))
            self._sample = self._passed(walked.points.x)
            self._fair = complete and walked.mixed

    def _draw(self, models: list[LocalModel], count: int) -> tuple[bool, bool]:
        """Tells whether the sample is even, and whether the ranges are about as wide as predicted."""
        evaluator, size = self._evaluator, int(self._space.continuous.sum())
        ends, widths = range_ends(self._level_set, models)
        self._ends = self._passed(ends)
        passes = _PASSES if len(models[0].rows) else 1
        work = passes * (evaluator.model.work + _WORK_PER_VALUE * size)
        most = max(min(self._work / work, _MOST_VALUES / size), _LEAST_PROPOSALS * count)
        if evaluator.opaque:
            most = evaluator.meter.remaining / passes
        x, even = even_sample(self._level_set, models, int(min(count, most / 2.5)), int(most))
        self._sample = self._passed(x)
        found = np.ptp((self._centres + self._ends + self._sample).x, axis=0)
        enough = len(self._sample) >= max(0.9 * len(x), min(count / 2, _FEWEST_EVEN))
        # The search may have seen more of a curved ridge than any model at one of its designs can show.
        if (found < _REACHED * np.ptp((self._centres + self._searched).x, axis=0)).any():
            return False, False
        return even and enough, bool((found >= _REACHED * widths - 1e-12 * np.abs(models[0].centre)).all())

    def _list_choices(self, count: int) -> None:
        """The search's level is that of the last design that it lists. Any other needs a search."""
        level_set, before = self._level_set, self._result.acceptance_set
        self._sample = self._searched
        self._fair = self._result.evidence.exhaustive and not self._result.evidence.still_finding_optima
        if self._problem.objective(level_set.level) != before.level:
            self._fair = False
            found, self._fair = alternatives(level_set, self._sample, _MOST_CENTRES)
            self._sample = self._passed(found.x[level_set.rng.permutation(len(found))[:count]])

    def _add_alternatives(self) -> bool:
        """Add the best design of each other choice of the discrete variables. Tells whether that is all."""
        level_set, discrete = self._level_set, self._space.discrete
        known = self._centres + self._searched
        complete = False
        if not self._evaluator.opaque and self._space.free.sum() <= SMALL:
            known, complete = alternatives(
                replace(level_set, share=_SHARE_OF_CHOICES), known, _MOST_CENTRES, deepest=1
            )
        known = self._centres + known[known.cost >= level_set.best]
        firsts = first_rows(known.x[:, discrete])
        self._centres += self._passed(known.x[firsts[firsts >= len(self._centres)]])
        return complete

    def _components(self, centres: Points) -> Components:
        """All that is known, each design with the nearest optimum."""
        points, encode = centres + self._ends + self._sample + self._searched, self._space.encode
        weights = np.where(self._space.discrete, 1e3, 1.0)
        labels = distances(weights * encode(points.x), weights * encode(centres.x)).argmin(axis=1)
        return Components(points, labels, np.arange(len(centres)))

    def _passed(self, x: Floats) -> Points:
        unknown = np.zeros(len(x))
        points = self._level_set.only(passed(self._evaluator.judge, Points(x, unknown, unknown, unknown)))
        return points[points.cost >= self._level_set.best]

    def accepted(self) -> AcceptanceSet:
        problem, level_set, before = self._problem, self._level_set, self._result.acceptance_set
        margin, level = level_set.level - level_set.best, problem.objective(level_set.level)
        if not len(self._sample + self._ends) and not self._fair and level == before.level:
            return replace(before, margin=margin, fair=False)
        ends = self._ends
        if len(ends) > _MOST_ENDS:
            ends = ends[np.union1d(ends.x.argmin(axis=0), ends.x.argmax(axis=0))]
        shown = self._centres + self._sample + ends
        if not self._fair and len(shown) < USUAL_POINTS / 2:
            shown += self._searched
        extent = level_set.ranges(shown)
        shown = level_set.once_each(shown[~level_set.endless(shown.x).any(axis=1)])
        shown = shown[np.argsort(shown.cost, kind="stable")]
        return AcceptanceSet(level, designs(problem, shown), extent, margin, fair=self._fair)

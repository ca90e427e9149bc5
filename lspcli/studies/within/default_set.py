"""The acceptance set of a finished search: an even sample under its level, and the ends of its ranges.

Local models give both in a few batches. Where they are wrong, the walks and pushes of `--within` take over.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from lspcli.evaluation import Problem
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
from lspcli.studies.within.local_model import local_models
from lspcli.studies.within.pieces import Components
from lspcli.studies.within.ranges import extremes
from lspcli.studies.within.rejection import even_sample, range_ends
from lspcli.studies.within.spread import spread

# The share of the search's work that the set may add, and of its calls of the user's code.
_SHARE, _SHARE_OF_CALLS = 0.2, 0.15
# In rough seconds: what any set may take, a proposal for each variable, and a model for each cubed variable.
_LEAST_WORK, _WORK_PER_VALUE, _WORK_OF_MODEL = 0.008, 1.5e-7, 2e-8
# The work at which walks and pushes have the effort of `--within`, and their least share of it.
_FULL_WORK, _LEAST_SHARE = 0.3, 0.25
_MOST_CENTRES, _MOST_PUSHED, _MOST_PUSHES = 250, 20, 200
_MOST_VALUES = 2_000_000


def with_default_set(
    problem: Problem,
    options: Options,
    evaluator: Evaluator,
    rng: np.random.Generator,
    result: Result,
    level: float,
    work: float,
) -> Result:
    """`level` is a cost, and `work` is what the search took. A limit only leaves the set less than fair."""
    sampler = _Sampler(problem, evaluator, rng, result, level, work)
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
        work: float,
    ) -> None:
        self._problem, self._result, self._evaluator, self._space = problem, result, evaluator, problem.space
        self._optima = points_of(problem, result.optima)
        self._work = max(_LEAST_WORK, _SHARE * work)
        share = float(np.clip(self._work / _FULL_WORK, _LEAST_SHARE, 1.0))
        level = max(level, float(self._optima.cost.max()))
        self._level_set = LevelSet(evaluator, rng, float(self._optima.cost[0]), level, share)
        self._centres = self._optima + self._level_set.only(points_of(problem, result.local_optima))
        self._sample = self._ends = self._optima[:0]
        self._fair = False
        if evaluator.opaque:
            calls = evaluator.tally.evaluations
            evaluator.meter.budget = min(evaluator.meter.budget, calls + int(_SHARE_OF_CALLS * calls))

    def run(self, count: int) -> None:
        evaluator, space, level_set = self._evaluator, self._space, self._level_set
        size = int(space.continuous.sum())
        if not size:
            self._list_choices(count)
            return
        if size > SMALL and (
            len(self._result.acceptance_set.points) > count / 25 or _WORK_OF_MODEL * size**3 > self._work
        ):
            return
        complete = not self._result.evidence.still_finding_optima
        if space.discrete.any():
            complete &= self._add_alternatives()
        most = (
            1 + int(evaluator.meter.remaining // (3 * size * (size + 8)))
            if evaluator.opaque
            else _MOST_CENTRES
        )
        centres, complete = self._centres[:most], complete and len(self._centres) <= most
        residuals = Residuals.of(self._problem, evaluator)
        factors = None
        if residuals and not self._problem.rows:
            factors = np.sqrt(2) * np.linalg.qr(residuals.linearised(centres.x)[1], mode="r")
        models = local_models(level_set, centres.x, centres.cost, factors)
        if not (models := [each for each in models if len(each.axes)]):
            self._fair = complete
            return
        ends = range_ends(level_set, models)
        self._ends = self._passed(ends.x)
        proposals = min(self._work / (evaluator.model.work + _WORK_PER_VALUE * size), _MOST_VALUES / size)
        proposals = max(proposals, 4 * count)
        if evaluator.opaque:
            proposals = evaluator.meter.remaining / (4 if len(models[0].rows) else 1)
        sample = even_sample(level_set, models, int(min(count, proposals / 2.5)), int(proposals))
        self._sample = self._passed(sample.x)
        self._fair = (
            complete and sample.sure and len(self._sample) >= max(0.9 * len(sample.x), min(count / 2, 20))
        )
        if evaluator.opaque or size > SMALL:
            return
        if residuals and not (ends.sure and sample.sure):
            self._ends += self._passed(profile_ends(residuals, centres[:1], level_set.level).x)
        elif not ends.sure and size <= _MOST_PUSHED:
            known = self._components(centres)
            rows = np.flatnonzero(known.labels < _MOST_PUSHES // (2 * size))
            self._ends += self._passed(extremes(level_set, known.points[rows], known.labels[rows])[0].x)
        if not sample.sure:
            walked = spread(level_set, self._components(centres), count)
            self._sample = self._passed(walked.points.x)
            self._fair = complete and walked.mixed

    def _list_choices(self, count: int) -> None:
        """The search's level is that of the last design that it lists. Any other needs a search."""
        level_set, before = self._level_set, self._result.acceptance_set
        self._sample = level_set.only(points_of(self._problem, before.points))
        self._fair = self._result.evidence.exhaustive and not self._result.evidence.still_finding_optima
        if self._problem.objective(level_set.level) != before.level:
            self._fair = False
            found, self._fair = alternatives(level_set, self._sample, _MOST_CENTRES)
            self._sample = self._passed(found.x[level_set.rng.permutation(len(found))[:count]])

    def _add_alternatives(self) -> bool:
        """Add the best design of each other choice of the discrete variables. Tells whether that is all."""
        level_set, discrete = self._level_set, self._space.discrete
        known = self._centres + level_set.only(points_of(self._problem, self._result.acceptance_set.points))
        complete = False
        if not self._evaluator.opaque and self._space.free.sum() <= SMALL:
            known, complete = alternatives(
                replace(level_set, share=level_set.share / 2), known, _MOST_CENTRES, deepest=1
            )
        known = self._centres + known[known.cost >= level_set.best]
        firsts = first_rows(known.x[:, discrete])
        self._centres += self._passed(known.x[firsts[firsts >= len(self._centres)]])
        return complete

    def _components(self, centres: Points) -> Components:
        """All that is known, each design with the nearest optimum."""
        points, encode = centres + self._ends + self._sample, self._space.encode
        weights = np.where(self._space.discrete, 1e3, 1.0)
        labels = distances(weights * encode(points.x), weights * encode(centres.x)).argmin(axis=1)
        return Components(points, labels, np.arange(len(centres)))

    def _passed(self, x: Floats) -> Points:
        unknown = np.zeros(len(x))
        points = self._level_set.only(passed(self._evaluator.judge, Points(x, unknown, unknown, unknown)))
        return points[points.cost >= self._level_set.best]

    def accepted(self) -> AcceptanceSet:
        problem, level_set, space, before = (
            self._problem,
            self._level_set,
            self._space,
            self._result.acceptance_set,
        )
        margin, level = level_set.level - level_set.best, problem.objective(level_set.level)
        if not len(self._sample + self._ends) and not self._fair and level == before.level:
            return replace(before, margin=margin, fair=False)
        ends = self._ends
        if len(ends):
            ends = (
                ends[
                    np.union1d(
                        *(pick(ends.x[:, space.continuous], axis=0) for pick in (np.argmin, np.argmax))
                    )
                ]
                if len(self._centres) > 4
                else ends
            )
        shown = self._centres + self._sample + ends
        if not self._fair and len(shown) < USUAL_POINTS / 2:
            shown += level_set.only(points_of(problem, before.points))
        extent = level_set.ranges(shown)
        shown = level_set.once_each(shown[~level_set.endless(shown.x).any(axis=1)])
        shown = shown[np.argsort(shown.cost, kind="stable")]
        return AcceptanceSet(level, designs(problem, shown), extent, margin, fair=self._fair)

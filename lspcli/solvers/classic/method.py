"""The parts of the loop for `--method classic` [2.3.4]. Clusters are solved one after another, best first."""

from dataclasses import replace

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.stops import Limit
from lspcli.solvers.classic.clusters import fence_off, split
from lspcli.solvers.classic.draws import Draws
from lspcli.solvers.classic.first import first_cluster
from lspcli.solvers.classic.memory import ClassicMemory, Cluster, Stage
from lspcli.solvers.classic.regions import Region, fit_region
from lspcli.solvers.classic.relaxation import lowered_penalty, penalised, tightened
from lspcli.solvers.classic.rules import has_converged, is_flat, keep_after, next_level
from lspcli.solvers.classic.sampler import Sampler
from lspcli.solvers.classic.verdict import is_repeat, judge
from lspcli.solvers.divergence import end_if_divergent
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.state import Level, State

# A set whose breaches differ by less than this share of their size has closed in on infeasible designs.
_STRANDED = 1e-2
# A cost that is rough at every scale would go on splitting for ever.
_MOST_SPLITS = 300


class Classic:
    def __init__(self, problem: Problem, options: Options, evaluator: Evaluator) -> None:
        self._problem, self._options, self._evaluator = problem, options, evaluator
        self._space, self.tolerance = problem.space, options.feasibility
        self._sampler = Sampler(evaluator, options)
        self._region = Region(np.zeros(problem.space.size), np.ones(problem.space.size))
        """Handed from `cut` to `refill`, within one iteration."""

    def fill(self, state: State) -> None:
        space, known = self._space, self._problem.starts
        state.memory = ClassicMemory.fresh(space.size)
        starts = Draws.none(space.size)
        if len(known):
            guesses = space.decode(state.rng.random(known.shape))
            starts = Draws.of(space, self._evaluator(np.where(np.isnan(known), guesses, known)))
            state.remembered(ClassicMemory).nf += len(starts)
        cluster = first_cluster(self._problem, self._options, self._sampler, state, starts)
        self._adopt(state, self._staged(cluster))

    def settled(self, state: State) -> bool:
        cluster = state.remembered(ClassicMemory).current
        values = self._values(cluster)
        if cluster.ending or is_flat(cluster, values):
            return True
        if not has_converged(self._options, self._space, cluster, values):
            return False
        # The published test knows nothing of the slack. Go on until the answer needs none, or cannot.
        breach = cluster.points.shortfall(self.tolerance)
        return bool(breach.min() == 0 or np.ptp(breach) < _STRANDED * breach.min())

    def cut(self, state: State) -> None:
        memory = state.remembered(ClassicMemory)
        options, cluster = self._options, memory.current
        points = cluster.points[np.argsort(self._values(cluster), kind="stable")]
        unit = self._space.encode(points.x)
        counted = isinstance(options.clusters, int)
        if (
            memory.splits < _MOST_SPLITS
            and not (counted and cluster.counted)
            and (parts := split(self._space, options, unit))
        ):
            parts.sort(key=lambda rows: rows[0])
            first, *rest = (
                replace(
                    cluster,
                    points=points[rows],
                    fence=fence_off(unit, parts, own, cluster.fence),
                    share=1.0,
                    counted=counted,
                )
                for own, rows in enumerate(parts)
            )
            memory.waiting, memory.splits = (*rest, *memory.waiting), memory.splits + 1
            self._begin(state, first)
            return
        relaxation = lowered_penalty(options, cluster.relaxation, points)
        values = penalised(points, relaxation, self.tolerance)
        level = next_level(options, values)
        points = points[np.argsort(values, kind="stable")]
        survivors = points[: int((values <= level).sum())]
        if relaxation.slack:
            relaxation = tightened(options, relaxation, survivors)
            survivors = survivors[survivors.shortfall(self.tolerance) <= relaxation.slack]
        # A lone survivor has no cuboid, so the runner-up lends it one.
        framed = survivors if len(survivors) > 1 else points[:2]
        self._region = fit_region(self._space, options, framed.unit, cluster.fence)
        fall, cuts = cluster.level - level, cluster.cuts + 1
        self._adopt(
            state,
            replace(cluster, points=survivors, level=level, relaxation=relaxation, fall=fall, cuts=cuts),
        )

    def refill(self, state: State) -> None:
        cluster = state.remembered(ClassicMemory).current
        region = self._region
        missing = max(0, keep_after(self._options, self._space, cluster.cuts) - len(cluster.points))
        new, share = self._sampler.gather(
            state, region, cluster.relaxation, cluster.level, missing, cluster.share
        )
        ending = "vanishing" if len(new) < missing else ""
        cluster = replace(
            cluster,
            points=cluster.points.then(new),
            low=region.low,
            high=region.high,
            share=share,
            ending=ending,
        )
        self._adopt(state, self._staged(cluster))

    def conclude(self, state: State) -> None:
        memory = state.remembered(ClassicMemory)
        cluster = memory.current
        if not cluster.ending and not len(cluster.points.feasible(self.tolerance)):
            cluster = replace(cluster, ending="stranded")
        memory.finished = self._with(memory.finished, cluster)
        verdict = judge(self._evaluator, memory.finished, self._options.max_optima)
        if verdict:
            state.archive, memory.loose = verdict.archive, verdict.loose
        if verdict and end_if_divergent(self._evaluator, state):
            return
        if memory.waiting:
            following, memory.waiting = memory.waiting[0], memory.waiting[1:]
            self._begin(state, following)
            self.refill(state)
            return
        if verdict:
            state.points, state.cuboid = verdict.points, None
            state.level = Level(0.0, float(verdict.points.cost.max()))
        state.clusters = len(memory.finished)
        for each in memory.finished:
            # An unsolved cluster matters unless it had closed in on a value worse than the best.
            if each.ending and self._values(each).min() - 3 * each.stages[-1].depth <= state.archive.best:
                memory.current = each
                raise Limit(each.ending)
        state.round_bests, state.last_new_optimum, state.done = (state.archive.best,), 1, True

    def _with(self, finished: tuple[Cluster, ...], cluster: Cluster) -> tuple[Cluster, ...]:
        """`finished` and `cluster`. Of two that an early split made out of one basin, the better stays."""
        if finished and not cluster.ending:
            repeated, row = is_repeat(self._evaluator, cluster, finished)
            if repeated and not finished[row].ending:
                better = min(finished[row], cluster, key=lambda each: self._values(each).min())
                return (*finished[:row], better, *finished[row + 1 :])
        return (*finished, cluster)

    def _values(self, cluster: Cluster) -> Floats:
        return penalised(cluster.points, cluster.relaxation, self.tolerance)

    def _begin(self, state: State, cluster: Cluster) -> None:
        """Turn to a new cluster, which starts at the level where it was split off."""
        self._region = fit_region(self._space, self._options, cluster.points.unit, cluster.fence)
        self._adopt(state, cluster)

    def _staged(self, cluster: Cluster) -> Cluster:
        sides = np.ptp(self._space.encode(cluster.points.x), axis=0)
        stage = Stage(cluster.level, cluster.level - float(self._values(cluster).min()), sides)
        return replace(cluster, stages=(*cluster.stages, stage))

    def _adopt(self, state: State, cluster: Cluster) -> None:
        memory = state.remembered(ClassicMemory)
        memory.current, state.points, state.level = cluster, cluster.points, Level(0.0, cluster.level)
        corners = self._space.decode(np.stack([cluster.low, cluster.high]))
        state.cuboid = np.where(self._space.free, corners, np.nan)
        state.clusters = len(memory.finished) + 1 + len(memory.waiting)

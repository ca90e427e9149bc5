"""What the solvers that descend by the interior-point method have in common."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from lspcli.graph import GraphError
from lspcli.model.arrays import Floats
from lspcli.model.stops import Limit
from lspcli.reductions import lifted
from lspcli.solvers.local.repair import repair
from lspcli.solvers.points import Points
from lspcli.solvers.solver import Solver
from lspcli.solvers.sparse.active_set import Vertex, settle
from lspcli.solvers.sparse.barrier import Barrier
from lspcli.solvers.sparse.scaled import Scaled
from lspcli.solvers.sparse.surroundings import along_ridge, inside
from lspcli.solvers.state import Archive, State

# As a share of the cost's terms.
_ROUNDING = 1e-12
_TRIED_STARTS = 16
# Iterates are not on the evaluator's record, so this many evaluations are kept for a descent that is stopped.
_RESERVE = 4


class Descent(NamedTuple):
    """`best` is the feasible design at which it ended, or empty."""

    barrier: Barrier
    vertex: Vertex | None
    best: Points
    converged: bool


class InteriorPoint(Solver):
    def is_smooth(self) -> bool:
        """Whether the model is continuous, and smooth once it is lifted."""
        space = self.problem.space
        if space.discrete.any() or not space.free.any():
            return False
        form = lifted(self.problem.model)
        return form is not None and form.smooth and not form.switches

    @cached_property
    def model(self) -> Scaled | None:
        form = lifted(self.problem.model)
        try:
            return Scaled(form, self.evaluator.meter) if form else None
        except GraphError:
            return None

    def calm_start(self) -> Floats:
        """The user's design, or the middle of the bounds: neighbouring variables then start alike."""
        space, starts = self.problem.space, self.problem.starts
        inwards = 1.0 * (space.low >= 0) - (space.high <= 0)
        near = np.clip(np.clip(0.0, space.least, space.most) + inwards * space.scale, space.least, space.most)
        middle = np.where(space.wide, near, (space.least + space.most) / 2)
        given = np.where(np.isnan(starts), middle, starts)
        if (defined := np.isfinite((points := self.evaluator(np.vstack([given, middle]))).cost)).any():
            return points.x[defined.argmax()]
        points = self.evaluator(space.survey(_TRIED_STARTS))
        return points.x[np.isfinite(points.cost).argmax()]

    def descend(self, x: Floats, iterations: int) -> Descent:
        model, evaluator = self.model, self.evaluator
        assert model
        barrier = Barrier(model, model.point(x))
        meter = evaluator.meter
        meter.reserve = int(min(_RESERVE, meter.remaining / 4))
        try:
            converged = barrier.descend(iterations)
            vertex = settle(barrier)
        except (Limit, KeyboardInterrupt):
            evaluator.last_look(
                np.array([model.design(each.u) for each in (barrier.now, *barrier.path[::-1])])
            )
            raise
        finally:
            meter.reserve = 0
        x = np.array([model.design(u) for u in ([vertex.u] if vertex else []) + [barrier.now.u]])
        found = self.passed(x)
        if not len(found) and barrier.path:
            found = self.passed(repair(evaluator, x, evaluator.strict, 2).x)
        if len(found) > 1:
            # The vertex is exactly on its limits, so it is preferred unless it is plainly worse.
            error = (_ROUNDING + 100 * found.violation[1]) * evaluator.judge.cost_terms(found.x[:1])[0]
            found = found[int(found.cost[0] > found.cost[1] + error) :]
        return Descent(barrier, vertex, found[:1], converged)

    def ridge(self, state: State, descent: Descent) -> Points:
        """Feasible designs that may tie."""
        x = (
            along_ridge(descent.barrier.model, descent.vertex, state.rng)
            if descent.vertex
            else descent.best.x[:0]
        )
        return self.passed(x) if len(x) else descent.best[:0]

    def finish_at(self, state: State, archive: Archive, descent: Descent) -> None:
        self.finish(
            state, archive, lambda level: inside(descent.barrier, level - archive.best, self.keep, state.rng)
        )

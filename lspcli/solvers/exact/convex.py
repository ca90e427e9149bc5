"""Convex models: one descent finds the optimum, and its multipliers prove it."""

import numpy as np

from lspcli.graph import Interval, Sparse, implied
from lspcli.model.arrays import Floats
from lspcli.reductions import lifted
from lspcli.solvers.exact.duality import dual_bound
from lspcli.solvers.optima.archive import admit
from lspcli.solvers.sparse.descent import Descent, InteriorPoint
from lspcli.solvers.sparse.scaled import Scaled, gradient_terms, lagrangian_gradient
from lspcli.solvers.state import State
from lspcli.verify import GAP, Bound

# A small model that takes more iterations than this is better left to the general search.
_SMALL_ITERATIONS, _LARGE_ITERATIONS = 80, 600
# A slope that rounding the design by this share would cancel is followed only for so many of a variable's
# scale. It cannot be ignored: at the tip of a cone, or in a narrow valley, that is true of any slope.
_ROUNDING, _REACH = 1e-13, 10.0


class Convex(InteriorPoint):
    def applies(self) -> bool:
        form = lifted(self.problem.model) if self.is_smooth() else None
        return form is not None and form.convex and self.model is not None

    def run(self, state: State) -> None:
        descent = self.descend(self.calm_start(), _SMALL_ITERATIONS if self.small else _LARGE_ITERATIONS)
        if not len(best := descent.best):
            return
        model, box = descent.barrier.model, descent.barrier.model.box
        self._bound(state, descent, box)
        if not self.is_proved(state, best):
            # A slope of the Lagrangian that is not quite zero needs an end to the box.
            level = float(best.cost[0] + GAP * self.evaluator.judge.cost_terms(best.x)[0])
            if (found := implied(self.problem.model.formulation, level)) and not found.empty:
                self._bound(state, descent, box.meet(_in_scale(model, found.box)))
        if self.small:
            archive = admit(self.evaluator, state.rng, state.archive, best, 1)
            if not self.is_proved(state, archive.ties):
                return
        elif self.is_proved(state, best):
            archive = self.archive_of(state, best)
        else:
            return
        self.finish_at(state, self.with_ties(archive, self.ridge(state, descent)), descent)

    def _bound(self, state: State, descent: Descent, box: Interval) -> None:
        now, vertex = descent.barrier.now, descent.vertex
        for u, multipliers in [(now.u, now.multipliers)] + (
            [(vertex.u, vertex.multipliers)] if vertex else []
        ):
            cost = _tangent_bound(descent.barrier.model, box, u, multipliers)
            if cost > -np.inf:
                self.propose(state, Bound(cost, "convexity"))


def _in_scale(model: Scaled, box: Interval) -> Interval:
    added = np.full(len(model.free) - len(box.low), np.inf)
    ends = np.append(box.low, -added), np.append(box.high, added)
    return Interval(*(end[model.free] / model.scale for end in ends))


def _tangent_bound(model: Scaled, box: Interval, u: Floats, multipliers: Floats) -> float:
    multipliers = np.where(model.equality, multipliers, np.maximum(multipliers, 0.0))
    slopes, everything = model.slopes(u), np.arange(model.size)
    cost = Sparse(0 * everything, everything, slopes.gradient, (1, model.size))
    terms = gradient_terms(slopes, model.hessian(slopes, multipliers), u, multipliers)
    flat = np.abs(lagrangian_gradient(slopes, multipliers)) <= _ROUNDING * terms
    reach = np.where(flat, _REACH * (1 + np.abs(u)), np.inf)
    jacobian, weights = Sparse.stacked([cost, slopes.jacobian]), np.append(1.0, multipliers)
    box = box.meet(Interval(u - reach, u + reach))
    return dual_bound(box, u, model.outputs(u), jacobian, weights) / float(model.factors[0])

"""NLopt's ISRES. It asks for one design at a time, and has no integers, so those are rounded."""

import math
from collections.abc import Callable

import nlopt
import numpy as np

from benchmarks.peers.scaled import BAND, Answer, Scaled, finite
from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats

# The budget of CEC 2006, for whose problems the method was made.
MAX_EVALUATIONS = 500_000


def prepare(problem: Problem, seed: int, cap: float) -> Callable[[], Answer]:
    scaled = Scaled(problem, batched=False)
    discrete, constrained = scaled.whole.any(), len(scaled.equality) > 0
    excess = np.empty(0)

    def coordinates(unit: Floats) -> Floats:
        if not discrete:
            return unit
        return np.where(scaled.whole, np.minimum(np.floor(unit * (scaled.top + 1)), scaled.top), unit)

    def objective(unit: Floats, _: Floats) -> float:
        nonlocal excess
        if constrained:
            cost, excess = scaled.both(coordinates(unit))
            excess = finite(excess)
        else:
            cost = scaled.cost(coordinates(unit))
        return float(cost) if math.isfinite(cost) else 1e100

    def constraints(out: Floats, *_: Floats) -> None:
        # ISRES asks for these straight after the same design's objective. An equality becomes a band, as
        # in the method's papers, since NLopt's own equalities rank by any breach, however small.
        out[:] = np.where(scaled.equality, np.abs(excess) - BAND, excess)

    solver = nlopt.opt(nlopt.GN_ISRES, scaled.size)
    solver.set_lower_bounds(0.0)
    solver.set_upper_bounds(1.0)
    solver.set_min_objective(objective)
    if constrained:
        solver.add_inequality_mconstraint(constraints, np.zeros(len(scaled.equality)))
    solver.set_xtol_abs(1e-8)
    solver.set_ftol_rel(1e-10)
    solver.set_maxeval(MAX_EVALUATIONS)
    solver.set_maxtime(cap)
    solver.set_exceptions_enabled(False)

    def search() -> Answer:
        nlopt.srand(seed)
        end = solver.optimize(np.random.default_rng(seed).random(scaled.size))
        return Answer(scaled.designs([coordinates(end)]), solver.get_numevals())

    return search

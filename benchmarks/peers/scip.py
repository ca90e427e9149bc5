"""SCIP, which searches by branch and bound and can prove that its answer is the optimum."""

from collections.abc import Callable

import numpy as np
import pyscipopt

from benchmarks.harness.plain import formulas
from benchmarks.harness.sizes import typical_sizes
from benchmarks.peers.scaled import Answer
from benchmarks.peers.scip_algebra import Algebra, is_linear
from lspcli.evaluation import Problem


def _enlargement(typical: float) -> float:
    """SCIP scales large rows itself, but its tolerance is absolute, so small ones are scaled up."""
    return 1 / float(typical) if 0 < typical < 1 else 1.0


def prepare(problem: Problem, seed: int, cap: float) -> Callable[[], Answer]:
    model, stated = pyscipopt.Model(), formulas(problem)
    model.hideOutput()
    model.setParams({"limits/time": cap, "limits/gap": 1e-7, "randomization/randomseedshift": seed})
    with np.errstate(all="ignore"):
        typical_cost = np.nanmedian(np.abs(problem.model(problem.space.survey(64)).cost))
    algebra = Algebra(model, problem, stated, _enlargement(typical_cost) ** -0.5)
    excesses = [each for node in stated.excesses for each in algebra.values[node].flat]
    for excess, equality, typical in zip(
        excesses, problem.model.equality, typical_sizes(problem.model), strict=True
    ):
        row = pyscipopt.Expr() + excess * _enlargement(typical)
        model.addCons(row == 0 if equality else row <= 0)
    cost = pyscipopt.Expr() + algebra.values[stated.cost].item() * _enlargement(typical_cost)
    if not is_linear(cost):
        bound = model.addVar(lb=None)
        model.addCons(cost - bound <= 0)
        cost = bound
    model.setObjective(cost)
    largest = np.maximum(-problem.space.low, problem.space.high)
    per_unit = 10.0 ** (7 - np.floor(np.log10(np.where(largest > 0, largest, 1.0))))

    def search() -> Answer:
        model.optimize()
        x = algebra.values[stated.design]
        designs = [
            [each if isinstance(each, float) else found[each] for each in x] for found in model.getSols()
        ]
        proved = model.getStatus() in ("optimal", "gaplimit")
        raw = np.reshape(designs, (-1, len(x)))
        # A user would read 9.5000000095 as 9.5, which matters where the model has a step.
        return Answer(np.concatenate([raw, np.rint(raw * per_unit) / per_unit]), None, proved)

    return search

"""SCIP, which searches by branch and bound and can prove that its answer is the optimum.

It has its default settings, and the statement of the model that lsp would give it, without lsp's reductions.
"""

from collections.abc import Callable

import numpy as np
import pyscipopt

from benchmarks.peers.scaled import Answer, Unstatable
from lspcli import graph
from lspcli.evaluation import Problem
from lspcli.workers.scip import read


def prepare(problem: Problem, seed: int, cap: float, enough: float = -np.inf) -> Callable[[], Answer]:
    """`cap` is in processor seconds. The search also stops at a cost that is `enough`."""
    model, stated = pyscipopt.Model(), problem.model.formulation
    try:
        statement = graph.scip_statement(stated, graph.everything(stated))
    except graph.Unstatable as reason:
        raise Unstatable(str(reason)) from None
    model.hideOutput()
    model.setParams(
        {"limits/time": cap, "timing/clocktype": 1, "limits/gap": 1e-7, "randomization/randomseedshift": seed}
    )
    variables = read(model, statement.text)
    if enough > -np.inf:
        model.setParam("limits/primal", enough * statement.factor)
    largest = np.maximum(-problem.space.low, problem.space.high)
    per_unit = 10.0 ** (7 - np.floor(np.log10(np.where((largest > 0) & (largest < np.inf), largest, 1.0))))

    def search() -> Answer:
        model.optimize()
        raw = statement.designs([[found[each] for each in variables] for found in model.getSols()])
        proved = model.getStatus() in ("optimal", "gaplimit")
        # A user would read 9.5000000095 as 9.5, which matters where the model has a step.
        return Answer(np.concatenate([raw, np.rint(raw * per_unit) / per_unit]), None, proved)

    return search

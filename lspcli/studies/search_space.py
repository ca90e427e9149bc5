"""The problem as a search sees it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lspcli.evaluation import Model, Problem
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.reductions import boxed, chained, eliminate_variables, presolved


def searched(problem: Problem, options: Options) -> tuple[Problem, Callable[[Floats], Floats]]:
    """The problem that the search sees, and the way back from its designs."""
    model, restore = problem.model.derived(_presolved, options.method, options.eliminate == "on")
    space = model.space
    starts = np.where(
        np.isnan(problem.starts) & space.free,
        np.nan,
        np.clip(np.nan_to_num(problem.starts), space.least, space.most),
    )
    return replace(
        problem, space=space, model=model, starts=starts, written=(problem.model, restore)
    ), restore


def _presolved(model: Model, method: str, eliminate: bool) -> tuple[Model, Callable[[Floats], Floats]]:
    if method == "auto":
        formulation, restore = presolved(model.formulation)
    elif eliminate and (step := eliminate_variables(model.formulation, every=True)):
        formulation, restore = chained([step, boxed(step.formulation)])
    else:
        formulation, restore = boxed(model.formulation)
    return model if formulation is model.formulation else Model(formulation, model.probed), restore

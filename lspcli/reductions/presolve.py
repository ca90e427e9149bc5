"""The reductions that are made before a search, one after another."""

from collections.abc import Sequence
from functools import reduce

from lspcli.graph import Formulation
from lspcli.reductions.reduction import Reduced, Reduction
from lspcli.reductions.tightening import tighten_bounds

PRESOLVE: tuple[Reduction, ...] = (tighten_bounds,)


def presolve(formulation: Formulation, reductions: Sequence[Reduction] | None = None) -> Reduced:
    steps: list[Reduced] = []
    for reduction in PRESOLVE if reductions is None else reductions:
        if step := reduction(formulation):
            steps.append(step)
            formulation = step.formulation
    return Reduced(formulation, lambda x: reduce(lambda y, step: step.restore(y), reversed(steps), x))

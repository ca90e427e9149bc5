"""The reductions that are made before a search, one after another."""

from collections.abc import Sequence

from lspcli.graph import Formulation, implied
from lspcli.reductions.bound_rows import absorb_bound_rows
from lspcli.reductions.elimination import eliminate_variables
from lspcli.reductions.fixed_variables import substitute_fixed
from lspcli.reductions.reduction import Reduced, Reduction, chained
from lspcli.reductions.repeated_rows import drop_repeated_rows
from lspcli.reductions.tightening import tighten_bounds

PRESOLVE: tuple[Reduction, ...] = (
    absorb_bound_rows,
    substitute_fixed,
    drop_repeated_rows,
    eliminate_variables,
    tighten_bounds,
)


def presolved(formulation: Formulation, reductions: Sequence[Reduction] | None = None) -> Reduced:
    """A model that intervals show to be infeasible is left alone, so that all its rows share the breach."""
    steps, found = [Reduced(formulation)], implied(formulation)
    for reduction in () if found and found.empty else PRESOLVE if reductions is None else reductions:
        if step := reduction(steps[-1].formulation):
            steps.append(step)
    return chained(steps)

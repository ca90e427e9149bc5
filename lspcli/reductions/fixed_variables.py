"""Put numbers in place of the variables that their bounds fix. Every design is its own way back.

A product with such a variable then counts as linear, and what depends on them alone is worked out once.
"""

import numpy as np

from lspcli.graph import Formulation
from lspcli.model.problem import breaches
from lspcli.reductions.reduction import Reduced
from lspcli.reductions.rewriting import design_with, in_terms_of


def substitute_fixed(formulation: Formulation) -> Reduced | None:
    form, space = formulation.factorable, formulation.space
    fixed = np.flatnonzero(~space.free)
    if form is None or form.calls or len(fixed) in (0, space.size):
        return None
    if not any(np.isin(layer.arguments.columns, 1 + fixed).any() for layer in form.layers):
        return None
    reduced = in_terms_of(formulation, design_with(formulation, fixed, space.low[fixed]))
    if reduced.factorable is None:
        return None
    # Variables earn a row more tolerance than numbers do, so one that they all but meet must keep them.
    matrix = reduced.factorable.outputs[1:]
    broken = breaches(matrix.row_sums(matrix.values), reduced.equality) != 0
    return None if broken[matrix.row_sums(matrix.columns > 0) == 0].any() else Reduced(reduced)

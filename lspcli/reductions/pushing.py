"""Turn a cost into a limit, so that the local method can push a variable as far as a level allows."""

from dataclasses import replace
from functools import partial, reduce

import numpy as np

from lspcli.reductions.extended import Added, affordable, elements
from lspcli.reductions.smooth import SmoothForm

_LEAST_LIFTED, _LIFTED_PER_VARIABLE = 60, 4


def pushing_form(form: SmoothForm, margin: float) -> SmoothForm:
    """Its last switches are a weight for each variable, whose sum it makes least, and then the cost's limit.

    Absolute terms are lifted, with a span of `margin`, since a range ends where several are at their kinks.
    """
    old, graph = form.extended, form.extended.graph
    kinks = affordable(old.absolutes, _LEAST_LIFTED + _LIFTED_PER_VARIABLE * old.design.size)
    parts, lifted, rows = [*old.terms, *(graph.apply("**", node, 2.0) for node in old.squares)], [], []
    for node in old.absolutes:
        parts.append(graph.apply("abs", node))
        if node in kinks:
            lifted.append(Added(graph, old.of_design(parts[-1]), 0.0, np.inf, margin))
            parts[-1] = lifted[-1].node
            rows += [graph.apply("-", side, parts[-1]) for side in (node, graph.apply("neg", node))]
    cost = reduce(
        partial(graph.apply, "+"), (graph.reduce("sum", part) for part in parts), graph.constant(0.0)
    )
    new = replace(old, lifted=[*old.lifted, *lifted])
    weights = Added(graph, graph.constant(np.zeros(old.design.shape)), -np.inf, np.inf)
    limit = Added(graph, new.of_design(cost), -np.inf, np.inf)
    return SmoothForm(
        replace(
            new,
            terms=[graph.apply("*", weights.node, old.design)],
            squares=(),
            absolutes=(),
            inequalities=[*old.inequalities, *rows, graph.apply("-", cost, limit.node)],
            switches=[*old.switches, weights, limit],
            left=old.left + elements(old.absolutes) - elements(kinks),
        )
    )

"""Several costs as one: lower a level on each, all together (Pascoletti and Serafini, 1984)."""

from collections.abc import Sequence

import numpy as np

from lspcli.evaluation import Model
from lspcli.graph import Node
from lspcli.reductions.extended import Added, Extended
from lspcli.reductions.smooth import SmoothForm, smoothed

# The local method stops at a gain that is small beside its cost, so that must not be zero.
_BASE = 0.01


def levels_form(model: Model, costs: Sequence[Node]) -> SmoothForm:
    """Make `rise + sum(weight * (cost - level))` least, with each `cost <= level + rise * pace`.

    `rise` is the first lifted input. The first switches are the level, pace and weight of each cost in turn.
    """
    graph, apply = model.formulation.graph, model.formulation.graph.apply

    def added(value: float) -> Added:
        return Added(graph, graph.constant(value), -np.inf, np.inf)

    rise, terms, rows, switches = added(0.0), [graph.constant(_BASE)], [], []
    for cost in costs:
        level, pace, weight = added(0.0), added(1.0), added(1.0)
        rows.append(apply("-", cost, apply("+", level.node, apply("*", rise.node, pace.node))))
        terms.append(apply("*", weight.node, apply("-", cost, level.node)))
        switches += [level, pace, weight]
    design = model.formulation.design
    return smoothed(
        model,
        Extended(graph, design, [rise.node, *terms], inequalities=rows, lifted=[rise], switches=switches),
    )

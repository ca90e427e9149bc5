"""Make a root of what can be negative a variable, so that the edge of its domain is a bound."""

from dataclasses import replace

import numpy as np

from lspcli.graph import TESTS, Node, ancestry
from lspcli.model.arrays import Floats
from lspcli.reductions.extended import Added, Extended, affordable, elements
from lspcli.reductions.trends import Trends

_LEAST_ROOTS, _ROOTS_PER_VARIABLE = 16, 2
# The share of its range by which the argument is kept above zero, in spite of rounding.
_MARGIN = 1e-15


def lift_roots(extended: Extended, survey: Floats) -> Extended:
    graph, trends = extended.graph, Trends(extended, survey)
    roots = [
        node
        for node in _unconditional(extended.outputs)
        if node.continuous and _power(node) and (trends.values(node.args[0]) < 0).any()
    ]
    if not roots:
        return extended
    lifted, definitions = {}, []
    for node in sorted(
        affordable(roots, _LEAST_ROOTS + _ROOTS_PER_VARIABLE * extended.design.size), key=lambda n: n.number
    ):
        arg, power = node.args[0], _power(node)
        size = abs(trends.extent(arg)).high + 1e-100
        value = extended.of_design(graph.apply("**", graph.apply("maximum", arg, 0.0), power))
        added = lifted[node] = Added(graph, value, 0.0, np.inf, size**power)
        inside = graph.apply("-", arg, _MARGIN * size)
        definitions.append(graph.apply("-", graph.apply("**", added.node, 1 / power), inside))
    return replace(
        extended,
        equalities=[*extended.equalities, *definitions],
        lifted=[*extended.lifted, *lifted.values()],
        left=extended.left + elements(roots) - elements(lifted),
    ).substituted({node: added.node for node, added in lifted.items()})


def _power(node: Node) -> float:
    """Of a root, and otherwise 0."""
    exponent = node.args[1] if node.op == "**" else None
    if exponent and exponent.constant and not exponent.shape and 0 < exponent.detail < 1:
        return float(exponent.detail)
    return 0.5 * (node.op == "sqrt")


def _unconditional(outputs: list[Node]) -> set[Node]:
    """The nodes that must be defined whatever branch each condition takes."""
    needed = set(outputs)
    for node in reversed(ancestry(outputs)):
        if node in needed and node.op not in (*TESTS, "where"):
            needed.update(node.args)
    return needed

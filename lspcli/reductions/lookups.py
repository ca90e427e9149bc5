"""Let each look-up run straight from row to row, for when its index is relaxed."""

import numpy as np

from lspcli.graph import Graph, Node, Visit, recurse
from lspcli.reductions.extended import Extended


def blend_lookups(extended: Extended) -> Extended:
    graph = extended.graph

    def visit(node: Node) -> Visit[Node]:
        args = []
        for arg in node.args:
            args.append((yield arg))
        return _blended(graph, *args) if node.op == "lookup" else graph.rebuild(node, args)

    form = recurse(visit)
    return extended.mapped(lambda node, _: form(node))


def _blended(graph: Graph, table: Node, index: Node) -> Node:
    rows = np.arange(float(table.shape[0]))
    if table.constant and len(table.shape) == 1:
        return graph.make("interp", [index], index.shape, np.array([rows, table.detail]))
    apart = graph.apply("-", graph.reshape(index, (*index.shape, 1)), rows)
    return _weighted_rows(
        graph, table, graph.make("interp", [apart], apart.shape, np.array([[-1.0, 0, 1], [0, 1, 0]]))
    )


def _weighted_rows(graph: Graph, table: Node, weights: Node) -> Node:
    """The sum of the table's rows, with `weights` along their last axis."""
    spread = graph.reshape(weights, (*weights.shape, *[1] * (len(table.shape) - 1)))
    return graph.reduce("sum", graph.apply("*", spread, table), -len(table.shape))

"""Restate the nonlinear operations on whole arrays as operations on elements."""

from collections.abc import Sequence

import numpy as np

from lspcli.graph.nodes import Graph, Node, ancestry

_PAIRWISE = {"prod": "*", "max": "maximum", "min": "minimum"}


def lowered(graph: Graph, outputs: Sequence[Node]) -> list[Node]:
    """The same values, from nodes that are linear, element by element, analyses or constant look-ups."""
    new: dict[Node, Node] = {}
    for node in ancestry(outputs):
        args = [new[arg] for arg in node.args]
        if node.op in _PAIRWISE:
            new[node] = _pairwise(graph, node, args[0])
        elif node.op == "lookup" and not args[0].constant:
            rows = np.arange(args[0].shape[0], dtype=np.float64)
            index = graph.reshape(graph.apply("round", args[1]), (*args[1].shape, 1))
            new[node] = _chosen_row(graph, args[0], graph.apply("==", index, rows))
        elif node.op == "**" and args[1].constant and (args[1].detail == 2).all():
            new[node] = graph.broadcast(graph.apply("square", args[0]), node.shape)
        elif node.op == "**" and args[1].constant and (args[1].detail == 1).all():
            new[node] = graph.broadcast(args[0], node.shape)
        elif node.op == "**" and args[1].constant and not args[1].detail.any():
            new[node] = graph.constant(np.ones(node.shape))
        elif node.op == "*" and args[0] is args[1]:
            new[node] = graph.apply("square", args[0])
        else:
            new[node] = graph.rebuild(node, args)
    return [new[node] for node in outputs]


def _chosen_row(graph: Graph, table: Node, chosen: Node) -> Node:
    """By conditions and not by weights, since the other rows may be undefined."""
    spread = graph.reshape(chosen, (*chosen.shape, *[1] * (len(table.shape) - 1)))
    return graph.reduce("sum", graph.apply("where", spread, table, 0.0), -len(table.shape))


def _pairwise(graph: Graph, node: Node, values: Node) -> Node:
    places = np.moveaxis(values.positions(), node.detail, 0)
    while (half := len(places) // 2) > 0:
        pairs = graph.apply(
            _PAIRWISE[node.op], *(graph.take(values, places[i : i + half]) for i in (0, half))
        )
        odd = [graph.take(values, places[-1])] * (len(places) % 2)
        values = graph.concat([pairs, *odd])
        places = values.positions().reshape(-1, *node.shape)
    return graph.take(values, places[0])

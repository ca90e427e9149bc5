"""Read a node as a sum of terms, with constant factors multiplied out, and add up their sizes."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from lspcli.graph.arrays import REDUCTIONS, implement
from lspcli.graph.nodes import Graph, Node, Visit, ancestry, recurse
from lspcli.graph.operations import operation
from lspcli.model.arrays import Mask

Dependence = dict[Node, bool | Mask]


def dependence(outputs: Sequence[Node], design: Node, columns: Mask) -> Dependence:
    """Which elements of each node move with some `columns`, other than through steps.

    A plain `bool` stands for all of a node's elements.
    """
    moves: Dependence = {}
    for node in ancestry(outputs):
        found = operation(node.op, node.detail)
        args = node.args[1:] if node.op == "where" else node.args[:1] if node.op == "lookup" else node.args
        given = [moves[arg] for arg in args]
        mask: Any
        if node is design:
            mask = columns
        elif not args or (found and found.slopes is None):
            mask = np.False_
        elif all(each is given[0] and isinstance(each, bool) for each in given):
            moves[node] = given[0]
            continue
        elif found:
            mask = np.broadcast_to(reduce(np.logical_or, given), node.shape)
        elif node.op in ("take", "concat", "cumsum", *REDUCTIONS):
            counts = (
                np.broadcast_to(each, arg.shape)[..., None] * 1.0
                for each, arg in zip(given, args, strict=True)
            )
            mask = (
                implement("sum" if node.op in REDUCTIONS else node.op, node.detail, node.shape)(*counts)[
                    ..., 0
                ]
                > 0
            )
        else:
            mask = np.bool_(any(map(np.any, given)))
        moves[node] = bool(mask.any()) if mask.all() == mask.any() else mask
    return moves


def term_sizes(graph: Graph, size_of: Callable[[Node], Node]) -> Callable[[Node], Node]:
    """A function from a node to the sum of `size_of` each of its terms.

    `abs`, `max`, `min` and `where` have the terms of the branch that they take.
    """

    def visit(node: Node) -> Visit[Node]:
        op, args = node.op, node.args
        if op in ("+", "-"):
            return graph.apply("+", (yield args[0]), (yield args[1]))
        if op in ("neg", "abs"):
            return (yield args[0])
        if op in ("maximum", "minimum", "where"):
            first = args[0] if op == "where" else graph.apply("==", args[0], node)
            return graph.apply("where", first, (yield args[-2]), (yield args[-1]))
        if op == "matrix":
            return graph.make("matrix", [(yield args[0])], node.shape, np.abs(node.detail))
        if op in ("*", "/") and (args[1].constant or (op == "*" and args[0].constant)):
            other, factor = args if args[1].constant else args[::-1]
            return graph.apply(op, (yield other), np.abs(factor.detail))
        if op in ("sum", "cumsum", "concat", "take") and args[0].op != "input":
            parts = []
            for arg in args:
                parts.append((yield arg))
            return graph.rebuild(node, parts)
        return size_of(node)

    return recurse(visit)

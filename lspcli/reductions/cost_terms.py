"""Read a cost as a weighted sum of terms, to lay open least-squares and least-deviation structure."""

from typing import NamedTuple

import numpy as np

from lspcli.graph import Graph, Node
from lspcli.model.arrays import Floats
from lspcli.reductions.extended import Extended, elements


class Term(NamedTuple):
    """sum(weight * node), with `weight` in the node's shape."""

    node: Node
    weight: Floats


def split_cost(graph: Graph, design: Node, cost: Node, *, constrained: bool) -> Extended:
    """It has the same optima as `cost`, though not always the same value."""
    terms = _terms(cost)
    if len(terms) == 1 and terms[0].node.op == "sqrt" and terms[0].weight.size == 1 and terms[0].weight.all():
        # A norm or a root mean square has the optima of what is under the root.
        inner = _terms(graph.apply("*", terms[0].node.args[0], np.sign(terms[0].weight)))
        terms = inner if inner and all(map(_is_square, inner)) else terms
    # Gauss and Newton's Hessian suits a fit; beside curved constraints it can be far too stiff.
    if (
        terms
        and all(map(_is_square, terms))
        and not (constrained and elements(t.node for t in terms) <= design.size)
    ):
        return Extended(
            graph, design, (), [_scaled(graph, node.args[0], np.sqrt(weight)) for node, weight in terms]
        )
    rest, absolutes = [], []
    for node, weight in terms:
        convex = node.continuous and bool((weight * (-1 if node.op == "minimum" else 1) >= 0).all())
        if convex and node.op == "abs":
            absolutes.append(_scaled(graph, node.args[0], weight))
        elif convex and node.op in ("maximum", "minimum") and not any(arg.op == node.op for arg in node.args):
            # max(a, b) = (a + b + |a - b|) / 2
            rest.append(_scaled(graph, graph.apply("+", *node.args), weight / 2))
            absolutes.append(_scaled(graph, graph.apply("-", *node.args), weight / 2))
        else:
            rest.append(_scaled(graph, node, weight))
    return Extended(graph, design, rest, absolutes=absolutes)


def _scaled(graph: Graph, node: Node, weight: Floats) -> Node:
    if (weight != weight.flat[0]).any():
        return graph.apply("*", node, weight)
    return node if weight.flat[0] == 1 else graph.apply("*", node, float(weight.flat[0]))


def _is_square(term: Term) -> bool:
    node = term.node
    return (
        node.op == "**"
        and node.args[1].constant
        and (node.args[1].detail == 2).all()
        and term.weight.min() >= 0
    )


def _terms(cost: Node) -> list[Term]:
    """Push the weights down through sums and constant factors. Constant terms are dropped."""
    weights: dict[Node, Floats] = {cost: np.ones(cost.shape)}
    terms = []

    def hand(arg: Node, weight: Floats) -> None:
        stretched = [
            axis for axis in range(-weight.ndim, 0) if -axis > len(arg.shape) or arg.shape[axis] == 1
        ]
        weights[arg] = weights.get(arg, 0.0) + weight.sum(axis=tuple(stretched)).reshape(arg.shape)

    while weights:
        node = max(weights, key=lambda each: each.number)
        weight, args = np.asarray(weights.pop(node)), node.args
        if node.op in ("+", "-"):
            hand(args[0], weight)
            hand(args[1], weight if node.op == "+" else np.asarray(-weight))
        elif node.op == "neg":
            hand(args[0], np.asarray(-weight))
        elif node.op == "*" and any(arg.constant for arg in args):
            factor, other = args if args[0].constant else args[::-1]
            hand(other, np.asarray(weight * factor.detail))
        elif node.op == "/" and args[1].constant:
            hand(args[0], np.asarray(weight / args[1].detail))
        elif node.op == "sum":
            hand(args[0], np.broadcast_to(np.expand_dims(weight, node.detail), args[0].shape))
        elif node.op == "take" and node.size == args[0].size == len(np.unique(node.detail)):
            hand(args[0], weight.ravel()[np.argsort(node.detail.ravel())].reshape(args[0].shape))
        elif not node.constant:
            terms.append(Term(node, weight))
    return terms[::-1]

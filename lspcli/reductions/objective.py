"""Read a cost as a weighted sum of terms, to find least-squares and least-deviation structure."""

from typing import NamedTuple

import numpy as np

from lspcli.graph import Graph, Node
from lspcli.model.arrays import Floats


class Term(NamedTuple):
    """sum(weight * node), with `weight` in the node's shape."""

    node: Node
    weight: Floats


class Split(NamedTuple):
    """A cost as sum(rest) + sum(squares**2) + sum(abs(absolutes)), apart from a constant."""

    rest: list[Term]
    squares: list[Node]
    absolutes: list[Node]


def split_cost(graph: Graph, cost: Node) -> Split:
    terms = _terms(cost)
    if len(terms) == 1 and terms[0].node.op == "sqrt" and terms[0].weight.size == 1 and terms[0].weight.all():
        # A norm or a root mean square has the optima of what is under the root.
        inner = split_cost(graph, graph.apply("*", terms[0].node.args[0], np.sign(terms[0].weight)))
        if inner.squares:
            return inner
    if terms and all(_is_square(term) for term in terms):
        return Split([], [_scaled(graph, node.args[0], np.sqrt(weight)) for node, weight in terms], [])
    split = Split([], [], [])
    for node, weight in terms:
        convex = node.continuous and bool((weight * (-1 if node.op == "minimum" else 1) >= 0).all())
        if convex and node.op == "abs":
            split.absolutes.append(_scaled(graph, node.args[0], weight))
        elif convex and node.op in ("maximum", "minimum") and not any(arg.op == node.op for arg in node.args):
            # max(a, b) = (a + b + |a - b|) / 2
            split.rest.append(Term(graph.apply("+", *node.args), weight / 2))
            split.absolutes.append(_scaled(graph, graph.apply("-", *node.args), weight / 2))
        else:
            split.rest.append(Term(node, weight))
    return split


def total(graph: Graph, terms: list[Term]) -> Node:
    result = graph.constant(0.0)
    for position, (node, weight) in enumerate(terms):
        part = graph.reduce("sum", _scaled(graph, node, weight))
        result = graph.apply("+", result, part) if position else part
    return result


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

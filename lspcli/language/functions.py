"""The functions that an expression may call, each as operations of the graph."""

from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from lspcli.graph import OPERATIONS, Graph, GraphError, Node, Operation, check_size, describe

# BLAS rounds differently for different batch sizes, so it is kept for matrices that need its speed.
_BLAS_FROM = 1000


class Builtin(NamedTuple):
    build: Callable[..., Node]
    usage: str
    least: int = 1
    most: int | None = 1


def product(graph: Graph, a: Node, b: Node) -> Node:
    """`a @ b`."""
    if not (0 < len(a.shape) <= 2 and 0 < len(b.shape) <= 2) or a.shape[-1] != b.shape[0]:
        fix = "'@' needs as many columns on its left as rows on its right. Use * to scale by a number."
        raise GraphError(f"cannot multiply {describe(a.shape)} by {describe(b.shape)} with '@'", fix)
    if a.constant and len(a.shape) == 2 and len(b.shape) == 1 and a.size >= _BLAS_FROM:
        return graph.make("matrix", [b], a.shape[:1], a.detail)
    if b.constant and len(b.shape) == 2 and len(a.shape) == 1:
        return product(graph, graph.constant(b.detail.T), a)
    if len(b.shape) == 2:
        a = graph.reshape(a, (*a.shape, 1))
    return graph.reduce("sum", graph.apply("*", a, b), -len(b.shape))


def truth(graph: Graph, node: Node) -> Node:
    """`node` as a condition that is 0 or 1."""
    return node if node.op in ("<", "<=", "==", "!=") else graph.apply("!=", node, 0.0)


def _vector(node: Node, function: str) -> Node:
    if len(node.shape) != 1:
        raise GraphError(f"{function}() needs a vector, not {describe(node.shape)}", "Pass a vector.")
    return node


def _extreme(op: str, graph: Graph, *args: Node) -> Node:
    if len(args) == 1:
        return graph.reduce(op, args[0])
    return reduce(partial(graph.apply, op + "imum"), args)


def _mean(graph: Graph, v: Node) -> Node:
    return graph.apply("/", graph.reduce("sum", v), float(v.size))


def _norm(graph: Graph, v: Node) -> Node:
    return graph.apply("sqrt", graph.reduce("sum", graph.apply("**", v, 2.0)))


def _length(graph: Graph, v: Node) -> Node:
    return graph.constant((v if v.shape else _vector(v, "len")).shape[0])


def _cumsum(graph: Graph, v: Node) -> Node:
    return graph.make("cumsum", [_vector(v, "cumsum")], v.shape)


def _convolve(graph: Graph, a: Node, b: Node) -> Node:
    short, long = sorted((_vector(a, "convolve"), _vector(b, "convolve")), key=lambda node: node.size)
    check_size((a.size + b.size) * short.size)
    lag = np.arange(a.size + b.size - 1)[:, None] - np.arange(short.size)
    padded = graph.concat([long, graph.constant(0.0)])
    return product(graph, graph.take(padded, np.where((lag >= 0) & (lag < long.size), lag, long.size)), short)


def _concat(graph: Graph, *parts: Node) -> Node:
    return graph.concat([_vector(part, "concat") if part.shape else part for part in parts])


def _interp(graph: Graph, x: Node, xs: Node, ys: Node) -> Node:
    if _vector(xs, "interp").size != _vector(ys, "interp").size:
        message = f"interp() has {xs.size} positions but {ys.size} values"
        raise GraphError(message, "Give one value for each position.")
    if xs.constant and not (np.diff(xs.detail) > 0).all():
        raise GraphError("the positions of interp() must rise", "Sort the table by its positions.")
    if xs.constant and ys.constant:
        return graph.make("interp", [x], x.shape, np.array([xs.detail, ys.detail]))
    if xs.size == 1:
        return graph.broadcast(graph.take(ys, 0), x.shape)
    # A table that holds variables is a sum of ramps, one for each of its segments.
    left, right = np.arange(xs.size - 1), np.arange(1, xs.size)
    width, rise = (graph.apply("-", graph.take(v, right), graph.take(v, left)) for v in (xs, ys))
    if not xs.constant:
        # Positions that do not rise make the whole table undefined.
        width = graph.apply("where", graph.apply("<", 0.0, width), width, np.nan)
    share = graph.apply("/", graph.apply("-", graph.reshape(x, (*x.shape, 1)), graph.take(xs, left)), width)
    ramps = graph.apply("*", graph.apply("minimum", graph.apply("maximum", share, 0.0), 1.0), rise)
    return graph.apply("+", graph.take(ys, 0), graph.reduce("sum", ramps, -1))


def _range(graph: Graph, *limits: Node) -> Node:
    numbers = [whole_number(limit, "a limit of range()") for limit in limits]
    if numbers[2:] == [0]:
        raise GraphError("the step of range() cannot be 0", "Leave it out to count in ones.")
    values = range(*numbers)
    check_size(len(values))
    return graph.constant(np.arange(values.start, values.stop, values.step))


def whole_number(node: Node, role: str) -> int:
    if not node.constant:
        raise GraphError(f"{role} cannot depend on a variable", "Use a constant, and where() to drop terms.")
    if node.shape or not abs(node.detail) < 1e15 or abs(node.detail - np.rint(node.detail)) > 1e-9:
        shown = describe(node.shape) if node.shape else f"{float(node.detail):g}"
        raise GraphError(f"{role} must be a whole number, not {shown}", "Round it with floor() or ceil().")
    return int(np.rint(node.detail))


def _each(op: str, entry: Operation) -> Builtin:
    return Builtin(lambda graph, *args: graph.apply(op, *args), entry.arguments, entry.arity, entry.arity)


FUNCTIONS: dict[str, Builtin] = {
    **{name: _each(op, entry) for op, entry in OPERATIONS.items() for name in entry.names},
    "pi": Builtin(lambda graph: graph.constant(np.pi), "", 0, 0),
    "interp": Builtin(_interp, "x, xs, ys", 3, 3),
    "min": Builtin(partial(_extreme, "min"), "a, b, ...", 1, None),
    "max": Builtin(partial(_extreme, "max"), "a, b, ...", 1, None),
    "sum": Builtin(lambda graph, v: graph.reduce("sum", v), "vector"),
    "prod": Builtin(lambda graph, v: graph.reduce("prod", v), "vector"),
    "mean": Builtin(_mean, "vector"),
    "norm": Builtin(_norm, "vector"),
    "len": Builtin(_length, "vector"),
    "cumsum": Builtin(_cumsum, "vector"),
    "convolve": Builtin(_convolve, "a, b", 2, 2),
    "concat": Builtin(_concat, "a, b, ...", 1, None),
    "range": Builtin(_range, "start, stop", 1, 3),
}

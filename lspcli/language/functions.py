"""The functions that an expression may call, each as operations of the graph."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from lspcli.graph import OPERATIONS, Graph, GraphError, Node, Operation, check_size, describe
from lspcli.language.algebra import Algebra
from lspcli.language.values import Unroll, Value


class Builtin(NamedTuple):
    build: Callable[..., Value]
    usage: str
    least: int = 1
    most: int | None = 1
    elementwise: bool = False
    keywords: tuple[str, ...] = ()


def whole_number(value: Value, role: str) -> int:
    node = value.real()
    if value.each:
        raise Unroll
    if not node.constant:
        raise GraphError(f"{role} cannot depend on a variable", "Use a constant, and where() to drop terms.")
    if node.shape:
        raise GraphError(f"{role} must be a whole number, not {describe(node.shape)}", "Give one number.")
    if not abs(node.detail) < 1e15 or abs(node.detail - np.rint(node.detail)) > 1e-9:
        message = f"{role} must be a whole number, not {float(node.detail):g}"
        raise GraphError(message, "Round it with floor() or ceil().")
    return int(np.rint(node.detail))


def _vector(value: Value, function: str) -> Value:
    if len(value.shape) != 1:
        fix = "Pass one row or column, as in A[0] or A[:, 0]." if value.shape else "Pass a vector."
        raise GraphError(f"{function}() needs a vector, not {describe(value.shape)}", fix)
    return value


def _axis(value: Value, axis: Value) -> int:
    """Counted from the end. It is given by its number or by its set."""
    rank = len(value.shape)
    if axis.member and axis.shape and not axis.each:
        found = [at for at, own in enumerate(value.sets, -rank) if own and own.name == axis.member.name]
        if len(found) != 1:
            message = f"{'several axes run' if found else 'no axis runs'} over '{axis.member.name}'"
            raise GraphError(message, "Give its number: axis=0 runs down a column, and axis=1 along a row.")
        return found[0]
    if not -rank <= (number := whole_number(axis, "'axis'")) < rank:
        fix = f"Axes count from 0, so the last is {rank - 1}." if rank else "Leave 'axis' out."
        raise GraphError(f"{describe(value.shape)} has no axis {number}", fix)
    return number % rank - rank


def _reduce(op: str, algebra: Algebra, v: Value, axis: Value | None = None) -> Value:
    return algebra.reduce(op, v, _axis(v, axis) if axis else None)


def _extreme(op: str, algebra: Algebra, *args: Value, axis: Value | None = None) -> Value:
    if len(args) == 1:
        if args[0].each:
            raise Unroll
        return _reduce(op, algebra, args[0], axis)
    if axis:
        raise GraphError(f"{op}() of several arguments has no 'axis'", f"Write {op}(A, axis=0).")
    return reduce(partial(algebra.apply, op + "imum"), args)


def _squared(algebra: Algebra, v: Value) -> Value:
    squares = (algebra.apply("**", replace(v.numeric(), node=part, imag=None), 2.0) for part in v.parts)
    return reduce(partial(algebra.apply, "+"), squares)


def _norm(algebra: Algebra, v: Value, axis: Value | None = None) -> Value:
    return algebra.apply("sqrt", _reduce("sum", algebra, _squared(algebra, v), axis))


def _variance(algebra: Algebra, v: Value, axis: Value | None = None, ddof: Value | None = None) -> Value:
    mean, count = _reduce("mean", algebra, v, axis), v.node.size
    if axis:
        at = _axis(v, axis)
        mean, count = algebra.take(mean, np.expand_dims(mean.node.positions(), at)), v.shape[at]
    if (freedom := count - (whole_number(ddof, "'ddof'") if ddof else 0)) < 1:
        raise GraphError(f"'ddof' leaves nothing of {count} values", "Use 0, or 1 for a sample.")
    squares = _squared(algebra, algebra.apply("-", v, mean))
    return algebra.apply("/", _reduce("sum", algebra, squares, axis), float(freedom))


def _deviation(algebra: Algebra, v: Value, **options: Value) -> Value:
    return algebra.apply("sqrt", _variance(algebra, v, **options))


def _length(algebra: Algebra, v: Value) -> Value:
    return algebra.constant((v if v.shape else _vector(v, "len")).shape[0])


def _cumsum(algebra: Algebra, v: Value, axis: Value | None = None) -> Value:
    if axis is None and len(v.shape) > 1:
        fix = "Write cumsum(A, axis=0) to run down the columns, or axis=1 along the rows."
        raise GraphError(f"cumsum() of {describe(v.shape)} needs an axis", fix)
    at = _axis(v, axis) if axis else -len(_vector(v, "cumsum").shape)
    order = np.arange(len(v.shape))
    order[[at, -1]] = order[[-1, at]]
    turned = algebra.transpose(v, order.tolist())
    total = algebra.linear(turned, lambda node: algebra.graph.make("cumsum", [node], node.shape), turned.axes)
    return algebra.transpose(total, order.tolist())


def _difference(algebra: Algebra, v: Value, n: Value | None = None, axis: Value | None = None) -> Value:
    """Each difference has the label of the later element."""
    at = _axis(v, axis) if axis else -1
    times, length = whole_number(n, "the order of diff()") if n else 1, v.shape[at] if v.shape else 1
    if not 0 <= times < min(length, 100):
        message = f"diff() cannot take {times} difference{'s' * (times != 1)} of {describe(v.shape)}"
        raise GraphError(message, "Pass a longer vector, or a lower order.")
    for _ in range(times):
        places, sets = v.node.positions(), list(v.sets)
        sets[at] = (own := sets[at]) and replace(own, labels=own.labels[1:])
        later, earlier = (algebra.take(v, np.delete(places, end, at), tuple(sets)) for end in (0, -1))
        v = algebra.apply("-", later, earlier)
    return v


def _dot(algebra: Algebra, a: Value, b: Value) -> Value:
    return algebra.product(a, b) if a.shape and b.shape else algebra.apply("*", a, b)


def _sum_of_products(algebra: Algebra, *args: Value) -> Value:
    if other := next((arg for arg in args if arg.shape != args[0].shape), None):
        message = f"sizes do not match: {describe(args[0].shape)} and {describe(other.shape)}"
        raise GraphError(message, "As in a spreadsheet, they must be alike. Otherwise write sum(a * b).")
    return algebra.reduce("sum", reduce(partial(algebra.apply, "*"), args))


def _outer(algebra: Algebra, a: Value, b: Value) -> Value:
    column = algebra.reshape(_vector(a, "outer"), (*a.shape, 1), (*a.sets, None))
    return algebra.apply("*", column, _vector(b, "outer"))


def _diagonal(algebra: Algebra, v: Value) -> Value:
    if len(v.shape) == 2:
        square = v.shape[0] == v.shape[1]
        return algebra.take(v, v.node.positions().diagonal(), v.sets[:1] if square else ())
    size = _vector(v, "diag").node.size
    check_size(size * size)
    padded = algebra.joined([v, algebra.constant(0.0)], algebra.graph.concat)
    return algebra.take(padded, np.where(np.eye(size), np.arange(size), size), v.sets * 2)


def _trace(algebra: Algebra, v: Value) -> Value:
    if len(v.shape) != 2:
        raise GraphError(f"trace() needs a matrix, not {describe(v.shape)}", "For a vector, use sum().")
    return algebra.reduce("sum", _diagonal(algebra, v))


def transposed(algebra: Algebra, v: Value) -> Value:
    if v.each:
        raise Unroll
    return algebra.transpose(v, range(len(v.shape))[::-1])


def _convolve(algebra: Algebra, a: Value, b: Value) -> Value:
    short, long = sorted((_vector(a, "convolve"), _vector(b, "convolve")), key=lambda v: v.node.size)
    few, many = short.node.size, long.node.size
    check_size((few + many) * few)
    lag = np.arange(few + many - 1)[:, None] - np.arange(few)
    padded = algebra.joined([long, algebra.constant(0.0)], algebra.graph.concat)
    return algebra.product(algebra.take(padded, np.where((lag >= 0) & (lag < many), lag, many)), short)


def _concat(algebra: Algebra, *parts: Value) -> Value:
    return algebra.joined([_vector(p, "concat") if p.shape else p for p in parts], algebra.graph.concat)


def _interp(algebra: Algebra, x: Value, xs: Value, ys: Value) -> Value:
    if xs.each or ys.each:
        raise Unroll
    table = (_vector(each, "interp").real() for each in (xs, ys))
    return Value(_interpolated(algebra.graph, x.real(), *table), x.axes, each=x.each)


def _interpolated(graph: Graph, x: Node, xs: Node, ys: Node) -> Node:
    if xs.size != ys.size:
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


def _range(algebra: Algebra, *limits: Value) -> Value:
    numbers = [whole_number(limit, "a limit of range()") for limit in limits]
    if numbers[2:] == [0]:
        raise GraphError("the step of range() cannot be 0", "Leave it out to count in ones.")
    values = range(*numbers)
    check_size(len(values))
    return algebra.constant(np.arange(values.start, values.stop, values.step))


def _count(value: Value, role: str) -> int:
    if (count := whole_number(value, role)) < 1:
        raise GraphError(f"{role} cannot be {count}", "Give 1 or more.")
    check_size(count)
    return count


def _filled(number: float, algebra: Algebra, *sizes: Value) -> Value:
    """Each size is a number or a set. One list of numbers gives them all."""
    if len(sizes) == 1 and len(sizes[0].shape) == 1 and not sizes[0].member and sizes[0].shape[0] < 9:
        sizes = tuple(algebra.take(sizes[0], at) for at in range(sizes[0].shape[0]))
    sets = tuple(size.sets[0] if size.member and size.shape else None for size in sizes)
    shape = [len(own) if own else _count(size, "a size") for own, size in zip(sets, sizes, strict=True)]
    check_size(math.prod(shape))
    return algebra.constant(np.full(shape, number), sets)


def _linspace(algebra: Algebra, first: Value, last: Value, count: Value) -> Value:
    points = _count(count, "the count of linspace()")
    if first.shape or last.shape:
        raise GraphError("the ends of linspace() must be single numbers", "Write linspace(0, 1, 11).")
    if first.real().constant and last.real().constant:
        return algebra.constant(np.linspace(first.node.detail, last.node.detail, points))
    shares = np.linspace(0, 1, points)
    ends = (algebra.apply("*", v, algebra.constant(w)) for v, w in ((first, 1 - shares), (last, shares)))
    return algebra.apply("+", *ends)


def _clip(algebra: Algebra, x: Value, low: Value, high: Value) -> Value:
    return algebra.apply("minimum", algebra.apply("maximum", x, low), high)


def _round(algebra: Algebra, x: Value, decimals: Value | None = None) -> Value:
    digits = whole_number(decimals, "the decimals of round()") if decimals else 0
    if abs(digits) > 22:
        raise GraphError(f"round() cannot keep {digits} decimals", "Give from -22 to 22.")
    if not digits:
        return algebra.apply("round", x)
    there, back = "*/" if digits > 0 else "/*"
    scale = 10.0 ** abs(digits)
    return algebra.apply(back, algebra.apply("round", algebra.apply(there, x, scale)), scale)


def _normcdf(algebra: Algebra, x: Value, mean: Value | None = None, sd: Value | None = None) -> Value:
    x = algebra.apply("-", x, mean) if mean else x
    return algebra.apply("normcdf", algebra.apply("/", x, sd) if sd else x)


def _norminv(algebra: Algebra, p: Value, mean: Value | None = None, sd: Value | None = None) -> Value:
    x = algebra.apply("norminv", p)
    x = algebra.apply("*", x, sd) if sd else x
    return algebra.apply("+", x, mean) if mean else x


def lambert(algebra: Algebra, x: Value, exponent: Value | None = None) -> Value:
    """W(x * exp(exponent)). Factors exp(z) of `x` join the exponent, where they cannot overflow."""
    factor, found = _without_exponentials(algebra.graph, x.real())
    for node in found:
        term = replace(x, node=algebra.graph.broadcast(node, x.shape))
        exponent = algebra.apply("+", exponent, term) if exponent else term
    if exponent is None:
        return algebra.apply("lambertw", x)
    return algebra.apply("lambertw_exp", replace(x, node=algebra.graph.broadcast(factor, x.shape)), exponent)


def _without_exponentials(graph: Graph, node: Node, depth: int = 8) -> tuple[Node, list[Node]]:
    if node.op == "exp":
        return graph.constant(1.0), [node.args[0]]
    if node.op not in ("*", "/") or not depth:
        return node, []
    left, found = _without_exponentials(graph, node.args[0], depth - 1)
    right, more = (
        _without_exponentials(graph, node.args[1], depth - 1) if node.op == "*" else (node.args[1], [])
    )
    return graph.apply(node.op, left, right), found + more


def _real(algebra: Algebra, z: Value) -> Value:
    return replace(z.numeric(), imag=None)


def _imag(algebra: Algebra, z: Value) -> Value:
    return Value(z.numeric().imag or algebra.graph.constant(np.zeros(z.shape)), z.axes, each=z.each)


def _conjugate(algebra: Algebra, z: Value) -> Value:
    return replace(z.numeric(), imag=z.imag and algebra.graph.apply("neg", z.imag))


def _angle(algebra: Algebra, z: Value) -> Value:
    return algebra.apply("arctan2", _imag(algebra, z), _real(algebra, z))


def _each(op: str, entry: Operation) -> Builtin:
    arity = entry.arity
    return Builtin(lambda algebra, *args: algebra.apply(op, *args), entry.arguments, arity, arity, True)


def _scaled(factor: float) -> Builtin:
    return Builtin(lambda algebra, x: algebra.apply("*", x, factor), "x", elementwise=True)


_ALONG = ("axis",)
FUNCTIONS: dict[str, Builtin] = {
    **{name: _each(op, entry) for op, entry in OPERATIONS.items() for name in entry.names},
    "pi": Builtin(lambda algebra: algebra.constant(np.pi), "", 0, 0),
    "interp": Builtin(_interp, "x, xs, ys", 3, 3, True),
    **{op: Builtin(partial(_extreme, op), "a, b, ...", 1, None, True, _ALONG) for op in ("min", "max")},
    **{op: Builtin(partial(_reduce, op), "vector", keywords=_ALONG) for op in ("sum", "prod", "mean")},
    "norm": Builtin(_norm, "vector", keywords=_ALONG),
    "var": Builtin(_variance, "vector", keywords=("axis", "ddof")),
    "std": Builtin(_deviation, "vector", keywords=("axis", "ddof")),
    "len": Builtin(_length, "vector"),
    "cumsum": Builtin(_cumsum, "vector", keywords=_ALONG),
    "diff": Builtin(_difference, "vector", 1, 2, keywords=_ALONG),
    "dot": Builtin(_dot, "a, b", 2, 2),
    "sumproduct": Builtin(_sum_of_products, "a, b, ...", 1, None),
    "outer": Builtin(_outer, "a, b", 2, 2),
    "diag": Builtin(_diagonal, "vector or matrix"),
    "trace": Builtin(_trace, "matrix"),
    "transpose": Builtin(transposed, "matrix"),
    "convolve": Builtin(_convolve, "a, b", 2, 2),
    "concat": Builtin(_concat, "a, b, ...", 1, None),
    "range": Builtin(_range, "start, stop", 1, 3),
    "zeros": Builtin(partial(_filled, 0.0), "n", 1, 8),
    "ones": Builtin(partial(_filled, 1.0), "n", 1, 8),
    "linspace": Builtin(_linspace, "first, last, count", 3, 3),
    "clip": Builtin(_clip, "x, low, high", 3, 3, True),
    "round": Builtin(_round, "x, decimals", 1, 2, True),
    "radians": _scaled(math.pi / 180),
    "degrees": _scaled(180 / math.pi),
    "normcdf": Builtin(_normcdf, "x, mean, sd", 1, 3, True),
    "norminv": Builtin(_norminv, "p, mean, sd", 1, 3, True),
    "lambertw": Builtin(lambert, "x", elementwise=True),
    "real": Builtin(_real, "z", elementwise=True),
    "imag": Builtin(_imag, "z", elementwise=True),
    "conj": Builtin(_conjugate, "z", elementwise=True),
    "angle": Builtin(_angle, "z", elementwise=True),
}

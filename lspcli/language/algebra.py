"""The graph's operations on values: labels follow their axes, and complex numbers their two parts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lspcli.graph import TESTS, Graph, GraphError, Node, describe
from lspcli.language.complex_numbers import ComplexNumbers
from lspcli.language.values import Unroll, Value, labelled
from lspcli.model.labels import Axes, Set

# BLAS rounds differently for different batch sizes, so it is kept for matrices that need its speed.
_BLAS_FROM = 1000
_TURN_FIX = (
    "Vectors line up with a matrix's last axis. For its first, write v[:, None]; to turn a matrix, A.T."
    "\nOr use a loop, which names each set."
)


class Algebra:
    def __init__(self, graph: Graph) -> None:
        self.graph, self.complex = graph, ComplexNumbers(graph)

    def constant(self, numbers: Any, axes: Axes = ()) -> Value:
        return Value(self.graph.constant(numbers), labelled(axes))

    def members(self, of: Set) -> Value:
        """A set as the vector of its labels."""
        elements = list(map(float, of.labels)) if of.numeric else np.arange(len(of))
        return Value(self.graph.constant(elements), (of,), member=of)

    def text(self, words: Sequence[str], name: str = "") -> Value:
        """A vector of labels, which may repeat."""
        distinct = Set(name, tuple(dict.fromkeys(words)))
        return Value(self.graph.constant([distinct.places[word] for word in words]), member=distinct)

    def apply(self, op: str, *operands: Value | float) -> Value:
        """An element-by-element operation."""
        values = [each.numeric() if isinstance(each, Value) else self.constant(each) for each in operands]
        each, axes = per_pass(values), self.align(values)
        if all(value.imag is None for value in values):
            return Value(self.graph.apply(op, *(value.node for value in values)), axes, each=each)
        shape = self.graph.common_shape([value.node for value in values])
        real, imag = self.complex.apply(op, *((value.node, value.imag) for value in values))
        broadcast = self.graph.broadcast
        return Value(broadcast(real, shape), axes, imag and broadcast(imag, shape), each=each)

    def align(self, values: list[Value]) -> Axes:
        """The sets of the values together. One whose labels are in another order is replaced."""
        if not any(value.axes for value in values):
            return ()
        sets: list[Set | None] = [None] * max(len(value.shape) for value in values)
        for number, value in enumerate(values):
            for axis, own in enumerate(value.axes, -len(value.axes)):
                if own is not None and sets[axis] is not None:
                    values[number] = self.ordered(values[number], axis, sets[axis])
                sets[axis] = sets[axis] or own
        for value in values:
            for axis, length in enumerate(value.shape, -len(value.shape)):
                if (known := sets[axis]) and len(known) == 1 < length:
                    sets[axis] = None
        return labelled(tuple(sets))

    def ordered(self, value: Value, axis: int, wanted: Set | None) -> Value:
        """`value` with one axis in the order of `wanted`. Two slices of one set pair off as they stand."""
        own = value.sets[axis]
        if own is None or wanted is None or own.labels == wanted.labels:
            return value
        if own.places.keys() != wanted.places.keys():
            if own.name == wanted.name:
                return value
            message = f"elements over '{wanted.name}' are paired with elements over '{own.name}'"
            raise GraphError(message, _TURN_FIX)
        if own.name == wanted.name:
            return value
        sets = list(value.sets)
        sets[axis] = wanted
        places = [own.places[label] for label in wanted.labels]
        return self.take(value, value.node.positions().take(places, axis), tuple(sets))

    def truth(self, value: Value) -> Value:
        """`value` as a condition that is 0 or 1."""
        node = value.real()
        joined = node.op in ("minimum", "maximum") and all(arg.op in TESTS for arg in node.args)
        return value if joined or node.op in TESTS else self.apply("!=", value, 0.0)

    def linear(self, value: Value, function: Callable[[Node], Node], axes: Axes = ()) -> Value:
        """A function that treats the real and the imaginary part alike."""
        return Value(function(value.numeric().node), labelled(axes), value.imag and function(value.imag))

    def take(self, value: Value, index: Any, axes: Axes = (), each: bool = False) -> Value:
        real, take = self.graph.take(value.node, index), self.graph.take
        imag = value.imag and take(value.imag, index)
        return Value(real, labelled(axes), imag, value.member, each, value.refusal)

    def reshape(self, value: Value, shape: tuple[int, ...], axes: Axes = ()) -> Value:
        return self.take(value, value.node.positions().reshape(shape), axes)

    def transpose(self, value: Value, order: Sequence[int]) -> Value:
        sets = tuple(value.sets[axis] for axis in order)
        return self.take(value, value.node.positions().transpose(order), sets)

    def joined(self, values: Sequence[Value], join: Callable[[list[Node]], Node]) -> Value:
        """What `join` makes of the values' elements, whatever their kind."""
        if all(value.is_text for value in values):
            words = self.text([label for value in values for label in value.labels()], _name(values[0]))
            shape = join([value.node for value in values]).shape
            return self.reshape(words, shape)
        real = join([value.numeric().node for value in values])
        if all(value.imag is None for value in values):
            member = values[0].member
            return Value(real, member=member if all(value.member is member for value in values) else None)
        return Value(real, imag=join([v.imag or self.graph.constant(np.zeros(v.shape)) for v in values]))

    def stack(self, items: Sequence[Value], join: Callable[[list[Node]], Node] | None = None) -> Value:
        """Along a new first axis."""
        first, rows = items[0], list(items)
        for item in items:
            if item.each:
                raise Unroll
            if item.shape != first.shape:
                message = f"items differ in size: {describe(first.shape)} and {describe(item.shape)}"
                raise GraphError(message, "To join vectors end to end, use concat(a, b).")
        for axis, own in enumerate(first.axes):
            rows = [self.ordered(r, axis, own) if _same_labels(r.sets[axis], own) else r for r in rows]
        shared = first.axes if all(row.axes == first.axes for row in rows) else ()
        return replace(self.joined(rows, join or self.graph.stack), axes=shared and (None, *shared))

    def reduce(self, op: str, value: Value, axis: int | None = None) -> Value:
        """A sum, prod, min, max or mean along a negative `axis`, or of all elements."""
        if op == "mean":
            count = value.node.size if axis is None else value.shape[axis]
            return self.apply("/", self.reduce("sum", value, axis), float(count))
        rest = (
            []
            if axis is None
            else [own for at, own in enumerate(value.sets, -len(value.shape)) if at != axis]
        )
        if op == "prod" and value.imag is not None:
            pair = value.node, value.imag
            modulus = self.graph.reduce("prod", self.complex.modulus(pair), axis)
            real, imag = self.complex.polar(modulus, self.graph.reduce("sum", self.complex.angle(pair), axis))
            return Value(real, labelled(tuple(rest)), imag)
        if op != "sum":
            value.real()
        return self.linear(value, lambda node: self.graph.reduce(op, node, axis), tuple(rest))

    def product(self, a: Value, b: Value) -> Value:
        """`a @ b`."""
        if a.each or b.each:
            raise Unroll
        if not (0 < len(a.shape) <= 2 and 0 < len(b.shape) <= 2) or a.shape[-1] != b.shape[0]:
            fix = "'@' needs as many columns on its left as rows on its right. Use * to scale by a number."
            raise GraphError(f"cannot multiply {describe(a.shape)} by {describe(b.shape)} with '@'", fix)
        b = self.ordered(b, 0, a.sets[-1])
        if b.node.constant and len(b.shape) == 2 and len(a.shape) == 1:
            a, b = self.transpose(b, (1, 0)), a
        dense = a.node.constant and a.imag is None and a.node.size >= _BLAS_FROM
        if dense and len(a.shape) == 2 and len(b.shape) == 1:
            matrix = a.real().detail
            return self.linear(b, lambda v: self.graph.make("matrix", [v], a.shape[:1], matrix), a.sets[:1])
        if len(b.shape) == 2:
            a = self.reshape(a, (*a.shape, 1), (*a.sets, None))
        return self.reduce("sum", self.apply("*", a, b), -len(b.shape))


def per_pass(values: Sequence[Value]) -> bool:
    """Whether their combination has a value for each pass of a loop."""
    each = any(value.each for value in values)
    if each and any(value.shape and not value.each for value in values):
        raise Unroll
    return each


def _name(value: Value) -> str:
    return value.member.name if value.member else ""


def _same_labels(a: Set | None, b: Set | None) -> bool:
    return a is not None and b is not None and a.places.keys() == b.places.keys()

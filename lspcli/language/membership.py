"""What can be done with labels themselves: compare them, look for them in a set, and step along it."""

from dataclasses import replace

import numpy as np

from lspcli.graph import GraphError
from lspcli.language.algebra import Algebra, per_pass
from lspcli.language.values import Unroll, Value
from lspcli.model.arrays import Ints
from lspcli.model.errors import suggest
from lspcli.model.labels import Set


def places_in(value: Value, among: Set) -> Ints:
    """The place of each element of a constant in the set, or -1."""
    distinct, which = np.unique(value.node.detail, return_inverse=True)
    labels = replace(value, node=replace(value.node, detail=distinct)).labels()
    found = np.array([among.places.get(label, -1) for label in labels], dtype=np.intp)
    return found[which].reshape(value.shape)


def comparable(algebra: Algebra, op: str, a: Value, b: Value) -> tuple[Value, Value]:
    """Two labels as numbers that compare as they do: by their text, or in the order of their set."""
    if not (a.is_text and b.is_text):
        return a, b
    assert a.member and b.member
    if not a.member.name and b.member.name:
        return comparable(algebra, op, b, a)[::-1]
    places = places_in(b, a.member)
    if (places < 0).any() and ((a.member.name and not b.member.name) or op not in ("==", "!=")):
        label = b.labels()[int(places.argmin())]
        raise GraphError(f"'{label}' is not in '{a.member.name}'", suggest(label, a.member.labels, "labels"))
    return replace(a, member=None), replace(b, node=algebra.graph.constant(places), member=None)


def contains(algebra: Algebra, item: Value, among: Value) -> Value:
    """`item in among`."""
    if among.each:
        raise Unroll
    if len(among.shape) != 1 or not (among.node.constant and item.node.constant):
        fix = "Write it as: p in a_set. To give a variable a list of values, use its 'choices'."
        raise GraphError(
            "'in' needs a constant on its left, and a set or list of constants on its right", fix
        )
    if item.is_text != among.is_text:
        item.numeric(), among.numeric()
    if item.member and item.member.name and among.member and not among.member.name:
        comparable(algebra, "==", item, among)
    found = places_in(item, Set("", tuple(among.labels()))) >= 0
    return Value(algebra.graph.constant(found), item.axes, each=item.each)


def stepped(algebra: Algebra, op: str, a: Value, b: Value) -> Value:
    """`a + b` or `a - b`. A label moves along its set, and stays a member of it."""
    steps = b.node.constant and not b.member and b.imag is None and not (b.node.detail % 1).any()
    if a.member is None or not steps or a.refusal or not a.member.name:
        return algebra.apply(op, a, b)
    moved = algebra.apply(op, replace(a, member=None), b)
    if a.is_text and (outside := (moved.node.detail < 0) | (moved.node.detail >= len(a.member))).any():
        early = moved.node.detail[outside].flat[0] < 0
        end = a.member.labels[0 if early else -1]
        fix = f'Treat that end apart, as in: x[t {op} 1] if t != "{end}" else 0'
        raise GraphError(f"'{a.member.name}' has no label {'before' if early else 'after'} '{end}'", fix)
    return replace(moved, member=a.member, each=per_pass([a, b]))

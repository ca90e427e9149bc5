"""`x[...]`: elements by position, by label, by slice, and by the value of a variable."""

import math
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lspcli.graph import TESTS, ancestry, check_axes, check_size, describe
from lspcli.language.algebra import Algebra, per_pass
from lspcli.language.functions import whole_number
from lspcli.language.membership import places_in
from lspcli.language.syntax import Tree, UnknownName
from lspcli.language.values import Unroll, Value
from lspcli.model.arrays import Ints
from lspcli.model.errors import closest, suggest
from lspcli.model.labels import Axes, Set

if TYPE_CHECKING:
    from lspcli.language.builder import Builder

_WHOLE_RESULTS = ("floor", "ceil", "round", "sign", "where", *TESTS)


class _Run(NamedTuple):
    """Axes of the result, with what a step along them adds to an element's flat position."""

    offsets: Ints
    sets: Axes


class _Pick(NamedTuple):
    """Places along an axis that is `length` long and has this `stride`."""

    places: Value
    length: int
    stride: int


def select(builder: "Builder", base: Value, subscripts: tuple[Tree, ...], at: Tree) -> Value:
    """As in NumPy, vectors of indices pair off with each other, and `None` adds an axis."""
    if base.each:
        raise Unroll
    if not base.shape:
        raise at.error("a single number has no elements", "Drop the index, or give it a 'size' or 'over'.")
    runs: list[_Run] = []
    picks: list[_Pick] = []
    axis, gaps = 0, set()
    for subscript in subscripts:
        if subscript.kind == "name" and subscript.words == ("None",) and not builder.knows("None"):
            runs.append(_Run(np.zeros(1, dtype=np.intp), (None,)))
            continue
        if axis == len(base.shape):
            fix = f"Give {axis} at most. For several elements, use a list: x[[0, 2]]."
            raise subscript.error(f"too many indices for {describe(base.shape)}", fix)
        if subscript.kind == "slice":
            runs.append(_sliced(base, axis, _slice(builder, subscript)))
        else:
            places = _places(builder, base, axis, subscript)
            picks.append(_Pick(places, base.shape[axis], math.prod(base.shape[axis + 1 :])))
            gaps.add(len(runs))
        axis += 1
    runs += [_sliced(base, rest, slice(None)) for rest in range(axis, len(base.shape))]
    each = per_pass([pick.places for pick in picks])
    if each and runs:
        raise Unroll
    if any(not run.offsets.size for run in runs):
        return builder.algebra.constant([])
    if not all(pick.places.node.constant for pick in picks):
        return _look_up(builder.algebra, base, picks, runs, gaps.pop() if len(gaps) == 1 else 0)
    if picks:
        builder.graph.common_shape([pick.places.node for pick in picks])
        offsets = np.asarray(sum(pick.places.node.detail * pick.stride for pick in picks), dtype=np.intp)
        sets = next((p.places.sets for p in picks if p.places.shape == offsets.shape), (None,) * offsets.ndim)
        runs.insert(gaps.pop() if len(gaps) == 1 else 0, _Run(offsets, sets))
    return builder.algebra.take(base, *_crossed(runs), each)


def _crossed(runs: list[_Run]) -> _Run:
    check_size(math.prod(run.offsets.size for run in runs))
    return _Run(reduce(np.add.outer, [run.offsets for run in runs]), sum((run.sets for run in runs), ()))


def _slice(builder: "Builder", tree: Tree) -> slice:
    limits = []
    for part in tree.parts:
        limit = None if part.kind == "blank" else builder.full(part)
        limits.append(limit and whole_number(limit, "a limit of a slice"))
    if limits[2] == 0:
        raise tree.error("the step of a slice cannot be 0", "Leave it out.")
    return slice(*limits)


def _sliced(base: Value, axis: int, part: slice) -> _Run:
    rows, own = range(base.shape[axis])[part], base.sets[axis]
    if own and len(rows) and rows != range(len(own)):
        own = replace(own, labels=own.labels[part])
    offsets = np.arange(rows.start, rows.stop, rows.step) if len(rows) > 1 else np.array(rows, dtype=np.intp)
    return _Run(offsets * math.prod(base.shape[axis + 1 :]), (own,))


def _places(builder: "Builder", base: Value, axis: int, tree: Tree) -> Value:
    """An index as places from 0."""
    algebra, own, length = builder.algebra, base.sets[axis], base.shape[axis]
    word = tree.words[0] if tree.kind == "name" else ""
    if own and word and not builder.knows(word):
        if word not in own.places and not closest(word, own.labels):
            fix = f"To repeat over the set, add after the expression: for {word} in {own.name}"
            raise UnknownName(word, tree.start, tree.end, fix * (len(word) < 3))
        index = algebra.reshape(algebra.text([word]), ())
    else:
        index = builder.full(tree)
        _doubt_mask(builder, index, tree)
    if (
        own is None
        and index.member
        and index.member.name
        and len(index.member) == length
        and not index.refusal
    ):
        own = index.member  # A plain list is in the order of the set.
    if not index.is_text:
        index.real()
    from_end = tree.kind == "unary" and tree.parts[0].kind == "number" and index.node.detail < 0
    by_number = own and own.numeric and (index.member or own is not base.member)
    if by_number and own and from_end and index.labels()[0] not in own.places:
        by_number = False
    if not index.node.constant:
        return _varying(algebra, index, own if by_number else None, tree)
    if index.is_text or by_number:
        places = _by_label(index, own, base, tree)
    else:
        places = _by_position(index, length, base, tree)
    sets = index.axes if index.member else ()
    return Value(algebra.graph.constant(places), sets, each=index.each)


def _doubt_mask(builder: "Builder", index: Value, tree: Tree) -> None:
    """NumPy would select by a vector of conditions. Here they have always been the indices 0 and 1."""
    is_condition = tree.kind == "compare" or tree.words[:1] in (("and",), ("or",), ("not",))
    if index.shape and not index.each and (is_condition or index.node.op in TESTS):
        fix = (
            "To keep only some elements, write where(v > 1, v, 0), or [e for e in v if e > 1] for constants."
        )
        builder.doubts.append(
            tree.error("these conditions are read as the indices 0 and 1, not as a mask", fix)
        )


def _by_label(index: Value, own: Set | None, base: Value, tree: Tree) -> Ints:
    if own is None:
        if index.refusal:
            raise index.refusal
        fix = "Give a variable 'over: a_set', and a constant its values by label: {Leeds: 350, York: 600}."
        raise tree.error(f"{describe(base.shape)} has no labels, so no '{index.labels()[0]}'", fix)
    places = places_in(index, own)
    if (places >= 0).all():
        return places
    label = index.labels()[int(places.argmin())]
    fix = suggest(label, own.labels, "labels")
    if other := next((each for each in base.axes if each and label in each.places), None):
        order = ", ".join(each.name if each else ":" for each in base.axes)
        fix = f"It is in '{other.name}'. The indices go in this order: [{order}]."
    elif own.numeric and own not in base.axes:
        fix = f"A list as long as '{own.name}' takes its labels, so x[{own.labels[0]}] is its first."
        fix += f" Index it by the loop's name, or treat an end apart: x[t - 1] if t > {own.labels[0]} else 0"
    elif own.numeric:
        fix = f"Here a number is a label, from {own.labels[0]} to {own.labels[-1]}."
        fix += f" Treat an end apart, as in: x[t - 1] if t > {own.labels[0]} else 0"
    elif index.member and index.member.name not in ("", own.name):
        fix = f"It is in '{index.member.name}'. Loop over '{own.name}' here."
    raise tree.error(f"'{label}' is not in '{own.name}'", fix)


def _by_position(index: Value, length: int, base: Value, tree: Tree) -> Ints:
    rows = np.rint(index.node.detail)
    if not (np.abs(rows - index.node.detail) < 1e-9).all():
        raise tree.error("an index must be a whole number", "Round it with floor() or ceil().")
    if (outside := rows[(rows < -length) | (rows >= length)]).size:
        message = f"index {outside[0]:g} is outside {describe(base.shape)}"
        raise tree.error(message, f"Indices start at 0, so the last is {length - 1}.")
    return np.asarray(rows % length, dtype=np.intp)


def _varying(algebra: Algebra, index: Value, numbers: Set | None, tree: Tree) -> Value:
    if index.node.continuous and not any(node.op in _WHOLE_RESULTS for node in ancestry([index.node])):
        fix = "Give the variable 'type: integer', or read between entries with interp(x, xs, ys)."
        raise tree.error("this index depends on a continuous variable", fix)
    if numbers is None:
        return index
    labels = algebra.members(numbers).node.detail
    if (np.diff(labels) != 1).any():
        message = f"a variable cannot pick from '{numbers.name}', whose labels do not count up in ones"
        raise tree.error(message, "Use a variable with a 'catalogue', or interp(x, xs, ys).")
    return algebra.apply("-", index, labels[0])


def _look_up(algebra: Algebra, base: Value, picks: list[_Pick], runs: list[_Run], gap: int) -> Value:
    graph, index = algebra.graph, picks[0].places
    for places, length, _ in picks[1:]:
        # Looking an index up makes it undefined outside its axis, where it would run on into the next row.
        within = graph.make("lookup", [graph.constant(np.arange(length)), places.node], places.shape)
        index = algebra.apply("+", algebra.apply("*", index, length), replace(places, node=within))
    rows = _crossed([_Run(np.arange(pick.length) * pick.stride, ()) for pick in picks]).offsets.ravel()
    offsets, sets = _crossed([_Run(rows, ()), *runs])
    shape, rank = index.shape + offsets.shape[1:], len(index.shape)
    check_axes(len(shape))
    table = algebra.take(base, offsets)
    found = algebra.linear(table, lambda t: graph.make("lookup", [t, index.node], shape), index.sets + sets)
    if gap and rank:
        found = algebra.transpose(
            found, [*range(rank, rank + gap), *range(rank), *range(rank + gap, len(shape))]
        )
    return replace(found, each=index.each)

"""Loops. Where each pass gives a single value, all are taken at once; any other loop is written out."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lspcli.graph import check_size
from lspcli.language.rolling import roll
from lspcli.language.syntax import ExpressionError, Tree, spellings
from lspcli.language.values import Unroll, Value
from lspcli.model.arrays import Ints
from lspcli.model.labels import Set

if TYPE_CHECKING:
    from lspcli.language.builder import Builder

MAX_STEPS = 500_000
VECTOR_FIX = "Write it with whole vectors, as in sum(w * x)."
EMPTY = {"sum": 0.0, "prod": 1.0}


class _Passes(NamedTuple):
    """`owners` gives for each the pass of the enclosing loop, of which there are `outer`, or none."""

    body: Value
    owners: Ints
    outer: int


class Loops:
    def __init__(self, builder: "Builder") -> None:
        self.builder, self.algebra = builder, builder.algebra
        self.sets_met = 0
        """How often a loop has begun over a set."""
        self._written_out: dict[int, Tree] = {}

    def flat(self, tree: Tree) -> Value:
        """The passes along a first axis."""
        if self._outer(tree):
            raise Unroll
        if id(tree) in self._written_out:
            return self._one_by_one(tree)
        try:
            return replace(self._at_once(tree).body, each=False)
        except Unroll:
            self._written_out[id(tree)] = tree
            return self._one_by_one(tree)
        except ExpressionError as error:
            # Taken singly, a pass may be constant or guarded where all of them together are not.
            self._written_out[id(tree)] = tree
            try:
                return self._one_by_one(tree)
            except ExpressionError:
                raise error from None

    def _one_by_one(self, tree: Tree) -> Value:
        first_number = len(self.builder.graph)
        with self.builder.knowing({}):
            passes = [self.builder.full(tree.parts[0]) for _ in self._in_turn(tree, 0)]
        if not passes:
            return self.algebra.constant([])
        return self.algebra.stack(passes, partial(roll, self.builder.graph, first_number=first_number))

    def listed(self, tree: Tree) -> Value:
        """`[... for ...]`. Loops over sets keep their labels, and several of them make a matrix."""
        before = self.sets_met
        value = self.flat(tree)
        if self.sets_met == before or not value.node.size:
            return value
        counters = self._counters(tree)
        if not all(counter.member for counter in counters):
            return value
        sets = _axes(counters)
        return self.algebra.reshape(value, (*map(len, sets), *value.shape[1:]), (*sets, *value.sets[1:]))

    def axes(self, tree: Tree) -> tuple[Set, ...]:
        """The passes by label: an axis for each loop if they form a grid, or else one for all."""
        return _axes(self._counters(tree))

    def _counters(self, tree: Tree) -> list[Value]:
        names = (Tree("name", tree.start, tree.end, (), (word,)) for word in tree.words)
        return [self.flat(replace(tree, parts=(name, *tree.parts[1:]))) for name in names]

    def reduced(self, op: str, tree: Tree) -> Value:
        """As in Python it runs along the loop, so a loop of vectors gives a vector."""
        if not self._outer(tree):
            value = self.flat(tree)
            if value.node.size:
                return self.algebra.reduce(op, value, -len(value.shape))
            if op not in EMPTY:
                raise tree.error("this has no elements", "Check the limits of its range, and its 'if'.")
            return self.algebra.constant(EMPTY[op])
        body, owners, outer = self._at_once(tree)
        counts = np.bincount(owners, minlength=outer)
        check_size(outer * int(counts.max()))
        places = (counts.cumsum() - counts)[:, None] + np.arange(counts.max())
        body, spare = replace(body, each=False), np.arange(counts.max()) >= counts[:, None]
        if spare.any() and op in EMPTY:
            body = self.algebra.joined([body, self.algebra.constant(EMPTY[op])], self.builder.graph.concat)
            places[spare] = len(owners)
        elif spare.any():
            raise Unroll
        return replace(self.algebra.reduce(op, self.algebra.take(body, places), -1), each=True)

    def split(self, test: Value, then: Tree, otherwise: Tree) -> Value:
        """A choice by a constant `test` for each pass. A branch is built only for the passes that take it."""
        groups, values = [], []
        for tree, rows in ((then, test.node.detail != 0), (otherwise, test.node.detail == 0)):
            if rows.any():
                groups.append(np.flatnonzero(rows))
                with self.builder.knowing(self._gathered(self._outer(tree), groups[-1])):
                    values.append(self._for_each(tree, len(groups[-1])))
        joined = self.algebra.joined(values, self.builder.graph.concat)
        return self.algebra.take(joined, np.argsort(np.concatenate(groups)), each=True)

    def _outer(self, tree: Tree) -> dict[str, Value]:
        """The names in `tree` that have a value for each pass of an enclosing loop."""
        local = {name: value for names in self.builder.names.maps[-2::-1] for name, value in names.items()}
        found = {name: value for name, value in local.items() if isinstance(value, Value) and value.each}
        used = {spelling for name in tree.names() for spelling in spellings(name)} if found else ()
        return {name: value for name, value in found.items() if name in used}

    def _gathered(self, names: dict[str, Value], rows: Ints) -> dict[str, Value]:
        return {name: self.algebra.take(value, rows, each=True) for name, value in names.items()}

    def _for_each(self, tree: Tree, count: int) -> Value:
        value = self.builder.full(tree)
        if value.shape and not value.each:
            raise Unroll
        return value if value.each else self.algebra.take(value, np.zeros(count), each=True)

    def _at_once(self, tree: Tree) -> _Passes:
        names = self._outer(tree)
        outer = next((value.shape[0] for value in names.values()), 0)
        owners = np.arange(max(outer, 1))
        for depth, name in enumerate(tree.words):
            with self.builder.knowing(names):
                items = self._items(tree, depth)
            if items.each or len(items.shape) > 1 or not items.node.size:
                raise Unroll
            check_size(len(owners) * items.node.size)
            rows, places = np.divmod(np.arange(len(owners) * items.node.size), items.node.size)
            names, owners = self._gathered(names, rows), owners[rows]
            names[name] = self.algebra.take(items, places, each=True)
            if (condition := tree.parts[2 + 2 * depth]).kind != "blank":
                with self.builder.knowing(names):
                    test = self._for_each(condition, len(owners)).real()
                if not test.constant or not test.detail.any():
                    raise Unroll
                rows = np.flatnonzero(test.detail)
                names, owners = self._gathered(names, rows), owners[rows]
        with self.builder.knowing(names):
            return _Passes(self._for_each(tree.parts[0], len(owners)), owners, outer)

    def _items(self, tree: Tree, depth: int) -> Value:
        over = tree.parts[1 + 2 * depth]
        items = self.builder.build(over)
        if not items.shape:
            raise over.error("cannot loop over a single number", "To count, write range(n).")
        self.sets_met += items.member is not None
        return items

    def _in_turn(self, tree: Tree, depth: int) -> Iterator[None]:
        """Bind the loop's names for each pass in turn."""
        if depth == len(tree.words):
            yield
            return
        builder, items, condition = self.builder, self._items(tree, depth), tree.parts[2 + 2 * depth]
        before = builder.steps
        for done, index in enumerate(items.node.positions()):
            # The passes so far foretell the rest, so that a hopeless loop is refused at once.
            if done and before + (builder.steps - before) * items.shape[0] / done > MAX_STEPS:
                message = f"written out, this loop would pass the limit of {MAX_STEPS:,} operations"
                raise tree.parts[1 + 2 * depth].error(message, VECTOR_FIX)
            builder.names[tree.words[depth]] = self.algebra.take(items, index, items.sets[1:])
            if condition.kind != "blank":
                test = builder.value(condition)
                if not test.constant or test.shape:
                    fix = "Keep every term, and switch it off with where(condition, term, 0)."
                    raise condition.error("a loop's 'if' must be one condition on constants", fix)
                if not test.detail:
                    continue
            yield from self._in_turn(tree, depth + 1)


def _axes(counters: list[Value]) -> tuple[Set, ...]:
    count = counters[0].shape[0]
    if all(len(counter.shape) == 1 and counter.node.constant for counter in counters):
        columns = [counter.labels() for counter in counters]
        passes = list(zip(*columns, strict=True))
        sets = tuple(map(_distinct, counters, columns))
        if math.prod(map(len, sets)) == count and passes == list(product(*(each.labels for each in sets))):
            return sets
        if len(set(passes)) == count:
            return (Set(", ".join(each.name for each in sets), tuple(map(", ".join, passes))),)
    return (Set("", tuple(map(str, range(count))), numeric=True),)


def _distinct(counter: Value, labels: list[str]) -> Set:
    return replace(counter.member or Set("", (), numeric=True), labels=tuple(dict.fromkeys(labels)))

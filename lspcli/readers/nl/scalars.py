"""Scalar expressions, and the graph that computes many alike ones as one vector."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from lspcli.graph import OPERATIONS, REDUCTIONS, Graph, Node
from lspcli.model.arrays import Ints

# Fewer alike operations than this cost less one by one than gathering their arguments would.
_LEAST_BATCH = 12
_PAIRWISE = {"sum": "+", "max": "maximum", "min": "minimum"}


class _Scalar(NamedTuple):
    op: str
    """An operation or a reduction of the graph, or `variable`, `constant` or `linear`."""
    args: tuple[int, ...] = ()
    numbers: tuple[float, ...] = ()
    """A constant's value, or a linear function's coefficients."""


class Scalars:
    """Numbers expressions, each after its arguments and the variables first. Repeats share a number."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.items = [_Scalar("variable")] * variables
        self.depths = [0] * variables
        self._known: dict[_Scalar, int] = {}

    def _add(self, item: _Scalar) -> int:
        number = self._known.setdefault(item, len(self.items))
        if number == len(self.items):
            self.items.append(item)
            self.depths.append(1 + max(map(self.depths.__getitem__, item.args), default=-1))
        return number

    def constant(self, value: float) -> int:
        return self._add(_Scalar("constant", (), (float(value),)))

    def value(self, number: int) -> float | None:
        """If it is a constant."""
        item = self.items[number]
        return item.numbers[0] if item.op == "constant" else None

    def linear(self, terms: Sequence[Sequence[float]]) -> int:
        """From pairs of an expression's number and its coefficient."""
        kept = [term for term in terms if term[1]]
        return self._add(_Scalar("linear", *zip(*kept, strict=True))) if kept else self.constant(0)

    def apply(self, op: str, *args: int) -> int:
        if op == "sum":
            args = tuple(arg for arg in args if self.value(arg) != 0) or (self.constant(0),)
        if op in REDUCTIONS and len(args) == 1:
            return args[0]
        if all(self.items[arg].op == "constant" for arg in args):
            values = np.array([self.value(arg) for arg in args])
            fold = REDUCTIONS[op].reduce(values) if op in REDUCTIONS else OPERATIONS[op].value(*values)
            return self.constant(fold)
        return self._add(_Scalar(op, args))

    def used_by(self, roots: Sequence[int]) -> set[int]:
        seen, pending = set(roots), list(roots)
        while pending:
            fresh = [arg for arg in self.items[pending.pop()].args if arg not in seen]
            seen.update(fresh)
            pending += fresh
        return seen


class Nodes:
    """Builds scalars into a graph. Each one lies at a position of a source: a node, or the constants."""

    def __init__(self, scalars: Scalars, graph: Graph, design: Node) -> None:
        self._scalars, self._graph = scalars, graph
        count = len(scalars.items)
        self._sources: list[Node | None] = [design, None]
        self._values = np.array([scalars.value(number) or 0.0 for number in range(count)])
        self._source = np.array([{"variable": 0, "constant": 1}.get(item.op, -1) for item in scalars.items])
        self._position = np.arange(count)

    def build(self, roots: Sequence[int]) -> None:
        """What one call builds shares no vector with what another does, so a cost keeps its own shape."""
        scalars = self._scalars
        alike: dict[tuple[int, Hashable], list[int]] = defaultdict(list)
        for number in sorted(scalars.used_by(roots)):
            if self._source[number] < 0:
                alike[scalars.depths[number], self._kind(scalars.items[number])].append(number)
        for key in sorted(alike, key=lambda key: key[0]):
            numbers = np.array(alike[key])
            for batch in [numbers] if len(numbers) >= _LEAST_BATCH else numbers:
                node = self._node(np.asarray(batch))
                self._source[batch], self._position[batch] = len(self._sources), node.positions()
                self._sources.append(node)

    def _kind(self, item: _Scalar) -> Hashable:
        """Passes over the graph go by which arguments are constant, and by the value of an exponent."""
        if item.op not in OPERATIONS:
            return item.op, len(item.args)
        values = [self._scalars.value(arg) for arg in item.args]
        return item.op, values[-1] if item.op == "**" else None, *(value is None for value in values)

    def _node(self, batch: Ints) -> Node:
        graph, items = self._graph, [self._scalars.items[number] for number in batch.flat]
        op, args = items[0].op, np.reshape([item.args for item in items], (*batch.shape, -1))
        if op == "linear":
            coefficients = np.reshape([item.numbers for item in items], args.shape)
            if args.shape[-1] == 1:
                return graph.apply("*", coefficients[..., 0], self.gather(args[..., 0]))
            return graph.reduce("sum", graph.apply("*", coefficients, self.gather(args)), -1)
        if op in OPERATIONS:
            return graph.apply(op, *(self._operand(each) for each in np.moveaxis(args, -1, 0)))
        if args.shape[-1] == 2:
            return graph.apply(_PAIRWISE[op], self._operand(args[..., 0]), self._operand(args[..., 1]))
        if batch.shape:
            return graph.reduce(op, self.gather(args), -1)
        parts = [graph.reduce(op, part) for part in self._parts(args)[0]]
        return reduce(partial(graph.apply, _PAIRWISE[op]), parts)

    def _operand(self, numbers: Ints) -> Node:
        first = numbers.flat[0]
        shared = self._source[first] == 1 and (numbers == first).all()
        return self.gather(int(first) if shared else numbers)

    def gather(self, numbers: Ints | int) -> Node:
        """The scalars that have been built, in the shape of their `numbers`."""
        numbers = np.asarray(numbers)
        if not numbers.shape:
            return self._part(numbers)
        parts, order = self._parts(numbers.ravel())
        return self._graph.take(self._graph.concat(parts), np.argsort(order).reshape(numbers.shape))

    def _parts(self, numbers: Ints) -> tuple[list[Node], Ints]:
        """A node for each source, and the order in which they hold the `numbers`."""
        order = np.lexsort((self._position[numbers], self._source[numbers]))
        runs = np.split(numbers[order], np.flatnonzero(np.diff(self._source[numbers[order]])) + 1)
        return [self._part(run if len(run) > 1 else run[0]) for run in runs], order

    def _part(self, numbers: Ints) -> Node:
        source = self._sources[self._source[numbers.flat[0]]]
        if source is None:
            return self._graph.constant(self._values[numbers])
        return self._graph.take(source, self._position[numbers])

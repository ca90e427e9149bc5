"""The graph's structure: each output as a linear function of *atoms* (McCormick's factorable form, 1976).

An atom is the number 1, an input, an output of an analysis, or one nonlinear operation on linear functions
of earlier atoms. Derivatives, intervals and convexity are passes over this form. It takes no account of how
a model was written, so a thousand scalar terms cost them no more than one vector.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from lspcli.graph import interval_rules
from lspcli.graph.lowering import lowered
from lspcli.graph.nodes import Graph, GraphError, Node, ancestry
from lspcli.graph.operations import Operation, operation
from lspcli.graph.sparse import Sparse, distinct, ranges
from lspcli.model.arrays import Floats, Ints, Mask

# About a gigabyte, with the work of sorting them.
MOST_ENTRIES = 20_000_000
ONE = 0
"""The atom that is the number 1. The inputs follow it."""


class Group(NamedTuple):
    """One operation for a run of `atoms`. `args` are runs of the rows of its layer's `arguments`."""

    op: str
    operation: Operation
    atoms: slice
    args: tuple[slice, ...]


class Call(NamedTuple):
    node: Node
    atoms: slice
    args: tuple[slice, ...]


@dataclass(frozen=True, eq=False)
class Layer:
    """The `atoms` that need only those of earlier layers."""

    arguments: Sparse
    groups: list[Group]
    calls: list[Call]
    atoms: slice

    @cached_property
    def owners(self) -> Ints:
        """For each argument, the atom that takes it, or -1 if an analysis does."""
        owners = np.full(self.arguments.shape[0], -1)
        for group in self.groups:
            for rows in group.args:
                owners[rows] = np.arange(group.atoms.start, group.atoms.stop)
        return owners


@dataclass(frozen=True, eq=False)
class Factorable:
    """`outputs` has a row for each element of the outputs, and a column for each atom."""

    inputs: int
    layers: list[Layer]
    outputs: Sparse

    @property
    def atoms(self) -> int:
        return self.outputs.shape[1]

    @property
    def calls(self) -> list[Call]:
        return [call for layer in self.layers for call in layer.calls]

    @cached_property
    def linear(self) -> Mask:
        """Which outputs are linear in the inputs, or constant."""
        return self.outputs.row_sums(self.outputs.columns > self.inputs) == 0

    @cached_property
    def has_cancelled(self) -> bool:
        """Whether an atom has dropped out, as from `0 * log(x)`, though it can leave an output undefined."""
        used = np.arange(self.atoms) <= self.inputs
        for matrix in (self.outputs, *(layer.arguments for layer in self.layers)):
            used[matrix.columns] = True
        return not used.all()


def factorise(
    graph: Graph, inputs: Sequence[Node], outputs: Sequence[Node], most: int = MOST_ENTRIES
) -> Factorable:
    """Raises `GraphError` if the linear functions have more than `most` terms."""
    outputs = lowered(graph, outputs)
    elements = _Elements(inputs)
    for node in ancestry(outputs):
        elements.add(node)

    size = sum(node.size for node in inputs)
    atoms: list[Any] = [np.arange(1 + size)]
    wanted: list[Any] = []
    layouts: list[tuple[slice, list[Group], list[Call], slice]] = []
    first, start = 1 + size, 0
    for _, keys in groupby(sorted(elements.nonlinear, key=lambda key: key[0]), key=lambda key: key[0]):
        groups, calls, began, row = [], [], first, 0
        for nodes in map(elements.nonlinear.__getitem__, keys):
            node, args = nodes[0], []
            for column in zip(*map(elements.arguments, nodes), strict=True):
                wanted.append(_joined(column))
                args.append(slice(row, row := row + len(wanted[-1])))
            atoms.append(_joined([elements.ids[each] for each in nodes]))
            run = slice(first, first := first + len(atoms[-1]))
            if node.op == "call":
                calls.append(Call(node, run, tuple(args)))
            else:
                groups.append(Group(node.op, _operation(node), run, tuple(args)))
        layouts.append((slice(start, start := start + row), groups, calls, slice(began, first)))
    wanted.append(_joined([elements.ids[node] for node in outputs]))
    matrix = elements.expanded(np.concatenate(wanted), np.concatenate(atoms), most)
    layers = [Layer(matrix[rows], groups, calls, run) for rows, groups, calls, run in layouts]
    return Factorable(size, layers, matrix[start:])


def _operation(node: Node) -> Operation:
    if node.op != "lookup":
        found = operation(node.op, node.detail)
        assert found
        return found
    table = node.args[0].detail.ravel()
    return Operation(
        lambda index: table.take(np.rint(index).astype(np.intp), mode="clip"),
        interval=partial(interval_rules.within, table.min(), table.max()),
    )


def _joined(parts: Sequence[Any]) -> Ints:
    if all(type(part) is int for part in parts):
        return np.array(parts, dtype=np.intp)
    return np.concatenate([np.ravel(part) for part in parts])


class _Elements:
    """Numbers each element of each node, and records the linear ones as weighted links to others.

    A scalar's number is a plain `int`: models that were written by a program hold many thousands.
    """

    def __init__(self, inputs: Sequence[Node]) -> None:
        self.count = 1
        self.ids: dict[Node, Any] = {node: self._new(node.shape) for node in inputs}
        self.nonlinear: dict[tuple[int, Hashable], list[Node]] = defaultdict(list)
        """By depth and kind."""
        self._depth: dict[Node, int] = {}
        self._links: list[tuple[Ints, Ints, Floats]] = []
        self._scalar_links: list[tuple[int, int, float]] = []

    def _new(self, shape: tuple[int, ...]) -> Any:
        ids = self.count + np.arange(np.prod(shape)).reshape(shape) if shape else self.count
        self.count += np.size(ids) if shape else 1
        return ids

    def _link(self, out: Any, source: Any, weight: Any) -> None:
        if type(out) is int and type(source) is int:
            self._scalar_links.append((out, source, float(weight)))
        else:
            out, source, weight = (each.ravel() for each in np.broadcast_arrays(out, source, weight))
            self._links.append((out, source, weight))

    def _sum(self, shape: tuple[int, ...], *terms: tuple[Any, Any]) -> Any:
        ids = self._new(shape)
        for source, weight in terms:
            self._link(ids, source, weight)
        return ids

    def add(self, node: Node) -> None:
        depth = self._depth[node] = max([self._depth[arg] for arg in node.args], default=0)
        if node.op == "input":
            return
        ids = self._linear(node, [self.ids[arg] for arg in node.args])
        if ids is None:
            ids, self._depth[node] = self._new(node.shape), depth + 1
            own_table = node.op in ("call", "interp", "lookup")
            self.nonlinear[depth, node.number if own_table else node.op].append(node)
        self.ids[node] = ids if node.shape else int(ids)

    def arguments(self, node: Node) -> list[Any]:
        args = [self.ids[arg] for arg in node.args]
        if node.op == "call" or not node.shape:
            return args[node.op == "lookup" :]
        if node.op == "lookup":
            # The table is flat, so each element of a row has its own place in it.
            row = np.arange(node.args[0].size // node.args[0].shape[0])
            return [
                self._sum((np.size(args[1]), len(row)), (np.reshape(args[1], (-1, 1)), len(row)), (ONE, row))
            ]
        return [np.broadcast_to(each, node.shape) for each in args]

    def _linear(self, node: Node, ids: list[Any]) -> Any:
        """The numbers of a linear node's elements, or `None` for any other node."""
        op, args, shape = node.op, node.args, node.shape
        if op == "constant":
            return self._sum(shape, (ONE, node.detail))
        if op == "take":
            return np.ravel(ids[0])[node.detail]
        if op == "concat":
            return _joined(ids)
        if op in ("+", "-"):
            return self._sum(shape, (ids[0], 1.0), (ids[1], 1.0 if op == "+" else -1.0))
        if op == "neg":
            return self._sum(shape, (ids[0], -1.0))
        if op == "*" and (args[0].constant or args[1].constant):
            return self._sum(shape, (ids[args[0].constant], args[not args[0].constant].detail))
        if op == "/" and args[1].constant and args[1].detail.all():
            return self._sum(shape, (ids[0], 1 / args[1].detail))
        if op == "where" and args[0].constant:
            return np.where(args[0].detail != 0, ids[1], ids[2])
        if op in ("sum", "matrix"):
            out = self._new(shape)
            summed, weight = (node.detail, 1.0) if op == "sum" else (-1, node.detail)
            self._link(np.expand_dims(out, summed), ids[0], weight)
            return out
        return self._running_sum(ids[0]) if op == "cumsum" else None

    def _running_sum(self, ids: Ints) -> Ints:
        """By Hillis and Steele's doubling, so that its links are few and its chains short."""
        stride = 1
        while stride < ids.shape[-1]:
            ahead, behind = ids[..., stride:], ids[..., :-stride]
            ids = np.concatenate([ids[..., :stride], self._sum(ahead.shape, (ahead, 1.0), (behind, 1.0))], -1)
            stride *= 2
        return ids

    def expanded(self, wanted: Ints, atoms: Ints, most: int) -> Sparse:
        """Each of the elements `wanted` as a row, by following its links until only `atoms` are left."""
        scalars = np.array(self._scalar_links).reshape(-1, 3).T
        outs, sources, weights = (np.concatenate(each) for each in zip(*self._links, scalars, strict=True))
        order = np.argsort(outs, kind="stable")
        order = order[weights[order] != 0]
        sources, weights = sources[order].astype(np.intp), weights[order]
        counts = np.bincount(outs[order].astype(np.intp), minlength=self.count)
        starts, place = counts.cumsum() - counts, np.full(self.count, -1)
        place[atoms] = np.arange(len(atoms))

        rows, ids, values = np.arange(len(wanted)), wanted, np.ones(len(wanted))
        found, entries, merged = [], 0, len(wanted)
        while len(rows):
            ended = place[ids] >= 0
            found.append((rows[ended], place[ids[ended]], values[ended]))
            entries, many = entries + len(found[-1][0]), counts[ids]
            if entries + many.sum() > most:
                raise GraphError(f"its sums hold more than {most:,} terms when written out", "")
            at = ranges(starts[ids], many)
            rows, ids, values = rows.repeat(many), sources[at], values.repeat(many) * weights[at]
            if len(rows) > 2 * merged:
                # A value that is used twice would otherwise double the work at each step.
                rows, ids, which = distinct(rows, ids, self.count)
                values, merged = np.bincount(which, values).astype(np.float64), len(rows)
        rows, ids, values = (np.concatenate(each) for each in zip(*found, strict=True))
        whole = Sparse.of(rows, ids, values, (len(wanted), len(atoms)))
        kept = whole.values != 0
        return Sparse(whole.rows[kept], whole.columns[kept], whole.values[kept], whole.shape)

"""Exact derivatives of a factorable form, for a batch: the forward mode, in a fixed sparse pattern."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lspcli.graph.factorable import MOST_ENTRIES, Call, Factorable, Layer
from lspcli.graph.nodes import GraphError
from lspcli.graph.sparse import Sparse, distinct, ranges
from lspcli.model.arrays import Floats, Ints, Mask

STEEP = 1e150
"""Stands for an infinite value or slope. Times zero it is zero, and squared it is still finite."""

Analysed = Callable[[Call, Ints, list[Floats | None]], tuple[Floats, Floats]]
"""Gives an analysis's values (outputs, batch), and their derivatives (outputs, columns, batch) by some
columns. It is handed those of each argument (elements, columns, batch), or `None` for a constant one."""


class Pattern(NamedTuple):
    """The places that may hold something other than zero, in the order of their rows."""

    rows: Ints
    columns: Ints


class Linearisation(NamedTuple):
    """The batch runs along the last axis. `jacobian` has a row for each place of the pattern."""

    jacobian: Floats
    atoms: Floats
    layers: list[tuple[Floats, Floats, Floats]]
    """Each layer's arguments, the slopes of its atoms by them, and the arguments' own derivatives."""


class Step(NamedTuple):
    """From the derivatives of earlier atoms, to those of a layer's `arguments`, to those of its atoms."""

    layer: Layer
    arguments: Pattern
    to_arguments: Sparse
    to_atoms: Sparse
    entries: slice
    calls: list[tuple[Ints, slice]]
    """For each analysis, the columns on which it depends, and its entries."""


class Derivatives:
    """By the inputs that are `free`, which are the columns of the patterns."""

    def __init__(self, form: Factorable, free: Mask) -> None:
        self.form, self.size = form, int(free.sum())
        self._counts = np.zeros(form.atoms, dtype=np.intp)
        self._starts = np.zeros(form.atoms, dtype=np.intp)
        self._counts[1 : 1 + form.inputs], self._starts[1 : 1 + form.inputs] = free, free.cumsum() - free
        self._columns = np.arange(self.size)
        self.steps = [self._step(layer) for layer in form.layers]
        self.pattern, self._to_outputs = self._through(form.outputs)
        self.entries = len(self._columns) + sum(len(step.arguments.rows) for step in self.steps)
        """About the multiplications for one point."""

    def _through(self, matrix: Sparse) -> tuple[Pattern, Sparse]:
        """The pattern of linear functions of the atoms, and the map from the atoms' entries to theirs."""
        many = self._counts[matrix.columns]
        if len(self._columns) + many.sum() > MOST_ENTRIES:
            raise GraphError(f"its derivatives hold more than {MOST_ENTRIES:,} numbers", "")
        sources = ranges(self._starts[matrix.columns], many)
        rows, columns, which = distinct(matrix.rows.repeat(many), self._columns[sources], max(self.size, 1))
        order = np.argsort(which, kind="stable")
        shape = len(rows), len(self._columns)
        return Pattern(rows, columns), Sparse(
            which[order], sources[order], matrix.values.repeat(many)[order], shape
        )

    def _step(self, layer: Layer) -> Step:
        arguments, to_arguments = self._through(layer.arguments)
        smooth = np.zeros(layer.arguments.shape[0], dtype=bool)
        for group in layer.groups:
            smooth[group.args[0].start : group.args[-1].stop] = group.operation.slopes is not None
        used = np.flatnonzero(smooth[arguments.rows])
        owners = layer.owners[arguments.rows[used]]
        atoms, columns, which = distinct(owners, arguments.columns[used], max(self.size, 1))
        order = np.argsort(which, kind="stable")
        to_atoms = Sparse(which[order], used[order], np.ones(len(used)), (len(atoms), len(arguments.rows)))
        first = len(self._columns)
        counts = np.bincount(atoms - layer.atoms.start, minlength=layer.atoms.stop - layer.atoms.start)
        self._counts[layer.atoms], self._starts[layer.atoms] = counts, first + counts.cumsum() - counts
        self._columns, calls = np.concatenate([self._columns, columns]), []
        for call in layer.calls:
            own = (arguments.rows >= call.args[0].start) & (arguments.rows < call.args[-1].stop)
            columns, start = np.unique(arguments.columns[own]), len(self._columns)
            self._counts[call.atoms] = len(columns)
            self._starts[call.atoms] = start + len(columns) * np.arange(call.node.size)
            self._columns = np.concatenate([self._columns, np.tile(columns, call.node.size)])
            calls.append((columns, slice(start, len(self._columns))))
        return Step(layer, arguments, to_arguments, to_atoms, slice(first, first + len(atoms)), calls)

    def linearise(self, inputs: Floats, analysed: Analysed | None = None) -> Linearisation:
        """`inputs` has a row for each point. What is undefined counts as zero, like a branch not taken."""
        count = len(inputs)
        atoms, tangents = np.zeros((self.form.atoms, count)), np.zeros((len(self._columns), count))
        atoms[0], atoms[1 : 1 + self.form.inputs], tangents[: self.size] = 1.0, inputs.T, 1.0
        layers, undefined = [], None
        for step in self.steps:
            layer = step.layer
            arguments, moves = layer.arguments @ atoms, step.to_arguments @ tangents
            if undefined is not None:
                # A condition must see NaN as the model does, or it could take the other branch.
                arguments[layer.arguments.sizes @ undefined > 0] = np.nan
            slopes = np.zeros(arguments.shape)
            for group in layer.groups:
                args = [arguments[rows] for rows in group.args]
                atoms[group.atoms] = value = group.operation.value(*args)
                if group.operation.slopes:
                    for rows, slope in zip(group.args, group.operation.slopes(*args, value), strict=True):
                        slopes[rows] = slope
            for call, (columns, entries) in zip(layer.calls, step.calls, strict=True):
                assert analysed
                given = [_block(step.arguments, moves, rows, columns) for rows in call.args]
                atoms[call.atoms], found = analysed(call, columns, given)
                tangents[entries] = tamed(found.reshape(-1, count))
            if not _is_tame(own := atoms[layer.atoms]):
                undefined = np.zeros(atoms.shape) if undefined is None else undefined
                undefined[layer.atoms] = np.isnan(own)
                tamed(own)
            terms = tamed(tamed(slopes).take(step.arguments.rows, axis=0) * moves)
            tangents[step.entries] = step.to_atoms @ terms
            layers.append((arguments, slopes, moves))
        return Linearisation(self._to_outputs @ tangents, atoms, layers)


def _block(pattern: Pattern, values: Floats, rows: slice, columns: Ints) -> Floats | None:
    own = slice(*np.searchsorted(pattern.rows, [rows.start, rows.stop]))
    if own.start == own.stop:
        return None
    block = np.zeros((rows.stop - rows.start, len(columns), values.shape[1]))
    block[pattern.rows[own] - rows.start, np.searchsorted(columns, pattern.columns[own])] = values[own]
    return block


def _is_tame(values: Floats) -> bool:
    flat = values.ravel()
    return bool(flat.dot(flat) < STEEP**2)


def tamed(values: Floats) -> Floats:
    """Make finite, in place."""
    if not _is_tame(values):
        values[np.isnan(values)] = 0.0
        np.clip(values, -STEEP, STEEP, out=values)
    return values

"""Intervals over a factorable form: forwards from a box, and backwards from limits on the outputs.

The backward pass is feasibility-based bound tightening (Belotti, Lee, Liberti, Margot and Wächter, 2009).
Every end is moved outwards by more than its rounding, so that no design is ever cut off.
"""

from typing import NamedTuple

import numpy as np

from lspcli.graph.factorable import Factorable
from lspcli.graph.interval_rules import Interval
from lspcli.graph.sparse import Sparse
from lspcli.model.arrays import Floats, Mask

# Of a sum's terms, or of a function's value: many times the rounding in either.
_ROUNDING = 1e-13


class Enclosure(NamedTuple):
    """`arguments` are those of each layer."""

    atoms: Interval
    arguments: list[Interval]
    outputs: Interval


def enclose(form: Factorable, box: Interval, known: Interval | None = None) -> Enclosure:
    """What each atom and output can be within `box`, and within what is `known` of the atoms."""
    atoms = Interval(np.full(form.atoms, -np.inf), np.full(form.atoms, np.inf))
    atoms = atoms.meet(known) if known else atoms
    _meet(atoms, slice(1 + form.inputs), Interval(np.append(1.0, box.low), np.append(1.0, box.high)))
    arguments = []
    with np.errstate(all="ignore"):
        for layer in form.layers:
            arguments.append(_sums(layer.arguments, atoms))
            for group in layer.groups:
                found = group.operation.interval(*(arguments[-1][rows] for rows in group.args))
                _meet(atoms, group.atoms, _widened(found) if group.operation.seconds else found)
        return Enclosure(atoms, arguments, _sums(form.outputs, atoms))


def narrow(form: Factorable, enclosure: Enclosure, limits: Interval) -> Interval:
    """The atoms' intervals, given that the outputs are defined and within `limits`."""
    atoms = Interval(enclosure.atoms.low.copy(), enclosure.atoms.high.copy())
    # Behind a condition a value may be undefined, so there nothing follows from an operation's domain.
    needed = np.zeros(form.atoms, dtype=bool)
    needed[form.outputs.columns] = True
    with np.errstate(all="ignore"):
        _narrow_terms(form.outputs, limits, atoms)
        for layer, arguments in zip(form.layers[::-1], enclosure.arguments[::-1], strict=True):
            count = layer.arguments.shape[0]
            wanted, passed = Interval(np.full(count, -np.inf), np.full(count, np.inf)), np.zeros(count, bool)
            for group in layer.groups:
                if group.operation.narrow:
                    found = group.operation.narrow(atoms[group.atoms], *(arguments[r] for r in group.args))
                    for rows, each in zip(group.args, found, strict=True):
                        _meet(wanted, rows, _widened(each).only(needed[group.atoms]))
                        passed[rows] = needed[group.atoms]
            needed[layer.arguments.columns[passed[layer.arguments.rows]]] = True
            _narrow_terms(layer.arguments, wanted, atoms)
    return atoms


def _meet(whole: Interval, part: slice, found: Interval) -> None:
    whole.low[part], whole.high[part] = (
        np.fmax(whole.low[part], found.low),
        np.fmin(whole.high[part], found.high),
    )


def _widened(x: Interval) -> Interval:
    """Zero stays zero, which keeps signs. An end that has overflowed stands for some large number."""
    low, high = np.minimum(x.low, 1e300), np.maximum(x.high, -1e300)
    return Interval(low - _ROUNDING * np.abs(low), high + _ROUNDING * np.abs(high))


def _terms(matrix: Sparse, atoms: Interval) -> tuple[Floats, Floats]:
    ends = matrix.values * atoms.low[matrix.columns], matrix.values * atoms.high[matrix.columns]
    return np.minimum(*ends), np.maximum(*ends)


def _sums(matrix: Sparse, atoms: Interval) -> Interval:
    low, high = _terms(matrix, atoms)
    # A constant, or an atom by itself, is exact.
    exact = (matrix.columns == 0) | (np.abs(matrix.values) == 1)
    rounding = _ROUNDING * ~(exact & (np.diff(matrix.starts) == 1)[matrix.rows])
    low, high = (
        matrix.row_sums(np.where(rounding, end + s * rounding * np.abs(end), end))
        for s, end in ((-1, low), (1, high))
    )
    return Interval(np.fmax(low, -np.inf), np.fmin(high, np.inf))


def _others(matrix: Sparse, ends: Floats, limit: Floats, side: float) -> Floats:
    """How far each term can go towards `side`, with the others of its row at their opposite `ends`."""
    open_end: Mask = ~np.isfinite(ends)
    finite = np.where(open_end, 0.0, ends)
    rounding = _ROUNDING * (matrix.row_sums(np.abs(finite)) + np.abs(limit))
    room = (limit - matrix.row_sums(finite) + side * rounding)[matrix.rows] + finite
    return np.where(matrix.row_sums(open_end)[matrix.rows] > open_end, side * np.inf, room)


def _narrow_terms(matrix: Sparse, limits: Interval, atoms: Interval) -> None:
    low, high = _terms(matrix, atoms)
    least, most = _others(matrix, high, limits.low, -1.0), _others(matrix, low, limits.high, 1.0)
    rising = matrix.values > 0
    np.fmax.at(atoms.low, matrix.columns, np.where(rising, least, most) / matrix.values)
    np.fmin.at(atoms.high, matrix.columns, np.where(rising, most, least) / matrix.values)

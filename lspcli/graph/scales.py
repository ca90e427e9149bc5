"""Guess each input's order of magnitude from the model and its data.

The terms of a sum are usually alike in size, and the argument of `exp` or `sin` is usually near 1. In
logarithms these are linear equations, solved by least squares as in Curtis and Reid's matrix scaling (1972).
"""

from typing import Any

import numpy as np

from lspcli.graph.factorable import Factorable, Group
from lspcli.graph.interval_rules import Interval
from lspcli.graph.sparse import Sparse
from lspcli.model.arrays import Floats, Ints

# How much it counts that an input be near 1, and near its known size, beside 1 for each term of the model.
_UNKNOWN, _KNOWN = 0.05, 3.0
_ITERATIONS = 300
# How an operation's size follows from its arguments' sizes, as powers.
_POWERS = {"*": (1, 1), "/": (1, -1), "square": (2,), "sqrt": (0.5,), "cbrt": (1 / 3,), "abs": (1,)}
_LIKE_ARGUMENTS = ("maximum", "minimum", "hypot", "floor", "ceil", "round", "%")
_ANY_ARGUMENT = ("log", "log2", "log10", "sign", "arctan2", "interp", "lookup", "<", "<=", "==", "!=")


class _Equations:
    """In the logarithms of the sizes of the atoms, and then of the linear functions."""

    def __init__(self) -> None:
        self.count = 0
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._sides: list[Floats] = []

    def add(self, side: Any, weight: Any, *terms: tuple[Ints, Any]) -> None:
        """One equation for each element of the terms' unknowns."""
        rows, ones = self.count + np.arange(len(terms[0][0])), np.ones(len(terms[0][0]))
        self._entries += [(rows, unknowns, ones * weight * factor) for unknowns, factor in terms]
        self._sides.append(ones * weight * side)
        self.count += len(rows)

    def solve(self, size: int) -> Floats:
        """By conjugate gradients on the normal equations, with Jacobi's preconditioner."""
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        diagonal = np.bincount(columns, values**2, size) + 1e-12
        x = np.zeros(size)
        residual: Any = np.bincount(columns, values * np.concatenate(self._sides)[rows], size)
        direction: Any = np.zeros(size)
        before: Any = 1.0
        for _ in range(_ITERATIONS):
            now = residual @ (residual / diagonal)
            if now < 1e-8:
                break
            direction, before = residual / diagonal + now / before * direction, now
            image = np.bincount(rows, values * direction[columns], self.count)
            step = now / (image @ image)
            x, residual = (
                x + step * direction,
                residual - step * np.bincount(columns, values * image[rows], size),
            )
        return x


def magnitudes(form: Factorable, known: Floats, arguments: list[Interval]) -> Floats:
    """`known` is NaN for each input whose size is wanted. `arguments` enclose those of each layer."""
    equations, first = _Equations(), form.atoms
    inputs = 1 + np.arange(form.inputs)
    equations.add(
        np.log(np.nan_to_num(known, nan=1.0)), np.where(np.isnan(known), _UNKNOWN, _KNOWN), (inputs, 1)
    )
    for layer, enclosed in zip(form.layers, arguments, strict=True):
        _alike(equations, layer.arguments, first)
        for group in layer.groups:
            _operation(equations, group, first, enclosed)
        first += layer.arguments.shape[0]
    _alike(equations, form.outputs, first)
    return np.exp(np.clip(equations.solve(first + form.outputs.shape[0])[inputs], -200, 200))


def _alike(equations: _Equations, sums: Sparse, first: int) -> None:
    varying = sums.columns > 0
    # The many terms of a long sum share its size between them.
    share = np.where(varying, sums.row_sums(varying)[sums.rows], 1.0)
    side = -np.log(np.clip(np.abs(sums.values), 1e-300, 1e300) * np.sqrt(share))
    equations.add(side, 1.0, (sums.columns, varying * 1.0), (first + sums.rows, -1))


def _operation(equations: _Equations, group: Group, first: int, enclosed: Interval) -> None:
    own = np.arange(group.atoms.start, group.atoms.stop), -1.0
    args = [first + np.arange(rows.start, rows.stop) for rows in group.args]
    if group.op in _POWERS:
        equations.add(0.0, _KNOWN, own, *zip(args, _POWERS[group.op], strict=True))
    elif group.op == "**":
        exponent = enclosed[group.args[1]]
        equations.add(
            0.0, _KNOWN, own, (args[0], np.where(exponent.fixed, np.clip(exponent.low, -8, 8), 0.0))
        )
        equations.add(0.0, _KNOWN * ~exponent.fixed, (args[1], 1))
    elif group.op in (*_LIKE_ARGUMENTS, "where"):
        for arg in args[group.op == "where" :]:
            equations.add(0.0, 1.0, own, (arg, 1))
    else:
        equations.add(0.0, 1.0, own)
        if group.op not in _ANY_ARGUMENT:
            equations.add(0.0, _KNOWN, (args[0], 1))

"""Convex functions that no rule of composition shows to be so, because a variable occurs in them twice."""

from functools import cached_property

import numpy as np

from lspcli.graph.factorable import ONE, Factorable, Group
from lspcli.graph.intervals import Enclosure
from lspcli.graph.kkt import Kkt
from lspcli.graph.sparse import Sparse
from lspcli.model.arrays import Floats, Mask

# With a unit diagonal, an eigenvalue this close to zero is rounding.
_ROUNDING = 1e-13
# Unless a term that may bend downwards is under this share of the diagonal, and could hide in that rounding.
_FAINT = 1e-6
_MOST_PRODUCTS, _MOST_DENSE = 5_000_000, 300
_LOGARITHMS = ("log", "log10", "log2")

Terms = dict[int, float]
"""A linear function, as the weight of each atom."""


class Atoms:
    """A form's atoms one by one. `first` and `last` are rows of `arguments`, the same for a unary one."""

    def __init__(self, form: Factorable, enclosure: Enclosure) -> None:
        self.inputs = form.inputs
        self.arguments = Sparse.stacked([form.outputs[:0], *(layer.arguments for layer in form.layers)])
        self.least = np.concatenate([[], *(each.low for each in enclosure.arguments)])
        self.op = np.full(form.atoms, "", dtype=object)
        self.first, self.last = np.zeros((2, form.atoms), dtype=np.intp)
        offset = 0
        for layer in form.layers:
            for group in layer.groups:
                self.op[group.atoms] = group.op
                for side, rows in ((self.first, group.args[0]), (self.last, group.args[-1])):
                    side[group.atoms] = offset + np.arange(rows.start, rows.stop)
            offset += layer.arguments.shape[0]
        self.linear = self.arguments.row_sums(self.arguments.columns > form.inputs) == 0

    @cached_property
    def quadratic(self) -> Mask:
        """The squares and products of linear functions."""
        found = (self.op == "*") | (self.op == "square")
        found[found] = self.linear[self.first[found]] & self.linear[self.last[found]]
        return found

    def terms(self, row: int) -> Terms:
        own = slice(*self.arguments.starts[row : row + 2])
        return dict(
            zip(self.arguments.columns[own].tolist(), self.arguments.values[own].tolist(), strict=True)
        )

    def is_size(self, row: int) -> bool:
        """Whether an argument is linear and never negative."""
        return bool(self.linear[row] and self.least[row] >= 0)


def convex_by_pattern(atoms: Atoms, group: Group, asked: Mask) -> Mask:
    """Which of the group's atoms that are `asked` about are convex. It stops at the first that is not."""
    found = np.zeros(len(asked), dtype=bool)
    if rule := _RULES.get(group.op):
        asked = asked & ~atoms.quadratic[group.atoms]
        for at in np.flatnonzero(asked).tolist():
            found[at] = rule(atoms, group.atoms.start + at)
            if not found[at]:
                break
    return found


def _is_sum_of_squares(atoms: Atoms, row: int) -> bool:
    return all(
        weight > 0 and (atom == ONE or (atoms.op[atom] == "square" and atoms.quadratic[atom]))
        for atom, weight in atoms.terms(row).items()
    )


def _is_norm(atoms: Atoms, root: int) -> bool:
    return _is_sum_of_squares(atoms, atoms.first[root])


def _is_squares_over_linear(atoms: Atoms, quotient: int) -> bool:
    return atoms.is_size(atoms.last[quotient]) and _is_sum_of_squares(atoms, atoms.first[quotient])


def _is_log_sum_exp(atoms: Atoms, logarithm: int) -> bool:
    return all(
        weight > 0 and (atom == ONE or (atoms.op[atom] == "exp" and atoms.linear[atoms.first[atom]]))
        for atom, weight in atoms.terms(atoms.first[logarithm]).items()
    )


def _is_entropy(atoms: Atoms, product: int) -> bool:
    """`a * (c + log(a) - log(b))` or `a * (c + log(a / b))`, for linear `a` and `b`, with `b` optional."""
    amount, factor = atoms.first[product], atoms.last[product]
    if not atoms.linear[amount]:
        amount, factor = factor, amount
    if not atoms.is_size(amount):
        return False
    own, balance = atoms.terms(amount), 0.0
    for atom, weight in atoms.terms(factor).items():
        if atom == ONE:
            continue
        if atoms.op[atom] != "log" or (powers := _factors(atoms, atoms.first[atom])) is None:
            return False
        for row, power in powers:
            if not atoms.is_size(row) or (weight * power > 0 and not _is_multiple(atoms.terms(row), own)):
                return False
            # A constant may divide freely. Each other divisor uses up as much of `a * log(a)`.
            balance += weight * power * (set(atoms.terms(row)) != {ONE})
    return balance >= 0


def _factors(atoms: Atoms, row: int) -> list[tuple[int, int]] | None:
    """An argument as a positive number times other arguments, each to the power of 1 or -1."""
    if atoms.linear[row]:
        return [(row, 1)]
    (atom, weight), *others = atoms.terms(row).items()
    if others or weight < 0 or atoms.op[atom] != "/":
        return None
    return [(atoms.first[atom], 1), (atoms.last[atom], -1)]


def _is_multiple(a: Terms, b: Terms) -> bool:
    ratios = [a[atom] / b[atom] for atom in a] if a.keys() == b.keys() else []
    return bool(ratios) and min(ratios) > 0 and max(ratios) - min(ratios) <= 1e-15 * max(ratios)


_RULES = {
    "sqrt": _is_norm,
    "/": _is_squares_over_linear,
    "*": _is_entropy,
    **dict.fromkeys(_LOGARITHMS, _is_log_sum_exp),
}


def is_semidefinite(atoms: Atoms, row: Sparse) -> bool:
    """Whether the quadratic atoms of one linear function add up to a convex one."""
    own = atoms.quadratic[row.columns]
    left, right = (atoms.arguments[side[row.columns[own]]] for side in (atoms.first, atoms.last))
    if np.diff(left.starts) @ np.diff(right.starts) > _MOST_PRODUCTS:
        return False
    at, partner = right.entries(left.rows)
    i, j = left.columns[at], right.columns[partner]
    values = (row.values[own][left.rows] * left.values)[at] * right.values[partner]
    varying = (i != ONE) & (j != ONE)
    used, places = np.unique([i[varying], j[varying]], return_inverse=True)
    (i, j), size = places.reshape(2, -1), len(used)
    lower = Sparse.of(np.maximum(i, j), np.minimum(i, j), values[varying] * (1 + (i == j)), (size, size))
    diagonal = lower.row_sums(lower.values * (lower.rows == lower.columns))
    present = lower.values != 0
    if not ((diagonal[lower.rows] > 0) & (diagonal[lower.columns] > 0))[present].all():
        return False
    root = np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    unit: Floats = lower.values / (root[lower.rows] * root[lower.columns])
    square = (atoms.op[row.columns[own]] == "square") & (row.values[own] > 0)
    doubtful = (~square[left.rows][at] & (values != 0))[varying]
    faint = np.abs(values[varying]) < _FAINT * root[i] * root[j]
    shift = -_ROUNDING if (doubtful & faint).any() else _ROUNDING
    if size > _MOST_DENSE:
        system = Kkt(size, 0, (lower.rows, lower.columns), (i[:0], i[:0]), inertia=True)
        return system.factorise(unit, unit[:0], np.full(size, shift), unit[:0]) is not None
    matrix = np.zeros((size, size))
    matrix[lower.rows, lower.columns] = unit
    return bool(np.linalg.eigvalsh(matrix).min(initial=1.0) >= -shift)

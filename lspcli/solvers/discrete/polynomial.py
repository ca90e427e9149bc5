"""A model as a polynomial in binary variables under linear rows, where it is one."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lspcli.evaluation import Model
from lspcli.graph import Factorable, Sparse
from lspcli.model.arrays import Floats, Mask

Monomials = dict[frozenset[int], float]

# Multiplying out may take this many products of monomials, of up to this degree.
_MOST_PRODUCTS, _MOST_DEGREE = 300_000, 6
_PRODUCTS = ("*", "square")


class Polynomial(NamedTuple):
    """In the `columns` that are 0 or 1. `rows` times those, plus `offsets`, are the excesses.

    Each of the `carriers` is a variable that only carries a part of the cost: its column, the row that
    holds it, and its slope there. Those rows are part of `cost`, and not of `rows`.
    """

    columns: Mask
    cost: Monomials
    rows: Sparse
    offsets: Floats
    equality: Mask
    carriers: list[tuple[int, int, float]]


def polynomial(model: Model) -> Polynomial | None:
    """A continuous variable from 0 to 1 is taken to be binary, which can only lose designs."""
    space, form = model.space, model.formulation.factorable
    if form is None or any(group.op not in _PRODUCTS for layer in form.layers for group in layer.groups):
        return None
    columns = (space.low == 0) & (space.high == 1) & (space.count <= 2)
    if (
        form.calls
        or (space.discrete & ~columns).any()
        or not (outputs := _multiplied_out(form, model, columns))
    ):
        return None
    cost = outputs[0]
    carriers: list[tuple[int, int, float]] = []
    for column in np.flatnonzero(space.free & ~columns).tolist():
        alone = frozenset([column])
        uses = [(at, key) for at, output in enumerate(outputs) for key in output if column in key]
        if len(uses) != 2 or uses[0] != (0, alone) or uses[1][1] != alone:
            return None
        row = outputs[uses[1][0]]
        weight, slope = -cost[alone] / row[alone], row[alone]
        if weight < 0 or any(uses[1][0] - 1 == each[1] for each in carriers):
            return None
        for key, value in row.items():
            cost[key] += weight * value
        del cost[alone]
        carriers.append((column, uses[1][0] - 1, slope))
    kept = np.ones(len(model.equality), dtype=bool)
    kept[[row for _, row, _ in carriers]] = False
    rows, place = [outputs[1 + row] for row in np.flatnonzero(kept)], (columns.cumsum() - 1).tolist()
    if any(len(key) > 1 for row in rows for key in row):
        return None
    entries = [
        (at, place[i], value) for at, row in enumerate(rows) for key, value in row.items() for i in key
    ]
    at, where, values = np.reshape(entries, (-1, 3)).T
    return Polynomial(
        columns,
        {frozenset(place[i] for i in key): value for key, value in cost.items() if key and value},
        Sparse.of(at.astype(np.intp), where.astype(np.intp), values, (len(rows), int(columns.sum()))),
        np.array([row.get(frozenset(), 0.0) for row in rows]),
        model.equality[kept],
        carriers,
    )


def _multiplied_out(form: Factorable, model: Model, binary: Mask) -> list[Monomials]:
    """The outputs, or nothing if they grow too large or multiply a variable that is not binary."""
    space, products = model.space, 0
    others = frozenset(np.flatnonzero(~binary).tolist())
    atoms: list[Monomials] = [{frozenset(): 1.0}]
    atoms += [
        {frozenset([i]): 1.0} if space.free[i] else {frozenset(): space.low[i]} for i in range(space.size)
    ]
    for layer in form.layers:
        arguments = _sums(layer.arguments, atoms)
        for group in layer.groups:
            for factors in zip(*(arguments[rows] for rows in group.args), strict=True):
                left, right = factors[0], factors[-1]
                if (products := products + len(left) * len(right)) > _MOST_PRODUCTS:
                    return []
                product: Monomials = defaultdict(float)
                for a, first in left.items():
                    for b, second in right.items():
                        product[a | b] += first * second
                if any(len(key) > _MOST_DEGREE or key & others for key in product):
                    return []
                atoms.append(product)
    return _sums(form.outputs, atoms)


def _sums(matrix: Sparse, atoms: list[Monomials]) -> list[Monomials]:
    sums: list[Monomials] = [defaultdict(float) for _ in range(matrix.shape[0])]
    for row, atom, weight in zip(
        matrix.rows.tolist(), matrix.columns.tolist(), matrix.values.tolist(), strict=True
    ):
        for key, value in atoms[atom].items():
            sums[row][key] += weight * value
    return sums

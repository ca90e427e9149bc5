"""Make a bound of each row that is linear in one continuous variable. Every design is its own way back."""

from dataclasses import replace

import numpy as np

from lspcli.graph import Formulation
from lspcli.reductions.reduction import Reduced
from lspcli.reductions.rewriting import comparisons


def absorb_bound_rows(formulation: Formulation) -> Reduced | None:
    form, space = formulation.factorable, formulation.space
    if form is None or form.has_cancelled:
        return None
    matrix = form.outputs[1:]
    varying = matrix.columns > 0
    lone = varying & (form.linear[1:] & (matrix.row_sums(varying) == 1))[matrix.rows]
    rows, columns, slopes = matrix.rows[lone], matrix.columns[lone] - 1, matrix.values[lone]
    if not len(rows):
        return None
    limits = -matrix.row_sums(np.where(varying, 0.0, matrix.values))[rows] / slopes + 0.0
    low, high, equal = space.low.copy(), space.high.copy(), formulation.equality[rows]
    np.maximum.at(low, columns, np.where(equal | (slopes < 0), limits, -np.inf))
    np.minimum.at(high, columns, np.where(equal | (slopes > 0), limits, np.inf))
    # Limits that cross stay rows, so that the search can say by how much they are missed.
    moves = space.continuous & (low <= high) & (low < np.inf) & (high > np.where(space.log, 0.0, -np.inf))
    kept = np.ones(len(formulation.equality), dtype=bool)
    kept[rows[moves[columns]]] = False
    if kept.all():
        return None
    narrowed = space.narrowed(np.where(moves, low, space.low), np.where(moves, high, space.high))
    return Reduced(replace(formulation, space=narrowed, comparisons=comparisons(formulation, kept)))

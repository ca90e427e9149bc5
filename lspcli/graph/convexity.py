"""Which outputs of a factorable form are convex within a box, and which way the outputs press on each atom.

The rules are those of disciplined convex programming (Grant, Boyd and Ye, 2006), with each operation's
curvature and monotonicity read from its arguments' intervals. Quadratic forms are told by their eigenvalues.
"""

from typing import NamedTuple

import numpy as np

from lspcli.graph.factorable import Factorable
from lspcli.graph.intervals import Enclosure
from lspcli.graph.patterns import Atoms, convex_by_pattern, is_semidefinite
from lspcli.graph.sparse import Sparse
from lspcli.model.arrays import Mask


class Pressure(NamedTuple):
    """For each atom, whether lowering it may help the cost or a row, and whether raising it may."""

    down: Mask
    up: Mask


def pressure(form: Factorable, enclosure: Enclosure, equality: Mask) -> Pressure:
    """The outputs are to be small, except that those marked in `equality` are pressed both ways."""
    found = Pressure(np.zeros(form.atoms, dtype=bool), np.zeros(form.atoms, dtype=bool))

    def press(matrix: Sparse, down: Mask, up: Mask) -> None:
        rising, down, up = matrix.values > 0, down[matrix.rows], up[matrix.rows]
        found.down[matrix.columns[np.where(rising, down, up)]] = True
        found.up[matrix.columns[np.where(rising, up, down)]] = True

    press(form.outputs, np.ones(len(equality), dtype=bool), equality)
    for layer, arguments in zip(form.layers[::-1], enclosure.arguments[::-1], strict=True):
        down, up = np.ones((2, layer.arguments.shape[0]), dtype=bool)
        for group in layer.groups:
            with np.errstate(all="ignore"):
                shape = group.operation.shape(*(arguments[rows] for rows in group.args))
            lower, higher = found.down[group.atoms], found.up[group.atoms]
            for rows, trend in zip(group.args, shape.trends, strict=True):
                down[rows] = lower & (trend >= 0) | higher & (trend <= 0)
                up[rows] = higher & (trend >= 0) | lower & (trend <= 0)
        press(layer.arguments, down, up)
    return found


def is_convex(form: Factorable, enclosure: Enclosure, equality: Mask) -> bool:
    """Whether every output is convex, and those marked in `equality` are linear."""
    if form.calls or (equality & ~form.linear).any():
        return False
    convex = np.arange(form.atoms) <= form.inputs
    concave, atoms = convex.copy(), Atoms(form, enclosure)
    for layer, arguments in zip(form.layers, enclosure.arguments, strict=True):
        cup, cap = (_unbent(layer.arguments, *each) for each in ((convex, concave), (concave, convex)))
        for group in layer.groups:
            with np.errstate(all="ignore"):
                shape = group.operation.shape(*(arguments[rows] for rows in group.args))
            up, down = shape.bend > 0, shape.bend < 0
            for rows, trend in zip(group.args, shape.trends, strict=True):
                straight = cup[rows] & cap[rows]
                up = up & (straight | cup[rows] & (trend > 0) | cap[rows] & (trend < 0))
                down = down & (straight | cap[rows] & (trend > 0) | cup[rows] & (trend < 0))
            convex[group.atoms], concave[group.atoms] = up, down
            convex[group.atoms] |= convex_by_pattern(atoms, group, ~convex[group.atoms])
    outputs = form.outputs
    wrong = ~np.where(outputs.values > 0, convex[outputs.columns], concave[outputs.columns])
    if (wrong & ~atoms.quadratic[outputs.columns]).any():
        return False
    return all(is_semidefinite(atoms, outputs[row : row + 1]) for row in np.unique(outputs.rows[wrong]))


def _unbent(matrix: Sparse, same: Mask, opposite: Mask) -> Mask:
    """The rows whose rising terms are all atoms marked in `same`, and falling ones in `opposite`."""
    return matrix.row_sums(~np.where(matrix.values > 0, same[matrix.columns], opposite[matrix.columns])) == 0

"""Solve with the matrix [[H + diag(a), J'], [J, -diag(b)]], of a fixed sparse pattern.

With positive `a` and `b` and a convex `H` it is quasi-definite, so that any order of diagonal pivots will do
(Vanderbei, 1995). Their signs then give the inertia, and the order is chosen once, for the least fill.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from lspcli.graph.sparse import Sparse, distinct
from lspcli.model.arrays import Floats, Ints

# Up to this order, dense solves take less time than importing SciPy's sparse ones.
_MOST_DENSE = 160
_REFINEMENTS = 3
# A row with more than this many entries for each square root of the order is eliminated last.
_LONG_ROW = 3

Solve = Callable[[Floats], Floats]
"""For one right-hand side, or for several as columns."""


class Kkt:
    """`hessian` gives the places of the lower triangle of H, and `jacobian` those of J."""

    def __init__(
        self,
        size: int,
        rows: int,
        hessian: tuple[Ints, Ints],
        jacobian: tuple[Ints, Ints],
        *,
        inertia: bool = False,
    ) -> None:
        self.size, self.order, self._inertia = size, size + rows, inertia
        self._mirrored, everything = hessian[0] != hessian[1], np.arange(self.order)
        below = np.concatenate([hessian[0][self._mirrored], size + jacobian[0]])
        beside = np.concatenate([hessian[1][self._mirrored], jacobian[1]])
        self._rows = np.concatenate([below, beside, hessian[0][~self._mirrored], everything])
        self._columns = np.concatenate([beside, below, hessian[1][~self._mirrored], everything])
        self.operations = float(len(self._rows))
        """About the multiplications in the last factorisation."""

    def factorise(self, hessian: Floats, jacobian: Floats, a: Floats, b: Floats) -> Solve | None:
        """`None` if the matrix is singular or, where `inertia` is asked for, has that of no minimum."""
        off = np.concatenate([hessian[self._mirrored], jacobian])
        values = np.concatenate([off, off, hessian[~self._mirrored], a, -b])
        if not np.isfinite(values).all():
            return None
        if self.order > _MOST_DENSE or self._inertia:
            return self._sparse(values)
        places = self._rows * self.order + self._columns
        matrix = np.bincount(places, values, self.order**2).reshape(self.order, self.order)
        try:
            inverse = np.linalg.inv(matrix)
        except np.linalg.LinAlgError:
            return None
        return lambda wanted: _refined(matrix, inverse.__matmul__, wanted)

    @cached_property
    def _layout(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Each row's turn to be eliminated, and in that order each entry's place, its row, and the starts."""
        from scipy.sparse import csc_array

        counts = np.bincount(self._rows, minlength=self.order)
        long = counts > _LONG_ROW * np.sqrt(self.order)
        kept = ~(long[self._rows] | long[self._columns]) | (self._rows == self._columns)
        rows, columns = self._rows[kept], self._columns[kept]
        dominant = csc_array((np.where(rows == columns, counts[rows] + 1.0, -1.0), (rows, columns)))
        turns = _lu(dominant, "MMD_AT_PLUS_A").perm_c
        turns = np.argsort(np.argsort(turns + self.order * long))
        columns, rows, which = distinct(turns[self._columns], turns[self._rows], self.order)
        return turns, which, rows, np.searchsorted(columns, np.arange(self.order + 1))

    def _sparse(self, values: Floats) -> Solve | None:
        from scipy.sparse import csc_array

        turns, which, rows, starts = self._layout
        matrix = csc_array((np.bincount(which, values), rows, starts), shape=(self.order, self.order))
        try:
            factors = _lu(matrix, "NATURAL")
        except RuntimeError:
            return None
        self.operations = factors.nnz**2 / self.order / 4 + 30 * factors.nnz
        if self._inertia and (
            (factors.perm_r != factors.perm_c).any() or (factors.U.diagonal() > 0).sum() != self.size
        ):
            return None

        def solve(wanted: Floats) -> Floats:
            ordered = np.empty(wanted.shape)
            ordered[turns] = wanted
            return _refined(matrix, factors.solve, ordered)[turns]

        return solve


def _lu(matrix: Any, order: str) -> Any:
    from scipy.sparse.linalg import splu

    options = {"SymmetricMode": True, "Equil": False}
    return splu(matrix, order, diag_pivot_thresh=0.0, relax=1, panel_size=4, options=options)


def _refined(matrix: Any, solve: Solve, wanted: Floats) -> Floats:
    """The solution after iterative refinement."""
    found = solve(wanted)
    left = wanted - matrix @ found
    for _ in range(_REFINEMENTS):
        if np.abs(left).max(initial=0.0) <= 1e-14 * np.abs(wanted).max(initial=0.0):
            break
        better = found + solve(left)
        rest = wanted - matrix @ better
        if not np.abs(rest).max() < np.abs(left).max():
            break
        found, left = better, rest
    return found


class Projector:
    """Least squares with the rows of a sparse matrix, which may depend on each other."""

    # Rows that are closer to dependent than the root of this count as so. It takes a few passes to tell.
    _DAMPING, _PASSES = 1e-12, 3

    def __init__(self, matrix: Sparse) -> None:
        rows, self._size = matrix.shape
        norms = np.sqrt(matrix.row_sums(matrix.values**2))
        self.norms = np.where(norms > 0, norms, 1.0)
        none = matrix.rows[:0]
        self._solve = Kkt(self._size, rows, (none, none), (matrix.rows, matrix.columns)).factorise(
            matrix.values[:0],
            matrix.values / self.norms[matrix.rows],
            np.ones(self._size),
            np.full(rows, self._DAMPING),
        )

    def __call__(self, aim: Floats, wanted: Floats) -> tuple[Floats, Floats]:
        """The points nearest to `aim` at which the rows are as `wanted`, and the weights of the rows that
        lead from them to `aim`. All four have a column for each point.
        """
        found = np.concatenate([aim, np.zeros(wanted.shape)])
        for _ in range(self._PASSES if self._solve else 0):
            assert self._solve
            damped = wanted / self.norms[:, None] - self._DAMPING * found[self._size :]
            found = self._solve(np.concatenate([aim, damped]))
        return found[: self._size], found[self._size :] / self.norms[:, None]

"""Sparse matrices of a fixed pattern. SciPy's take longer to import than most searches take to run."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask

# BLAS does about this many multiplications in the time of one gathered one, and of one more NumPy call.
_DENSE_PER_ENTRY, _DENSE_PER_CALL = 12, 1500


def ranges(starts: Ints, counts: Ints) -> Ints:
    """The runs of `counts` consecutive numbers from each of `starts`, end to end."""
    ends = counts.cumsum()
    return np.arange(ends[-1] if len(ends) else 0) + (starts - ends + counts).repeat(counts)


def distinct(rows: Ints, columns: Ints, width: int) -> tuple[Ints, Ints, Ints]:
    """The different places, in order, and which of them each entry is at."""
    keys, which = np.unique(rows * width + columns, return_inverse=True)
    return keys // width, keys % width, which


@dataclass(frozen=True, eq=False)
class Sparse:
    """The entries are in the order of their rows."""

    rows: Ints
    columns: Ints
    values: Floats
    shape: tuple[int, int]

    @classmethod
    def of(cls, rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int]) -> "Sparse":
        """From entries in any order. Those at one place are added up."""
        rows, columns, which = distinct(rows, columns, shape[1])
        return cls(rows, columns, np.bincount(which, values, len(rows)).astype(np.float64), shape)

    @classmethod
    def stacked(cls, parts: Sequence["Sparse"]) -> "Sparse":
        """One under another, and as wide as the widest."""
        tops = np.cumsum([0, *(part.shape[0] for part in parts)])
        return cls(
            np.concatenate([part.rows + top for part, top in zip(parts, tops, strict=False)]),
            np.concatenate([part.columns for part in parts]),
            np.concatenate([part.values for part in parts]),
            (int(tops[-1]), max(part.shape[1] for part in parts)),
        )

    def only_columns(self, kept: Mask) -> "Sparse":
        own = kept[self.columns]
        places = (kept.cumsum() - 1)[self.columns[own]]
        return Sparse(self.rows[own], places, self.values[own], (self.shape[0], int(kept.sum())))

    def scaled(self, rows: Floats, columns: Floats) -> "Sparse":
        """With each row and each column times a factor of its own."""
        return Sparse(
            self.rows, self.columns, self.values * rows[self.rows] * columns[self.columns], self.shape
        )

    def dense(self) -> Floats:
        matrix = np.zeros(self.shape)
        matrix[self.rows, self.columns] = self.values
        return matrix

    def times(self, vector: Floats) -> Floats:
        return self.row_sums(self.values * vector[self.columns])

    def column_sums(self, terms: Any) -> Floats:
        return np.bincount(self.columns, terms, self.shape[1]).astype(np.float64)

    def row_maxima(self, terms: Floats, least: float = 0.0) -> Floats:
        found = np.full(self.shape[0], least)
        np.maximum.at(found, self.rows, terms)
        return found

    @cached_property
    def starts(self) -> Ints:
        """Where each row's entries begin, and where the last one's end."""
        return np.searchsorted(self.rows, np.arange(self.shape[0] + 1))

    def entries(self, rows: Ints) -> tuple[Ints, Ints]:
        """Each entry of the given rows: its row's position among them, and its own in the matrix."""
        counts = self.starts[rows + 1] - self.starts[rows]
        return np.arange(len(rows)).repeat(counts), ranges(self.starts[rows], counts)

    def __getitem__(self, rows: slice | Ints) -> "Sparse":
        if isinstance(rows, slice):
            first, last, _ = rows.indices(self.shape[0])
            part, shape = slice(self.starts[first], self.starts[last]), (last - first, self.shape[1])
            return Sparse(self.rows[part] - first, self.columns[part], self.values[part], shape)
        owners, at = self.entries(rows)
        return Sparse(owners, self.columns[at], self.values[at], (len(rows), self.shape[1]))

    @cached_property
    def transposed(self) -> "Sparse":
        order = np.argsort(self.columns, kind="stable")
        return Sparse(self.columns[order], self.rows[order], self.values[order], self.shape[::-1])

    @cached_property
    def sizes(self) -> "Sparse":
        return Sparse(self.rows, self.columns, np.abs(self.values), self.shape)

    def row_sums(self, terms: Any) -> Floats:
        """For each row, the sum of `terms`, which has a number for each entry."""
        return np.bincount(self.rows, terms, self.shape[0]).astype(np.float64)

    def __matmul__(self, batch: Floats) -> Floats:
        """The product with a matrix of finite numbers."""
        if self._dense is not None:
            return self._dense[1] @ batch[self._dense[0]]
        whole = len(self._buckets) == 1 and len(self._buckets[0][0]) == self.shape[0]
        out = np.empty(0) if whole else np.zeros((self.shape[0], batch.shape[1]))
        for rows, columns, values in self._buckets:
            part = batch.take(columns, axis=0)
            if columns.shape[1] == 1:
                part = np.multiply(part[:, 0], values, out=part[:, 0])
            else:
                part = np.einsum("rk,rkb->rb", values, part)
            if whole:
                return part
            out[rows] = part
        return out

    @cached_property
    def _dense(self) -> tuple[slice, Floats] | None:
        first, last = (self.columns.min(), self.columns.max() + 1) if len(self.columns) else (0, 0)
        if self.shape[0] * (last - first) > _DENSE_PER_ENTRY * len(self.values) + _DENSE_PER_CALL:
            return None
        matrix = np.zeros((self.shape[0], last - first))
        matrix[self.rows, self.columns - first] = self.values
        return slice(first, last), matrix

    @cached_property
    def _buckets(self) -> list[tuple[Ints, Ints, Floats]]:
        """The rows, in groups of about one length, each padded with zeros to its longest."""
        counts, buckets = np.diff(self.starts), []
        kinds = np.where(counts > 0, np.ceil(np.log2(np.maximum(counts, 1)) / 2), -1)
        for kind in np.unique(kinds[kinds >= 0]):
            rows = np.flatnonzero(kinds == kind)
            slots = np.arange(counts[rows].max())
            used = slots < counts[rows, None]
            at = self.starts[rows, None] + slots * used
            buckets.append((rows, self.columns[at], self.values[at] * used))
        return buckets

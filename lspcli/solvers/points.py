"""A batch of evaluated designs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Points:
    """Designs `x`, one to a row. Where the model is undefined, the other three fields are infinite.

    `violation` is the largest one, as users see it. `breach` is the total over all constraints, each in
    its typical size, and so shows the way towards feasibility.
    """

    x: Floats
    cost: Floats
    violation: Floats
    breach: Floats

    @classmethod
    def none(cls, size: int) -> "Points":
        return cls(np.empty((0, size)), np.empty(0), np.empty(0), np.empty(0))

    def _fields(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.x, self.cost, self.violation, self.breach

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, rows: Any) -> "Points":
        return Points(self.x[rows], self.cost[rows], self.violation[rows], self.breach[rows])

    def __add__(self, other: "Points") -> "Points":
        return Points(*(np.concatenate(pair) for pair in zip(self._fields(), other._fields(), strict=True)))

    def put(self, rows: Any, new: "Points") -> "Points":
        """A copy with `rows` replaced."""
        copies = [field.copy() for field in self._fields()]
        for copy, field in zip(copies, new._fields(), strict=True):
            copy[rows] = field
        return Points(*copies)

    def shortfall(self, tolerance: float) -> Floats:
        """Zero for a feasible design, and otherwise its breach."""
        return np.where(self.violation <= tolerance, 0.0, self.breach)

    def order(self, tolerance: float) -> Ints:
        """Best first: feasible designs by cost, then the others by breach."""
        return np.lexsort((self.cost, self.shortfall(tolerance)))

    def ranked(self, tolerance: float) -> "Points":
        return self[self.order(tolerance)]

    def feasible(self, tolerance: float) -> "Points":
        return self[self.violation <= tolerance]

    def beats(self, other: "Points", tolerance: float, by: Floats | float = 0.0) -> Mask:
        mine, theirs = self.shortfall(tolerance), other.shortfall(tolerance)
        return (mine < theirs * (1 - 1e-9)) | ((mine <= theirs) & (self.cost < other.cost - by))

    def unique(self) -> "Points":
        """Without repeats, in the same order."""
        return self[first_rows(self.x)]


def row_keys(x: Floats) -> Any:
    """One comparable value for each row."""
    rows = np.ascontiguousarray(x + 0.0)
    return rows.view(np.dtype((np.void, rows.itemsize * rows.shape[1]))).ravel()


def unseen(known: Floats, x: Floats) -> Mask:
    """Which rows of `x` are not among those of `known`."""
    return ~np.isin(row_keys(x), row_keys(known))


def first_rows(x: Floats) -> Ints:
    """Where each distinct row first appears."""
    if not x.shape[1]:
        return np.arange(min(1, len(x)))
    return np.sort(np.unique(row_keys(x), return_index=True)[1])


def distances(a: Floats, b: Floats) -> Floats:
    """The squared distance from each row of `a` to each row of `b`."""
    centre = b[0] if len(b) else 0.0
    a, b = a - centre, b - centre
    return np.maximum((a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1) - 2 * a @ b.T, 0.0)

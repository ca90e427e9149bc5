"""Feasible designs with a value for each cost, and which of them no other beats."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask

_FIRST_PIECE, _LARGEST_PIECE = 16, 256


@dataclass(frozen=True)
class Designs:
    """`costs` has a column for each objective, in which less is better.

    A design is `refined` if the local method saw no way on from it, and `surrounded` once its discrete
    neighbours have been tried.
    """

    x: Floats
    costs: Floats
    refined: Mask
    surrounded: Mask

    @classmethod
    def of(cls, x: Floats, costs: Floats, refined: Mask | bool = False) -> "Designs":
        return cls(x, costs, np.full(len(x), refined), np.zeros(len(x), dtype=bool))

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: Any) -> "Designs":
        return Designs(*(each[rows] for each in vars(self).values()))

    def __add__(self, other: "Designs") -> "Designs":
        return Designs(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))


def undominated(costs: Floats) -> Ints:
    """The rows that no other matches or beats in every column, by the first column. Of equals, the first."""
    order = np.lexsort(costs.T[::-1])
    if costs.shape[1] == 2:
        second = costs[order, 1]
        return order[second < np.minimum.accumulate(np.append(np.inf, second))[:-1]]
    # Only a row that comes earlier in this order can beat another, and the earliest beat the most.
    pending, kept = (
        order[np.argsort(costs[order].sum(axis=1), kind="stable")],
        np.zeros(len(costs), dtype=bool),
    )
    size = _FIRST_PIECE
    while len(pending):
        piece, pending = pending[:size], pending[size:]
        piece = piece[~np.triu(shortfalls(costs[piece], costs[piece]) <= 0, 1).any(axis=0)]
        kept[piece], size = True, min(2 * size, _LARGEST_PIECE)
        pending = pending[(shortfalls(costs[piece], costs[pending]) > 0).all(axis=0)]
    return order[kept[order]]


def shortfalls(a: Floats, b: Floats) -> Floats:
    """The most by which each row of `a` exceeds each row of `b` in any column. Below zero, it beats it."""
    most = a[:, :1] - b[:, 0]
    for column in range(1, a.shape[1]):
        np.maximum(most, a[:, column, None] - b[:, column], out=most)
    return most

"""What every analysis is to the expressions that use it, and the batch algebra that they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.errors import Location

# Elements of a batch's matrices that are held at once.
_WORKING_SET = 1_000_000


class Analysis(ABC):
    """A function from arrays with the batch as their last axis, to one flat vector for each point.

    An argument that is the same for all points has a batch of 1. A rejected point is NaN throughout, and
    no other point is NaN in its first element. A point's result does not depend on the rest of its batch.
    """

    exact: bool = False
    """Whether it has `tangents`."""
    noise: float = 0.0
    """The relative error in its results, where that is more than rounding."""
    work: float | None = None
    """For one design, in rough seconds, if its size does not tell. `vet` may find it."""
    work_per_batch: float = 0.0

    def __init__(self, name: str, location: Location) -> None:
        self.name, self.location = name, location

    @abstractmethod
    def __call__(self, *args: Floats) -> Floats: ...

    def tangents(self, args: Sequence[Floats], moves: Sequence[Floats | None]) -> Floats:
        """The exact derivatives (outputs, directions, batch) along several directions at once.

        An argument's move is (*its shape, directions, batch), or None if it does not vary. A move too may
        have a batch of 1. A rejected point is NaN throughout.
        """
        raise NotImplementedError

    def vet(self, *args: Floats) -> None:  # noqa: B027
        """Raise a `ProblemError` for a fault that these designs, spread over the bounds, all share."""


def in_pieces(function: Callable[..., Floats], args: Sequence[Floats], elements: int) -> Floats:
    """Call `function` with the batch as the first axis, where each point needs room for `elements`."""
    rows = [np.ascontiguousarray(arg.transpose(-1, *range(arg.ndim - 1))) for arg in args]
    count, piece = max(map(len, rows)), max(1, _WORKING_SET // max(1, elements))
    with np.errstate(all="ignore"):
        if count <= piece:
            return function(*rows).T
        parts = [
            function(*(each[at : at + piece] if len(each) > 1 else each for each in rows))
            for at in range(0, count, piece)
        ]
    return np.concatenate(parts).T


def tangents_in_pieces(
    function: Callable[[Sequence[Floats], Sequence[Floats | None], int], Floats],
    args: Sequence[Floats],
    moves: Sequence[Floats | None],
    elements: int,
    each_direction: int,
) -> Floats:
    """Like `in_pieces`, where each point needs room for `each_direction` more in each direction.

    `function` takes the arguments, the moves as (batch, directions, *shape) and the number of directions.
    All have one batch size. It gives (batch, directions, outputs).
    """
    given = [np.moveaxis(move, -2, 0) for move in moves if move is not None]
    directions = max(map(len, given), default=0)

    def piece(*rows: Floats) -> Floats:
        count = max(map(len, rows))
        spread = (np.broadcast_to(each, (count, *each.shape[1:])) for each in rows)
        values = [next(spread) for _ in args]
        return function(values, [None if move is None else next(spread) for move in moves], directions)

    return in_pieces(piece, [*args, *given], elements + directions * each_direction)


def times(rows: Floats, matrix: Floats) -> Floats:
    """`rows @ matrix` a row at a time, since one large product rounds a row according to its place."""
    return (rows[:, None, :] @ matrix)[:, 0, :]


def solve_each(matrices: Floats, sides: Floats) -> Floats:
    """Like `np.linalg.solve`, but a singular matrix gives NaN and spares the others."""
    try:
        return np.asarray(np.linalg.solve(matrices, sides))
    except np.linalg.LinAlgError:
        regular = np.isfinite(np.linalg.slogdet(matrices).logabsdet)[:, None, None]
        solved = np.linalg.solve(np.where(regular, matrices, np.eye(matrices.shape[-1])), sides)
        return np.where(regular, solved, np.nan)

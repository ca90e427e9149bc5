"""What is remembered of SCIP's work, as plain data."""

from dataclasses import dataclass
from typing import NamedTuple

from lspcli.model.arrays import Floats
from lspcli.verify import Bound


class Stride(NamedTuple):
    """One step of SCIP's search: its limits on work, and the design that it was given, if any."""

    work: float
    most_work: float
    design: Floats | None


class Conflict(NamedTuple):
    """Rows, and the columns of lower and of upper bounds, that cannot all hold.

    If it is `irreducible`, the rest can hold once any one of them is dropped.
    """

    rows: tuple[int, ...]
    lower: tuple[int, ...]
    upper: tuple[int, ...]
    irreducible: bool


@dataclass(frozen=True)
class ProofMemory:
    """SCIP's own search is not kept, but follows from the `strides` of the present attempt."""

    strides: tuple[Stride, ...] = ()
    light: bool = False
    finished: bool = False
    attempts: int = 0
    attempt_work: float = 0.0
    work: float = 0.0
    """Of all attempts."""
    known: float = float("inf")
    """The least cost of which SCIP knows."""
    closed_to: float = 0.0
    """The gap that the present attempt was asked to close."""
    last_gain: tuple[float, float] = (0.0, float("inf"))
    """The work by which SCIP last found a better design or narrowed the gap, and the gap that it left."""
    closing_at: float | None = None
    """The work up to which SCIP goes on after the search has ended."""
    obstacle: str = ""
    """Why SCIP takes no further part."""
    doubt: str = ""
    """Why its bound is not used."""
    failed: bool = False
    """Whether the obstacle is a fault of SCIP's, and not of the model's kind."""
    earlier: Bound | None = None
    """The bound that was known without SCIP."""
    conflict: Conflict | None = None

    @property
    def gaining(self) -> bool:
        return self.last_gain[0] >= self.work / 2

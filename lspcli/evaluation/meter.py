"""Count what is evaluated, and enforce the limits."""

import math
import time
from dataclasses import dataclass

from lspcli.model.stops import Limit

# The work of one batch, whatever its size, and of one multiplication in it.
_PER_BATCH, _PER_OPERATION = 4e-4, 3e-9


@dataclass
class Tally:
    """`work` estimates the computing done, in rough seconds. Unlike a clock, it is the same on every run."""

    evaluations: int = 0
    undefined: int = 0
    work: float = 0.0


class Meter:
    """`work_per_design` is that of one evaluation. The limits are on the `tally` and from now."""

    def __init__(
        self,
        tally: Tally | None = None,
        work_per_design: float = 0.0,
        max_evals: float | None = None,
        max_time: float | None = None,
    ) -> None:
        self.tally, self._work_per_design = tally or Tally(), work_per_design
        self.budget = max_evals or math.inf
        self.deadline = time.perf_counter() + (max_time or math.inf)
        self.work_per_batch = 0.0
        """What a model adds to the work of each batch."""
        self.reserve = 0
        """Evaluations that are held back, so that work in hand can still be judged."""

    @property
    def remaining(self) -> float:
        return self.budget - self.tally.evaluations

    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    def check_time(self) -> None:
        """A run may always evaluate its first batch."""
        if self.tally.evaluations and time.perf_counter() > self.deadline:
            raise Limit("max_time")

    def charge(self, designs: int, operations: float = 0.0) -> None:
        """Count a batch that is about to be evaluated, or raise `Limit`."""
        self.check_time()
        if designs + self.reserve > self.remaining:
            raise Limit("max_evals")
        self.count(designs, operations)

    def count(self, designs: int, operations: float = 0.0) -> None:
        self.tally.evaluations += designs
        self.tally.work += (
            _PER_BATCH + self.work_per_batch + designs * self._work_per_design + operations * _PER_OPERATION
        )

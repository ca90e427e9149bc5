"""What `auto` remembers between iterations, beyond the state that every method shares."""

from dataclasses import dataclass

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.solvers.auto.tuning import MOST_DIFFICULTY


@dataclass
class AutoMemory:
    """`starts` wait to be refined at the end of the round, each with its first step in `reach`."""

    starts: Floats
    reach: Floats
    milp_centres: Floats
    """Designs around which the MILP search is known to find nothing."""
    keep: int = 0
    cuts: int = 0
    difficulty: int = 0
    idle_relaxations: int = 0
    """How many times running relaxing the discrete variables has led nowhere."""
    idle_milps: int = 0
    unfinished_milps: int = 0
    """How many ran out of nodes. Each gives the next one more."""
    scanned_at: float = np.nan
    """The cost of the design whose axes were last scanned."""
    work_at_last_gain: float = 0.0

    @classmethod
    def fresh(cls, size: int) -> "AutoMemory":
        return cls(np.empty((0, size)), np.empty(0), np.empty((0, size)))

    def add_starts(self, x: Floats, reach: Floats | float) -> None:
        self.starts = np.concatenate([self.starts, x])
        self.reach = np.concatenate([self.reach, np.broadcast_to(reach, len(x))])

    def effort(self, pair: tuple[int, int]) -> int:
        """A base, and what each step of difficulty adds."""
        return pair[0] + pair[1] * min(self.difficulty, MOST_DIFFICULTY)

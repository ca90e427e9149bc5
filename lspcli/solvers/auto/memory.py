"""What `auto` remembers between iterations, beyond the state that every method shares."""

from dataclasses import dataclass

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.solvers.points import Points


@dataclass
class Memory:
    """`scouts` wait to be refined at the end of the round, each with its first step in `reach`."""

    scouts: Floats
    reach: Floats
    leapt: Floats
    """Designs from which a leap is known to lead nowhere."""
    starts: Points
    keep: int = 0
    cuts: int = 0
    vigour: int = 0
    """How many rounds have shown the problem to be hard."""
    idle_relaxations: int = 0
    """How many times running relaxing the discrete variables has led nowhere."""
    idle_leaps: int = 0
    unfinished_leaps: int = 0
    """How many leaps ran out of nodes. Each gives the next one more."""
    work_at_last_gain: float = 0.0

    @classmethod
    def fresh(cls, size: int) -> "Memory":
        return cls(np.empty((0, size)), np.empty(0), np.empty((0, size)), Points.none(size))

    def enlist(self, x: Floats, reach: Floats | float) -> None:
        self.scouts = np.concatenate([self.scouts, x])
        self.reach = np.concatenate([self.reach, np.broadcast_to(reach, len(x))])

"""What the published method knows between two iterations."""

import math
from dataclasses import dataclass

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.solvers.classic.draws import Draws


@dataclass(frozen=True)
class Relaxation:
    """A design is admitted if its breach is at most `slack`, and pays `penalty` for each unit of it."""

    slack: float = 0.0
    penalty: float = 0.0


@dataclass(frozen=True)
class Stage:
    """A full acceptance set in outline: how far its best lay under the level, and its sides in the cube."""

    level: float
    depth: float
    sides: Floats


@dataclass(frozen=True)
class Cluster:
    """A part of the level set that is solved alone. Its `level` includes the penalty."""

    points: Draws
    level: float
    relaxation: Relaxation
    low: Floats
    """With `high`, the cuboid that the newest points were drawn in, in unit coordinates."""
    high: Floats
    fence: Floats
    """The lower and the upper corner of the region that is this cluster's own."""
    fall: float = math.inf
    """How far the last cut lowered the level."""
    stages: tuple[Stage, ...] = ()
    cuts: int = 0
    share: float = 1.0
    """The share of the last refill's draws that were kept."""
    ending: str = ""
    """Why it could not be solved: `vanishing` or `stranded`."""
    counted: bool = False
    """Whether it is one of the number of clusters that the user asked for, and so is not split again."""

    @classmethod
    def whole(cls, points: Draws, level: float, relaxation: Relaxation) -> "Cluster":
        low, high = np.zeros(points.x.shape[1]), np.ones(points.x.shape[1])
        return cls(points, level, relaxation, low, high, np.stack([low, high]))


@dataclass
class ClassicMemory:
    current: Cluster
    loose: Mask
    """The variables that change along a ridge of optima."""
    waiting: tuple[Cluster, ...] = ()
    finished: tuple[Cluster, ...] = ()
    splits: int = 0
    nf: int = 0
    """The thesis's count: one for each feasibility check and one for each value of the objective."""
    level_rejects_more: bool = False
    first_draws: int = 0
    """How many defined designs were drawn over the whole bounds. `first_feasible` were feasible."""
    first_feasible: int = 0

    @classmethod
    def fresh(cls, size: int) -> "ClassicMemory":
        return cls(Cluster.whole(Draws.none(size), math.inf, Relaxation()), np.zeros(size, dtype=bool))

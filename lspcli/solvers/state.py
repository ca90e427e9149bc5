"""Everything that a search knows between two iterations, as plain data."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np

from lspcli.evaluation import Tally
from lspcli.model.arrays import Floats, Ints
from lspcli.model.result import Iteration, Snapshot
from lspcli.solvers.evaluator import Record
from lspcli.solvers.optima.tuning import TIE, UNPOLISHED
from lspcli.solvers.points import Points
from lspcli.solvers.proof.memory import ProofMemory
from lspcli.verify import Bound

Memory = TypeVar("Memory")

# How many starts of one round must agree to count as a repeat. Two may have been neighbours.
_AGREEING_STARTS = 3


class Level(NamedTuple):
    """A design is under the level if it falls less short of feasibility, or as short and costs no more."""

    shortfall: float = math.inf
    cost: float = math.inf


@dataclass(frozen=True)
class Archive:
    """The optima found so far.

    `ties` are the designs within `tolerance` of the best, and `group` numbers the optimum that each
    belongs to, so that a ridge can have many. `rise` is how much the cost changes near the best.
    """

    ties: Points
    group: Ints
    others: Points
    tolerance: float = 0.0
    rise: float = 0.0

    @classmethod
    def empty(cls, size: int) -> "Archive":
        return cls(Points.none(size), np.empty(0, dtype=np.intp), Points.none(size))

    @property
    def best(self) -> float:
        return float(self.ties.cost.min(initial=np.inf))

    def is_reached(self, cost: float) -> bool:
        """Whether `cost` is the best value, allowing for a design that has not been polished."""
        return bool(
            cost
            <= self.best + max(self.tolerance, min(UNPOLISHED * self.rise, 10 * TIE * abs(self.best)))
            < math.inf
        )

    def is_ahead_of(self, cost: float) -> bool:
        return self.best < cost - max(self.tolerance, TIE * abs(self.best))

    def optima(self) -> Points:
        """The best design of each optimum, best first."""
        order = np.argsort(self.ties.cost, kind="stable")
        return self.ties[order[np.sort(np.unique(self.group[order], return_index=True)[1])]]


@dataclass
class State:
    """A step replaces fields and never changes an array in place, so `copy` need not go deep.

    `points` is the acceptance set; it is empty between rounds. `memory` is the method's own.
    `round_bests` holds the least cost that each finished round reached by itself.
    """

    rng: np.random.Generator
    tally: Tally
    record: Record
    points: Points
    archive: Archive
    memory: object = None
    level: Level = field(default_factory=Level)
    round: int = 0
    clusters: int = 1
    cuboid: Floats | None = None
    """As in `Snapshot`."""
    round_bests: tuple[float, ...] = ()
    last_new_optimum: int = 0
    starts: int = 0
    """How many starts have been refined. `starts_at_best` of them reached the best value by themselves."""
    starts_at_best: int = 0
    bound: Bound | None = None
    path: Floats | None = None
    """Designs along which the cost seems to fall without end."""
    history: tuple[Iteration, ...] = ()
    snapshots: tuple[Snapshot, ...] = ()
    done: bool = False
    exhaustive: bool = False
    """Whether every design has been evaluated."""
    turn: int = 0
    """How many solvers of the list have had their turn."""
    more_ties: bool = False
    """Whether a solver that lists ties one by one gave up before the last."""
    proof: ProofMemory = field(default_factory=ProofMemory)

    @classmethod
    def fresh(cls, size: int, seed: int) -> "State":
        return cls(
            np.random.default_rng(seed), Tally(), Record.fresh(size), Points.none(size), Archive.empty(size)
        )

    def copy(self) -> "State":
        rng = np.random.default_rng(0)
        rng.bit_generator.state = self.rng.bit_generator.state
        return replace(
            self,
            rng=rng,
            tally=copy.copy(self.tally),
            record=copy.copy(self.record),
            memory=copy.copy(self.memory),
        )

    def remembered(self, kind: type[Memory]) -> Memory:
        """The method's own memory, once it has made one."""
        assert isinstance(self.memory, kind)
        return self.memory

    def restored(self, restore: Callable[[Floats], Floats]) -> "State":
        """With each design of a reduced problem taken back to the user's. It shares its tally."""

        def back(points: Points) -> Points:
            return replace(points, x=restore(points.x)) if len(points) else points

        record, archive = self.record, self.archive
        return replace(
            self,
            record=replace(
                record,
                best=back(record.best),
                tolerable=back(record.tolerable),
                undefined_at=restore(record.undefined_at),
            ),
            points=back(self.points),
            archive=replace(archive, ties=back(archive.ties), others=back(archive.others)),
            path=None if self.path is None else restore(self.path),
        )

    def rounds_at_best(self) -> int:
        return sum(map(self.archive.is_reached, self.round_bests))

    def repeats(self) -> int:
        """How many times the archive's best value was reached independently."""
        rounds = self.rounds_at_best()
        # Starts that agreed on a value which was then beaten, as by SCIP, say nothing of the new one.
        return max(rounds, self.starts_at_best // _AGREEING_STARTS * 2) if rounds else 0

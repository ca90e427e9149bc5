"""A problem as a capable user would hand it to a peer."""

from typing import NamedTuple

import numpy as np

from benchmarks.harness.plain import PlainModel
from benchmarks.harness.sizes import typical_sizes
from benchmarks.peers.rule import FEASIBLE
from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats

# How far a scaled equality may be off, for the peers that need room: nearly all that the rule allows.
BAND = 0.99 * FEASIBLE


class Answer(NamedTuple):
    """Every design that a solver ends with, in the problem's own units, one to a row."""

    designs: Floats
    evaluations: int | None
    proved: bool = False


class Unstatable(Exception):
    """The solver has no way to express this problem."""


class Scaled:
    """The free variables as coordinates `z` from 0 to `top`, and each constraint over its typical size.

    `top` is 1 for a continuous variable, on its log scale if it has one. A discrete variable is the number
    of one of its values, and runs straight between them. With `batched`, designs are columns.
    """

    def __init__(self, problem: Problem, *, batched: bool) -> None:
        space = self._space = problem.space
        if np.isinf([space.low, space.high]).any():
            raise Unstatable("it has an open bound")
        self.plain = PlainModel(problem, batched=batched)
        self.equality = problem.model.equality
        self.whole = space.discrete[space.free]
        self.top = np.where(space.discrete, space.count - 1, 1.0)[space.free]
        self.size = len(self.top)

        low, high = space.low.copy(), space.high.copy()
        low[space.log], high[space.log] = np.log(low[space.log]), np.log(high[space.log])
        column = (slice(None), None) if batched else slice(None)
        self._origin, self._typical = low[column], typical_sizes(problem.model)[column]
        self._step = ((high - low)[space.free] / self.top)[column]
        self._free, self._log = np.flatnonzero(space.free), np.flatnonzero(space.log)
        self._choices = [
            (at, np.arange(len(variable.choices)), np.array(variable.choices))
            for variable in space.variables
            if variable.choices and len(at := self._free_places(variable.name))
        ]
        self._batched = batched

    def _free_places(self, name: str) -> np.ndarray:
        where = self._space.slices[name]
        return where.start + np.flatnonzero(self._space.free[where])

    def values(self, z: Floats) -> Floats:
        if self.size == len(self._origin):
            x = self._origin + self._step * z
        else:
            x = np.repeat(self._origin, z.shape[1], axis=1) if self._batched else self._origin.copy()
            x[self._free] += self._step * z
        if len(self._log):
            x[self._log] = np.exp(x[self._log])
        for at, numbers, choices in self._choices:
            x[at] = np.interp(z[np.searchsorted(self._free, at)], numbers, choices)
        return x

    def cost(self, z: Floats) -> Floats:
        return self.plain.cost(self.values(z))

    def excess(self, z: Floats) -> Floats:
        return self.plain.excess(self.values(z)) / self._typical

    def both(self, z: Floats) -> tuple[Floats, Floats]:
        cost, excess = self.plain.both(self.values(z))
        return cost, excess / self._typical

    def designs(self, points: list[Floats] | Floats) -> Floats:
        """Rows of coordinates as rows of values."""
        z = np.reshape(points, (-1, self.size))
        if self._batched:
            return self.values(z.T).T
        return np.reshape([self.values(each) for each in z], (-1, self._space.size))


def finite(values: Floats) -> Floats:
    """Where the model is undefined it is very bad, since no peer copes with NaN."""
    return np.where(np.isfinite(values), values, 1e100)

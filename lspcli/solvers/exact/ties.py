"""Other optima of a linear program: across its optimal face, and at other values of its whole numbers."""

import numpy as np

from lspcli.graph import Interval
from lspcli.model.arrays import Floats, Ints
from lspcli.solvers.exact.program import Program

# A scaled multiplier under this is zero, so that its limit may be left at no cost.
_FREE = 1e-9
# How far an open variable is followed: in units of its size on a face, and in cells from another optimum.
_FACE_REACH, _CELL_REACH = 10.0, 1000.0
_DIRECTIONS = 6


def _held(program: Program, point: Floats) -> Interval:
    """The box, with every whole number held."""
    whole = np.rint(point)
    return Interval(*(np.where(program.whole, whole, end) for end in (program.box.low, program.box.high)))


class Face:
    """The continuous program that is left when the whole numbers are held."""

    def __init__(self, program: Program) -> None:
        self._program, self.highs = program, program.highs(relaxed=True)
        self._limits = Interval(np.where(program.equality, program.limit, -np.inf), program.limit)

    def optimum(self, point: Floats, *, tilt: Floats | float = 0.0) -> Floats | None:
        """For the whole numbers of `point`, and with `tilt` added to the cost."""
        self.highs.set_box(_held(self._program, point))
        self.highs.set_limits(self._limits)
        self.highs.set_cost(self._program.cost + tilt)
        solved = self.highs.solve()
        return solved.point if solved.status == "optimal" else None

    def corners(self, point: Floats, rng: np.random.Generator) -> Floats:
        """Other optima, just after `point` was found. By complementary slackness they are the feasible
        points that keep to every limit which has a multiplier.
        """
        highs, box, limits = self.highs, _held(self._program, point), self._limits
        stuck, tight = np.abs(highs.reduced_costs) > _FREE, np.abs(highs.multipliers) > _FREE
        reach = _FACE_REACH * np.maximum(np.abs(point), 1.0) * ~stuck
        low, high = (
            np.where(np.isinf(end) | stuck, point + side * reach, end)
            for side, end in ((-1, box.low), (1, box.high))
        )
        highs.set_box(Interval(low, high))
        highs.set_limits(Interval(np.where(tight, limits.high, limits.low), limits.high))
        found = [point]
        for _ in range(_DIRECTIONS):
            way = rng.standard_normal(len(point))
            for sign in (1, -1):
                highs.set_cost(sign * way)
                if (corner := highs.solve().point) is not None:
                    found.append(corner)
            if np.ptp(found, axis=0).max() <= _FREE:
                return np.zeros((0, len(point)))
        return np.array(found[1:])


class Rivals:
    """Asks for one optimum after another, each with whole numbers that no earlier one had."""

    def __init__(self, program: Program, level: float, nodes: int) -> None:
        """`level` is the scaled cost up to which a point ties."""
        self._program, self._highs = program, program.highs()
        costly = np.flatnonzero(program.cost)
        self._highs.add_row(costly, program.cost[costly], -np.inf, level)
        # Any point under the level will do, but the cost still prunes the tree.
        self._highs.limit(nodes, brief=True)
        self._highs.configure(mip_max_improving_sols=1, objective_bound=level + 1e-7)
        self.exhausted = False

    def exclude(self, point: Floats) -> None:
        """At least one whole number must move. One that could go either way gets a flag for each."""
        columns: Ints = self._program.distinctive
        at, box, highs = np.rint(point[columns]), self._program.box[columns], self._highs
        below, above = np.minimum(at - box.low, _CELL_REACH), np.minimum(box.high - at, _CELL_REACH)
        inner, signs = (below > 0) & (above > 0), 1.0 * (above > 0) - (below > 0)
        count = 2 * int(inner.sum())
        flags = highs.add_columns(Interval(np.zeros(count), np.ones(count)), 0.0, True)
        for i, (up, down) in zip(np.flatnonzero(inner), flags.reshape(-1, 2), strict=True):
            highs.add_row(np.array([columns[i], up]), np.array([1, -1 - below[i]]), at[i] - below[i], np.inf)
            highs.add_row(
                np.array([columns[i], down]), np.array([1, 1 + above[i]]), -np.inf, at[i] + above[i]
            )
        ends = signs != 0
        moves = np.append(signs[ends], np.ones(count))
        highs.add_row(np.append(columns[ends], flags), moves, 1 + signs @ at, np.inf)

    def another(self) -> Floats | None:
        solved = self._highs.solve()
        self.exhausted = solved.status == "infeasible"
        return None if solved.point is None else solved.point[: len(self._program.cost)]

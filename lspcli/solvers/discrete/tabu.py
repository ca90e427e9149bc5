"""Tabu search on a polynomial in binary variables, with a penalty that oscillates (Glover and Laguna, 1997).

Bounds on such models are weak, and the general search pays a whole evaluation for each neighbour. Here the
gain of every flip is kept up to date, so a move costs only the terms and rows of the variable that it flips.
"""

from functools import cached_property

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.solvers.discrete.polynomial import Polynomial, polynomial
from lspcli.solvers.solver import Solver
from lspcli.solvers.state import State

# With fewer binaries the general search does as well. Rows may link at most so many pairs of variables.
_FROM, _MOST_PAIRS = 24, 3_000_000
# A walk ends after so many moves without a gain for each variable, but at least the second number.
_IDLE_MOVES = (10, 1000)
# The search ends once so many walks have reached its best value, or after so many moves in all.
_AGREEING, _MOST_MOVES = 4, 50_000
# A flip is barred for a random number of moves up to this, and this share of the variables more.
_TENURE, _TENURE_SHARE = 10, 0.03
# After so many moves the penalty is multiplied by this if none was feasible, and otherwise divided.
_PENALTY_MOVES, _PENALTY_STEP = 10, 1.1
_OPERATIONS_PER_MOVE, _ROUNDING = 10_000, 1e-9


class Tabu(Solver):
    """It only proposes designs, for the solvers after it to beat."""

    @cached_property
    def _polynomial(self) -> Polynomial | None:
        return polynomial(self.problem.model)

    def applies(self) -> bool:
        if self.problem.space.discrete.sum() < _FROM or not (found := self._polynomial):
            return False
        pairs = (np.diff(found.rows.starts) ** 2).sum()
        return bool(pairs <= _MOST_PAIRS and max(map(len, found.cost), default=0) > 1)

    def run(self, state: State) -> None:
        assert self._polynomial
        walker, moves, best, agreeing = _Walker(self._polynomial), 0, np.inf, 0
        while agreeing < _AGREEING and moves < _MOST_MOVES:
            binaries, taken = walker.walk(state.rng)
            moves += taken
            self.evaluator.meter.charge(0, taken * _OPERATIONS_PER_MOVE)
            found = self.evaluator(self._design(self._polynomial, binaries))
            cost = found.feasible(self.evaluator.feasibility).cost.min(initial=np.inf)
            same = np.isclose(cost, best, rtol=_ROUNDING, atol=0.0)
            best, agreeing = min(best, cost), agreeing + 1 if same else 1 if cost < best else agreeing

    def _design(self, found: Polynomial, binaries: Floats) -> Floats:
        space = self.problem.space
        x = np.clip(0.0, space.least, space.most)[None]
        x[0, found.columns] = binaries
        # The second pass mends the rounding of the first.
        for _ in range(2 if found.carriers else 0):
            excess = self.evaluator.values(x).excess[0]
            for column, row, slope in found.carriers:
                x[0, column] -= excess[row] / slope
        return np.clip(x, space.least, space.most)


class _Walker:
    def __init__(self, found: Polynomial) -> None:
        size = self._size = found.rows.shape[1]
        widest = np.maximum(found.rows.row_maxima(np.abs(found.rows.values)), 1e-300)
        rows = self._rows = found.rows.scaled(1 / widest, np.ones(size))
        self._offsets, self._below = found.offsets / widest, -1.0 * found.equality
        self._linear = np.zeros(size)
        degree = max(map(len, found.cost))
        terms: list[list[tuple[float, ...]]] = [[] for _ in range(size)]
        for key, weight in found.cost.items():
            for flipped in key:
                self._linear[flipped] += weight * (len(key) == 1)
                for other in key - {flipped}:
                    terms[flipped].append(
                        (weight, other, *key - {flipped, other}, *[size] * (degree - len(key)))
                    )
        tables = [np.reshape(each, (-1, degree)).T for each in terms]
        self._terms = [(table[0].copy(), np.ascontiguousarray(table[1:], dtype=np.intp)) for table in tables]
        """For each variable: the weights of its second derivatives, by what, and their further factors."""
        self._own = [np.flatnonzero(rows.columns == column) for column in range(size)]
        self._near = [np.flatnonzero(np.isin(rows.rows, rows.rows[own])) for own in self._own]
        """For each variable, the entries of the rows that it is in."""

    def _start(self, x: Floats) -> Floats:
        """The cost's slopes, by flipping the variables up one by one."""
        slopes, partial = self._linear.copy(), np.append(np.zeros(self._size), 1.0)
        for column in np.flatnonzero(x[:-1]).tolist():
            slopes += self._second(column, partial)
            partial[column] = 1.0
        return slopes

    def _second(self, column: int, x: Floats) -> np.ndarray:
        weights, places = self._terms[column]
        for factor in places[1:]:
            weights = weights * x[factor]
        return np.bincount(places[0], weights, self._size)

    def walk(self, rng: np.random.Generator) -> tuple[Floats, int]:
        """From a random start: the best feasible point, or else the last, and the number of moves."""
        size, rows, below = self._size, self._rows, self._below
        x = np.append(rng.integers(2, size=size), 1.0)
        slopes, ways = self._start(x), 1 - 2 * x[:-1]
        excess = rows.times(x[:-1]) + self._offsets
        breach = np.maximum(excess, below * excess)
        moved = excess[rows.rows] + ways[rows.columns] * rows.values
        effects = np.maximum(moved, below[rows.rows] * moved) - breach[rows.rows]
        harms, broken = rows.column_sums(effects), float(breach.sum())
        scale = float(np.abs(slopes).mean()) or 1.0
        penalty, noise = scale, _ROUNDING * scale * rng.random((64, size))
        tenures = (int(_TENURE_SHARE * size) + rng.integers(2, _TENURE + 2, size=997)).tolist()
        barred, idle = np.zeros(size), max(_IDLE_MOVES[0] * size, _IDLE_MOVES[1])
        cost, least, best, move, gained, feasible = 0.0, np.inf, x, 0, 0, 0
        while (move := move + 1) < gained + idle:
            scores = ways * slopes + penalty * harms + noise[move % 64]
            scores[barred > move] = np.inf
            flip = int(scores.argmin())
            way = ways[flip]
            cost, broken = cost + way * slopes[flip], broken + harms[flip]
            slopes += way * self._second(flip, x)
            x[flip], ways[flip], barred[flip] = x[flip] + way, -way, move + tenures[move % 997]
            if len(own := self._own[flip]):
                excess[rows.rows[own]] += way * rows.values[own]
                near = self._near[flip]
                at, columns = rows.rows[near], rows.columns[near]
                now, side = excess[at], below[at]
                moved = now + ways[columns] * rows.values[near]
                fresh = np.maximum(moved, side * moved) - np.maximum(now, side * now)
                harms += np.bincount(columns, fresh - effects[near], size)
                effects[near] = fresh
            if broken < _ROUNDING:
                feasible = move
                if cost < least - _ROUNDING * scale:
                    least, best, gained = cost, x.copy(), move
            if not move % _PENALTY_MOVES:
                penalty *= _PENALTY_STEP if move - feasible >= _PENALTY_MOVES else 1 / _PENALTY_STEP
                penalty = min(max(penalty, 1e-3 * scale), 1e3 * scale)
        return best[:-1], move

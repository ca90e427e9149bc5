"""Variable neighbourhood descent (Mladenović and Hansen, 1997) over discrete variables and branches.

A *pattern* is the cell of each discrete variable, followed by each switch of the smooth form.
"""

import numpy as np

from lspcli.model.arrays import Floats, Ints
from lspcli.reductions import smooth_form
from lspcli.solvers.discrete.tuning import (
    ALL_VALUES_UP_TO,
    LONG_STRIDES,
    MIXED_BREADTH,
    MOST_SEEN,
    PURE_BREADTH,
    SMALL_CHANGES,
    STRIDES,
)
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.refine import refine_inputs, usual_effort
from lspcli.solvers.points import Points, first_rows, row_keys


def breadth(evaluator: Evaluator, difficulty: int) -> int:
    base, more = MIXED_BREADTH if evaluator.space.continuous.any() else PURE_BREADTH
    return base + more * difficulty


class Neighbourhood:
    def __init__(self, evaluator: Evaluator, rng: np.random.Generator) -> None:
        self._evaluator, self._rng = evaluator, rng
        space = self._space = evaluator.space
        self._mixed = bool(space.continuous.any())
        self._columns = np.flatnonzero(space.discrete)
        self.low, self.high = space.first_cell[self._columns], space.last_cell[self._columns]
        self._switches = 0
        if self._mixed:
            form = self._form = smooth_form(evaluator.model)
            self._switches = form.switches
            self.low = np.concatenate([self.low, form.low[form.lifted :]])
            self.high = np.concatenate([self.high, form.high[form.lifted :]])
        self.size = len(self.low)
        self._tried: set[bytes] = set()

    def of(self, x: Floats) -> Floats:
        cells = self._space.nearest_cells(x)[:, self._columns]
        return np.hstack([cells, self._form.branches(x)]) if self._switches else cells

    def designs(self, x: Floats, patterns: Floats) -> Floats:
        """The design `x` with the discrete values of each pattern."""
        cells = np.zeros((len(patterns), self._space.size))
        cells[:, self._columns] = patterns[:, : len(self._columns)]
        return np.where(self._space.discrete, self._space.at_cells(cells), x)

    def _singles(self, pattern: Floats) -> tuple[Ints, Floats]:
        """The changes of one element: where, and by how much."""
        strides = np.union1d(np.arange(1, ALL_VALUES_UP_TO), STRIDES + LONG_STRIDES)
        by = np.concatenate([strides, -strides])
        new = pattern[:, None] + by
        wanted = (self.high - self.low < ALL_VALUES_UP_TO)[:, None] | np.isin(np.abs(by), STRIDES)
        wanted |= (np.abs(by) > STRIDES[-1]) & (np.abs(by) <= 10 * np.abs(pattern)[:, None])
        where, which = np.nonzero(wanted & (new >= self.low[:, None]) & (new <= self.high[:, None]))
        return where, by[which].astype(np.float64)

    def _several(self, pattern: Floats, where: Ints, by: Floats, changes: int, count: int) -> Floats:
        """Patterns with several changes at once: all pairs if they are few, or else mostly small changes."""
        if changes == 2 and len(where) ** 2 <= 2 * count:
            picks = np.array(np.triu_indices(len(where), 1))
        else:
            odds = np.cumsum(np.abs(by) ** -SMALL_CHANGES)
            picks = np.searchsorted(odds, self._rng.random((changes, count)) * odds[-1])
        return changed(pattern, where[picks], by[picks])

    def _exchanges(self, pattern: Floats, count: int) -> Floats:
        first, second = np.triu_indices(self.size, 1)
        useful = np.flatnonzero((pattern[first] != pattern[second]) & (self.high[first] == self.high[second]))
        useful = self._rng.permutation(useful)[:count]
        gap = pattern[second[useful]] - pattern[first[useful]]
        moved = changed(pattern, np.array([first[useful], second[useful]]), np.array([gap, -gap]))
        return np.clip(moved, self.low, self.high)

    def around(self, centre: Points, depth: int, count: int, target: float = np.inf) -> Points:
        """Designs that differ from `centre` by `depth` changes, with the continuous part solved again."""
        pattern = self.of(centre.x)[0]
        where, by = self._singles(pattern)
        if not len(where):
            return centre[:0]
        count = int(max(4, min(count, self._evaluator.spare / 10)))
        if self._mixed:
            count = int(max(4, min(count, self._evaluator.spare / (50 * self._space.size))))
        drawn = 20 * count if self._mixed else count
        if depth == 1:
            near = changed(pattern, where[None], by[None])
        elif depth == 2:
            near = np.concatenate(
                [self._exchanges(pattern, drawn), self._several(pattern, where, by, 2, drawn)]
            )
        elif self._mixed:
            near = self._several(pattern, where, by, depth, drawn)
        else:
            near = self._predicted(centre, pattern, where, by, drawn)
        if not self._mixed:
            return self._evaluator(self.designs(centre.x, near))
        return self._solved(centre, pattern, near, count, target)

    def _predicted(self, centre: Points, pattern: Floats, where: Ints, by: Floats, count: int) -> Floats:
        """Three or four changes whose separate effects add up to a feasible design that is no worse."""
        evaluator = self._evaluator
        singles = np.concatenate([pattern[None], changed(pattern, where[None], by[None])])
        values = evaluator.values(self.designs(centre.x, singles))
        cost = np.append(values.cost[1:] - values.cost[0], 0.0)
        excess = values.excess / evaluator.scoring.typical
        effects = np.concatenate([excess[1:] - excess[0], 0 * excess[:1]])
        where, by = np.append(where, 0), np.append(by, 0.0)
        odds = np.cumsum(np.maximum(np.abs(by), 1) ** -SMALL_CHANGES)
        picks = np.searchsorted(odds, self._rng.random((4, 12 * count)) * odds[-1])
        picks[3, ::2] = len(where) - 1
        if centre.violation[0] <= evaluator.strict:
            picks = picks[:, cost[picks].sum(axis=0) <= 1e-9 * abs(centre.cost[0])]
        picks = picks[:, : 2_000_000 // (1 + excess.shape[1])]
        expected = excess[0] + effects[picks[0]] + effects[picks[1]] + effects[picks[2]] + effects[picks[3]]
        breach = np.where(evaluator.model.equality, np.abs(expected), np.maximum(expected, 0)).sum(axis=1)
        picks = picks[:, np.argsort(breach, kind="stable")[: count // 2]]
        return changed(pattern, where[picks], by[picks])

    def _solved(self, centre: Points, pattern: Floats, near: Floats, count: int, target: float) -> Points:
        """Refine the untried patterns that change the least."""
        near = near[first_rows(near)]
        near = near[[key not in self._tried for key in row_keys(near).tolist()]]
        size = np.abs(near - pattern).sum(axis=1) + self._rng.random(len(near))
        near = near[np.argsort(size)[:count]]
        return self.settle(centre.x, near, target, pattern)

    def inputs(self, x: Floats, patterns: Floats, old: Floats | None = None) -> Floats:
        """The smooth form's inputs for `x` with each pattern. A switch as in `old` follows the design."""
        inputs = smooth_form(self._evaluator.model).extend(self.designs(x, patterns))
        if switches := self._switches:
            forced = patterns[:, -switches:]
            follows = False if old is None else forced == old[-switches:]
            inputs[:, -switches:] = np.where(follows, inputs[:, -switches:], forced)
        return inputs

    def settle(self, x: Floats, patterns: Floats, target: float, old: Floats | None = None) -> Points:
        """`x` with each of the patterns, and its continuous part solved again."""
        if not len(patterns):
            return Points.none(self._space.size)
        if not self._mixed:
            return self._evaluator(self.designs(x, patterns))
        self._tried.update(row_keys(patterns).tolist())
        effort = usual_effort(self._evaluator, 0.2, target)._replace(coarse=1e-4)
        return refine_inputs(self._evaluator, self.inputs(x, patterns, old), effort).points

    def climb(self, start: Points, count: int, deepest: int) -> tuple[Points, Points]:
        """Move to the best neighbour until none is better. Gives the end, and the best designs seen."""
        tolerance = self._evaluator.feasibility
        centre, seen, depth = start, start, 1
        while depth <= min(deepest, self.size):
            target = centre.cost[0] if centre.violation[0] <= tolerance else np.inf
            near = self.around(centre, depth, count, target)
            near = near[near.order(tolerance)[:MOST_SEEN]]
            seen = (seen + near).ranked(tolerance)[:MOST_SEEN]
            margin = (1e-9 if self._mixed else 1e-14) * abs(centre.cost[0])
            if len(near) and near[:1].beats(centre, tolerance, margin)[0]:
                centre, depth = near[:1], 1
            else:
                depth += 1
        return centre, seen.unique()


def changed(pattern: Floats, where: Ints, by: Floats) -> Floats:
    """A copy of `pattern` for each column of `where`. Of two changes to one element, the last counts."""
    new = np.tile(pattern, (where.shape[1], 1))
    for places, amounts in zip(where, by, strict=True):
        new[np.arange(len(new)), places] = pattern[places] + amounts
    return new

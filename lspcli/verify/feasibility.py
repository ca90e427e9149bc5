"""Whether a design is feasible: each row's breach, divided by the row's size at that very design.

    size = sum |term with a continuous variable| + sum |x * dg/dx| over continuous x + 1e-5 * sum |other term|

Neither bounds nor units play a part, and nothing here comes from a search.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lspcli.evaluation import Meter, Model, Program, Stencil
from lspcli.graph import Node, dependence, term_sizes
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.errors import ProblemError
from lspcli.model.options import Options
from lspcli.model.problem import breaches
from lspcli.model.stops import Limit

GAP = Options.gap
# At the default tolerance this leaves constants and whole numbers 1e-14 of themselves, which is rounding.
_OTHER_TERMS = 1e-5
# The slack, as a share of its size, within which a row counts as active.
_ACTIVE = 1e-7
# A slope counts only if the step that it says would mend a breach twice over leaves at most this share.
_LEFT_OVER = 0.1
# A shorter step could be lost in the rounding of the row's own arithmetic.
_LEAST_STEP = 1e-14
_MOST_ENTRIES = 2_000_000


class Judged(NamedTuple):
    """Designs `x`. `excess`, `size` and `violations` have a column for each row of the model.

    `cost` and `violation`, the largest of a design's, are infinite where the model is undefined.
    """

    x: Floats
    cost: Floats
    violation: Floats
    feasible: Mask
    excess: Floats
    size: Floats
    violations: Floats

    def only(self, rows: Mask | Ints | slice) -> "Judged":
        return Judged._make(each[rows] for each in self)


class Judge:
    """Further designs at which it runs the user's code, for slopes, are counted by `meter`.

    Where the meter or the code refuses those, or they are too many, a row's size goes without them, which is
    stricter.
    """

    def __init__(self, model: Model, tolerance: float, meter: Meter | None = None, gap: float = GAP) -> None:
        self.gap = gap
        """The gap that counts as closed."""
        self.model, self.space, self.tolerance = model, model.space, tolerance
        self.meter = meter if meter and model.opaque else Meter()

    def __call__(self, x: Floats, *, thorough: bool = False) -> Judged:
        """Slopes are taken only for designs that break a row or, if `thorough`, for all."""
        model, count = self.model, len(x)
        with np.errstate(all="ignore"):
            cost, excess = model(x)
            broken, size = breaches(excess, model.equality), np.zeros(excess.shape)
            defined = np.isfinite(cost) & np.isfinite(excess).all(axis=1)
            asked = np.flatnonzero(np.full(count, thorough) | (broken > 0).any(axis=1))
            if len(asked) and excess.size:
                size[asked] = np.nan_to_num(
                    model.derived(_terms)(x[asked])[:, 1:], posinf=np.finfo(float).max
                )
                if model.opaque and not thorough:
                    asked = asked[(broken > self.tolerance * size)[asked].any(axis=1)]
                self._add_slopes(x, excess, size, asked[defined[asked]])
            violations = np.where(broken == 0, 0.0, np.minimum(broken / size, 1 / _OTHER_TERMS))
        violation = np.where(defined, violations.max(axis=1, initial=0.0), np.inf)
        feasible = (violation <= self.tolerance) & self.space.allows(x)
        return Judged(x, np.where(defined, cost, np.inf), violation, feasible, excess, size, violations)

    def passed(self, x: Floats) -> tuple[Ints, Judged]:
        """The feasible designs, and their rows in `x`. Code that has stopped passes only what it knows."""
        try:
            judged = self(x)
        except Limit:
            if len(x) == 1:
                return np.zeros(0, dtype=np.intp), self(x[:0])
            rows = np.array([row for row in range(len(x)) if len(self.passed(x[[row]])[0])], dtype=np.intp)
            return rows, self(x[rows])
        return np.flatnonzero(judged.feasible), judged.only(judged.feasible)

    def active(self, judged: Judged) -> Mask:
        """Which rows hold with no room to spare, at designs that were judged thoroughly."""
        return np.abs(judged.excess) <= max(_ACTIVE, self.tolerance) * judged.size

    def cost_terms(self, x: Floats) -> Floats:
        """The part of the cost's size that its terms make up."""
        return self.model.derived(_terms)(x)[:, 0]

    def cost_size(self, x: Floats) -> float:
        """At one design, taken as for a row. An infinite slope adds nothing."""
        size = float(self.cost_terms(x[None])[0])
        if not self.model.formulation.factorable:
            return size
        with np.errstate(all="ignore"), suppress(Limit, ProblemError):
            rows, _, terms = self._sensitivities(x[None])
            steep = np.abs(terms[rows == 0]).sum()
            size += steep if steep < 1e100 else 0.0
        return size

    def _sensitivities(self, x: Floats) -> tuple[Ints, Ints, Floats]:
        """The output and the column of each `x * dg/dx`, and its value at each design."""
        space, model = self.space, self.model
        differential = model.function.differential(space.continuous if model.opaque else space.real)
        at = differential.sparse(x, self.meter, lambda: Stencil.within(space, x))
        rows, columns = differential.pattern.rows, differential.columns[differential.pattern.columns]
        return rows, columns, at.jacobian * x.T[columns]

    def _add_slopes(self, x: Floats, excess: Floats, size: Floats, asked: Ints) -> None:
        if not len(asked) or not self.space.real.any() or not self.model.formulation.factorable:
            return
        with suppress(Limit, ProblemError):
            entries = self.model.function.differential(self.space.real).derivatives.entries
            piece = 1 if self.model.opaque else max(1, _MOST_ENTRIES // entries)
            for part in np.split(asked, range(piece, len(asked), piece)):
                size[part] += self._slopes(x[part], excess[part], size[part])

    def _slopes(self, x: Floats, excess: Floats, terms: Floats) -> Floats:
        """Each row's sum of `|x * dg/dx|`, or zero where that would excuse a breach and does not hold up."""
        rows, columns, each = self._sensitivities(x)
        starts = np.searchsorted(rows, np.arange(1, excess.shape[1] + 2))
        slopes = np.zeros(excess.shape)
        if len(used := np.flatnonzero(np.diff(starts))):
            slopes[:, used] = np.add.reduceat(np.abs(each), starts[used]).T
        broken = breaches(excess, self.model.equality)
        excused = (broken > self.tolerance * terms) & (broken <= self.tolerance * (terms + slopes))
        designs, doubted = np.nonzero(excused)
        if len(designs):
            signs, moves = np.sign(excess[excused]), np.zeros((len(designs), x.shape[1]))
            for move, design, row in zip(moves, designs, doubted, strict=True):
                own = slice(starts[row], starts[row + 1])
                move[columns[own]] = -np.sign(each[own, design]) * x[design, columns[own]]
            steps = np.maximum(2 * broken[excused] / slopes[excused], _LEAST_STEP)
            # Beside a pole, or where a root is all but vertical, the slope holds for no distance.
            left = signs * self._excess_at(x[designs] + (signs * steps)[:, None] * moves, doubted)
            slopes[designs, doubted] *= left <= _LEFT_OVER * broken[excused]
        return slopes

    def _excess_at(self, x: Floats, rows: Ints) -> Floats:
        """One row at each design. Only the user's code is kept within the bounds, as it is promised."""
        self.meter.charge(len(x))
        if self.model.opaque:
            x = np.clip(x, self.space.low, self.space.high)
        return self.model(x).excess[np.arange(len(x)), rows]


def _terms(model: Model) -> Program:
    stated = model.formulation
    graph, outputs = stated.graph, [stated.cost, *stated.excesses]
    moves = dependence(outputs, stated.design, model.space.real)

    def size_of(term: Node) -> Node:
        size = graph.apply("abs", term)
        return (
            size if moves[term] is True else graph.apply("*", size, np.where(moves[term], 1.0, _OTHER_TERMS))
        )

    return model.compile([*map(term_sizes(graph, size_of), outputs)])

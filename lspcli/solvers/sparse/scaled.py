"""A lifted model in its free inputs, each in units of its scale, with outputs of about one size."""

from typing import NamedTuple

import numpy as np

from lspcli.evaluation import Meter
from lspcli.graph import Derivatives, GraphError, Hessian, Interval, Kkt, Linearisation, Solve, Sparse
from lspcli.model.arrays import Floats
from lspcli.reductions import Lifted

# Second derivatives that take more multiplications than this are as good as dense.
_MOST_PRODUCTS = 8_000_000
# Added to the diagonal, so that flat directions and repeated rows leave the matrix regular.
REGULAR = 1e-9


class Slopes(NamedTuple):
    """At one point. `jacobian` is of the rows, and `gradient` of the cost."""

    gradient: Floats
    jacobian: Sparse
    at: Linearisation


class Scaled:
    """Raises `GraphError` if the derivatives are too many. Every value and slope counts as an evaluation."""

    def __init__(self, lifted: Lifted, meter: Meter) -> None:
        self.lifted, self.meter = lifted, meter
        self.free = lifted.box.high > lifted.box.low
        self.scale, self.equality = lifted.scale[self.free], lifted.equality[1:]
        space = lifted.model.space
        self.log = np.append(space.log, np.zeros(len(self.free) - space.size, dtype=bool))[self.free]
        self.box = Interval(*(end[self.free] / self.scale for end in (lifted.box.low, lifted.box.high)))
        self._derivatives = Derivatives(lifted.form, self.free)
        self._hessian = Hessian(self._derivatives)
        if self._hessian.products > _MOST_PRODUCTS:
            raise GraphError("its second derivatives are dense", "")
        rows, columns = self._derivatives.pattern
        self._first, self.size = int(np.searchsorted(rows, 1)), len(self.scale)
        self._places = rows[self._first :] - 1, columns[self._first :]
        self._system = Kkt(
            self.size, len(self.equality), self._hessian.pattern, self._places, inertia=not lifted.convex
        )
        self.factors = np.ones(len(lifted.equality))
        """By which each output is multiplied."""

    def balance(self, u: Floats) -> None:
        """Make the steepest slope of each output 1, at `u` or a little way from it."""
        self.factors = np.ones(len(self.factors))
        steepest = np.zeros(len(self.factors))
        room = np.minimum(np.minimum(u - self.box.low, self.box.high - u), 1.0)
        for point in (u, u + 0.1 * room * np.sin(np.arange(1.0, self.size + 1) ** 2)):
            gradient, jacobian, _ = self.slopes(point)
            found = np.append(np.abs(gradient).max(), jacobian.row_maxima(np.abs(jacobian.values)))
            steepest = np.maximum(steepest, np.where(found < 1e100, found, 0.0))
        self.factors = 1 / np.where(steepest > 0, steepest, 1.0)

    def inputs(self, u: Floats) -> Floats:
        box = self.lifted.box
        inputs = np.where(self.free, 0.0, box.low)
        inputs[self.free] = u * self.scale
        # Scaling must not move a value off its bound, nor over it.
        for end, own in ((box.low, self.box.low), (box.high, self.box.high)):
            inputs[self.free] = np.where(u == own, end[self.free], inputs[self.free])
        return np.clip(inputs, box.low, box.high)

    def design(self, u: Floats) -> Floats:
        space = self.lifted.model.space
        return np.clip(self.inputs(u)[: space.size], space.least, space.most) + 0.0

    def point(self, x: Floats) -> Floats:
        return np.nan_to_num(self.lifted.extend(x)[self.free], posinf=0.0, neginf=0.0) / self.scale

    def outputs(self, u: Floats) -> Floats:
        self.meter.charge(1)
        return self.lifted.outputs(self.inputs(u)) * self.factors

    def slopes(self, u: Floats) -> Slopes:
        self.meter.charge(1, self._derivatives.entries)
        at = self._derivatives.linearise(self.inputs(u)[None])
        rows, columns = self._derivatives.pattern
        values, first = at.jacobian[:, 0] * self.factors[rows] * self.scale[columns], self._first
        gradient = np.bincount(columns[:first], values[:first], self.size).astype(np.float64)
        return Slopes(gradient, Sparse(*self._places, values[first:], (len(self.equality), self.size)), at)

    def hessian(self, slopes: Slopes, multipliers: Floats) -> Sparse:
        """The lower triangle of the Lagrangian's."""
        rows, columns = self._hessian.pattern
        values = self._hessian(slopes.at, (np.append(1.0, multipliers) * self.factors)[:, None])[:, 0]
        return Sparse(rows, columns, values * self.scale[rows] * self.scale[columns], (self.size, self.size))

    def factorise(self, hessian: Sparse, jacobian: Sparse, a: Floats, b: Floats) -> Solve | None:
        """As `Kkt.factorise`, but with a little more on both diagonals."""
        stiffness = a + hessian.row_sums(np.abs(hessian.values) * (hessian.rows == hessian.columns))
        give = jacobian.row_sums(jacobian.values**2 / np.maximum(stiffness, 1.0)[jacobian.columns])
        b = b + REGULAR * np.where(give > 0, give, 1.0)
        solve = self._system.factorise(hessian.values, jacobian.values, a + REGULAR, b)
        self.meter.count(0, self._system.operations + self._hessian.products)
        return solve


def gradient_terms(slopes: Slopes, hessian: Sparse, u: Floats, multipliers: Floats) -> Floats:
    """The size of what makes up each slope of the Lagrangian, against which it can be called zero."""
    jacobian, bends, sizes = slopes.jacobian, np.abs(hessian.values), np.abs(u)
    moved = hessian.row_sums(bends * sizes[hessian.columns]) + hessian.column_sums(
        bends * sizes[hessian.rows]
    )
    loads = jacobian.column_sums(np.abs(jacobian.values * multipliers[jacobian.rows]))
    return np.abs(slopes.gradient) + loads + moved


def lagrangian_gradient(slopes: Slopes, multipliers: Floats) -> Floats:
    jacobian = slopes.jacobian
    return slopes.gradient + jacobian.column_sums(jacobian.values * multipliers[jacobian.rows])


def row_terms(jacobian: Sparse, u: Floats) -> Floats:
    return jacobian.row_sums(np.abs(jacobian.values * u[jacobian.columns]))

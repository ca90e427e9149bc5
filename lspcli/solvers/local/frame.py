"""The coordinates in which a local method moves, and the derivatives of a smooth form in them."""

import numpy as np

from lspcli.evaluation import ROUNDING, Differential, Stencil
from lspcli.graph import Linearisation
from lspcli.model.arrays import Floats, Mask
from lspcli.reductions import SmoothForm
from lspcli.solvers.evaluator import Evaluator

HUGE = 1e140
"""Beyond this a value or a slope would overflow when squared."""
# How far an open bound lets the local method go. Whether there is more to gain is a question of its own.
_FURTHEST = 1e30
# A root's slope at zero is taken this share of the way into the bounds.
_INWARDS = 1e-9
_MOST_ELEMENTS = 4_000_000
# The work of the linear algebra that follows each element of a Jacobian.
_WORK_PER_SLOPE = 4e-8


class Frame:
    """The inputs of `form` that are `free`, each as itself or as its logarithm: its *place*."""

    def __init__(self, evaluator: Evaluator, form: SmoothForm, free: Mask) -> None:
        space = evaluator.space
        self.evaluator, self.form, self._free = evaluator, form, free
        self.columns = np.flatnonzero(free)
        self.size = len(self.columns)
        added = np.zeros(form.lifted + form.switches, dtype=bool)
        self.log = np.concatenate([space.log, added])[free]
        self.lifted = (self.columns >= space.size) & (self.columns < space.size + form.lifted)
        self.wide = np.concatenate([space.wide & ~space.log, added])[free] | (self.lifted & space.wide.any())
        self._any_log, self.any_wide = bool(self.log.any()), bool(self.wide.any())
        self.least = np.concatenate(
            [np.where(np.isinf(space.low), np.maximum(space.least, -_FURTHEST), space.least), form.low]
        )
        self.most = np.concatenate(
            [
                np.where(np.isinf(space.high) & ~space.log, np.minimum(space.most, _FURTHEST), space.most),
                form.high,
            ]
        )
        self.least[space.size + form.lifted :], self.most[space.size + form.lifted :] = -np.inf, np.inf
        self.span = np.concatenate([space.span, form.span, np.ones(form.switches)])[free]
        self.noise = max(ROUNDING, evaluator.record.noise)

    @classmethod
    def continuous(cls, evaluator: Evaluator, form: SmoothForm) -> "Frame":
        """The frame in which discrete variables and switches are held."""
        added = np.repeat([True, False], [form.lifted, form.switches])
        return cls(evaluator, form, np.concatenate([evaluator.space.continuous, added]))

    @property
    def differential(self) -> Differential:
        return self.form.function.differential(self._free)

    def place(self, inputs: Floats) -> Floats:
        place = inputs[..., self.columns]
        if self._any_log:
            place[..., self.log] = np.log(place[..., self.log])
        return place

    def value(self, place: Floats) -> Floats:
        if not self._any_log:
            return place
        value = place.copy()
        value[..., self.log] = np.exp(place[..., self.log])
        return value

    def inputs(self, old: Floats, place: Floats) -> Floats:
        """`old` with its free inputs moved to `place`."""
        new = old.copy()
        new[:, self.columns] = self.value(place)
        return np.minimum(np.maximum(new, self.least), self.most) if self._any_log else new

    def length(self, move: Floats) -> Floats:
        """How far a step goes in the design itself."""
        return np.abs(move[:, ~self.lifted] if self.form.lifted else move).max(axis=1, initial=0.0)

    def extent(self, place: Floats) -> Floats:
        """Like `span`, near each place."""
        return np.where(self.wide, np.maximum(self.span, np.abs(place)), self.span)

    def __call__(self, inputs: Floats) -> Floats:
        self.evaluator.meter.charge(len(inputs))
        return self.form.function.values(inputs)

    def first_lengths(self, place: Floats) -> Floats:
        return np.where(self.log, 1.0, np.maximum(np.abs(place), 1e-2 * self.span))

    def lengths(self, place: Floats, out: Floats, jacobian: Floats) -> Floats:
        """How far each input must move to change some output by that output's own size."""
        own = np.where(self.log, 1.0, np.abs(place))
        steep = np.abs(jacobian)
        size = np.abs(out) + (steep @ own[:, :, None])[:, :, 0]
        keenest = (steep / np.maximum(size, 1e-300)[:, :, None]).max(axis=1)
        return np.maximum(np.maximum(np.fmin(1 / keenest, self.span), self.noise ** (1 / 3) * self.span), own)

    def linearise(
        self, inputs: Floats, lengths: Floats, central: bool = False
    ) -> tuple[Floats, Linearisation]:
        """The derivative of each output by each place. `lengths` and `central` are for the user's code."""
        differential, meter = self.differential, self.evaluator.meter

        def stencil() -> Stencil:
            steps = np.zeros(inputs.shape)
            unit = np.sqrt(lengths * np.minimum(lengths, self.extent(self.place(inputs))))
            steps[:, self.columns] = unit * np.where(self.log, inputs[:, self.columns], 1.0)
            return Stencil(steps, self.least, self.most, self.noise, central)

        at = differential.sparse(inputs, meter, stencil)
        if not np.abs(at.jacobian).max(initial=0.0) < HUGE:
            place, (low, high) = self.place(inputs), self.place(np.array([self.least, self.most]))
            inwards = np.where(high - place < place - low, -_INWARDS, _INWARDS) * self.extent(place)
            steep = ~(np.abs(at.jacobian).max(axis=0) < HUGE)
            at = differential.sparse(self.inputs(inputs, place + inwards * steep[:, None]), meter, stencil)
            at.jacobian[~(np.abs(at.jacobian) < HUGE)] = 0.0
        jacobian = differential.dense(at)
        meter.tally.work += (
            _WORK_PER_SLOPE * len(inputs) * self.size * (self.size + len(self.evaluator.model.equality))
        )
        if self._any_log:
            jacobian *= np.where(self.log, inputs[:, self.columns], 1.0)[:, None, :]
        return jacobian, at

    def hessian(self, inputs: Floats, at: Linearisation, weights: Floats) -> Floats:
        """Of the outputs' weighted sum, by the inputs or, on a log scale, by their relative changes."""
        hessian = self.differential.dense_hessian(at, weights)
        if self._any_log:
            stretch = np.where(self.log, inputs[:, self.columns], 1.0)
            hessian *= stretch[:, :, None] * stretch[:, None, :]
        return hessian

    def batch(self) -> int:
        """How many points can be refined at once within modest memory."""
        differential = self.differential
        dense = max(self.size, 1) * (differential.outputs + len(self.least))
        return max(1, _MOST_ELEMENTS // (dense + differential.derivatives.entries))

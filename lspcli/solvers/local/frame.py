"""The coordinates in which a local method moves, and the derivatives of a smooth form in them."""

import numpy as np

from lspcli.evaluation import Evaluator
from lspcli.model.arrays import Floats, Mask
from lspcli.model.problem import Smooth

# The relative steps that balance rounding against truncation are these powers of the noise.
_ROUNDING = 1e-15
_STEEPEST = 1e140
_MOST_ELEMENTS = 4_000_000


class Frame:
    """The inputs of `form` that are `free`, each as itself or as its logarithm: its *place*."""

    def __init__(self, evaluator: Evaluator, form: Smooth, free: Mask) -> None:
        space = evaluator.space
        self.evaluator, self.form = evaluator, form
        self.columns = np.flatnonzero(free)
        self.size = len(self.columns)
        added = form.lifted + form.switches
        self.log = np.concatenate([space.log, np.zeros(added, dtype=bool)])[free]
        self.lifted = (self.columns >= space.size) & (self.columns < space.size + form.lifted)
        self._any_log = bool(self.log.any())
        self.least = np.concatenate([space.low, form.low])
        self.most = np.concatenate([space.high, form.high])
        self.least[space.size + form.lifted :], self.most[space.size + form.lifted :] = -np.inf, np.inf
        self._low, self._high = self.place(self.least), self.place(self.most)
        self.span = self._high - self._low
        self.span[self.lifted] = form.span
        self.noise = max(_ROUNDING, evaluator.tally.noise)
        self.reserve = 0

    @classmethod
    def continuous(cls, evaluator: Evaluator, form: Smooth) -> "Frame":
        """The frame in which discrete variables and switches are held."""
        added = np.repeat([True, False], [form.lifted, form.switches])
        return cls(evaluator, form, np.concatenate([evaluator.space.continuous, added]))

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

    def __call__(self, inputs: Floats) -> Floats:
        return self.evaluator.smooth(self.form, inputs, self.reserve)

    def first_lengths(self, place: Floats) -> Floats:
        return np.where(self.log, 1.0, np.maximum(np.abs(place), 1e-2 * self.span))

    def lengths(self, place: Floats, out: Floats, slope: Floats) -> Floats:
        """How far each input must move to change some output by that output's own size."""
        own = np.where(self.log, 1.0, np.abs(place))
        steep = np.abs(slope)
        size = np.abs(out) + (steep @ own[:, :, None])[:, :, 0]
        keenest = (steep / np.maximum(size, 1e-300)[:, :, None]).max(axis=1)
        return np.maximum(np.maximum(np.fmin(1 / keenest, self.span), self.noise ** (1 / 3) * self.span), own)

    def slope(self, inputs: Floats, out: Floats, lengths: Floats, central: bool) -> Floats:
        """The derivative of each output by each place, by differences that stay within the bounds."""
        place = self.place(inputs)
        low, high = self._low, self._high
        unit = np.sqrt(lengths * np.minimum(lengths, self.span))
        step = np.minimum(self.noise ** (1 / 2) * unit, 0.25 * self.span)
        step = np.where(place + step > high, -step, step)
        if central:
            wide = self.noise ** (1 / 3) * 0.2 * unit
            fits = (place - wide >= low) & (place + wide <= high)
            ahead = self._quotients(inputs, out, place, np.where(fits, wide, step * 30))
            behind = self._quotients(inputs, out, place, np.where(fits, -wide, step * 60))
            slope = np.where(fits[:, None, :], (ahead + behind) / 2, 2 * ahead - behind)
        else:
            slope = self._quotients(inputs, out, place, step)
        if not np.abs(slope).max() < _STEEPEST:
            # At the edge of where the model is defined, the other side may still serve.
            rows = np.flatnonzero(~(np.abs(slope).max(axis=(1, 2)) < _STEEPEST))
            for sign in (-1, 1)[: 1 + central]:
                other = self._quotients(inputs[rows], out[rows], place[rows], sign * step[rows])
                slope[rows] = np.where(np.abs(slope[rows]) < _STEEPEST, slope[rows], other)
            slope[~(np.abs(slope) < _STEEPEST)] = 0.0
        return slope

    def _quotients(self, inputs: Floats, out: Floats, place: Floats, step: Floats) -> Floats:
        count = len(inputs)
        moved = np.minimum(np.maximum(place + step, self._low), self._high)
        probes = np.repeat(inputs[:, None, :], self.size, axis=1)
        probes[:, np.arange(self.size), self.columns] = self.value(moved)
        there = self(probes.reshape(count * self.size, -1)).reshape(count, self.size, -1)
        return np.ascontiguousarray(
            (there.transpose(0, 2, 1) - out[:, :, None]) / (moved - place)[:, None, :]
        )

    def batch(self) -> int:
        """How many points can be refined at once within modest memory."""
        form = self.form
        outputs = 1 + form.squares + form.absolutes + form.equalities + form.inequalities
        return max(1, _MOST_ELEMENTS // (max(self.size, 1) * (outputs + len(self.least))))

"""Variables, and the map between their values and the unit cube that is searched."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.labels import Axes, element_names, flattened, nested

Kind = Literal["continuous", "integer", "step", "choices", "catalogue"]

# What an open bound stands for: the most that leaves room for arithmetic, and the most that can be counted.
_LARGEST, _MOST_CELLS = 1e300, 1e15
# Closed bounds are limits and no scale once they are this far apart, and this many times the scale.
_WIDE_FROM, _WIDE_RATIO = 1e5, 300.0
# Half of a wide column's unit interval lies within 1.4 times its scale, and a tenth beyond 340 times.
_CORE, _TAIL = 0.1, 6.0
# On a log scale half lies within a factor of 55, and a tenth beyond 1e12.
_LOG_SPAN, _LOG_CORE, _LOG_TAIL = 10.0, 0.3, 2.0
# So that the face of the cube is some 1e7 times the scale.
_OPEN_MARGIN = 2e-3
# The least scale of a wide discrete column.
_FEWEST_CELLS = 10.0


@dataclass(frozen=True, eq=False)
class Variable:
    """One named variable. `low` and `high` hold one bound per element, even for a scalar.

    A catalogue variable's value is its row number; `labels` holds what results show for each row.
    A matrix counts as a `vector` of its elements, row by row.
    """

    name: str
    kind: Kind
    low: Floats
    high: Floats
    vector: bool = False
    log: bool = False
    step: float = 0.0
    choices: tuple[float, ...] = ()
    labels: tuple[str | float, ...] = ()
    unit: str = ""
    matrix: tuple[int, ...] = ()
    """The shape, if it has several axes."""
    over: Axes = ()
    """The set along each axis, if it has sets."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.matrix or (self.size,) * self.vector

    @property
    def axes(self) -> Axes:
        return self.over or (None,) * len(self.shape)

    @property
    def size(self) -> int:
        return len(self.low)

    @property
    def columns(self) -> list[str]:
        return element_names(self.name, self.shape, self.over)

    def nested(self, items: list[Any]) -> Any:
        """An item for each element, as results give them: alone, in a list, or in a list of rows."""
        return nested(items, self.shape)

    def flattened(self, value: Any) -> list[Any]:
        """The inverse of `nested`."""
        return flattened(value, len(self.shape))

    def shown(self, values: Sequence[float]) -> list[Any]:
        """Each value as results give it: a label, an integer or a number."""
        if self.kind == "catalogue":
            return [self.labels[int(value)] for value in values]
        if self.kind == "integer" or (self.choices and all(map(_is_whole, self.choices))):
            return [int(value) for value in values]
        return [value + 0.0 for value in values]


def _is_whole(value: float) -> bool:
    return value.is_integer() and abs(value) < 2**53


class Space:
    """All variables side by side, as the columns of a batch, and a map between them and the unit cube.

    A discrete column is equal cells of the unit interval, numbered from `first_cell` to `last_cell`. A
    column is `wide` if a bound is open or far beyond its `scale`, the size that its values are expected to
    have. The unit interval then covers it by orders of magnitude, most densely around that size.
    """

    def __init__(self, variables: Sequence[Variable], scale: Floats | None = None) -> None:
        self.variables = tuple(variables)
        sizes = [variable.size for variable in variables]
        ends = np.cumsum(sizes).tolist()
        self.slices = {v.name: slice(end - v.size, end) for v, end in zip(variables, ends, strict=True)}
        self.columns = [column for variable in variables for column in variable.columns]
        self.size = len(self.columns)
        self.low = np.concatenate([variable.low for variable in variables])
        self.high = np.concatenate([variable.high for variable in variables])
        self.free = self.high > self.low
        self.log = np.repeat([variable.log for variable in variables], sizes) & self.free
        self.real = np.repeat([variable.kind == "continuous" for variable in variables], sizes)
        """Which columns are of the continuous kind, whether or not their bounds fix them."""
        self.discrete = ~self.real & self.free
        self.continuous = self.real & self.free
        self._any_log, self._any_discrete = bool(self.log.any()), bool(self.discrete.any())

        self._step = np.repeat([variable.step or 1.0 for variable in variables], sizes)
        self._listed = [(self.slices[v.name], np.array(v.choices)) for v in variables if v.choices]
        self._decimals = [(self.slices[v.name], _decimals(v)) for v in variables if v.kind == "step"]
        furthest = np.where(self.real, _LARGEST, _MOST_CELLS * self._step)
        self.least = np.where(np.isinf(self.low), -furthest, self.low)
        """With `most`, the bounds as finite numbers that arithmetic can use."""
        self.least[self.log & (self.low == 0)] = 1 / _LARGEST
        self.most = np.where(np.isinf(self.high), furthest, self.high)
        self.scale = np.ones(self.size) if scale is None else scale
        listed = np.repeat([bool(v.choices or v.labels) for v in variables], sizes)
        self._lay_out(listed)

        self._base = np.where(
            self.wide & (self._step == 1) & (self.least % 1 == 0) | np.isinf(self.low), 0, self.low
        )
        self.first_cell, self.last_cell = (
            np.rint((end - self._base) / self._step) * self.discrete for end in (self.least, self.most)
        )
        for where, choices in self._listed:
            self.last_cell[where] = (len(choices) - 1) * self.free[where]
        self.count = self.last_cell - self.first_cell + 1

    def _lay_out(self, listed: Mask) -> None:
        low, high = self._coordinates(self.least), self._coordinates(self.most)
        nearest = np.clip(0.0, self.least, self.most)
        scale = np.maximum(
            np.maximum(self.scale, np.abs(nearest)), _FEWEST_CELLS * self._step * self.discrete
        )
        is_open = (self.least != self.low) | (self.most != self.high)
        generous = high / 2 - low / 2 > np.maximum(_WIDE_FROM, _WIDE_RATIO * scale) / 2
        self.wide = is_open | (generous & ~self.log & ~listed)
        self._any_wide = bool(self.wide.any())
        self.span = np.where(self.wide, np.where(self.log, _LOG_SPAN, scale), high - low)
        """The length, in a column's value or its logarithm, against which a move counts as large."""
        self._centre = np.where(self.log, self._coordinates(np.clip(scale, self.least, self.most)), nearest)
        self._core = self.span * np.where(self.log, _LOG_CORE, _CORE)
        self._tail = np.where(self.log, _LOG_TAIL, _TAIL)
        self._origin = self._compressed(low)
        self._length = self._compressed(high) - self._origin

    def narrowed(self, low: Floats, high: Floats) -> "Space":
        """The same columns within other bounds, which must be allowed values."""
        variables = []
        for each in self.variables:
            own = low[self.slices[each.name]], high[self.slices[each.name]]
            variables.append(replace(each, low=own[0], high=own[1]))
        return Space(variables, self.scale)

    def _coordinates(self, x: Floats) -> Floats:
        return np.where(self.log, np.log(np.where(self.log, x, 1.0)), x) if self._any_log else x

    def _compressed(self, coordinates: Floats) -> Floats:
        """A wide column between -1 and 1: evenly near its centre, and further out by a power law."""
        if not self._any_wide:
            return coordinates
        with np.errstate(all="ignore"):
            near = np.tanh(np.arcsinh((coordinates - self._centre) / self._core) / self._tail)
        return np.where(self.wide, near, coordinates)

    def _expanded(self, compressed: Floats) -> Floats:
        with np.errstate(all="ignore"):
            far = self._centre + self._core * np.sinh(self._tail * np.arctanh(np.clip(compressed, -1, 1)))
        return np.where(self.wide, far, compressed)

    def decode(self, unit: Floats) -> Floats:
        """The designs at points of the unit cube. Bounds, grids and catalogues hold exactly."""
        x = self.stretch(unit)
        if not self._any_discrete:
            return x
        cells = np.minimum(np.floor(unit * self.count), self.count - 1)
        if self._any_wide:
            cells = np.where(self.wide, self.nearest_cells(x), cells)
        return np.where(self.discrete, self.at_cells(cells), x)

    def encode(self, x: Floats) -> Floats:
        """The points of the unit cube nearest to the designs `x`."""
        unit = self.shrink(x)
        if not self._any_discrete:
            return unit
        return np.where(self.discrete & ~self.wide, (self.nearest_cells(x) + 0.5) / self.count, unit)

    def stretch(self, unit: Floats) -> Floats:
        """Like `decode`, but with every variable running smoothly between its bounds."""
        top = np.minimum(np.maximum(unit, self._margins[0]), self._margins[1]) if self._any_wide else unit
        x = self._origin + top * self._length
        if self._any_wide:
            x = self._expanded(x)
        if self._any_log:
            x[..., self.log] = np.exp(np.minimum(x[..., self.log], math.log(_LARGEST)))
        if self._any_log or self._any_wide:
            x = np.where(top <= 0, self.least, x)
        return np.where(top >= 1, self.most, np.minimum(np.maximum(x, self.least), self.most))

    @cached_property
    def _margins(self) -> tuple[Floats, Floats]:
        """The faces of the cube stand for closed bounds, and for something large towards open ones."""
        return _OPEN_MARGIN * (self.least != self.low), 1 - _OPEN_MARGIN * (self.most != self.high)

    def shrink(self, x: Floats) -> Floats:
        """The inverse of `stretch`."""
        x = self._compressed(self._coordinates(np.minimum(np.maximum(x, self.least), self.most)))
        return np.minimum((x - self._origin) / np.where(self._length > 0, self._length, 1.0), 1.0)

    def snap(self, unit: Floats) -> Floats:
        """Points inside the cube, with one spelling for each design."""
        unit = np.minimum(np.maximum(unit, 0.0), 1.0)
        if self.continuous.all():
            return unit
        if self._any_wide:
            return np.where(self.continuous, unit, self.encode(self.decode(unit)))
        return np.where(
            self.continuous,
            unit,
            (np.minimum(np.floor(unit * self.count), self.count - 1) + 0.5) / self.count,
        )

    @cached_property
    def cell_width(self) -> Floats:
        """Of a discrete column in the unit interval; for a wide one, where it is widest."""
        with np.errstate(all="ignore"):
            return np.where(self.wide, self._step / (self._core * self._tail * self._length), 1 / self.count)

    def extent(self, x: Floats) -> Floats:
        """Like `span`, near the designs `x` and in the variables' own units."""
        span = np.where(self.wide, np.maximum(self.span, np.abs(x)), self.span)
        return np.where(self.log, x, span)

    def at_cells(self, cells: Floats) -> Floats:
        """The values of the discrete columns in the given cells."""
        x = self._base + cells * self._step
        for where, decimals in self._decimals:
            if decimals < 15:
                x[..., where] = np.round(x[..., where], decimals)
        for where, choices in self._listed:
            x[..., where] = choices[cells[..., where].astype(np.intp)]
        return np.minimum(np.maximum(x, self.least), self.most)

    def positions(self, x: Floats) -> Floats:
        """The inverse of `at_cells`, with a fraction for a value between two allowed ones."""
        cells = (x - self._base) / self._step
        for where, choices in self._listed:
            cells[..., where] = np.interp(x[..., where], choices, np.arange(len(choices)))
        return np.minimum(np.maximum(cells, self.first_cell), self.last_cell)

    def nearest_cells(self, x: Floats) -> Floats:
        return np.rint(self.positions(x))

    def allows(self, x: Floats) -> Mask:
        """Which designs are within the bounds, and on the grids and lists."""
        inside = (self.low <= x) & (x <= self.high) & np.isfinite(x)
        if self._any_discrete:
            inside &= ~self.discrete | (
                self.at_cells(self.nearest_cells(np.where(inside, x, self.least))) == x
            )
        return np.asarray(inside.all(axis=-1))

    def zero(self) -> Floats:
        """Where each column's value is zero, in unit coordinates; NaN on a log scale."""
        place = (self._compressed(np.zeros(self.size)) - self._origin) / np.where(
            self.free, self._length, 1.0
        )
        return np.where(self.log, np.nan, place)

    def survey(self, count: int) -> Floats:
        """Evenly spread designs that depend on no seed (Roberts's additive sequence)."""
        root = 2.0
        for _ in range(50):
            root = (1 + root) ** (1 / (self.size + 1))
        strides: Floats = root ** -np.arange(1.0, self.size + 1)
        # In many dimensions neighbouring strides are nearly equal, so the first terms line up.
        terms: Ints = np.arange(1, count + 1) * 7919
        unit = (0.5 + terms[:, None] * strides) % 1
        # A wide column stays near its scale, or its rare huge values would set the size of every sum.
        centre = self.shrink(np.where(self.log, np.exp(self._centre * self.log), self._centre))
        return self.decode(np.where(self.wide, (unit + centre) / 2, unit))

    def named(self, x: Floats) -> dict[str, Any]:
        """One design by variable name, as results give it."""
        row = x.tolist()
        return {v.name: v.nested(v.shown(row[self.slices[v.name]])) for v in self.variables}


def _decimals(variable: Variable) -> int:
    """The decimals in which a grid was written, so that three steps of 0.1 give 0.3."""
    numbers = [variable.step, *variable.low.tolist()]
    return max(0, *(-int(Decimal(repr(number)).as_tuple().exponent) for number in numbers))

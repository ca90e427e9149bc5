"""A design's variables and named values, sorted by shape: the same groups in a terminal and in a report."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.labels import Axes, Layout, Set, axis_labels
from lspcli.model.result import Design, finite
from lspcli.views.extents import Pair, range_pairs
from lspcli.views.numbers import DIGITS, number

# From this length on it is no coincidence that vectors are equally long, or that one has a value more.
_TELLING_LENGTH = 6
_VALUE_DIGITS = 7
# Of the largest element of a computed value: anything less is what rounding left of zero.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Quantity:
    """`values` run row by row, with `None` where undefined. Only a variable has a `unit` and `ranges`."""

    name: str
    shape: tuple[int, ...]
    axes: Axes
    values: list[Any]
    variable: bool = False
    unit: str = ""
    ranges: list[Pair] = field(default_factory=list)
    constant: bool = False

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def texts(self, part: slice = slice(None)) -> list[str]:
        return [number(value, DIGITS if self.variable else _VALUE_DIGITS) for value in self.values[part]]

    def grid(self) -> tuple[list[str], list[str]]:
        """The labels of a matrix's rows and columns. All axes but the last go down the side."""
        *down, across = axis_labels(self.shape, self.axes)
        return [", ".join(labels) for labels in product(*down)], list(across)


@dataclass(frozen=True)
class Vectors:
    """Those of one table. A state has a value more than its steps: by index the last, by label the first."""

    axis: Set | None
    members: list[Quantity]

    @property
    def length(self) -> int:
        return max(len(each.values) for each in self.members)

    @property
    def title(self) -> str:
        return self.axis.name if self.axis else "Index"

    @property
    def labels(self) -> list[str]:
        return list(axis_labels((self.length,), (self.axis,))[0])

    def first_row(self, member: Quantity) -> int:
        return self.length - len(member.values) if self.axis else 0

    def column(self, member: Quantity, cells: list[str], rows: int) -> list[str]:
        """A member's `cells` in the first so many `rows`."""
        return [*[""] * self.first_row(member), *cells, *[""] * rows][:rows]


@dataclass(frozen=True)
class Arranged:
    scalars: list[Quantity]
    vectors: list[Vectors]
    matrices: list[Quantity]


def arranged(
    problem: Problem, design: Design, values: Mapping[str, Any], ranges: Mapping[str, Any] | None = None
) -> Arranged:
    space = problem.space
    pairs = range_pairs(space, ranges) if ranges else []
    every = [
        Quantity(v.name, v.shape, v.axes, v.flattened(design.x[v.name]), True, v.unit, pairs[where])
        for v, where in zip(space.variables, space.slices.values(), strict=True)
    ]
    for name, layout in problem.quantities.items():
        if name in values:
            every += _parts(layout, values[name])
    return Arranged(
        [each for each in every if not each.shape],
        _grouped([each for each in every if len(each.shape) == 1]),
        [each for each in every if len(each.shape) > 1],
    )


def _parts(layout: Layout, value: Any) -> Iterator[Quantity]:
    if value is None:
        yield Quantity(layout.name, (), (), [None])
        return
    parts = (
        {f"{k}({layout.name})": part for k, part in value.items()} if layout.complex else {layout.name: value}
    )
    for name, part in parts.items():
        numbers = np.array(part, dtype=np.float64).ravel()
        numbers[np.abs(numbers) < _ROUNDING * np.fmax.reduce(np.abs(numbers))] = 0.0
        yield Quantity(
            name, layout.shape, layout.axes, list(map(finite, numbers.tolist())), constant=layout.constant
        )


def _grouped(vectors: list[Quantity]) -> list[Vectors]:
    sets = list(dict.fromkeys(each.axes[0] for each in vectors if each.axes[0]))
    plain = {each.shape[0] for each in vectors if not each.axes[0]}

    def key(vector: Quantity) -> Set | int:
        if own := vector.axes[0]:
            longer = (each for each in sets if each.name == own.name and each.labels[1:] == own.labels)
            return next(longer, own)
        length = vector.shape[0]
        matching = [each for each in sets if each.numeric and len(each) == length]
        if length >= _TELLING_LENGTH and len(matching) == 1:
            return key(replace(vector, axes=(matching[0],)))
        joins = length > _TELLING_LENGTH and length - 1 in plain and length - 2 not in plain
        return length - 1 if joins else length

    groups: dict[Set | int, list[Quantity]] = {}
    for each in vectors:
        groups.setdefault(key(each), []).append(each)
    return [Vectors(axis if isinstance(axis, Set) else None, members) for axis, members in groups.items()]

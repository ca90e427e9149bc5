"""The labels along the axes of vectors and matrices, and the names of their elements."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any


@dataclass(frozen=True)
class Set:
    """The distinct labels along one axis: all of the set `name`, or the part that a slice leaves.

    The labels of a `numeric` set spell numbers.
    """

    name: str
    labels: tuple[str, ...]
    numeric: bool = False

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def places(self) -> dict[str, int]:
        return {label: place for place, label in enumerate(self.labels)}


Axes = tuple[Set | None, ...]
"""For each axis, its labels if it has any."""


@dataclass(frozen=True)
class Layout:
    """How the elements of a `let` or of a constraint are arranged, row by row.

    The node of a `complex` value has a further first axis, for its real and its imaginary part.
    """

    name: str
    shape: tuple[int, ...]
    axes: Axes
    complex: bool = False
    constant: bool = False
    """Whether it is the same at every design."""

    def shown(self, values: Any) -> Any:
        """An array of the node's values, as results give it."""
        if self.complex:
            return {"real": values[0].tolist(), "imag": values[1].tolist()}
        return values.reshape(self.shape).tolist()


def number_label(value: float) -> str:
    return f"{value + 0.0:.15g}"


def axis_labels(shape: tuple[int, ...], axes: Axes) -> list[Sequence[str]]:
    """For each axis its labels, or else its indices."""
    return [
        axis.labels if axis else [str(index) for index in range(length)]
        for length, axis in zip(shape, axes or (None,) * len(shape), strict=True)
    ]


def element_names(name: str, shape: tuple[int, ...], axes: Axes = ()) -> list[str]:
    """`x[0]` or `ship[Leeds, Hull]`, row by row."""
    if not shape:
        return [name]
    return [f"{name}[{', '.join(labels)}]" for labels in product(*axis_labels(shape, axes))]


def nested(items: list[Any], shape: tuple[int, ...]) -> Any:
    """One item, a list of them, or a list of rows."""
    if len(shape) < 2:
        return items if shape else items[0]
    stride = math.prod(shape[1:])
    return [nested(items[at : at + stride], shape[1:]) for at in range(0, len(items), stride)]


def flattened(value: Any, axes: int) -> list[Any]:
    """The inverse of `nested`, for a shape with so many `axes`."""
    items = value if axes else [value]
    for _ in range(axes - 1):
        items = [item for row in items for item in row]
    return items

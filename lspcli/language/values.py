"""What an expression gives, and what a name may stand for."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass

import numpy as np

from lspcli.graph import GraphError, Node
from lspcli.language.syntax import Tree
from lspcli.model.labels import Axes, Set, number_label


class Unroll(Exception):
    """The passes of a loop cannot be taken at once, so they must be written out."""


@dataclass(slots=True, eq=False)
class Value:
    """Real numbers, complex numbers or labels, in the shape of `node`."""

    node: Node
    axes: Axes = ()
    """Empty if no axis has labels."""
    imag: Node | None = None
    member: Set | None = None
    """The set that its elements come from. Unless that is numeric, `node` holds their places in it."""
    each: bool = False
    """Whether it is a single value for each pass of a loop, with the passes along the node's one axis."""
    refusal: Exception | None = None
    """Why these labels are no numbers, if a table can say so."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.node.shape

    @property
    def sets(self) -> Axes:
        return self.axes or (None,) * len(self.node.shape)

    @property
    def parts(self) -> tuple[Node, ...]:
        return (self.node,) if self.imag is None else (self.node, self.imag)

    @property
    def is_text(self) -> bool:
        return self.member is not None and not self.member.numeric

    def numeric(self) -> "Value":
        if self.is_text:
            fix = f'A label picks an element, as in x["{self.labels()[0]}"], or is compared with == and !=.'
            raise self.refusal or GraphError(f"the label '{self.labels()[0]}' is not a number", fix)
        return self

    def real(self) -> Node:
        if self.numeric().imag is not None:
            fix = "Take abs(...), real(...), imag(...) or angle(...) of it."
            raise GraphError("a complex value stands where a real one is needed", fix)
        return self.node

    def labels(self) -> list[str]:
        """The elements of a constant, as text."""
        numbers = self.node.detail.ravel()
        if self.member is None or self.member.numeric:
            return list(map(number_label, numbers.tolist()))
        return [self.member.labels[place] for place in numbers.astype(np.intp).tolist()]


@dataclass(frozen=True)
class Record:
    """A name whose values are reached as `name.field`. By itself it stands for `whole`, if anything."""

    fields: Mapping[str, Callable[[], Node | Value]]
    whole: Callable[[], Value] | None = None


@dataclass(frozen=True, eq=False)
class Definition:
    """A function of the user's. `locating` places the faults of its body where that was written."""

    parameters: tuple[str, ...]
    body: Tree
    locating: Callable[[], AbstractContextManager[None]]


# A callable stands for a value that is read only when it is used, such as a column of data.
Binding = Node | Value | Record | Definition | Callable[[], Node | Value]


def labelled(axes: Axes) -> Axes:
    """`axes` as a value holds them."""
    return tuple(axes) if any(axes) else ()

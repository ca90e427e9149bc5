"""Nodes of the graph with Python's operators, so that an analysis's formulas read as in a textbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lspcli.graph import Graph, Node
from lspcli.model.arrays import Floats


@dataclass(frozen=True)
class Formula:
    """It broadcasts and is indexed like a NumPy array. In a product or sum, write it before an array."""

    graph: Graph
    node: Node

    def apply(self, op: str, *others: "Operand") -> "Formula":
        nodes = (each.node if isinstance(each, Formula) else each for each in others)
        return Formula(self.graph, self.graph.apply(op, self.node, *nodes))

    def __add__(self, other: "Operand") -> "Formula":
        return self.apply("+", other)

    def __sub__(self, other: "Operand") -> "Formula":
        return self.apply("-", other)

    def __mul__(self, other: "Operand") -> "Formula":
        return self.apply("*", other)

    def __truediv__(self, other: "Operand") -> "Formula":
        return self.apply("/", other)

    def __neg__(self) -> "Formula":
        return self.apply("neg")

    def __abs__(self) -> "Formula":
        return self.apply("abs")

    def __getitem__(self, index: Any) -> "Formula":
        return Formula(self.graph, self.graph.take(self.node, self.node.positions()[index]))

    @property
    def zero(self) -> bool:
        return self.node.constant and not self.node.detail.any()

    def reshape(self, *shape: int) -> "Formula":
        return Formula(self.graph, self.graph.take(self.node, self.node.positions().reshape(shape)))

    def reduce(self, op: str) -> "Formula":
        """The sum, min or max along the last axis."""
        if self.node.shape[-1] == 1:
            return self[..., 0]
        return Formula(self.graph, self.graph.reduce(op, self.node, -1))


Operand = Formula | float | Floats


def joined(parts: Sequence[Formula]) -> Formula:
    """End to end along the last axis. The other axes broadcast."""
    graph, shape = parts[0].graph, np.broadcast_shapes(*(part.node.shape[:-1] for part in parts))
    starts = np.cumsum([0, *(part.node.size for part in parts)])
    index = [
        np.broadcast_to(start + part.node.positions(), (*shape, part.node.shape[-1]))
        for start, part in zip(starts, parts, strict=False)
    ]
    whole = graph.concat([part.node for part in parts])
    return Formula(graph, graph.take(whole, np.concatenate(index, axis=-1)))


def stacked(*parts: Formula) -> Formula:
    """Along a new last axis."""
    return joined([part[..., None] for part in parts])

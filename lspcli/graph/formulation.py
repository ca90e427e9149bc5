"""A problem's mathematics, as nodes of one graph."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from lspcli.graph.factorable import MOST_ENTRIES, Factorable, factorise
from lspcli.graph.nodes import Graph, GraphError, Node, ancestry
from lspcli.model.arrays import Mask
from lspcli.model.variables import Space

# Written out, a running sum grows with the square of its length. A long one may not outgrow the model.
_LONG_SUM, _ENTRIES_PER_ELEMENT = 300, 20


@dataclass(frozen=True)
class Comparison:
    """`lesser <= greater` for every element, or their equality."""

    lesser: Node
    greater: Node
    equality: bool = False


def defined_with(graph: Graph, cost: Node, others: Sequence[Node]) -> Node:
    """`cost`, but undefined wherever one of the `others` is."""
    for other in others:
        cost = graph.apply("+", cost, graph.apply("*", other, 0.0))
    return cost


@dataclass(frozen=True, eq=False)
class Formulation:
    """Make `cost` least, over the values of the input `design` that `space` allows and that meet the
    `comparisons`. `named` gives expressions in the order in which they were written.

    Each element of a comparison is a *row*, and its *excess* is `lesser - greater`.
    """

    # The graph comes first: it lists arguments before their uses, so pickling never recurses far.
    graph: Graph
    space: Space
    design: Node
    cost: Node
    comparisons: tuple[Comparison, ...] = ()
    named: Mapping[str, Node] = field(default_factory=dict)

    @cached_property
    def excesses(self) -> list[Node]:
        return [self.graph.apply("-", each.lesser, each.greater) for each in self.comparisons]

    @cached_property
    def equality(self) -> Mask:
        """Which rows are equalities."""
        kinds = np.array([each.equality for each in self.comparisons], dtype=bool)
        return kinds.repeat([node.size for node in self.excesses])

    @cached_property
    def factorable(self) -> Factorable | None:
        """Of the cost and then the rows. `None` if it would be too large to pass over quickly."""
        outputs, most = [self.cost, *self.excesses], MOST_ENTRIES
        nodes = ancestry(outputs)
        if any(node.op == "cumsum" and node.shape[-1] > _LONG_SUM for node in nodes):
            most = min(most, _ENTRIES_PER_ELEMENT * sum(node.size for node in nodes))
        try:
            return factorise(self.graph, [self.design], outputs, most)
        except GraphError:
            return None

    def within(self, space: Space) -> "Formulation":
        """With other bounds or scales. It shares its factorable form."""
        other = replace(self, space=space)
        vars(other)["factorable"] = self.factorable
        return other

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "factorable"}

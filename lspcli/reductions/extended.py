"""A formulation with added inputs. The way back to a design is to leave them off."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lspcli.graph import Graph, Node
from lspcli.model.arrays import Floats


class Added:
    """A new input that stands for `value`, which is in terms of the design, with limits for each element."""

    def __init__(
        self, graph: Graph, value: Node, low: Floats | float, high: Floats | float, span: Floats | float = 1.0
    ) -> None:
        self.value = self.branch = value
        self.input = graph.input(np.ones(value.size, dtype=bool))
        self.node = graph.reshape(self.input, value.shape)
        self.low, self.high, self.span = (np.broadcast_to(a, value.shape).ravel() for a in (low, high, span))


class Guard(NamedTuple):
    """`lesser + margin <= greater`, wherever `when` holds."""

    when: Node
    lesser: Node
    greater: Node
    margin: Node


@dataclass(frozen=True)
class Extended:
    """The cost is the sum of `terms`, of the squares of `squares` and of the sizes of `absolutes`.

    `lifted` inputs move with the design, and `switches` are held. `left` counts the elements of kinks and
    steps that a reduction has left as they are.
    """

    graph: Graph
    design: Node
    terms: Sequence[Node]
    squares: Sequence[Node] = ()
    absolutes: Sequence[Node] = ()
    equalities: Sequence[Node] = ()
    inequalities: Sequence[Node] = ()
    guards: Sequence[Guard] = ()
    lifted: Sequence[Added] = ()
    switches: Sequence[Added] = ()
    left: int = 0

    @property
    def outputs(self) -> list[Node]:
        guarded = [node for guard in self.guards for node in guard]
        return [*self.terms, *self.squares, *self.absolutes, *self.equalities, *self.inequalities, *guarded]

    def mapped(self, new: Callable[[Node, int], Node]) -> "Extended":
        """With each output replaced. `new` is also told 1 if less of it is better, -1 if more, or else 0."""
        return replace(
            self,
            terms=[new(node, 1) for node in self.terms],
            squares=[new(node, 0) for node in self.squares],
            absolutes=[new(node, 0) for node in self.absolutes],
            equalities=[new(node, 0) for node in self.equalities],
            inequalities=[new(node, 1) for node in self.inequalities],
            guards=[Guard(*map(new, guard, (0, 1, -1, 0))) for guard in self.guards],
        )

    def substituted(self, replacements: dict[Node, Node]) -> "Extended":
        new = dict(zip(self.outputs, self.graph.substitute(self.outputs, replacements), strict=True))
        return self.mapped(lambda node, _: new[node])

    def of_design(self, node: Node) -> Node:
        """`node` with each added input replaced by what it stands for."""
        graph, added = self.graph, [*self.lifted, *self.switches]
        values = {each.input: graph.reshape(each.value, each.input.shape) for each in added}
        return graph.substitute([node], values)[0] if values else node


def elements(nodes: Iterable[Node]) -> int:
    return sum(node.size for node in nodes)


def affordable(nodes: Iterable[Node], room: float) -> set[Node]:
    """As many of the nodes as have `room` for their elements, the smallest first.

    Where kinks or steps far outnumber the variables, as in a fit to many readings, each is slight and the
    whole is nearly smooth. Plain derivatives then do better than a variable or a switch for each.
    """
    ordered = sorted(nodes, key=lambda node: (node.size, node.number))
    return {
        node
        for node, total in zip(ordered, np.cumsum([n.size for n in ordered]), strict=True)
        if total <= room
    }

"""A problem's expressions as the `Model` that the search evaluates."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lspcli.analyses import Analysis, Simulator
from lspcli.evaluation.program import Program
from lspcli.graph import Graph, Node, Visit, ancestry, recurse
from lspcli.model.arrays import Floats
from lspcli.model.problem import Values
from lspcli.workers import Pool

# The least size of a comparison, as a share of its typical size. It is small so that wide bounds
# cannot excuse a real breach, yet leaves room for the rounding in `sin(x) == 0`.
_FLOOR = 1e-4


@dataclass(frozen=True)
class Comparison:
    """`lesser <= greater` for every element, or their equality."""

    lesser: Node
    greater: Node
    equality: bool


class CompiledModel:
    """`survey` holds designs spread over the bounds; `named` gives expressions in the file's order.

    It can be pickled, with the user's code inside it, and so sent to a worker.
    """

    def __init__(
        self,
        graph: Graph,
        design: Node,
        cost: Node,
        comparisons: Sequence[Comparison],
        named: Mapping[str, Node],
        survey: Floats,
    ) -> None:
        # The graph comes first: it lists arguments before their uses, so pickling never recurses far.
        self._graph, self._design, self._cost, self._named = graph, design, cost, named
        self._forms: dict[bool, Any] = {}
        excesses = [graph.apply("-", each.lesser, each.greater) for each in comparisons]
        self._rows = [(node, each.equality) for node, each in zip(excesses, comparisons, strict=True)]
        counts = [node.size for node in excesses]
        self.equality = np.repeat(np.array([each.equality for each in comparisons], dtype=bool), counts)
        magnitude = recurse(lambda node: _magnitude(graph, node))
        self._outputs = [cost, *excesses, *(magnitude(node) for node in excesses)]

        nodes = ancestry([cost, *excesses, *named.values()])
        self._analyses = [node for node in nodes if isinstance(node.detail, Analysis)]
        self._simulators = [node.detail for node in nodes if isinstance(node.detail, Simulator)]
        self._needed = sorted(
            set(self._analyses) & set(ancestry(self._outputs)), key=lambda node: node.number
        )
        self._dear: set[Node] = set()
        for node in ancestry([*self._outputs, *self._analyses]) if self._simulators else []:
            if isinstance(node.detail, Simulator) or not self._dear.isdisjoint(node.args):
                self._dear.add(node)
        self.opaque = not self._dear.isdisjoint(self._outputs)
        """Whether evaluating it runs the user's code."""
        self.weight: float = sum(node.size for node in nodes if node.args and node.op != "take") + sum(
            20 * node.size**1.2 for node in self._needed
        )
        self.probes = max((each.probed for each in self._simulators), default=0)
        """At how many designs loading ran the user's code."""
        self._survey = survey[: self.probes] if self.opaque else survey
        for node in self._analyses:
            if node not in self._dear:
                node.detail.vet(*(self._over(arg, survey) for arg in node.args))

        self._floor = np.zeros(len(self.equality))
        seen = list(self.cheap(survey).size.T) if comparisons else []
        if dear := np.flatnonzero(np.repeat([node in self._dear for node in excesses], counts)).tolist():
            probed = self(self._survey).size
            for row in dear:
                seen[row] = probed[:, row]
        self.typical = np.array([_typical(column) for column in seen])
        constant = recurse(lambda node: _magnitude(graph, node, constants_only=True))
        fixed = np.concatenate([[], *(constant(node).detail.ravel() for node in excesses)])
        # A constant term already keeps the size from vanishing, and says what the user counts as large.
        self._floor = np.where(fixed > 0, 0.0, _FLOOR * self.typical)

    def __getstate__(self) -> dict[str, Any]:
        compiled = ("_program", "_cheap_program")
        return {key: value for key, value in vars(self).items() if key not in compiled} | {"_forms": {}}

    @cached_property
    def _program(self) -> Program:
        return self._compile(self._outputs, self._needed)

    @cached_property
    def _cheap_program(self) -> Program:
        if not self.opaque:
            return self._program
        # The cost and the excesses become 0, and the sizes 1.
        outputs = [
            self._graph.constant(np.full(node.shape, float(at > len(self._rows))))
            if node in self._dear
            else node
            for at, node in enumerate(self._outputs)
        ]
        return self._compile(outputs, [node for node in self._needed if node not in self._dear])

    def _compile(self, outputs: list[Node], analyses: list[Node]) -> Program:
        return Program([self._design], [*outputs, *(self._graph.take(node, 0) for node in analyses)])

    def _values(self, out: Floats) -> Values:
        rows, cost = len(self.equality), out[:, 0]
        if out.shape[1] > 1 + 2 * rows:
            # A condition can hide the NaN of a point that an analysis has rejected.
            cost = np.where(np.isnan(out[:, 1 + 2 * rows :]).any(axis=1), np.nan, cost)
        return Values(cost, out[:, 1 : 1 + rows], np.maximum(out[:, 1 + rows : 1 + 2 * rows], self._floor))

    def __call__(self, x: Floats) -> Values:
        return self._values(self._program(x))

    def cheap(self, x: Floats) -> Values:
        """The model without the user's code: a cost or an excess that needs it is 0."""
        return self._values(self._cheap_program(x))

    def attach(self, pool: Pool | None, deadline: float = np.inf) -> None:
        """Begin a run: send the user's code to `pool`, or run it here, and count failures afresh."""
        for simulator in self._simulators:
            simulator.attach(pool, deadline)

    def failures(self) -> list[tuple[str, int]]:
        """Each cause for which the user's code failed in this run or at loading, and at how many points."""
        return [cause for simulator in self._simulators for cause in simulator.failures()]

    def smooth(self, *, hold: bool) -> Any:
        from lspcli.reductions import SmoothForm

        if hold not in self._forms:
            self._forms[hold] = SmoothForm(
                self._graph, self._design, self._cost, self._rows, self._survey, hold
            )
        return self._forms[hold]

    def _over(self, node: Node, x: Floats) -> Floats:
        """A node at the designs `x`, which run along the last axis."""
        if node.constant:
            return node.detail[..., None]
        return Program([self._design], [node])(x).T.reshape(*node.shape, -1)

    def _evaluate(self, named: Mapping[str, Node], x: Floats) -> dict[str, Floats]:
        nodes = list(named.values())
        parts = np.split(Program([self._design], nodes)(x), np.cumsum([node.size for node in nodes]), axis=1)
        return dict(zip(named, parts, strict=False))

    def named(self, x: Floats) -> dict[str, Floats]:
        values = self._evaluate(self._named, x[None])
        return {name: values[name].reshape(node.shape) for name, node in self._named.items()}

    def culprit(self, x: Floats) -> str:
        suspects, waiting = {}, list(self._needed)
        spare = {node for node in self._analyses if node not in waiting}
        for name, node in self._named.items():
            if spare and not spare.isdisjoint(ancestry([node])):
                continue  # it rejects no point, and may run code that the search never asked for
            while waiting and waiting[0].number <= node.number:
                call = waiting.pop(0)
                suspects[f"analysis '{call.detail.name}'"] = self._graph.take(call, 0)
            suspects[name] = node
        values = self._evaluate(suspects, x)
        undefined = np.array([~np.isfinite(value).all(axis=1) for value in values.values()])
        return list(values)[Counter(undefined.argmax(axis=0).tolist()).most_common(1)[0][0]]


def _typical(sizes: Floats) -> float:
    usable = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.sort(usable)[len(usable) // 2]) if usable.size else 1.0


def _magnitude(graph: Graph, node: Node, constants_only: bool = False) -> Visit[Node]:
    """The sum of the absolute values of a node's terms, with constant factors multiplied out."""
    if node.constant:
        return graph.constant(np.abs(node.detail))
    args = node.args
    if node.op in ("+", "-"):
        return graph.apply("+", (yield args[0]), (yield args[1]))
    if node.op == "neg":
        return (yield args[0])
    if node.op == "matrix":
        return graph.make("matrix", [(yield args[0])], node.shape, np.abs(node.detail))
    if (
        (node.op in ("sum", "cumsum", "concat", "take") and args[0].op != "input")
        or (node.op == "*" and any(arg.constant for arg in args))
        or (node.op == "/" and args[1].constant)
    ):
        parts = []
        for arg in args:
            parts.append((yield arg))
        return graph.rebuild(node, parts)
    return graph.constant(np.zeros(node.shape)) if constants_only else graph.apply("abs", node)

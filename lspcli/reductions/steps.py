"""Hold each step or condition on one branch, by a switch, with guards that keep the design on that branch."""

from dataclasses import replace

import numpy as np

from lspcli.graph import TESTS, Node, Visit, ancestry, recurse
from lspcli.model.arrays import Floats
from lspcli.reductions.extended import Added, Extended, Guard, affordable, elements
from lspcli.reductions.trends import Trends

# The switches that there is always room for, and the room that each variable adds.
LEAST_SWITCHES, SWITCHES_PER_VARIABLE = 200, 8
# How far inside its branch a design is kept, as a share of the terms compared, so that rounding cannot
# tip it over. A strict comparison needs more, because its edge belongs to the other branch.
_MARGIN, _STRICT_MARGIN = 1e-14, 1e-11
# The arguments that round to k lie between k + low and k + high; the flags mark the open ends.
_CELLS = {"floor": (0, 1, False, True), "ceil": (-1, 0, True, False), "round": (-0.5, 0.5, True, True)}
_STEPS = {*_CELLS, *TESTS, "sign", "%", "interp"}


def hold_steps(extended: Extended, survey: Floats) -> Extended:
    nodes = ancestry(extended.outputs)
    # sign(q) beside abs(q) is a signed power, as in a pipe's head loss, and has no step.
    magnitudes = {node.args[0] for node in nodes if node.op == "abs"}
    steps = [
        node
        for node in nodes
        if node.op in _STEPS and node.continuous
        if not (node.op == "sign" and node.args[0] in magnitudes)
        if not (node.op == "interp" and node.detail.shape[1] < 2)
    ]
    if not steps:
        return extended
    held = affordable(steps, LEAST_SWITCHES + SWITCHES_PER_VARIABLE * extended.design.size)
    left = extended.left + elements(steps) - elements(held)
    holder = _Holder(extended, Trends(extended, survey), held)
    new = extended.mapped(lambda node, _: holder.form(node))
    return replace(
        new, guards=[*new.guards, *holder.guards], switches=[*new.switches, *holder.switches], left=left
    )


class _Holder:
    def __init__(self, extended: Extended, trends: Trends, held: set[Node]) -> None:
        self._extended, self._graph, self._trends, self._held = extended, extended.graph, trends, held
        self.form = recurse(self._visit)
        self.switches: list[Added] = []
        self.guards: list[Guard] = []

    def _visit(self, node: Node) -> Visit[Node]:
        apply, args = self._graph.apply, []
        for arg in node.args:
            args.append((yield arg))
        if node not in self._held:
            return self._graph.rebuild(node, args)
        if node.op == "%":
            whole = apply("floor", apply("/", *node.args))
            self._held.add(whole)
            return apply("-", args[0], apply("*", args[1], (yield whole)))
        if node.op == "sign":
            tests = [apply("<", 0.0, node.args[0]), apply("<", node.args[0], 0.0)]
            self._held.update(tests)
            return apply("-", (yield tests[0]), (yield tests[1]))
        if node.op == "interp":
            return self._segment(node, args[0])
        return self._cell(node, args[0]) if node.op in _CELLS else self._condition(node, *args)

    def _switch(self, value: Node, low: Floats | float, high: Floats | float) -> Node:
        self.switches.append(Added(self._graph, self._extended.of_design(value), low, high))
        return self.switches[-1].node

    def _guard(self, when: Node | None, lesser: Node, greater: Node, strict_on: Node | None = None) -> None:
        """Require `lesser <= greater` where `when` holds; strictly, if given a node to size the gap by."""
        apply = self._graph.apply
        size = apply("+", apply("abs", lesser), apply("abs", greater))
        margin = apply("*", size, _MARGIN)
        if strict_on is not None:
            extent = self._trends.extent(strict_on)
            margin = apply("*", apply("+", size, extent.high - extent.low), _STRICT_MARGIN)
        self.guards.append(Guard(when or self._graph.constant(1.0), lesser, greater, margin))

    def _cell(self, node: Node, x: Node) -> Node:
        apply, (below, above, open_below, open_above) = self._graph.apply, _CELLS[node.op]
        extent = self._trends.extent(node)
        switch = self._switch(node, extent.low - 1, extent.high + 1)
        self._guard(None, apply("+", switch, below), x, node.args[0] if open_below else None)
        self._guard(None, x, apply("+", switch, above), node.args[0] if open_above else None)
        return switch

    def _condition(self, node: Node, a: Node, b: Node) -> Node:
        graph, switch = self._graph, self._switch(node, 0.0, 1.0)
        other, gap = graph.apply("-", 1.0, switch), graph.apply("-", *node.args)
        if node.op in ("==", "!="):
            equal, none = switch if node.op == "==" else other, graph.constant(0.0)
            self.guards += [Guard(equal, a, b, none), Guard(equal, b, a, none)]
        else:
            self._guard(switch, a, b, gap if node.op == "<" else None)
            self._guard(other, b, a, None if node.op == "<" else gap)
        return switch

    def _segment(self, node: Node, x: Node) -> Node:
        """A table's straight line on one segment. The flat ends beyond the table count as segments."""
        graph, (xs, ys) = self._graph, node.detail
        passed = graph.apply("<", xs, graph.reshape(node.args[0], (*node.shape, 1)))
        switch = self._switch(graph.reduce("sum", passed, -1), 0.0, float(len(xs)))
        columns = (
            np.concatenate([xs[:1], xs]),
            np.concatenate([xs, xs[-1:]]),
            np.concatenate([ys[:1], ys]),
            np.concatenate([[0.0], np.diff(ys) / np.diff(xs), [0.0]]),
        )
        left, right, value, slope = (
            graph.make("lookup", [graph.constant(c), switch], node.shape) for c in columns
        )
        self._guard(switch, left, x)
        self._guard(graph.apply("<", switch, float(len(xs))), x, right)
        return graph.apply("+", value, graph.apply("*", slope, graph.apply("-", x, left)))

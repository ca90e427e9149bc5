"""Rewrite a graph without its kinks and steps, for a local method that needs derivatives.

A kink that the optimum may sit in, such as a `max` that is being pushed down, is *lifted*: it becomes
a variable that must lie above each of its branches. A step or condition is *held*: it becomes a
switch, fixed during a local search, with constraints that keep the design on the switch's branch.
A kink that offers a choice, such as a `min` that is being pushed down, gets a switch that can force one
branch, and otherwise leaves the kink as it is.
"""

from collections.abc import Iterable
from functools import partial, reduce

import numpy as np

from lspcli.graph import TESTS, Graph, Node, Visit, ancestry, recurse
from lspcli.model.arrays import Floats
from lspcli.reductions.trends import Trends

# Each lifted element is one more variable, and each switch two more rows, of dense linear algebra.
_MOST_LIFTED = 80
_MOST_SWITCHES = 200
_MOST_BRANCHES = 16
_MOST_ROOTS = 8
# How far inside its branch a design is kept, as a share of the terms compared, so that rounding cannot
# tip it over. A strict comparison needs more, because its edge belongs to the other branch.
_MARGIN = 1e-14
_STRICT_MARGIN = 1e-11

_KINK_SIDE = {"abs": 1, "maximum": 1, "max": 1, "minimum": -1, "min": -1}
# The arguments that round to k lie between k + low and k + high; the flags mark the open ends.
_CELLS = {"floor": (0, 1, False, True), "ceil": (-1, 0, True, False), "round": (-0.5, 0.5, True, True)}
_STEPS = {*_CELLS, "<", "<=", "==", "!=", "sign", "%", "interp"}

# A node, and which way it is pushed: 1 when less is better, -1 when more is, 0 when either may be.
Pushed = tuple[Node, int]


def elements(nodes: Iterable[Node]) -> int:
    return sum(node.size for node in nodes)


def _unconditional(outputs: list[Node]) -> set[Node]:
    """The nodes that must be defined whatever branch each condition takes."""
    seen, pending = set(outputs), list(outputs)
    while pending:
        node = pending.pop()
        if node.op not in (*TESTS, "where"):
            fresh = [arg for arg in node.args if arg not in seen]
            seen.update(fresh)
            pending += fresh
    return seen


class _Added:
    """A new input that stands for `value`, with limits for each element."""

    def __init__(
        self, graph: Graph, value: Node, low: Floats | float, high: Floats | float, span: Floats
    ) -> None:
        self.value = self.branch = value
        self.input = graph.input(np.ones(value.size, dtype=bool))
        self.node = graph.reshape(self.input, value.shape)
        self.low, self.high, self.span = (np.broadcast_to(a, value.shape).ravel() for a in (low, high, span))


class Rewriter:
    def __init__(self, graph: Graph, design: Node, outputs: list[Node], survey: Floats, hold: bool) -> None:
        self.graph, self._choosing = graph, hold
        self.trends = Trends(design, outputs, survey)
        self.form = recurse(self._visit)
        self.lifted: list[_Added] = []
        self.switches: list[_Added] = []
        self.guards: list[Node] = []
        nodes = ancestry(outputs)
        # sign(q) beside abs(q) is a signed power, as in a pipe's head loss, and has no step.
        magnitudes = {node.args[0] for node in nodes if node.op == "abs"}
        self._held = {
            node
            for node in nodes
            if hold and node.op in _STEPS and node.continuous and node.size <= _MOST_SWITCHES
            if not (node.op == "sign" and node.args[0] in magnitudes)
            if not (node.op == "interp" and node.detail.shape[1] < 2)
        }
        if elements(list(self._held)) > _MOST_SWITCHES:
            self._held = set()
        self.definitions: list[Node] = []
        self._roots = {node for node in _unconditional(outputs) if self._is_partial_root(node)}
        self._kinked: set[Node] = set()
        self._mark(nodes)

    def _is_partial_root(self, node: Node) -> bool:
        power = node.args[1] if node.op == "**" else None
        root = node.op == "sqrt" or (power and power.constant and not power.shape and 0 < power.detail < 1)
        if not (root and node.continuous and node.size <= _MOST_ROOTS):
            return False
        return bool((self.trends.values(node.args[0]) < 0).any())

    def _lift_root(self, node: Node) -> Visit[Pushed]:
        """A root of what can be negative becomes a variable, so that the edge of its domain is a bound."""
        apply, arg = self.graph.apply, node.args[0]
        power = 0.5 if node.op == "sqrt" else float(node.args[1].detail)
        size = np.maximum(*np.abs(self.trends.extent(arg))) + 1e-100
        added = _Added(self.graph, apply("**", apply("maximum", arg, 0.0), power), 0.0, np.inf, size**power)
        self.lifted.append(added)
        inside = apply("-", (yield arg, 0), 1e-15 * size)
        self.definitions.append(apply("-", apply("**", added.node, 1 / power), inside))
        return added.node

    def _mark(self, nodes: list[Node]) -> None:
        for node in nodes:
            if (
                node not in self._held
                and node not in self._roots
                and (
                    (node.op in _KINK_SIDE and node.continuous)
                    or any(arg in self._kinked for arg in node.args)
                )
            ):
                self._kinked.add(node)

    def branches(self, node: Node, side: int) -> list[Node]:
        """Nodes whose greatest (`side` 1) or least (-1) is `node`, element by element."""
        found, pending = [], [node]
        while pending:
            each = pending.pop()
            if _KINK_SIDE.get(each.op) != side or not each.continuous or each.op in ("max", "min"):
                found.append(each)
            elif each.op == "abs":
                found += [each.args[0], self.graph.apply("neg", each.args[0])]
            else:
                pending += each.args
        self._mark(found)
        return found

    def rows(self, excess: Node) -> list[Node]:
        """`abs(a) <= b` as `a <= b` and `-a <= b`, and the like, which needs no new variable."""
        if excess.op != "-":
            return [excess]
        lesser, greater = self.branches(excess.args[0], 1), self.branches(excess.args[1], -1)
        rows = [self.graph.apply("-", a, b) for a in lesser for b in greater]
        self._mark(rows)
        return rows

    def _visit(self, key: Pushed) -> Visit[Pushed]:
        node, push = key
        if push and node not in self._kinked:
            return (yield node, 0)
        if node in self._held:
            return (yield from self._hold(node))
        room = _MOST_LIFTED - elements(each.input for each in self.lifted)
        if node in self._roots and node.size <= room:
            return (yield from self._lift_root(node))
        if push and _KINK_SIDE.get(node.op) == push and node.continuous and node.size <= room:
            return (yield from self._lift(node, push))
        if push and _KINK_SIDE.get(node.op) == -push and node.continuous and self._choosing:
            offered = self._offered(node, -push)
            room = _MOST_SWITCHES - elements(each.input for each in self.switches)
            if 1 < len(offered) <= _MOST_BRANCHES and node.size <= room:
                return (yield from self._choose(node, offered, push))
        args = []
        for arg, trend in zip(node.args, self.trends.of(node) if push else [0] * len(node.args), strict=True):
            args.append((yield arg, push * trend))
        if node.op == "lookup":
            return self.graph.make("blend", args, node.shape)
        return self.graph.rebuild(node, args)

    def _lift(self, node: Node, side: int) -> Visit[Pushed]:
        graph, reduced = self.graph, node.op in ("max", "min")
        branches = self.branches(node.args[0] if reduced else node, side)
        # A known limit keeps the variable where later operations, such as a root, are defined.
        limits = [side * each.detail for each in branches if each.constant and not reduced]
        if node.op == "abs" or (reduced and side > 0 and node.args[0].op == "abs"):
            limits.append(0.0)
        edge = side * limits[0] if limits else -side * np.inf
        low, high = self.trends.extent(node)
        span = np.where(high > low, high - low, np.where(high != 0, np.abs(high), 1.0))
        added = _Added(graph, node, edge if side > 0 else -np.inf, np.inf if side > 0 else edge, span)
        self.lifted.append(added)
        bound = added.node
        if reduced:
            bound = graph.take(bound, np.expand_dims(bound.positions(), node.detail))
        for branch in branches:
            value = yield branch, side
            self.guards.append(graph.apply("-", *((value, bound) if side > 0 else (bound, value))))
        return added.node

    def _offered(self, node: Node, side: int) -> list[Node]:
        if node.op not in ("max", "min"):
            return self.branches(node, side)
        places = np.moveaxis(node.args[0].positions(), node.detail, 0)
        offered = [self.graph.take(node.args[0], each) for each in places[: _MOST_BRANCHES + 1]]
        self._mark(ancestry(offered))
        return offered

    def _choose(self, node: Node, offered: list[Node], push: int) -> Visit[Pushed]:
        apply, formed = self.graph.apply, []
        for each in offered:
            formed.append((yield each, push))
        switch = self._switch(self.graph.constant(np.full(node.shape, -1.0)), 0.0, len(offered) - 1.0)
        result = reduce(partial(apply, "minimum" if push > 0 else "maximum"), formed)
        taken = self.graph.constant(0.0)
        for number, (each, form) in enumerate(zip(offered, formed, strict=True)):
            result = apply("where", apply("==", switch, float(number)), form, result)
            taken = apply("where", apply("==", each, node), float(number), taken)
        self.switches[-1].branch = taken
        return result

    def _switch(self, value: Node, low: Floats | float, high: Floats | float) -> Node:
        self.switches.append(_Added(self.graph, value, low, high, np.ones(())))
        return self.switches[-1].node

    def _guard(self, when: Node | None, lesser: Node, greater: Node, strict_on: Node | None = None) -> None:
        """Require `lesser <= greater` where `when` holds; strictly, if given a node to size the gap by."""
        apply = self.graph.apply
        size = apply("+", apply("abs", lesser), apply("abs", greater))
        margin = apply("*", size, _MARGIN)
        if strict_on is not None:
            low, high = self.trends.extent(strict_on)
            margin = apply("*", apply("+", size, high - low), _STRICT_MARGIN)
        row = apply("+", apply("-", lesser, greater), margin)
        self.guards.append(row if when is None else apply("where", when, row, -1.0))

    def _hold(self, node: Node) -> Visit[Pushed]:
        graph, op = self.graph, node.op
        apply = graph.apply
        if op == "%":
            whole = apply("floor", apply("/", *node.args))
            self._held.add(whole)
            return apply("-", (yield node.args[0], 0), apply("*", (yield node.args[1], 0), (yield whole, 0)))
        if op == "sign":
            tests = [apply("<", 0.0, node.args[0]), apply("<", node.args[0], 0.0)]
            self._held.update(tests)
            return apply("-", (yield tests[0], 0), (yield tests[1], 0))
        if op == "interp":
            return self._hold_segment(node, (yield node.args[0], 0))
        if op in _CELLS:
            below, above, open_below, open_above = _CELLS[op]
            low, high = self.trends.extent(node)
            switch, arg = self._switch(node, low - 1, high + 1), node.args[0]
            self._guard(None, apply("+", switch, below), (yield arg, -1), arg if open_below else None)
            self._guard(None, (yield arg, 1), apply("+", switch, above), arg if open_above else None)
            return switch
        a, b = node.args
        switch, gap = self._switch(node, 0.0, 1.0), apply("-", a, b)
        other = apply("-", 1.0, switch)
        if op in ("==", "!="):
            apart = yield gap, 0
            for row in (apart, apply("neg", apart)):
                self.guards.append(apply("where", switch if op == "==" else other, row, -1.0))
        else:
            self._guard(switch, (yield a, 1), (yield b, -1), gap if op == "<" else None)
            self._guard(other, (yield b, 1), (yield a, -1), None if op == "<" else gap)
        return switch

    def _hold_segment(self, node: Node, x: Node) -> Node:
        """A table's straight line on one segment. The flat ends beyond the table count as segments."""
        graph, (xs, ys) = self.graph, node.detail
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

"""Take the kinks out of `abs`, `max` and `min`, by the way in which each is pushed.

A kink that the optimum may sit in, such as a `max` that is pushed down, is *lifted*: it becomes a variable
that must lie above each of its branches (the epigraph form). A kink that offers a choice, such as a `min`
that is pushed down, gets a switch that can force one branch, and otherwise leaves the kink as it is.
"""

from dataclasses import replace
from functools import partial, reduce

import numpy as np

from lspcli.graph import Node, Visit, ancestry, recurse
from lspcli.model.arrays import Floats
from lspcli.reductions.extended import Added, Extended, affordable, elements
from lspcli.reductions.steps import LEAST_SWITCHES, SWITCHES_PER_VARIABLE
from lspcli.reductions.trends import Trends

_LEAST_LIFTED, _LIFTED_PER_VARIABLE = 80, 4
_SIDE = {"abs": 1, "maximum": 1, "max": 1, "minimum": -1, "min": -1}

# A node, and which way it is pushed: 1 when less is better, -1 when more is, 0 when either may be.
Pushed = tuple[Node, int]


def lift_kinks(extended: Extended, survey: Floats, *, choices: bool) -> Extended:
    """Without `choices`, no switch is added."""
    if not any(_is_kink(node) for node in ancestry(extended.outputs)):
        return extended
    rows = [row for node in extended.inequalities for row in _split(extended, node)]
    lifter = _Lifter(replace(extended, inequalities=rows), survey, choices)
    new = lifter.extended.mapped(lambda node, push: lifter.form((node, push)))
    return replace(
        new,
        inequalities=[*new.inequalities, *lifter.rows],
        lifted=[*new.lifted, *lifter.lifted],
        switches=[*new.switches, *lifter.switches],
        left=new.left + lifter.left,
    )


def _is_kink(node: Node) -> bool:
    return node.op in _SIDE and node.continuous


def _branches(extended: Extended, node: Node, side: int) -> list[Node]:
    """Nodes whose greatest (`side` 1) or least (-1) is `node`, element by element."""
    found, pending = [], [node]
    while pending:
        each = pending.pop()
        if _SIDE.get(each.op) != side or not each.continuous or each.op in ("max", "min"):
            found.append(each)
        elif each.op == "abs":
            found += [each.args[0], extended.graph.apply("neg", each.args[0])]
        else:
            pending += each.args
    return found


def _split(extended: Extended, excess: Node) -> list[Node]:
    """`abs(a) <= b` as `a <= b` and `-a <= b`, and the like, which needs no new variable."""
    if excess.op != "-":
        return [excess]
    lesser, greater = _branches(extended, excess.args[0], 1), _branches(extended, excess.args[1], -1)
    return [extended.graph.apply("-", a, b) for a in lesser for b in greater]


class _Lifter:
    def __init__(self, extended: Extended, survey: Floats, choices: bool) -> None:
        self.extended, self._graph, self._trends = extended, extended.graph, Trends(extended, survey)
        self.form = recurse(self._visit)
        self.lifted: list[Added] = []
        self.switches: list[Added] = []
        self.rows: list[Node] = []
        self.left = 0
        self._kinked: set[Node] = set()
        nodes, size = ancestry(extended.outputs), extended.design.size
        self._mark(nodes)
        self._room = _LEAST_LIFTED + _LIFTED_PER_VARIABLE * size
        room = (
            LEAST_SWITCHES + SWITCHES_PER_VARIABLE * size - elements(each.input for each in extended.switches)
        )
        self._choices = affordable(filter(_is_kink, nodes), room if choices else 0)

    def _mark(self, nodes: list[Node]) -> list[Node]:
        for node in nodes:
            if _is_kink(node) or not self._kinked.isdisjoint(node.args):
                self._kinked.add(node)
        return nodes

    def _visit(self, key: Pushed) -> Visit[Pushed]:
        node, push = key
        if not push or node not in self._kinked:
            return node
        if _is_kink(node) and _SIDE[node.op] == push:
            if node.size <= self._room:
                self._room -= node.size
                return (yield from self._lift(node, push))
            self.left += node.size
        elif node in self._choices:
            return (yield from self._choose(node, push))
        args = []
        for arg, trend in zip(node.args, self._trends.of(node), strict=True):
            args.append((yield arg, push * trend))
        return self._graph.rebuild(node, args)

    def _lift(self, node: Node, side: int) -> Visit[Pushed]:
        graph, reduced = self._graph, node.op in ("max", "min")
        branches = self._mark(_branches(self.extended, node.args[0] if reduced else node, side))
        # A known limit keeps the variable where later operations, such as a root, are defined.
        limits = [side * each.detail for each in branches if each.constant and not reduced]
        if node.op == "abs" or (reduced and side > 0 and node.args[0].op == "abs"):
            limits.append(0.0)
        edge = side * limits[0] if limits else -side * np.inf
        seen = self._trends.extent(node)
        span = np.where(seen.fixed, np.where(seen.high != 0, np.abs(seen.high), 1.0), seen.high - seen.low)
        low, high = (edge, np.inf) if side > 0 else (-np.inf, edge)
        added = Added(graph, self.extended.of_design(node), low, high, span)
        self.lifted.append(added)
        bound = (
            graph.take(added.node, np.expand_dims(added.node.positions(), node.detail))
            if reduced
            else added.node
        )
        for branch in branches:
            value = yield branch, side
            self.rows.append(graph.apply("-", *((value, bound) if side > 0 else (bound, value))))
        return added.node

    def _choose(self, node: Node, push: int) -> Visit[Pushed]:
        """The switch is -1 while the kink is left as it is."""
        graph = self._graph
        if node.op in ("max", "min"):
            order = np.moveaxis(node.args[0].positions(), node.detail, 0)
            offered, formed = (graph.take(each, order) for each in (node.args[0], (yield node.args[0], push)))
            free = graph.reduce(node.op, formed, -len(formed.shape))
        else:
            branches, forms = self._mark(_branches(self.extended, node, -push)), []
            for branch in branches:
                forms.append((yield branch, push))
            offered, formed = (
                graph.stack([graph.broadcast(b, node.shape) for b in each]) for each in (branches, forms)
            )
            free = reduce(partial(graph.apply, "minimum" if push > 0 else "maximum"), forms)
        numbers = np.arange(float(offered.shape[0]))
        added = Added(graph, graph.constant(np.full(node.shape, -1.0)), 0.0, numbers[-1])
        taken = graph.apply(
            "*", graph.apply("==", offered, node), numbers.reshape(-1, *[1] * len(node.shape))
        )
        added.branch = self.extended.of_design(graph.reduce("max", taken, -len(offered.shape)))
        self.switches.append(added)
        forced = graph.apply(
            "*", graph.apply("==", added.node, numbers.reshape(-1, *[1] * len(node.shape))), formed
        )
        return graph.apply(
            "where", graph.apply("<", added.node, 0.0), free, graph.reduce("sum", forced, -len(formed.shape))
        )

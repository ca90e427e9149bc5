"""The load cases of a frame, on its nodes and along its members."""

from typing import NamedTuple

import numpy as np

from lspcli.graph import Node, describe
from lspcli.model.arrays import Mask
from lspcli.readers.analyses.formula import Formula, joined, stacked
from lspcli.readers.analyses.parts import Keys, number_of, numbered, single
from lspcli.readers.analyses.structure import Geometry
from lspcli.readers.entries import Entry, fold
from lspcli.readers.scope import Scope

EXAMPLE = "loads: {B: [10, 0], members: {beam: {uniform: [0, -5]}}}"
_ON_MEMBER = "{uniform: [0, -5]} or {point: [0, -20], at: 0.5}"
_KEYS = ("uniform", "projected", "normal", "point", "at")
_SYNONYMS = {"distributed": "uniform", "udl": "uniform", "force": "point"}


class Loads(NamedTuple):
    """The first axis is the case. A member's loads are `along` it, and `across` it to its left."""

    nodal: Formula
    """(cases, nodes, 3)"""
    along: Formula
    """(cases, members), for each unit of length"""
    across: Formula
    point_along: Formula
    """(cases, members, point loads), filled up with zeros"""
    point_across: Formula
    at: Formula
    """Where each point load is, as a share of its member's length."""


def read_loads(scope: Scope, keys: Keys, geometry: Geometry, area: Node, hinges: Mask) -> Loads:
    """`hinges` marks the nodes at which nothing resists a moment."""
    graph, count = scope.graph, len(geometry.ends)
    entries = keys["loads"].items or [keys["loads"]]
    cases = [_Case(scope, geometry, hinges) for _ in entries]
    for case, entry in zip(cases, entries, strict=True):
        case.read(entry, keys, area)

    def table(lists: list[list[Node]], width: int) -> Formula:
        most, none = max(1, *map(len, lists)), graph.constant(np.zeros(width))
        rows = [row for each in lists for row in [*each, *[none] * (most - len(each))]]
        return Formula(graph, graph.concat(rows)).reshape(len(cases), count, most, width)

    def resolved(loads: Formula) -> tuple[Formula, Formula]:
        x, y = loads[..., 0], loads[..., 1]
        if x.zero and y.zero:
            return x, y
        cosine, sine = (Formula(graph, geometry.direction)[:, None, axis] for axis in (0, 1))
        return x * cosine + y * sine, y * cosine - x * sine

    along, across = resolved(table([each for case in cases for each in case.spread], 2))
    points = table([each for case in cases for each in case.points], 3)
    nodal = Formula(graph, graph.stack([graph.stack(case.nodal) for case in cases]))
    return Loads(nodal, along.reduce("sum"), across.reduce("sum"), *resolved(points), points[..., 2])


class _Case:
    """Loads in the frame's axes: [x, y, moment] on nodes; [x, y] a unit length and [x, y, at] on members."""

    def __init__(self, scope: Scope, geometry: Geometry, hinges: Mask) -> None:
        self._scope, self._geometry, self._hinges = scope, geometry, hinges
        self.nodal = [scope.graph.constant(np.zeros(3))] * len(hinges)
        self.spread: list[list[Node]] = [[] for _ in geometry.ends]
        self.points: list[list[Node]] = [[] for _ in geometry.ends]

    def read(self, entry: Entry, keys: Keys, area: Node) -> None:
        nodes, members = numbered(self._geometry.nodes.names), numbered(self._geometry.members.names)
        for key, value in entry.named("a load case", EXAMPLE):
            name = str(key.text).strip()
            word = "" if name in nodes else fold(name)
            if word == "members":
                for member, loads in value.named("the loads on members", EXAMPLE):
                    at = number_of(member, members, "member", "'loads'")
                    listed = loads.items and loads.items[0].pairs
                    for load in loads.items or [] if listed else [loads]:
                        self._on_member(at, load)
            elif word == "gravity":
                self._own_weight(value, keys, area)
            elif value.pairs or (name in members and name not in nodes):
                fix = (
                    f"Put a member's loads under 'members', and a load case in a list. For example: {EXAMPLE}"
                )
                raise key.error(f"'{name}' in 'loads' is not a node with a force", fix)
            else:
                self._on_node(number_of(key, nodes, "node", "'loads'"), value)

    def _vector(self, entry: Entry, what: str, *forms: str) -> Formula:
        node = self._scope.value(entry, what)
        if node.shape not in [(form.count(",") + 1,) for form in forms]:
            raise entry.error(
                f"{what} is {describe(node.shape)}", f"Give its components: {' or '.join(forms)}."
            )
        return Formula(self._scope.graph, node)

    def _on_node(self, at: int, entry: Entry) -> None:
        graph, what = self._scope.graph, f"the load on node '{self._geometry.nodes.names[at]}'"
        load = self._vector(entry, what, "[x, y]", "[x, y, moment]")
        if load.node.size == 2:
            load = joined([load, Formula(graph, graph.constant([0.0]))])
        if self._hinges[at] and not load[2].zero:
            fix = "Join a member rigidly to the node, or remove the moment."
            raise entry.error(f"{what} has a moment, which a hinge cannot carry", fix)
        self.nodal[at] = load.node

    def _on_member(self, at: int, entry: Entry) -> None:
        scope, what = self._scope, f"a load on member '{self._geometry.members.names[at]}'"
        keys = entry.keyed(what, _ON_MEMBER, _KEYS, _SYNONYMS)
        direction = Formula(scope.graph, self._geometry.direction)[at]
        if "uniform" in keys:
            self.spread[at].append(self._vector(keys["uniform"], what, "[x, y]").node)
        if "projected" in keys:
            load = self._vector(keys["projected"], what, "[x, y]")
            self.spread[at].append((load * abs(direction[::-1])).node)
        if "normal" in keys:
            left = stacked(-direction[1], direction[0])
            self.spread[at].append(
                left.apply("*", Formula(scope.graph, single(scope, keys["normal"], what))).node
            )
        if ("point" in keys) != ("at" in keys):
            raise entry.error(
                f"{what} needs both 'point' and 'at'", "For example: {point: [0, -20], at: 0.5}"
            )
        if "point" in keys:
            share = Formula(scope.graph, single(scope, keys["at"], "'at'"))
            if share.node.constant and not 0 <= share.node.detail <= 1:
                fix = "Give a share of the member's length, from 0 at its first node to 1 at its second."
                raise keys["at"].error(f"'at' cannot be {share.node.detail:g}", fix)
            share = abs(share - 0.5).apply("<=", 0.5).apply("where", share, np.nan)
            self.points[at].append(joined([self._vector(keys["point"], what, "[x, y]"), share[None]]).node)

    def _own_weight(self, entry: Entry, keys: Keys, area: Node) -> None:
        scope, members = self._scope, self._geometry.members
        if not members.have("density", keys):
            raise entry.error("'gravity' needs a 'density'", "Add 'density' to the frame.")
        mass = scope.graph.apply("*", members.column(scope, "density", keys, sign="zero or more"), area)
        gravity = single(scope, entry, "'gravity'")
        if gravity.constant and gravity.detail < 0:
            raise entry.error(f"'gravity' cannot be {gravity.detail:g}", "Give its size. It acts towards -y.")
        weight = Formula(scope.graph, scope.graph.apply("*", mass, gravity))[:, None] * np.array([0.0, -1.0])
        for at, loads in enumerate(self.spread):
            loads.append(weight[at].node)

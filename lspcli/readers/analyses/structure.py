"""What trusses and frames share in a file: nodes, the members between them, supports and mass."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np

from lspcli.analyses import AXES
from lspcli.graph import GraphError, Node, describe
from lspcli.model.arrays import Ints, Mask
from lspcli.readers.analyses.parts import Keys, Outputs, Parts, number_of, numbered, read_links
from lspcli.readers.entries import Entry
from lspcli.readers.scope import Scope

SYNONYMS = {"e": "modulus", "areas": "area", "bars": "members", "joints": "nodes", "load_cases": "loads"}
EXAMPLES = {
    "nodes": "nodes: {1: [0, 0], 2: [4, 0], 3: [2, h]}",
    "members": "members: [[1, 2], [1, 3], [2, 3]]",
    "supports": "supports: {1: xy, 2: y}",
    "loads": "loads: {3: [0, -10]}",
}


class Geometry(NamedTuple):
    nodes: Parts
    members: Parts
    ends: Ints
    length: Node
    direction: Node


def read_geometry(
    scope: Scope, keys: Keys, whole: str, properties: Collection[str], dimensions: Collection[int]
) -> Geometry:
    graph, members = scope.graph, Parts("member", whole)
    nodes, position = _read_nodes(scope, keys["nodes"], whole, dimensions)
    ends = read_links(members, keys["members"], numbered(nodes.names), properties)
    span = graph.apply("-", *(graph.take(position, position.positions()[ends[:, end]]) for end in (1, 0)))
    length = graph.apply("sqrt", graph.reduce("sum", graph.apply("**", span, 2.0), -1))
    if length.constant and not length.detail.all():
        at = int(length.detail.argmin())
        raise members.places[at].error(f"member '{members.names[at]}' has no length", "Move its nodes apart.")
    return Geometry(
        nodes, members, ends, length, graph.apply("/", span, graph.reshape(length, (len(ends), 1)))
    )


def _read_nodes(scope: Scope, entry: Entry, whole: str, dimensions: Collection[int]) -> tuple[Parts, Node]:
    nodes, shapes = Parts("node", whole), [(count,) for count in dimensions]
    fix = "Give " + ", or ".join(f"every node [{', '.join(AXES[:count])}]" for count in dimensions) + "."
    if not entry.pairs:
        table = scope.value(entry, f"the nodes of {whole}")
        if table.shape[1:] not in shapes:
            raise entry.error(f"the nodes of {whole} are {describe(table.shape)}", fix)
        for at in range(table.shape[0]):
            nodes.add(str(at + 1), entry, {})
        return nodes, table
    rows: list[Node] = []
    for key, value in entry.named("'nodes'", EXAMPLES["nodes"]):
        nodes.add(str(key.text).strip(), key, {})
        rows.append(scope.value(value, f"node '{key.text}'"))
        if rows[-1].shape not in shapes or rows[-1].shape != rows[0].shape:
            raise value.error(f"node '{key.text}' is {describe(rows[-1].shape)}", fix)
    return nodes, scope.graph.stack(rows)


def read_supports(entry: Entry, nodes: Parts, axes: str, kinds: Mapping[str, str], example: str) -> Mask:
    """The directions held at each node. `kinds` gives those of each support that has a name."""
    numbers, fixed = numbered(nodes.names), np.zeros((len(nodes.names), len(axes)), dtype=bool)
    for key, value in entry.named("'supports'", example):
        text = "".join(each.word("a support", "xy") for each in value.items or [value])
        word = re.sub(r"[\s,]", "", text.lower())
        held = kinds.get("pinned" if word == "pin" else word, word)
        if not held or not set(held) <= set(axes):
            named = ", ".join(f"'{kind}'" for kind in kinds)
            fix = f"Write {named}, or the directions that are held, from: {', '.join(axes)}."
            raise value.error(f"unknown support '{text}'", fix)
        fixed[number_of(key, numbers, "node", "'supports'")] = [axis in held for axis in axes]
    return fixed


def lacking(output: str, key: str, fix: str) -> Callable[[], Node]:
    """Stands for an output that needs a key which the file does not give."""

    def refuse() -> Node:
        raise GraphError(f"the {output} needs a '{key}'", fix)

    return refuse


def sizes(scope: Scope, keys: Keys, geometry: Geometry, area: Node, kind: str) -> Outputs:
    graph, volumes = scope.graph, scope.graph.apply("*", area, geometry.length)
    outputs: Outputs = {"length": geometry.length, "area": area, "volume": graph.reduce("sum", volumes)}
    outputs["mass"] = lacking("mass", "density", f"Add 'density' to the {kind}, or use its 'volume'.")
    if geometry.members.have("density", keys):
        density = geometry.members.column(scope, "density", keys, sign="zero or more")
        outputs["mass"] = graph.reduce("sum", graph.apply("*", density, volumes))
    return outputs


def with_labels(scope: Scope, geometry: Geometry, outputs: Outputs) -> Outputs:
    of_members = "stress force max_moment length area inertia"
    outputs = geometry.members.labelled(scope, outputs, of_members, "axial shear moment")
    return geometry.nodes.labelled(scope, outputs, "ux uy uz rotation", "displacement reaction")

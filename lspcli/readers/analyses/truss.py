"""A `truss` in the `analyses` section."""

import re
from collections.abc import Callable, Mapping

import numpy as np

from lspcli.analyses import AXES, Truss
from lspcli.graph import GraphError, Node, describe
from lspcli.model.arrays import Mask
from lspcli.readers.analyses.parts import Parts, number_of, numbered, read_links, required
from lspcli.readers.entries import Entry
from lspcli.readers.scope import Scope

_PROPERTIES = ("area", "modulus", "density")
_SYNONYMS = {"e": "modulus", "areas": "area", "bars": "members", "joints": "nodes", "load_cases": "loads"}
_EXAMPLES = {
    "nodes": "nodes: {1: [0, 0], 2: [4, 0], 3: [2, h]}",
    "members": "members: [[1, 2], [1, 3], [2, 3]]",
    "supports": "supports: {1: xy, 2: y}",
    "loads": "loads: {3: [0, -10]}",
}


def read_truss(scope: Scope, name: str, entry: Entry) -> dict[str, Node | Callable[[], Node]]:
    graph, what = scope.graph, f"truss '{name}'"
    keys = entry.keyed(what, _EXAMPLES["nodes"], (*_EXAMPLES, *_PROPERTIES), _SYNONYMS)
    for key, example in _EXAMPLES.items():
        required(keys, key, entry, what, example)
    nodes, position = _read_nodes(scope, keys["nodes"], what)
    numbers, dimensions = numbered(nodes.names), position.shape[1]
    members = Parts("member", what)
    ends = read_links(members, keys["members"], numbers, _PROPERTIES)
    fixed = _read_supports(keys["supports"], numbers, dimensions)
    several = keys["loads"].items
    cases = [_read_loads(scope, case, numbers, dimensions) for case in several or [keys["loads"]]]
    area = members.column(scope, "area", keys, sign="zero or more")
    modulus = members.column(scope, "modulus", keys, sign="positive")

    span = graph.apply("-", *(graph.take(position, position.positions()[ends[:, end]]) for end in (1, 0)))
    length = graph.apply("sqrt", graph.reduce("sum", graph.apply("**", span, 2.0), -1))
    if length.constant and not length.detail.all():
        at = int(length.detail.argmin())
        raise members.places[at].error(f"member '{members.names[at]}' has no length", "Move its nodes apart.")
    direction = graph.apply("/", span, graph.reshape(length, (len(ends), 1)))
    rigidity = graph.apply("/", modulus, length)
    truss = Truss(name, keys["nodes"].location, nodes.names, ends, fixed)
    if direction.constant:
        truss.vet(np.ones((len(ends), 1)), direction.detail[..., None])
    args = [graph.apply("*", rigidity, area), direction, graph.stack(cases)]
    result = graph.make("call", args, (len(cases) * (fixed.size + len(ends)),), truss)

    by_case = (len(cases),) if several else ()
    moved, stretched = np.split(result.positions(), [len(cases) * fixed.size])
    moved = moved.reshape(*by_case, *fixed.shape)
    stress = graph.apply("*", graph.take(result, stretched.reshape(*by_case, -1)), rigidity)
    volumes = graph.apply("*", area, length)
    outputs: dict[str, Node | Callable[[], Node]] = {
        "stress": stress,
        "force": graph.apply("*", stress, area),
        "displacement": graph.take(result, moved),
        **{f"u{AXES[axis]}": graph.take(result, moved[..., axis]) for axis in range(dimensions)},
        "length": length,
        "area": area,
        "volume": graph.reduce("sum", volumes),
        "mass": _no_mass,
    }
    if "density" in keys or any("density" in own for own in members.own):
        density = members.column(scope, "density", keys, sign="zero or more")
        outputs["mass"] = graph.reduce("sum", graph.apply("*", density, volumes))
    return outputs


def _no_mass() -> Node:
    raise GraphError("the mass needs a 'density'", "Add 'density' to the truss, or use its 'volume'.")


def _read_nodes(scope: Scope, entry: Entry, whole: str) -> tuple[Parts, Node]:
    nodes, fix = Parts("node", whole), "Give every node [x, y], or every node [x, y, z]."
    if not entry.pairs:
        table = scope.value(entry, f"the nodes of {whole}")
        if table.shape[1:] not in ((2,), (3,)):
            raise entry.error(f"the nodes of {whole} are {describe(table.shape)}", fix)
        for at in range(table.shape[0]):
            nodes.add(str(at + 1), entry, {})
        return nodes, table
    rows: list[Node] = []
    for key, value in entry.named("'nodes'", _EXAMPLES["nodes"]):
        nodes.add(str(key.text).strip(), key, {})
        rows.append(scope.value(value, f"node '{key.text}'"))
        if rows[-1].shape not in ((2,), (3,)) or rows[-1].shape != rows[0].shape:
            raise value.error(f"node '{key.text}' is {describe(rows[-1].shape)}", fix)
    return nodes, scope.graph.stack(rows)


def _read_supports(entry: Entry, numbers: Mapping[str, int], dimensions: int) -> Mask:
    axes, fixed = AXES[:dimensions], np.zeros((len(numbers), dimensions), dtype=bool)
    for item in entry.items or []:
        fixed[number_of(item, numbers, "node", "'supports'")] = True
    for key, value in entry.named("'supports'", _EXAMPLES["supports"]) if entry.items is None else []:
        text = "".join(each.word("a support", "xy") for each in value.items or [value])
        held = axes if text.lower() in ("pin", "pinned", "fixed") else re.sub(r"[\s,]", "", text.lower())
        if not held or not set(held) <= set(axes):
            fix = f"Write 'pinned', or the directions that are held, from: {', '.join(axes)}."
            raise value.error(f"unknown support '{text}'", fix)
        fixed[number_of(key, numbers, "node", "'supports'")] = [axis in held for axis in axes]
    if fixed.all():
        raise entry.error("every node is held, so no member carries a load", "Free a node.")
    return fixed


def _read_loads(scope: Scope, entry: Entry, numbers: Mapping[str, int], dimensions: int) -> Node:
    rows = [scope.graph.constant(np.zeros(dimensions))] * len(numbers)
    for key, value in entry.named("a load case", _EXAMPLES["loads"]):
        at, what = number_of(key, numbers, "node", "'loads'"), f"the load on node '{key.text}'"
        rows[at] = scope.value(value, what)
        if rows[at].shape != (dimensions,):
            fix = f"Give its components: [{', '.join(AXES[:dimensions])}]."
            raise value.error(f"{what} is {describe(rows[at].shape)}", fix)
    return scope.graph.stack(rows)

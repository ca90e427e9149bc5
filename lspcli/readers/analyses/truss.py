"""A `truss` in the `analyses` section."""

from collections.abc import Mapping

import numpy as np

from lspcli.analyses import AXES, Truss
from lspcli.graph import Node, describe
from lspcli.model.arrays import Mask
from lspcli.readers.analyses.parts import Outputs, Parts, number_of, numbered, required
from lspcli.readers.analyses.structure import (
    EXAMPLES,
    SYNONYMS,
    read_geometry,
    read_supports,
    sizes,
    with_labels,
)
from lspcli.readers.entries import Entry
from lspcli.readers.scope import Scope

_PROPERTIES = ("area", "modulus", "density")


def read_truss(scope: Scope, name: str, entry: Entry) -> Outputs:
    graph, what = scope.graph, f"truss '{name}'"
    keys = entry.keyed(what, EXAMPLES["nodes"], (*EXAMPLES, *_PROPERTIES), SYNONYMS)
    for key, example in EXAMPLES.items():
        required(keys, key, entry, what, example)
    nodes, members, ends, length, direction = geometry = read_geometry(scope, keys, what, _PROPERTIES, (2, 3))
    numbers, dimensions = numbered(nodes.names), direction.shape[1]
    fixed = _read_supports(keys["supports"], nodes, AXES[:dimensions])
    several = keys["loads"].items
    cases = [_read_loads(scope, case, numbers, dimensions) for case in several or [keys["loads"]]]
    area = members.column(scope, "area", keys, sign="zero or more")
    modulus = members.column(scope, "modulus", keys, sign="positive")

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
    outputs: Outputs = {
        "stress": stress,
        "force": graph.apply("*", stress, area),
        "displacement": graph.take(result, moved),
        **{f"u{AXES[axis]}": graph.take(result, moved[..., axis]) for axis in range(dimensions)},
        **sizes(scope, keys, geometry, area, "truss"),
    }
    return with_labels(scope, geometry, outputs)


def _read_supports(entry: Entry, nodes: Parts, axes: str) -> Mask:
    if entry.items is None:
        fixed = read_supports(entry, nodes, axes, {"pinned": axes, "fixed": axes}, EXAMPLES["supports"])
    else:
        numbers, fixed = numbered(nodes.names), np.zeros((len(nodes.names), len(axes)), dtype=bool)
        fixed[[number_of(item, numbers, "node", "'supports'") for item in entry.items]] = True
    if fixed.all():
        raise entry.error("every node is held, so no member carries a load", "Free a node.")
    return fixed


def _read_loads(scope: Scope, entry: Entry, numbers: Mapping[str, int], dimensions: int) -> Node:
    rows = [scope.graph.constant(np.zeros(dimensions))] * len(numbers)
    for key, value in entry.named("a load case", EXAMPLES["loads"]):
        at, what = number_of(key, numbers, "node", "'loads'"), f"the load on node '{key.text}'"
        rows[at] = scope.value(value, what)
        if rows[at].shape != (dimensions,):
            fix = f"Give its components: [{', '.join(AXES[:dimensions])}]."
            raise value.error(f"{what} is {describe(rows[at].shape)}", fix)
    return scope.graph.stack(rows)

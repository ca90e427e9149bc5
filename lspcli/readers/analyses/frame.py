"""A `frame` in the `analyses` section."""

import numpy as np

from lspcli.analyses import Frame, Peaks
from lspcli.model.arrays import Mask
from lspcli.readers.analyses import frame_loads, structure
from lspcli.readers.analyses.beams import EndForces, greatest, held_ends, peaks, slope
from lspcli.readers.analyses.formula import Formula, joined, stacked
from lspcli.readers.analyses.parts import Keys, Outputs, number_of, numbered, required
from lspcli.readers.analyses.structure import (
    Geometry,
    lacking,
    read_geometry,
    read_supports,
    sizes,
    with_labels,
)
from lspcli.readers.entries import Entry
from lspcli.readers.scope import Scope

_PROPERTIES = ("area", "inertia", "section_modulus", "modulus", "density", "hinges")
SYNONYMS = structure.SYNONYMS | {"a": "area", "i": "inertia", "hinge": "hinges"}
_SUPPORTS = {"fixed": "xyr", "pinned": "xy", "roller": "y"}
_EXAMPLES = {
    "nodes": "nodes: {A: [0, 0], B: [0, 4], C: [6, 4], D: [6, 0]}",
    "members": "members: {left: [A, B], beam: [B, C], right: [D, C]}",
    "supports": "supports: {A: fixed, D: pinned}",
    "loads": frame_loads.EXAMPLE,
}
KEYS = (*_EXAMPLES, *_PROPERTIES)
_STRETCHING = np.array([1.0, 0.0, 0.0])


def read_frame(scope: Scope, name: str, entry: Entry) -> Outputs:
    graph, what = scope.graph, f"frame '{name}'"
    keys = entry.keyed(what, _EXAMPLES["nodes"], KEYS, SYNONYMS)
    for key, example in _EXAMPLES.items():
        required(keys, key, entry, what, example)
    geometry = read_geometry(scope, keys, what, _PROPERTIES, (2,))
    length = Formula(graph, geometry.length)

    def column(key: str, sign: str) -> Formula:
        return Formula(graph, geometry.members.column(scope, key, keys, sign=sign))

    supported = read_supports(keys["supports"], geometry.nodes, "xyr", _SUPPORTS, _EXAMPLES["supports"])
    hinged, fixed = _read_hinges(keys, geometry), supported.copy()
    # A node to which no member is rigidly joined has no rotation of its own.
    hinges = ~np.isin(np.arange(len(fixed)), geometry.ends[~hinged]) & ~supported[:, 2]
    fixed[hinges, 2] = True
    area, inertia = column("area", "positive"), column("inertia", "zero or more")
    loads = frame_loads.read_loads(scope, keys, geometry, area.node, hinges)

    frame = Frame(name, keys["nodes"].location, geometry.nodes.names, geometry.ends, fixed, hinged)
    stiffness = area[:, None] * _STRETCHING + inertia[:, None] * frame.bending
    stiffness *= (column("modulus", "positive") / length)[:, None]
    held = held_ends(loads, length, hinged)
    moved, strained = _solve(frame, stiffness, geometry, loads.nodal - _on_nodes(held, geometry))

    springs = strained * stiffness
    moment = (springs[..., None, :] * (frame.turns.mT * [[-1], [1]])).reduce("sum")
    ends = EndForces(held.axial + springs[..., :1], held.shear + slope(moment, length), held.moment + moment)
    reaction = (_on_nodes(ends, geometry) - loads.nodal) * supported.astype(np.float64)
    found = {
        **ends._asdict(),
        "displacement": moved[..., :2],
        **{key: moved[..., axis] for axis, key in enumerate(("ux", "uy", "rotation"))},
        "reaction": reaction,
    }
    cases, along = slice(None) if keys["loads"].items else 0, Peaks(name, entry.location)
    outputs: Outputs = {key: each[cases].node for key, each in found.items()}
    outputs["max_moment"] = greatest(peaks(along, loads, length, ends, 1.0, 0.0)[cases]).node
    outputs["stress"] = lacking("stress", "section_modulus", "Add it to the frame: I over the half depth.")
    if geometry.members.have("section_modulus", keys):
        weights = (each.apply("**", -1.0) for each in (column("section_modulus", "positive"), area))
        outputs["stress"] = greatest(peaks(along, loads, length, ends, *weights)[cases]).node
    outputs |= sizes(scope, keys, geometry, area.node, "frame") | {"inertia": inertia.node}
    return with_labels(scope, geometry, outputs)


def _read_hinges(keys: Keys, geometry: Geometry) -> Mask:
    """Which ends (members, 2) carry no moment."""
    numbers, members = numbered(geometry.nodes.names), geometry.members

    def listed(holder: Keys) -> dict[int, Entry]:
        entry = holder.get("hinges")
        items = [] if entry is None else [entry] if entry.items is None else entry.items
        return {number_of(item, numbers, "node", "'hinges'"): item for item in items}

    hinged = np.isin(geometry.ends, list(listed(keys)))
    for at, own in enumerate(members.own):
        for node, item in listed(own).items():
            if node not in geometry.ends[at]:
                first, second = (geometry.nodes.names[end] for end in geometry.ends[at])
                message = f"node '{item.text}' is not an end of member '{members.names[at]}'"
                raise item.error(message, f"Name '{first}', '{second}' or both.")
            hinged[at] |= geometry.ends[at] == node
    return hinged


def _solve(frame: Frame, stiffness: Formula, geometry: Geometry, loads: Formula) -> tuple[Formula, Formula]:
    """The displacements (cases, nodes, 3), and the strains (cases, members, 3) of the natural modes."""
    graph, cases = loads.graph, loads.node.shape[0]
    length, along = Formula(graph, geometry.length), Formula(graph, geometry.direction)
    # The chord turns clockwise by this much for each unit that the second end moves from the first.
    chord = stacked(along[:, 1], -along[:, 0]) / length[:, None]
    shifts = along[:, None] * _STRETCHING[:, None] + chord[:, None] * frame.turns.sum(axis=2, keepdims=True)
    direction = joined([shifts, Formula(graph, graph.constant([1.0]))]).reshape(-1, 3).node
    if direction.constant and length.node.constant:
        alike = _STRETCHING / length.node.detail[:, None] ** 2 + frame.bending
        frame.vet(alike.reshape(-1, 1), direction.detail[..., None])
    args = [stiffness.reshape(-1).node, direction, loads.node]
    size = loads.node.size
    result = Formula(graph, graph.make("call", args, (size + cases * stiffness.node.size,), frame))
    return result[:size].reshape(cases, -1, 3), result[size:].reshape(cases, -1, 3)


def _on_nodes(forces: EndForces, geometry: Geometry) -> Formula:
    """What each node (cases, nodes, 3) must exert on the members that meet there."""
    graph, outward = forces.axial.graph, np.array([-1.0, 1.0])
    cosine, sine = (Formula(graph, geometry.direction)[:, None, axis] for axis in (0, 1))
    axial, shear, moment = (each * outward for each in forces)
    each_end = stacked(axial * cosine + shear * sine, axial * sine - shear * cosine, moment)
    meeting = [np.flatnonzero(geometry.ends == node) for node in range(len(geometry.nodes.names))]
    rows = np.zeros((len(meeting), max(map(len, meeting))), dtype=np.intp)
    used = np.arange(rows.shape[1]) < np.array([[len(each)] for each in meeting])
    rows[used] = np.concatenate(meeting)
    gathered = each_end.reshape(-1, geometry.ends.size, 3)[:, rows[:, None], np.arange(3)[:, None]]
    return (gathered * used[:, None].astype(np.float64)).reduce("sum")

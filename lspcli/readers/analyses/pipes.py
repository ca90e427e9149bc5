"""A `pipes` network in the `analyses` section."""

import math
from dataclasses import replace

import numpy as np

from lspcli.analyses import DarcyWeisbach, Friction, HazenWilliams, Network, find_loops
from lspcli.graph import Graph, Node
from lspcli.model.errors import suggest
from lspcli.readers.analyses.inp import read_inp
from lspcli.readers.analyses.layout import EXAMPLES, LINK_KEYS, NODE_KEYS, Layout, read_layout, reservoir_keys
from lspcli.readers.analyses.parts import Keys, Parts, number_of, numbered, required
from lspcli.readers.analyses.units import Units, read_units
from lspcli.readers.entries import Entry, fold
from lspcli.readers.scope import Scope

_CONSTANTS = ("coefficient", "flow_exponent", "diameter_exponent")
_KEYS = ("inp", "units", "headloss", "viscosity", *_CONSTANTS, *EXAMPLES, *NODE_KEYS, *LINK_KEYS)
_SYNONYMS = {"junctions": "nodes", "pipes": "links", "head_loss": "headloss", "file": "inp", "epanet": "inp"}
_SECOND = "second: {length: 400, diameter: 0.3}"
_SIGNS = {"length": "positive", "diameter": "zero or more", "minor_loss": "zero or more"}


def read_pipes(scope: Scope, name: str, entry: Entry, files: list[str]) -> dict[str, Node]:
    graph, what = scope.graph, f"network '{name}'"
    keys = entry.keyed(what, "pipes: {inp: town.inp, diameter: D}", _KEYS, _SYNONYMS)
    if "inp" in keys:
        path = keys["inp"].word("'inp'", "inp: town.inp")
        files.append(str(scope.folder / path))
        layout = read_inp(files[-1], scope.read_file(keys["inp"], path), what, scope.warnings)
        _amend(layout, keys)
    else:
        layout = read_layout(keys, entry, what)
    units = read_units(keys["units"], layout.units, layout.density) if "units" in keys else layout.units
    friction = _read_friction(scope, keys, layout)
    darcy = isinstance(friction, DarcyWeisbach)
    if darcy != isinstance(layout.friction, DarcyWeisbach):
        layout.values.pop("roughness", None)
    sizes, file_sizes = _sizes(units, darcy), _sizes(layout.units, darcy)
    signs = {**_SIGNS, "roughness": "zero or more" if darcy else "positive"}

    def column(parts: Parts, key: str, default: float | None = None) -> Node:
        known = (
            np.multiply(layout.values[key], file_sizes[key] / sizes[key]) if key in layout.values else default
        )
        return parts.column(
            scope, key, keys, None if known is None else graph.constant(known), sign=signs.get(key, "")
        )

    given = {key: column(layout.links, key) for key in ("length", "diameter", "roughness")}
    series = _in_series(scope, keys, layout.links, given, signs)
    given |= {key: column(layout.nodes, key, 0.0) for key in NODE_KEYS}
    others = {"minor_loss": column(layout.links, "minor_loss", 0.0), "demand": given["demand"]}
    others["head"] = column(layout.reservoirs, "head")
    args = [_scaled(graph, node, sizes[key]) for key, node in (series | others).items()]

    links, nodes = len(layout.ends), len(layout.nodes.names)
    network = _network(name, entry, layout, friction)
    result = graph.make("call", args, (links + nodes,), network)
    flow = graph.take(result, np.arange(links))
    head = _scaled(graph, graph.take(result, links + np.arange(nodes)), 1 / units.length)
    heads = graph.concat([head, others["head"]])
    depth = graph.apply("-", head, given["elevation"])
    return {
        "flow": _scaled(graph, flow, 1 / units.flow),
        "velocity": _scaled(graph, _speed(graph, flow, *args[:2]), 1 / units.length),
        "headloss": graph.apply("-", *(graph.take(heads, column) for column in layout.ends.T)),
        "head": head,
        "pressure": _scaled(graph, depth, units.length / (units.pressure or units.length)),
        **given,
    }


def _sizes(units: Units, darcy: bool) -> dict[str, float]:
    """The unit of each property, in SI."""
    sizes = dict.fromkeys(("length", "elevation", "head"), units.length)
    sizes |= {"diameter": units.diameter, "demand": units.flow, "minor_loss": 1.0}
    return sizes | {"roughness": units.roughness if darcy else 1.0}


def _scaled(graph: Graph, node: Node, factor: float) -> Node:
    return node if factor == 1 else graph.apply("*", node, factor)


def _amend(layout: Layout, keys: Keys) -> None:
    """Let the problem file change single parts of an EPANET file, by their names."""
    for parts, allowed in ((layout.nodes, NODE_KEYS), (layout.links, LINK_KEYS), (layout.reservoirs, ())):
        key, numbers = f"{parts.kind}s", numbered(parts.names)
        example = f"{key}: {{{parts.names[0]}: {f'{{{allowed[1]}: x}}' if allowed else 'x'}}}"
        for part, value in keys[key].named(f"'{key}' beside 'inp'", example) if key in keys else []:
            own = (
                value.keyed(f"{parts.kind} '{part.text}'", example, allowed)
                if allowed
                else reservoir_keys(value)
            )
            parts.own[number_of(part, numbers, parts.kind, parts.whole)] = own


def _read_friction(scope: Scope, keys: Keys, layout: Layout) -> Friction:
    formulas: dict[str, Friction] = {"hazen-williams": HazenWilliams(), "darcy-weisbach": layout.darcy}
    friction = layout.friction
    if "headloss" in keys:
        word = fold(keys["headloss"].word("'headloss'", "headloss: darcy-weisbach")).replace("_", "-")
        word = {"h-w": "hazen-williams", "d-w": "darcy-weisbach"}.get(word, word)
        if word not in formulas:
            raise keys["headloss"].error(
                f"unknown head loss formula '{word}'", suggest(word, formulas, "formulas")
            )
        friction = formulas[word]
    settings = {}
    for key in (key for key in (*_CONSTANTS, "viscosity") if key in keys):
        if not hasattr(friction, key):
            other = "darcy-weisbach" if key == "viscosity" else "hazen-williams"
            raise keys[key].error(
                f"'{key}' belongs to the other formula", f"Remove it, or set 'headloss: {other}'."
            )
        settings[key] = scope.number(keys[key], f"'{key}'")
        least, most = (1, 2.5) if key == "flow_exponent" else (0, math.inf)
        if not least < settings[key] <= most:
            fix = f"It must be above {least}" + (f" and at most {most}." if most < math.inf else ".")
            raise keys[key].error(f"'{key}' cannot be {settings[key]:g}", fix)
    return replace(friction, **settings) if isinstance(friction, DarcyWeisbach) else HazenWilliams(**settings)


def _in_series(
    scope: Scope, keys: Keys, links: Parts, given: dict[str, Node], signs: dict[str, str]
) -> dict[str, Node]:
    """Each property as a table, with a row for each pipe of a link. A second pipe shortens the first."""
    graph = scope.graph

    def second(holder: Keys) -> Keys:
        if "second" not in holder:
            return {}
        found = holder["second"].keyed("'second'", _SECOND, given)
        for key in ("length", "diameter"):
            required(found, key, holder["second"], "'second'", _SECOND)
        return found

    shared, seconds = second(keys), replace(links, own=[second(own) for own in links.own])
    if not shared and not any(seconds.own):
        return {key: graph.stack([node]) for key, node in given.items()}
    defaults, signs = given | {"length": graph.constant(0.0)}, signs | {"length": "zero or more"}
    other = {key: seconds.column(scope, key, shared, node, sign=signs[key]) for key, node in defaults.items()}
    first = given | {"length": graph.apply("-", given["length"], other["length"])}
    if first["length"].constant and first["length"].detail.min() < 0:
        at = int(first["length"].detail.argmin())
        message = f"the second pipe of link '{links.names[at]}' is longer than the link"
        raise (seconds.own[at] or shared)["length"].error(message, "A link's 'length' includes both pipes.")
    return {key: graph.stack([first[key], other[key]]) for key in given}


def _network(name: str, entry: Entry, layout: Layout, friction: Friction) -> Network:
    closed = np.isin(np.arange(len(layout.ends)), list(layout.closed))
    tree = find_loops(layout.ends, len(layout.nodes.names), len(layout.reservoirs.names), ~closed)
    if (tree.source < 0).any():
        at = int(tree.source.argmin())
        message = f"no open link leads from a reservoir to node '{layout.nodes.names[at]}'"
        raise layout.nodes.places[at].error(message, "Connect the node, or remove it.")
    return Network(name, entry.location, layout.ends, closed, tree, friction)


def _speed(graph: Graph, flow: Node, length: Node, diameter: Node) -> Node:
    """The speed in the narrowest pipe of each link. All in SI."""
    laid = graph.apply("minimum", graph.apply("<", 0.0, length), graph.apply("<", 0.0, diameter))
    area = graph.apply("*", graph.apply("**", diameter, 2.0), math.pi / 4)
    per_flow = graph.apply("where", laid, graph.apply("/", 1.0, area), 0.0)
    most = graph.reduce("max", per_flow, -2) if length.shape[0] > 1 else graph.reshape(per_flow, flow.shape)
    return graph.apply("*", graph.apply("abs", flow), most)

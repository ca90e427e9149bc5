"""A `pipes` network in the `analyses` section."""

import math
from dataclasses import replace

import numpy as np

from lspcli.analyses import DarcyWeisbach, Friction, HazenWilliams, Network, find_loops, supplied
from lspcli.graph import Graph, Node
from lspcli.model.errors import suggest
from lspcli.readers.analyses.formula import Formula, joined
from lspcli.readers.analyses.inp import read_inp
from lspcli.readers.analyses.layout import EXAMPLES, LINK_KEYS, NODE_KEYS, Layout, read_layout, reservoir_keys
from lspcli.readers.analyses.parts import Keys, Outputs, Parts, number_of, numbered, required
from lspcli.readers.analyses.toolkit import solve_by_toolkit
from lspcli.readers.analyses.units import Units, read_units
from lspcli.readers.entries import Entry, fold
from lspcli.readers.scope import Scope

_CONSTANTS = ("coefficient", "flow_exponent", "diameter_exponent")
_KEYS = (
    "inp",
    "duration",
    "step",
    "units",
    "headloss",
    "viscosity",
    *_CONSTANTS,
    *EXAMPLES,
    *NODE_KEYS,
    *LINK_KEYS,
)
_SYNONYMS = {"junctions": "nodes", "pipes": "links", "head_loss": "headloss", "file": "inp", "epanet": "inp"}
_SECOND = "second: {length: 400, diameter: 0.3}"
_SIGNS = {"length": "positive", "diameter": "zero or more", "minor_loss": "zero or more"}


def read_pipes(scope: Scope, name: str, entry: Entry, files: list[str]) -> Outputs:
    graph, what = scope.graph, f"network '{name}'"
    keys = entry.keyed(what, "pipes: {inp: town.inp, diameter: D}", _KEYS, _SYNONYMS)
    if "step" in keys:
        required(keys, "duration", keys["step"], f"{what}, which has a 'step',", "duration: 24")
    if "inp" in keys:
        path = keys["inp"].word("'inp'", "inp: town.inp")
        files.append(str(scope.folder / path))
        layout = read_inp(
            files[-1],
            scope.read_file(keys["inp"], path),
            what,
            scope.warnings,
            instant="duration" not in keys,
        )
        _amend(layout, keys)
    elif "duration" in keys:
        raise keys["duration"].error(
            "'duration' needs an EPANET file", "Give the network as 'inp: town.inp'."
        )
    else:
        layout = read_layout(keys, entry, what)
    units = read_units(keys["units"], layout.units, layout.density) if "units" in keys else layout.units
    friction = _read_friction(scope, keys, layout)
    darcy = isinstance(friction, DarcyWeisbach)
    if darcy != isinstance(layout.friction, DarcyWeisbach) or (layout.manning and "headloss" in keys):
        layout.values.pop("roughness", None)
        layout.manning = False
    if layout.manning:
        layout.beyond.append((layout.settings.places["formula"], "the Chezy-Manning formula"))
    if "duration" in keys:
        layout.beyond.append((keys["duration"], "a simulation over time"))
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
    laid = given if darcy or layout.manning else _without_blocked(scope, keys, layout, given)
    args = _in_series(scope, keys, layout.links, laid, signs)
    given |= {key: column(layout.nodes, key, 0.0) for key in NODE_KEYS}
    args |= {"minor_loss": column(layout.links, "minor_loss", 0.0), "demand": given["demand"]}
    # A network that only tanks feed has no heads, but an argument cannot be empty.
    args["head"] = column(layout.reservoirs, "head") if layout.reservoirs.names else graph.constant([0.0])
    args = {key: _scaled(graph, node, sizes[key]) for key, node in args.items()}

    _check_supply(layout, given["demand"])
    if layout.beyond:
        args["elevation"] = _scaled(graph, given["elevation"], units.length)
        found = solve_by_toolkit(scope, name, keys, layout, friction, args, file_sizes)
        results = _results(found, layout, layout.units, units, "duration" in keys)
    else:
        found = _solve_in_batches(graph, name, entry, layout, friction, args)
        results = _results(found, layout, Units(), units, False)
    speed = _speed(graph, results["flow"], args["length"], args["diameter"])
    depth = graph.apply("-", results["head"], given["elevation"])
    outputs: Outputs = {
        **given,
        **results,
        "velocity": _scaled(graph, speed, units.flow / units.length),
        "pressure": _scaled(graph, depth, units.length / (units.pressure or units.length)),
    }
    outputs = layout.links.labelled(scope, outputs, "flow headloss velocity length diameter roughness")
    return layout.nodes.labelled(scope, outputs, "head pressure elevation demand")


def _results(
    found: dict[str, Formula], layout: Layout, solved: Units, units: Units, timed: bool
) -> dict[str, Node]:
    """`found` has a row for each time, with all links and all nodes, in the units `solved`."""

    def scaled(key: str, factor: float) -> Formula:
        return found[key] if factor == 1 else found[key] * factor

    flow, head = scaled("flow", solved.flow / units.flow), scaled("head", solved.length / units.length)
    pipes, pumps, tanks = len(layout.ends), len(layout.pumps.names), len(layout.tanks.names)
    results = {
        "flow": flow[:, :pipes],
        "headloss": head[:, layout.ends[:, 0]] - head[:, layout.ends[:, 1]],
        "head": head[:, : len(layout.nodes.names)],
    }
    if "demand" in found:
        results["demand"] = scaled("demand", solved.flow / units.flow)
    if pumps:
        suction, delivery = layout.other_ends[:pumps].T
        results["pump_flow"], results["pump_power"] = flow[:, pipes : pipes + pumps], found["pump_power"]
        results["pump_head"] = head[:, delivery] - head[:, suction]
    if layout.valves.names:
        results["valve_flow"] = flow[:, pipes + pumps :]
    if tanks:
        results["tank_level"] = head[:, -tanks:] - np.multiply(
            layout.values["bottom"], solved.length / units.length
        )
    whole = {key: found[key].node for key in ("time", "energy") if key in found}
    return {key: (each if timed else each[0]).node for key, each in results.items()} | whole


def _without_blocked(scope: Scope, keys: Keys, layout: Layout, given: dict[str, Node]) -> dict[str, Node]:
    """A Hazen-Williams roughness of zero lets nothing through. EPANET 2.2 takes it, and divides by it."""
    written = zip(layout.values.get("roughness", []), layout.links.own, strict=False)
    blocked = np.array([not value and "roughness" not in keys | own for value, own in written], dtype=float)
    if not blocked.any():
        return given
    at = int(blocked.argmax())
    message = f"pipe '{layout.links.names[at]}' has a roughness of zero, so it carries no flow"
    scope.warnings.append(layout.links.places[at].error(message, "Give its C, such as 130."))
    return given | {
        "diameter": scope.graph.apply("*", given["diameter"], 1 - blocked),
        "roughness": scope.graph.apply("+", given["roughness"], blocked),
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
        example = f"{key}: {{{[*parts.names, 'R'][0]}: {f'{{{allowed[1]}: x}}' if allowed else 'x'}}}"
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
        if not hasattr(friction, key) or (layout.manning and "headloss" not in keys):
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


def _check_supply(layout: Layout, demand: Node) -> None:
    """EPANET gives a head to a closed branch without demand, and its controls may open any other."""
    junctions, ends = len(layout.nodes.names), np.concatenate([layout.ends, layout.other_ends])
    nodes = junctions + len(layout.reservoirs.names) + len(layout.tanks.names)
    linked, fed = (
        supplied(each, junctions, nodes) for each in (ends, np.delete(ends, list(layout.closed), 0))
    )
    switched = any(layout.sections.get(section) for section in ("CONTROLS", "RULES"))
    idle = switched or layout.settings.pressure_driven or (demand.constant and demand.detail == 0)
    if (dry := ~(fed | (linked & idle))).any():
        at = int(dry.argmax())
        message = f"no open link leads from a reservoir to node '{layout.nodes.names[at]}'"
        raise layout.nodes.places[at].error(message, "Connect the node, or remove it.")
    for at in np.flatnonzero(~fed)[:1]:
        layout.beyond.append(
            (layout.nodes.places[at], f"the closed branch to node '{layout.nodes.names[at]}'")
        )


def _solve_in_batches(
    graph: Graph, name: str, entry: Entry, layout: Layout, friction: Friction, args: dict[str, Node]
) -> dict[str, Formula]:
    links, nodes = len(layout.ends), len(layout.nodes.names)
    closed = np.isin(np.arange(links), list(layout.closed))
    tree = find_loops(layout.ends, nodes, len(layout.reservoirs.names), ~closed)
    network = Network(name, entry.location, layout.ends, closed, tree, friction)
    result = Formula(graph, graph.make("call", list(args.values()), (links + nodes,), network))
    return {
        "flow": result[None, :links],
        "head": joined([result[links:], Formula(graph, args["head"])])[None],
    }


def _speed(graph: Graph, flow: Node, length: Node, diameter: Node) -> Node:
    """The flow over the area of the narrowest pipe of each link."""
    laid = graph.apply("minimum", graph.apply("<", 0.0, length), graph.apply("<", 0.0, diameter))
    area = graph.apply("*", graph.apply("**", diameter, 2.0), math.pi / 4)
    per_flow = graph.apply("where", laid, graph.apply("/", 1.0, area), 0.0)
    most = (
        graph.reduce("max", per_flow, -2) if length.shape[0] > 1 else graph.reshape(per_flow, flow.shape[-1:])
    )
    return graph.apply("*", graph.apply("abs", flow), most)

"""A pipe network as a problem file or an EPANET file lays it out."""

from dataclasses import dataclass, field

import numpy as np

from lspcli.analyses import DarcyWeisbach, Friction, HazenWilliams
from lspcli.model.arrays import Ints
from lspcli.readers.analyses.inp_text import Sections, Settings
from lspcli.readers.analyses.parts import MOST_PARTS, Keys, Parts, numbered, read_links, required
from lspcli.readers.analyses.units import Units
from lspcli.readers.entries import Entry

NODE_KEYS = ("elevation", "demand")
LINK_KEYS = ("length", "diameter", "roughness", "minor_loss", "second")
EXAMPLES = {
    "reservoirs": "reservoirs: {R: 210}",
    "nodes": "nodes: {A: {elevation: 150, demand: 0.03}}",
    "links": "links: [[R, A]]",
}


@dataclass
class Layout:
    """`ends` numbers the nodes before the reservoirs, and those before the tanks."""

    nodes: Parts
    reservoirs: Parts
    links: Parts
    ends: Ints = field(default_factory=lambda: np.zeros((0, 2), dtype=np.intp))
    closed: set[int] = field(default_factory=set)
    values: dict[str, list[float]] = field(default_factory=dict)
    """The properties that an EPANET file gives, in its `units`."""
    units: Units = field(default_factory=Units)
    density: float = 1.0
    friction: Friction = field(default_factory=HazenWilliams)
    darcy: DarcyWeisbach = field(default_factory=DarcyWeisbach)
    """The liquid and gravity, should the problem file choose Darcy-Weisbach."""
    manning: bool = False
    """Whether losses follow Chezy and Manning, in place of `friction`."""
    beyond: list[tuple[Entry, str]] = field(default_factory=list)
    """What only EPANET's toolkit can model, and where it is written. The fields below are for that."""
    tanks: Parts = field(default_factory=lambda: Parts("tank", "", most=None))
    pumps: Parts = field(default_factory=lambda: Parts("pump", "", most=None))
    valves: Parts = field(default_factory=lambda: Parts("valve", "", most=None))
    other_ends: Ints = field(default_factory=lambda: np.zeros((0, 2), dtype=np.intp))
    """Of the pumps and then the valves."""
    sections: Sections = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)

    @classmethod
    def empty(cls, whole: str, most: int | None = MOST_PARTS) -> "Layout":
        nodes, reservoirs, links = (Parts(kind, whole, most=most) for kind in ("node", "reservoir", "link"))
        return cls(nodes, reservoirs, links)


def read_layout(keys: Keys, entry: Entry, what: str) -> Layout:
    layout = Layout.empty(what)
    for key, example in EXAMPLES.items():
        given = required(keys, key, entry, what, example)
        if given.items == [] or given.pairs == []:
            raise given.error(f"{what} has no {key}", f"For example: {example}")
    for key_entry, head in keys["reservoirs"].named("'reservoirs'", EXAMPLES["reservoirs"]):
        layout.reservoirs.add(str(key_entry.text).strip(), key_entry, reservoir_keys(head))
    nodes, taken = keys["nodes"], set(layout.reservoirs.names)
    for node, value in [(item, None) for item in nodes.items or []] or nodes.named(
        "'nodes'", EXAMPLES["nodes"]
    ):
        name = node.word("a node", EXAMPLES["nodes"])
        if name in taken:
            fix = "List each node once, and a reservoir under 'reservoirs' only."
            raise node.error(f"'{name}' is given twice in {what}", fix)
        taken.add(name)
        own = (
            {}
            if value is None or value.empty
            else value.keyed(f"node '{name}'", EXAMPLES["nodes"], NODE_KEYS)
        )
        layout.nodes.add(name, node, own)
    numbers = numbered(layout.nodes.names + layout.reservoirs.names)
    layout.ends = read_links(layout.links, keys["links"], numbers, LINK_KEYS)
    return layout


def reservoir_keys(entry: Entry) -> Keys:
    return entry.keyed("a reservoir", EXAMPLES["reservoirs"], ("head",)) if entry.pairs else {"head": entry}

"""What structures and networks share in a file: named parts, the nodes they join, and their properties."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from lspcli.graph import Node, describe
from lspcli.model.arrays import Floats, Ints
from lspcli.model.errors import suggest
from lspcli.readers.entries import Entry
from lspcli.readers.scope import Scope

# The analyses work with dense matrices.
MOST_PARTS = 3000

Keys = dict[str, Entry]


@dataclass
class Parts:
    """The members, links or nodes of an analysis. `own` holds what the file says of each by itself."""

    kind: str
    whole: str
    names: list[str] = field(default_factory=list)
    places: list[Entry] = field(default_factory=list)
    own: list[Keys] = field(default_factory=list)
    most: int | None = MOST_PARTS

    def add(self, name: str, place: Entry, own: Keys) -> None:
        if len(self.names) == self.most:
            raise place.error(f"{self.whole} has more than {self.most:,} {self.kind}s", "Simplify it.")
        self.names.append(name)
        self.places.append(place)
        self.own.append(own)

    def have(self, key: str, shared: Keys) -> bool:
        return key in shared or any(key in own for own in self.own)

    def column(
        self, scope: Scope, key: str, shared: Keys, default: Node | None = None, *, sign: str = ""
    ) -> Node:
        """Each part's own value of `key`, or else the one that all share, or else `default`.

        `sign` is what a constant must be: "positive" or "zero or more".
        """
        graph, count = scope.graph, len(self.names)
        if key in shared:
            what = f"'{key}' of {self.whole}"
            default = _signed(scope.value(shared[key], what), shared[key], what, sign)
            if default.shape not in ((), (count,)):
                message = f"{what} is {describe(default.shape)}, but there are {count} {self.kind}s"
                raise shared[key].error(message, f"Give one value for all, or one for each {self.kind}.")
        common = None if default is None else graph.broadcast(default, (count,))
        if common is not None and not any(key in own for own in self.own):
            return common
        values = []
        for at, own in enumerate(self.own):
            part = f"{self.kind} '{self.names[at]}'"
            if key in own:
                what = f"'{key}' of {part}"
                values.append(_signed(single(scope, own[key], what), own[key], what, sign))
            elif common is not None:
                values.append(graph.take(common, at))
            else:
                fix = f"Add '{key}' to it, or once to {self.whole} for all {self.kind}s."
                raise self.places[at].error(f"{part} has no '{key}'", fix)
        return graph.concat(values)


def single(scope: Scope, entry: Entry, what: str) -> Node:
    node = scope.value(entry, what)
    if node.shape:
        raise entry.error(f"{what} must be a single number, not {describe(node.shape)}", "Give one.")
    return node


def _signed(node: Node, entry: Entry, what: str, sign: str) -> Node:
    if sign and node.constant:
        values: Floats = node.detail.ravel()
        if (wrong := values[values <= 0 if sign == "positive" else values < 0]).size:
            raise entry.error(f"{what} cannot be {wrong[0]:g}", f"It must be {sign}.")
    return node


def required(keys: Keys, key: str, entry: Entry, what: str, example: str) -> Entry:
    if key not in keys:
        raise entry.error(f"{what} has no '{key}'", f"For example: {example}")
    return keys[key]


def number_of(entry: Entry, numbers: Mapping[str, int], kind: str, what: str) -> int:
    """The place of the node or link that `entry` names."""
    name = entry.word(f"a {kind} in {what}", "3")
    if name not in numbers:
        raise entry.error(f"unknown {kind} '{name}' in {what}", suggest(name, numbers, f"{kind}s"))
    return numbers[name]


def numbered(names: Sequence[str]) -> dict[str, int]:
    return {name: at for at, name in enumerate(names)}


def read_links(parts: Parts, entry: Entry, nodes: Mapping[str, int], keys: Collection[str]) -> Ints:
    """Fill `parts` from a list or mapping of `[a, b]` or `{from: a, to: b, ...}`, and give their ends."""
    example = f"{parts.kind}s: [[1, 2], {{from: 2, to: 3}}]"
    if entry.pairs:
        items = [(str(key.text).strip(), item) for key, item in entry.named(f"'{parts.kind}s'", example)]
    elif entry.items:
        items = [(str(at), item) for at, item in enumerate(entry.items, 1)]
    else:
        raise entry.error(f"{parts.whole} needs a list of {parts.kind}s", f"For example: {example}")
    ends = []
    for name, item in items:
        what = f"{parts.kind} '{name}'"
        own = item.keyed(what, example, ("from", "to", *keys)) if item.pairs else {}
        pair = item.items or [own[key] for key in ("from", "to") if key in own]
        if len(pair) != 2:
            raise item.error(f"{what} must join two nodes", "Write [1, 2] or {from: 1, to: 2}.")
        ends.append([number_of(end, nodes, "node", what) for end in pair])
        if ends[-1][0] == ends[-1][1]:
            raise item.error(f"{what} joins node '{pair[0].text}' to itself", "Name two different nodes.")
        parts.add(name, item, own)
    return np.array(ends, dtype=np.intp)

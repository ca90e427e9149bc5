"""What structures and networks share in a file: named parts, the nodes they join, and their properties."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from lspcli.graph import Node, describe
from lspcli.language import Value
from lspcli.model.arrays import Floats, Ints
from lspcli.model.errors import suggest
from lspcli.model.labels import Set
from lspcli.readers.entries import Entry, shorten
from lspcli.readers.scope import Scope

# The analyses work with dense matrices.
MOST_PARTS = 3000

Keys = dict[str, Entry]
Outputs = dict[str, Node | Callable[[], Node | Value]]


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
            value = scope.full(shared[key], what)
            with scope.reading(shared[key], what):
                default = _signed(value.real(), shared[key], what, sign)
            if default.shape not in ((), (count,)):
                message = f"{what} is {describe(default.shape)}, but there are {count} {self.kind}s"
                raise shared[key].error(message, f"Give one value for all, or one for each {self.kind}.")
            if value.axes and (labels := value.axes[0]) and self._shares_labels(labels):
                self._check_order(labels, shared[key])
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

    def _shares_labels(self, labels: Set) -> bool:
        """Numbers may be shared by chance, unless all are."""
        shared = labels.places.keys() & self.names
        return len(shared) == len(labels) == len(self.names) if labels.numeric else bool(shared)

    def _check_order(self, labels: Set, place: Entry | None = None) -> None:
        """With two orders, a plain list could be meant in either."""
        for label, name, own in zip(labels.labels, self.names, self.places, strict=True):
            if label != name:
                message = f"'{labels.name}' has '{label}' where {self.whole} has the {self.kind} '{name}'"
                fix = f"List the same names in the same order: {shorten(', '.join(self.names), 200)}."
                raise (place or own).error(message, fix)

    def labelled(self, scope: Scope, outputs: Outputs, last: str, last_but_one: str = "") -> Outputs:
        """If a set has the parts' names, it labels the `last` axis of these outputs, or the one before."""
        found = [each for each in scope.sets.values() if each.places.keys() == set(self.names)]
        for each in found:
            self._check_order(each)
        # An index goes on counting from 0 where the parts are numbered.
        if not found or found[0].numeric:
            return outputs
        changed = dict(outputs)
        for after, keys in enumerate((last, last_but_one)):
            for key in keys.split():
                if isinstance(node := outputs.get(key), Node):
                    axes = (*[None] * (len(node.shape) - 1 - after), found[0], *[None] * after)
                    changed[key] = partial(Value, node, axes)
        return changed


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

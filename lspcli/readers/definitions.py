"""The sections that give names: `tables`, `sets`, `constants` and `let`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from lspcli.graph import Node
from lspcli.language import Definition, Record, Value, check_definition, parse
from lspcli.model.labels import Layout
from lspcli.readers.designs import Pairs, assignments, target
from lspcli.readers.entries import Entry, shorten
from lspcli.readers.labelled_tables import Table
from lspcli.readers.limits import MAX_ARGUMENTS
from lspcli.readers.scope import Scope, checked_name, defined_name
from lspcli.readers.sets import read_set

_FUNCTION = re.compile(r"\s*[^\s(]+\s*\((.*)\)\s*", re.DOTALL)


class Definitions:
    def __init__(self, scope: Scope, settings: Pairs) -> None:
        self.scope, self.settings = scope, settings
        self.constants: dict[str, Any] = {}
        self.lets: dict[str, Layout] = {}
        self.named: dict[str, Node] = {}

    def table(self, name: str, table: Table) -> None:
        self.scope.names[name] = Record(table, table.matrix)

    def read_sets_and_constants(self, sets: Pairs, constants: Pairs) -> None:
        """Each in order. A set may use constants, so one that does waits until they are read."""
        waiting, unread = list(sets), {defined_name(key) for key, _ in constants}
        for pair in [*constants, None]:
            blocked = set(unread)
            for key, entry in list(waiting):
                if blocked & set(re.findall(r"(?<![\w.])\w+", (entry.text or "").replace("..", " "))):
                    blocked.add(defined_name(key))
                else:
                    waiting.remove((key, entry))
                    self._set(key, entry)
            if pair:
                with self.scope.defining(pair[0]):
                    self._constant(*pair)
                unread.discard(defined_name(pair[0]))

    def _set(self, key: Entry, entry: Entry) -> None:
        scope = self.scope
        with scope.defining(key):
            # A set may be called after the table that lists its labels.
            table = scope.names.get(checked_name(key))
            table = table if isinstance(table, Record) else None
            name = checked_name(key) if table else scope.name(key, columns=False)
            scope.reading_sets = True
            try:
                scope.sets[name] = read_set(scope, name, entry)
            finally:
                scope.reading_sets = False
            members = scope.builder.algebra.members(scope.sets[name])
            scope.names[name] = replace(table, whole=lambda: members) if table else members
        scope.lost_set |= defined_name(key) not in scope.sets

    def _constant(self, key: Entry, entry: Entry) -> None:
        scope, name = self.scope, self.scope.name(key)
        what = f"constant '{name}'"
        changes = [pair for pair in self.settings if target(pair[0]) == name]
        whole = next((new for own, new in changes if own.text == name and new.pairs is None), None)
        if whole and len(changes) == 1 and not (scope.sets and scope.constant(entry, what).axes):
            value = scope.constant(whole, what)
        else:
            value = self._changed(scope.constant(entry, what), changes)
        if (
            scope.between
            and value.shape == scope.between.readings.shape
            and not (value.imag or value.is_text)
        ):
            value = Value(scope.graph.constant(scope.between.values(value.node.detail)))
        scope.names[name] = value
        parts = [part.detail for part in value.parts]
        self.constants[name] = parts[0].copy() if len(parts) == 1 else parts[0] + 1j * parts[1]

    def _changed(self, value: Value, changes: Sequence[tuple[Entry, Entry]]) -> Value:
        """With the elements that `--set` names replaced. It keeps its labels."""
        scope, algebra = self.scope, self.scope.builder.algebra
        for key, whole in changes:
            layout = Layout(target(key), value.shape, value.sets)
            for places, axes, entry in assignments(layout, key, whole, "--set"):
                new = scope.fitted(entry, f"'{key.text}' in --set", places.shape, axes)
                order = value.node.positions()
                order.flat[places] = value.node.size + new.node.positions()
                with scope.reading(entry, "--set"):
                    value = algebra.take(algebra.joined([value, new], scope.graph.concat), order, value.axes)
        return value

    def read_lets(self, pairs: Pairs) -> None:
        scope = self.scope
        for key, entry in pairs:
            with scope.defining(key):
                if head := _FUNCTION.fullmatch(str(key.text)):
                    self._function(key, head[1], entry)
                    continue
                name = scope.name(key)
                scope.names[name] = value = scope.full(entry, f"'{name}'")
                if value.refusal:
                    raise value.refusal
                if not value.is_text:
                    self.named[name] = scope.graph.stack(value.parts) if value.imag else value.node
                    self.lets[name] = Layout(
                        name, value.shape, value.sets, value.imag is not None, self.named[name].constant
                    )

    def _function(self, key: Entry, listed: str, entry: Entry) -> None:
        scope, name = self.scope, self.scope.name(replace(key, text=defined_name(key)))
        words = listed.split(",")
        if not listed.strip() or len(words) > MAX_ARGUMENTS:
            fix = f"Give from 1 to {MAX_ARGUMENTS}. A 'let' with none needs no brackets."
            raise key.error(f"'{name}' cannot have {len(words) * bool(listed.strip())} arguments", fix)
        parameters = tuple(checked_name(replace(key, text=word)) for word in words)
        if len(set(parameters)) < len(parameters):
            raise key.error(f"'{shorten(str(key.text))}' names an argument twice", "Rename one of them.")
        locating = partial(scope.reading, entry, f"'{name}'")
        with locating():
            text = entry.word(f"'{name}'", "a * x^2") if entry.items is None else _written(entry)
            function = Definition(parameters, parse(text), locating)
            check_definition(scope.builder, name, function)
        scope.names[name] = function


def _written(entry: Entry) -> str:
    """A list as the text of an expression."""
    if entry.items is None:
        return entry.word("an item of a function's list", "[x, 2 * x]")
    return f"[{', '.join(map(_written, entry.items))}]"

"""What recurrences and differential equations share in a file: states, and the rule that changes them."""

from collections.abc import Mapping

from lspcli.graph import Node, describe
from lspcli.language import Tree, Value, parse
from lspcli.model.errors import suggest
from lspcli.model.labels import Axes
from lspcli.readers.analyses.parts import Keys, required
from lspcli.readers.entries import Entry
from lspcli.readers.scope import Scope, checked_name


class States:
    """The keys `start`, `let` and `rule`. Their names hide the file's, such as a column of readings."""

    def __init__(self, scope: Scope, entry: Entry, keys: Keys, what: str, rule: str, example: str) -> None:
        self._scope, self._what, self._rule = scope, what, rule
        self._trees: dict[Entry, Tree] = {}
        self._taken: set[str] = set()
        starts = required(keys, "start", entry, what, "start: {level: 5}")
        pairs = starts.named(f"'start' of {what}", "start: {level: 5}")
        if not pairs:
            raise starts.error(f"{what} has no states", "For example: start: {level: 5}")
        self.start = {
            self.claim(key): self._value(value, f"the start of '{key.text}'") for key, value in pairs
        }

        rules = required(keys, rule, entry, what, example)
        self._rules: dict[str, Entry] = {}
        for key, value in rules.named(f"'{rule}' of {what}", example):
            if (name := str(key.text).strip()) not in self.start:
                fix = f"Give it a value under 'start'. {suggest(name, self.start, 'states')}"
                if meant := next((own for own in self.start if name in _spellings(own)), None):
                    fix = f"Write the state's own name here: {meant}."
                raise key.error(f"'{name}' is not a state of {what}", fix)
            self._rules[name] = value
        for name, (key, _) in zip(self.start, pairs, strict=True):
            if name not in self._rules:
                fix = f"Add it there. If it never changes, define '{name}' under the file's 'let' instead."
                raise key.error(f"'{name}' is missing from '{rule}' of {what}", fix)
        own = keys["let"].named(f"'let' of {what}", "loss: 0.01 * level") if "let" in keys else []
        self.lets = {self.claim(key): value for key, value in own}

    def claim(self, key: Entry) -> str:
        """The name that `key` gives to something of the analysis."""
        if (name := checked_name(key)) in self._taken:
            raise key.error(f"'{name}' names two things in {self._what}", "Rename one of them.")
        self._taken.add(name)
        return name

    def apply(self, names: Mapping[str, Value]) -> dict[str, Value]:
        """Each `let`, and what the rule gives for each state, when the states and the time are `names`."""
        found, builder = {}, self._scope.builder
        with builder.knowing(names):
            for name, entry in self.lets.items():
                builder.names[name] = found[name] = self._value(entry, f"'{name}' of {self._what}")
            for name, start in self.start.items():
                entry, what = self._rules[name], f"'{name}' under '{self._rule}'"
                value = self._value(entry, what, start.axes)
                if value.shape not in ((), start.shape):
                    message = f"{what} is {describe(value.shape)}, but its start is {describe(start.shape)}"
                    raise entry.error(message, self._size_fix(name, value.node))
                with self._scope.reading(entry, what):
                    for axis, wanted in enumerate(start.axes if value.shape else ()):
                        value = builder.algebra.ordered(value, axis, wanted)
                found[name] = Value(builder.graph.broadcast(value.node, start.shape), start.axes)
        return found

    def _size_fix(self, name: str, node: Node) -> str:
        one = "as in use[k]" if self._rule == "next" else "as in interp(t, times, values) or u[floor(t)]"
        each = f"zeros({', '.join(map(str, node.shape))})"
        return f"Take one value of each list, {one}. For several states, start them all: {name}: {each}."

    def _value(self, entry: Entry, what: str, axes: Axes = ()) -> Value:
        with self._scope.reading(entry, what):
            if entry.text is None:
                value = self._scope.full(entry, what, axes)
            else:
                if entry not in self._trees:
                    self._trees[entry] = parse(entry.word(what, "2 * level"))
                value = self._scope.builder.full(self._trees[entry])
            return Value(value.real(), value.axes)


def _spellings(state: str) -> list[str]:
    """Of a state's rate or next value, as people write them."""
    return [form.format(state) for form in ("d{}/dt", "d{}_dt", "d{}dt", "d{}", "{}'", "{}_dot", "{}_next")]

"""The names that a file defines, and its entries as expressions over those names."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from lspcli.graph import Graph, GraphError, Node, describe
from lspcli.language import (
    KEYWORDS,
    MAX_NAME,
    NAME,
    NUMBERS,
    Binding,
    Builder,
    ExpressionError,
    Record,
    UnknownName,
    Value,
    parse,
)
from lspcli.model.arrays import Floats, Mask
from lspcli.model.errors import ProblemError, closest, suggest
from lspcli.model.labels import Axes, Set
from lspcli.readers.between import Between
from lspcli.readers.columns import column_names
from lspcli.readers.entries import Entry, shorten
from lspcli.readers.faults import AlreadyReported, Faults
from lspcli.readers.labelled_tables import Table
from lspcli.readers.problem_files import ProblemFiles
from lspcli.readers.sets import aligned, clean_label, in_order, owner

_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,30}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,2})?")
Read = TypeVar("Read")


class Scope:
    def __init__(self, files: ProblemFiles) -> None:
        self.files, self.folder = files, files.folder
        self.graph = Graph()
        self.names: dict[str, Binding] = {}
        self.builder = Builder(self.graph, self.names, self._other)
        self.faults = Faults(lambda: self.builder.exhausted)
        self.warnings: list[ProblemError] = []
        self.words: set[str] = set()
        """The words of the file's expressions, loosely spelt."""
        self.data: Table | None = None
        self.sets: dict[str, Set] = {}
        self.between: Between | None = None
        self.reading_sets = False
        self.lost_set = False
        """Whether a set could not be read, so that any labels might have been its own."""
        self.present: dict[Entry, Mask] = {}
        """For a fit's `observed` that has gaps, which of its elements are readings."""
        self.incomplete = False
        """Whether a whole section could not be read, so that any name might have been defined there."""
        self._declared: dict[str, tuple[Entry, str]] = {}

    def read_file(self, entry: Entry, path: str | Path) -> bytes:
        """A side file. Text is a path as the problem file gives it; a `Path` already includes the folder."""
        try:
            return self.files.read(path)
        except ProblemError as error:
            raise entry.error(error.message, error.fix) from None

    def declare(self, section: str, keys: Iterable[Entry]) -> None:
        """Note names ahead of their values, so that a user's `e` is never taken for the built-in one."""
        for key in keys:
            self._declared.setdefault(defined_name(key), (key, section))

    def name(self, key: Entry, columns: bool = True) -> str:
        """The name that `key` defines, if it is fit and free. Without `columns` it may hide one of `data`."""
        name = checked_name(key)
        if name in self.names:
            raise key.error(f"'{name}' is already {self._origin(name)}", "Rename one of them.")
        if columns and self.data and (column := self.data.exactly(name)):
            message = f"'{name}' is already the column '{shorten(column.header)}' of the data"
            raise key.error(message, "Rename one of them.")
        return name

    @contextmanager
    def defining(self, key: Entry) -> Iterator[None]:
        """Record a fault in the block. Later uses of the name then fail without further errors."""
        with self.faults.gather():
            yield
        self.abandon(key)

    def abandon(self, key: Entry) -> None:
        self.names.setdefault(defined_name(key), _broken)

    def each(self, read: Callable[[str], Read], keys: Sequence[str]) -> list[Read]:
        """Read all the keys, so that a fault in one does not hide a fault in the next."""
        nodes = []
        for key in keys:
            with self.faults.gather():
                nodes.append(read(key))
        if len(nodes) < len(keys):
            raise AlreadyReported
        return nodes

    def declares(self, name: str) -> bool:
        return name in self._declared

    def knows(self, name: str) -> bool:
        return name in self.names or name in NUMBERS or self._other(name) is not None

    def _origin(self, name: str) -> str:
        if name not in self._declared:
            return "defined"
        key, section = self._declared[name]
        return f"defined under '{section}' on line {key.location.line}"

    def _other(self, name: str) -> Binding | None:
        if name in self._declared and not (self.data and self.data.exactly(name)):
            return lambda: self._too_early(name)
        if self.data is None or name not in self.data:
            return None
        if name in NUMBERS and not self.data.exactly(name):
            message = f"'{name}' may be the built-in number or a column of the data"
            raise GraphError(message, "Write the column as in its header, or the number as exp(1) or π.")
        return self.data[name]

    def _too_early(self, name: str) -> Node:
        if self._declared[name][1] == "variables":
            raise GraphError(f"the variable '{name}' cannot be used", _CONSTANT_FIX)
        fix = f"It is {self._origin(name)}. Constants come first, then variables, then 'let', each in order."
        raise GraphError(f"'{name}' is used before it has a value", fix)

    def _unknown_fix(self, name: str) -> str:
        if name.lower() in ("inf", "infinity"):
            return "Infinity can only be a variable's bound, and stands alone there: x: [0, inf]."
        if home := next((each for each in self.sets.values() if name in each.places), None):
            return f"It is a label of '{home.name}', so put it in quotes: \"{name}\"."
        for table, bound in self.names.items():
            if isinstance(bound, Record) and bound.whole and name in bound.fields:
                return f"It is a column of a table, so write {table}.{name}."
        if name in ("axis", "ddof"):
            return "'axis' goes with sum prod mean min max cumsum diff norm std var, 'ddof' with std var."
        if name in ("i", "j", "k", "t") and name not in self._declared:
            return (
                f"If it counts a loop, add that: for {name} in range(n). If not, define it under 'constants'."
            )
        known = [*self.names, *(self.data or ())]
        if match := closest(name, [*known, *self._declared]):
            if match in self._declared:
                return f"Did you mean '{match}', {self._origin(match)}?"
            return f"Did you mean '{match}'{'' if match in self.names else ', a column of the data'}?"
        return f"Define it under 'constants', 'variables' or 'let'. {suggest(name, known, 'names so far')}"

    @contextmanager
    def reading(self, entry: Entry, what: str) -> Iterator[None]:
        """Locate in `entry` the faults of the expression that is being built."""
        earlier = len(self.builder.doubts)
        try:
            yield
            for doubt in self.builder.doubts[earlier:]:
                self.warnings.append(entry.error_within(doubt.message, doubt.fix, doubt.start, doubt.end))
            del self.builder.doubts[earlier:]
        except ExpressionError as error:
            if isinstance(error, UnknownName) and self.incomplete:
                raise AlreadyReported from None
            fix = error.fix or (self._unknown_fix(error.name) if isinstance(error, UnknownName) else "")
            raise entry.error_within(f"{error.message} in {what}", fix, error.start, error.end) from None
        except GraphError as error:
            raise entry.error(f"{error.args[0]} in {what}", error.args[1]) from None
        except RecursionError:
            raise entry.error(f"too many levels of nesting in {what}", "Name parts under 'let'.") from None

    def value(self, entry: Entry, what: str) -> Node:
        """Real numbers, without their labels."""
        value = self.full(entry, what)
        with self.reading(entry, what):
            return value.real()

    def full(self, entry: Entry, what: str, axes: Axes = ()) -> Value:
        """A mapping gives values by label: of the sets in `axes`, or else of those that its keys fit."""
        if entry.pairs is not None:
            if self.lost_set:
                raise AlreadyReported
            own = (axes[0] if axes else None) or owner(list(self.sets.values()), entry, what)
            value = self._listed(in_order(entry, own, what), what, axes[1:])
            return replace(value, axes=(own, *value.sets[1:]))
        if entry.items is not None:
            return self._listed(entry, what, axes[1:])
        text = entry.word(what, "2 * pi")
        is_label = self.sets and any(
            clean_label(text) in s.places for s in self.sets.values() if not s.numeric
        )
        if is_label and not (self.reading_sets or _PLAIN_NUMBER.fullmatch(text) or self.knows(text)):
            return self.builder.algebra.reshape(self.builder.algebra.text([clean_label(text)]), ())
        with self.reading(entry, what):
            return self.builder.full(parse(text))

    def _listed(self, entry: Entry, what: str, axes: Axes) -> Value:
        algebra = self.builder.algebra
        if not entry.items:
            raise entry.error(f"an empty list in {what}", "Give at least one value.")
        if all(_PLAIN_NUMBER.fullmatch(item.text or "") for item in entry.items):
            return algebra.constant([float(str(item.text)) for item in entry.items])
        if len(entry.items) == 1 and not entry.style and entry.items[0].text is not None:
            message = f"the dash in {what} may be a minus sign or start a list"
            raise entry.error(message, "Write a minus with no space after it, and a list in brackets.")
        items: list[Value] = []
        for item in entry.items:
            items.append(self.full(item, what, axes))
            axes = axes or items[0].axes
        for item, value in zip(entry.items, items, strict=True):
            if value.shape != items[0].shape:
                message = f"this is {describe(value.shape)}, but the first item of {what} is"
                fix = "Make the rows equally long. To join vectors end to end, use concat(a, b)."
                raise item.error(f"{message} {describe(items[0].shape)}", fix)
        with self.reading(entry, what):
            return algebra.stack(items)

    def constant(self, entry: Entry, what: str, axes: Axes = ()) -> Value:
        """With its labelled axes where they are in `axes`."""
        keys = {clean_label(key.text or "") for key, _ in entry.pairs or []}
        # The keys of a mapping may be those of any one axis.
        first = max(axes, key=lambda own: len(keys & own.places.keys()) if own else 0, default=None)
        value = self.full(entry, what, axes if not axes or first is axes[0] else (first,))
        if not all(part.constant for part in value.parts):
            raise entry.error(f"{what} cannot depend on a variable", _CONSTANT_FIX)
        return aligned(self, value, axes, entry, what)

    def fitted(self, entry: Entry, what: str, shape: tuple[int, ...], axes: Axes) -> Value:
        """A constant for every element of `shape`: one each, one for all, or one for each label of a set."""
        value = self.constant(entry, what, axes)
        spreads = any(axes) and len(value.shape) == len(shape) > 1
        spreads = spreads and all(own in (1, whole) for own, whole in zip(value.shape, shape, strict=True))
        if value.shape not in ((), shape) and not spreads:
            message = f"{what} must be {describe(shape)}, not {describe(value.shape)}"
            raise entry.error(message, "Give one value for each element, or one for all.")
        return self.builder.algebra.take(value, np.broadcast_to(value.node.positions(), shape), axes)

    def numbers(self, entry: Entry, what: str, axes: Axes = ()) -> Floats:
        value = self.constant(entry, what, axes)
        with self.reading(entry, what):
            return np.asarray(value.real().detail)

    def number(self, entry: Entry, what: str) -> float:
        value = self.numbers(entry, what)
        if value.shape:
            raise entry.error(f"{what} must be a single number, not {describe(value.shape)}", "Give one.")
        return float(value)

    def count(self, entry: Entry, what: str, most: int) -> int:
        value = self.number(entry, what)
        if not 1 <= round(value) <= most or abs(value - round(value)) > 1e-9:
            raise entry.error(
                f"{what} cannot be {value:g}", f"Give a whole number from 1 to the limit, {most:,}."
            )
        return round(value)


_CONSTANT_FIX = (
    "Use numbers and constants here. What depends on a variable goes under 'let' or 'constraints'."
)


def defined_name(key: Entry) -> str:
    """`peak` of `peak(x, c)`."""
    return str(key.text).partition("(")[0].strip()


def checked_name(key: Entry) -> str:
    """The text of `key`, if it is fit to be a name."""
    name = str(key.text).strip()
    if name in KEYWORDS:
        raise key.error(f"'{name}' is a word of the expression language", f"Call it {name}_ instead.")
    if len(name) > MAX_NAME or not re.fullmatch(NAME, name):
        fix = "Use letters, digits and _, and start with a letter"
        if element := re.fullmatch(r"(\w+)\[.*", name):
            fix = f"Define the whole vector under one name, {element[1]}. A variable takes 'size' or 'over'"
            fix += ",\nand a 'let' takes a loop after its value, as in: 2 * x[p] for p in plants"
        elif better := column_names(name):
            fix += f": {better[0]}"
        raise key.error(f"'{shorten(name)}' cannot be a name", fix + ".")
    return name


def _broken() -> Node:
    raise AlreadyReported

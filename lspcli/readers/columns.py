"""A table's columns, under the names by which expressions reach them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Protocol, TypeVar

from lspcli.language import KEYWORDS, MAX_NAME
from lspcli.model.arrays import Floats, Mask
from lspcli.model.errors import ProblemError
from lspcli.readers.entries import shorten


class LeftOut(ProblemError):
    """A warning that some rows of a table are not used."""


class Column(Protocol):
    """Its cells are checked only when they are asked for, so an unused column may hold anything."""

    @property
    def header(self) -> str: ...

    def numbers(self) -> Floats: ...

    def labels(self) -> Sequence[str | float]:
        """The cells as names of their rows: all numbers, or else all text."""

    def gaps(self) -> Mask:
        """Which cells say that there is no value."""

    def only(self, kept: Mask) -> "Column":
        """With fewer rows."""

    def error(self, message: str, fix: str, row: int | None = None) -> ProblemError:
        """An error at a cell, or without `row` at the header."""


def column_names(header: str) -> list[str]:
    """`Flow rate (m3/s)` is `Flow_rate`, and also `Flow_rate_m3_s` in case that is not enough."""
    header = unicodedata.normalize("NFC", header[:MAX_NAME]).strip()
    bare = re.split(r"(?<=\S)(?:\s*[(\[{,]|\s+/)", header)[0]
    names = []
    for text in (bare, header):
        name = "_".join(re.findall(r"[\w\u0300-\u036f]+", text.translate(_LOWERED)))
        if name:
            names.append("_" * name[0].isdigit() + name + "_" * (name in KEYWORDS))
    return list(dict.fromkeys(names))


_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


def loose(name: str) -> str:
    """One spelling for names that differ only in letter case, underscores and look-alike letters."""
    return unicodedata.normalize("NFKC", name).casefold().replace("_", "")


Built = TypeVar("Built")


class Columns(Mapping[str, Callable[[], Built]]):
    """Finds a column by its exact name, or else loosely. `build` makes a node of the column's numbers."""

    def __init__(self, columns: Sequence[Column], build: Callable[[Floats], Built]) -> None:
        self._build = cache(lambda position: build(columns[position].numbers()))
        self._columns = columns
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        self._shown: list[str] = []
        for position, column in enumerate(columns):
            names = column_names(column.header)
            for name in names:
                self._exact[name].append(position)
            for name in dict.fromkeys(map(loose, names)):
                self._loose[name].append(position)
            self._shown += names[:1]

    def exactly(self, name: str) -> Column | None:
        return self._columns[self._exact[name][0]] if name in self._exact else None

    def positions(self, name: str) -> list[int]:
        """Of the columns that a name fits."""
        return self._exact.get(name) or self._loose.get(loose(name), [])

    def __getitem__(self, name: str) -> Callable[[], Built]:
        if not (found := self.positions(name)):
            raise KeyError(name)
        return lambda: self._build(self._only(name, found))

    def _only(self, name: str, found: list[int]) -> int:
        if len(found) > 1:
            first, second = (self._columns[position] for position in found[:2])
            full = [column_names(column.header)[-1] for column in (first, second)]
            fix = f"Write {full[0]} or {full[1]}." if len({name, *full}) == 3 else "Rename one of them."
            headers = f"'{shorten(first.header)}' and '{shorten(second.header)}'"
            raise second.error(f"'{name}' fits two columns, {headers}", fix)
        return found[0]

    def __iter__(self) -> Iterator[str]:
        return iter(self._shown)

    def __len__(self) -> int:
        return len(self._shown)

"""A table's columns as values: its rows take the labels of a set, and a column of words is labels."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from lspcli.graph import GraphError, check_size
from lspcli.language import Value
from lspcli.model.arrays import Ints, Mask
from lspcli.model.errors import ProblemError
from lspcli.model.labels import Set, number_label
from lspcli.readers.columns import Column, Columns
from lspcli.readers.entries import shorten
from lspcli.readers.sets import as_number, clean_label, set_of

if TYPE_CHECKING:
    from lspcli.readers.scope import Scope


class Table(Mapping[str, Callable[[], Value]]):
    """`name` is empty for `data`, whose rows have labels only if a set has them."""

    def __init__(self, scope: "Scope", name: str, columns: Sequence[Column]) -> None:
        self._scope, self._name, self._columns = scope, name, columns
        self._found = Columns(columns, scope.graph.constant)
        self._words = cache(self._cells)
        self._rows = cache(self._arranged)
        self._keys = [0]
        """The columns that may name the rows: those that sets were read from, and the first."""

    def exactly(self, name: str) -> Column | None:
        return self._found.exactly(name)

    def column(self, name: str) -> Column:
        return self._columns[self._found.positions(name)[0]]

    def in_order(self, rows: Mask) -> Mask:
        """What is given for the rows as they were written, in the order of the columns' values."""
        own, order = self._rows(len(self._scope.sets))
        return rows[order] if own else rows

    def __getitem__(self, name: str) -> Callable[[], Value]:
        numbers = self._found[name]

        def read() -> Value:
            at, algebra = self._found.positions(name)[0], self._scope.builder.algebra
            if self._scope.reading_sets:
                self._keys.insert(-1, at)
            try:
                value = Value(numbers())
            except ProblemError as error:
                words = self._words(at)
                # Elsewhere a word among numbers is far likelier a slip than a label.
                doubtful = any(map(as_number, words)) and at not in self._keys[:-1]
                if not words or doubtful or len(self._found.positions(name)) > 1:
                    raise
                value = replace(algebra.text(words, name), refusal=error)
            own, order = self._rows(len(self._scope.sets))
            return algebra.take(value, order, (own,)) if own and len(order) == value.node.size else value

        return read

    def __iter__(self) -> Iterator[str]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def _cells(self, at: int) -> list[str]:
        with suppress(ProblemError):
            labels = self._columns[at].labels()
            return [clean_label(each) if isinstance(each, str) else number_label(each) for each in labels]
        return []

    def _arranged(self, known: int) -> tuple[Set | None, Ints]:
        """The labels of the rows, given the first `known` sets."""
        for at in self._keys if known or self._name else ():
            words = self._words(at)
            own = set_of(f"{self._name or 'data'}.{shorten(self._columns[at].header)}", words)
            if not words or len(own) < len(words):
                continue
            found, order = self._matched(own)
            if found is not own or (at == 0 and not own.numeric):
                return found, order
        return None, np.arange(0)

    def _matched(self, own: Set) -> tuple[Set, Ints]:
        """The set that has these labels, or else they themselves, and the order in which it has them."""
        found = next(
            (each for each in self._scope.sets.values() if each.places.keys() == own.places.keys()), own
        )
        return found, np.array([own.places[label] for label in found.labels])

    def matrix(self) -> Value:
        """The first column labels its rows, and the headers label its columns."""
        rows, order = self._rows(len(self._scope.sets))
        headers = set_of(f"the columns of {self._name}", [clean_label(c.header) for c in self._columns[1:]])
        if rows is None or not 0 < len(headers) == len(self._columns) - 1:
            fix = f"Name a column: {shorten(', '.join(f'{self._name}.{each}' for each in self), 200)}."
            fix += "\nTo serve as a matrix, a table needs distinct labels in its first column and its header."
            raise GraphError(f"'{self._name}' is a table", fix)
        check_size(len(rows) * len(headers))
        across, turn = self._matched(headers)
        cells = np.column_stack([column.numbers() for column in self._columns[1:]])
        return self._scope.builder.algebra.constant(cells[np.ix_(order, turn)], (rows, across))

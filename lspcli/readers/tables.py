"""A table for `data` or `catalogue`: a file, or columns or rows written in place."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from lspcli.graph import describe
from lspcli.model.arrays import Floats, Mask
from lspcli.model.errors import ProblemError
from lspcli.readers.cells import is_quantity
from lspcli.readers.columns import Column
from lspcli.readers.delimited import read_delimited
from lspcli.readers.durations import CLOCKS
from lspcli.readers.entries import Entry, fold, shorten
from lspcli.readers.layout import find_columns
from lspcli.readers.numerals import Mark, is_gap
from lspcli.readers.scope import Scope
from lspcli.readers.source import decode
from lspcli.readers.workbook import is_workbook, read_workbook

FILE_KEYS = ("file", "sheet", "decimal", "durations")
MARKS = ("point", "comma")
_EXAMPLE = "readings.csv, or {t: [1, 2], y: [3.1, 4.2]}"


def read_table(scope: Scope, entry: Entry, what: str) -> list[Column]:
    if entry.text is not None:
        return _from_file(scope, {"file": entry}, what)
    if any(fold(key.text or "") == "file" and value.text for key, value in entry.pairs or []):
        return _from_file(scope, entry.keyed(what, "{file: a.xlsx, sheet: Readings}", FILE_KEYS), what)
    pairs = _transposed(entry.items, what) if entry.items else entry.named(what, _EXAMPLE)
    if not pairs:
        raise entry.error(f"{what} has no columns", f"For example: {_EXAMPLE}")
    counts = [(key, len(value.items)) for key, value in pairs if value.items is not None]
    for key, count in counts:
        if count != counts[0][1]:
            message = f"column '{key.text}' has {count} values, but '{counts[0][0].text}' has {counts[0][1]}"
            raise key.error(message, "Give every column one value for each row.")
    return [_Written(scope, key, value) for key, value in pairs]


def _from_file(scope: Scope, keys: dict[str, Entry], what: str) -> list[Column]:
    entry = keys["file"]
    path = entry.word(what, _EXAMPLE)
    mark: Mark | None = None
    if "decimal" in keys:
        word = keys["decimal"].choice("'decimal'", MARKS, {".": "point", "dot": "point", ",": "comma"})
        mark = "point" if word == "point" else "comma"
    durations = keys["durations"].choice("'durations'", CLOCKS) if "durations" in keys else ""
    content, name = scope.read_file(entry, path), str(scope.folder / path)
    if is_workbook(content):
        grid = read_workbook(name, content, entry, keys.get("sheet"), scope.words, scope.warnings)
    elif "sheet" in keys:
        raise keys["sheet"].error(f"'{path}' is not a workbook, so it has no sheets", "Remove 'sheet'.")
    else:
        grid = read_delimited(decode(name, content, scope.warnings))
    return find_columns(grid, scope.words, mark, durations, scope.warnings)


def _transposed(rows: list[Entry], what: str) -> list[tuple[Entry, Entry]]:
    """A list of rows, each a mapping, as columns."""
    example = "- {name: W8, area: 5.3}"
    keys = {str(key.text): key for key, _ in rows[0].named(f"a row of {what}", example)}
    cells: dict[str, list[Entry]] = {name: [] for name in keys}
    for row in rows:
        given = {str(key.text): value for key, value in row.named(f"a row of {what}", example)}
        if odd := sorted(given.keys() ^ keys.keys()):
            raise row.error(f"'{odd[0]}' is not in every row of {what}", "Give all rows the same keys.")
        for name, value in given.items():
            cells[name].append(value)
    return [
        (key, Entry(key.source, key.start, key.end, items=cells[name], style="["))
        for name, key in keys.items()
    ]


@dataclass
class _Written:
    """A column in the problem file. Its values may be expressions of constants."""

    scope: Scope
    key: Entry
    entry: Entry
    building: bool = False

    @property
    def header(self) -> str:
        return str(self.key.text).strip()

    def error(self, message: str, fix: str, row: int | None = None) -> ProblemError:
        return (self.entry.items[row] if self.entry.items and row is not None else self.key).error(
            message, fix
        )

    def gaps(self) -> Mask:
        texts = ["" if item.empty else item.text or "0" for item in self.entry.items or []]
        # NA may be a constant, such as Avogadro's number.
        return np.array(
            [is_gap(text.replace(".nan", "")) and not self.scope.declares(text) for text in texts]
        )

    def only(self, kept: Mask) -> "_Written":
        items = self.entry.items
        return replace(self, entry=replace(self.entry, items=items and list(compress(items, kept))))

    def numbers(self) -> Floats:
        what = f"column '{shorten(self.header)}'"
        if self.building:
            raise self.error(f"{what} is defined by itself", "Use numbers, constants and other columns.")
        if (gaps := self.gaps()).any():
            fix = "Fill it in, or remove the row. Only a 'fit' leaves out rows with gaps."
            raise self.error(f"a value is missing in {what}", fix, int(gaps.argmax()))
        self.building = True
        try:
            values = self.scope.numbers(self.entry, what)
        finally:
            self.building = False
        if values.ndim != 1:
            message = f"{what} must be a list of numbers, not {describe(values.shape)}"
            raise self.entry.error(message, "Single numbers and tables belong under 'constants'.")
        return values

    def labels(self) -> Sequence[str | float]:
        words = [item.word("the name of a row", "W8") for item in self.entry.items or []]
        return self.numbers().tolist() if all(map(is_quantity, words)) else words

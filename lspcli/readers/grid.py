"""Rows of cells, from a text file or a workbook, to columns under a header."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.errors import Location, ProblemError
from lspcli.readers.columns import Column, column_names, loose
from lspcli.readers.entries import shorten
from lspcli.readers.limits import MAX_DATA_CELLS, MAX_DATA_COLUMNS, MAX_DATA_ROWS
from lspcli.readers.numerals import Mark, is_number, proven_marks, to_number

Cell = str | float

_HEADER_WITHIN = 100
_TOTALS = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|mean|average):?", re.IGNORECASE)
_UNIT = re.compile(r"\(.*\)|\[.*\]|-|")
_NOT_PLAIN = re.compile(r"[^-+0-9.eE]")
_MARK_FIX = "Say which is meant: {file: ..., decimal: point} or {file: ..., decimal: comma}."


@dataclass
class Grid:
    """The rows that are not empty, with text stripped. `lines` holds their numbers in the file."""

    rows: list[list[Cell]]
    lines: list[int]
    locate: Callable[[int, int], Location]
    """The place of a cell, from its row in `rows` and its column."""
    delimiter: str = ""
    gap_fix: str = "Fill it in, or remove the row."

    def error(self, message: str, fix: str, row: int, column: int = 0) -> ProblemError:
        return ProblemError(message, fix, self.locate(row, column))


def size_fault(rows: int, columns: int, cells: int) -> tuple[str, str] | None:
    """The message and fix, if a table of this size passes a limit."""
    for count, limit, unit in (
        (rows - _HEADER_WITHIN, MAX_DATA_ROWS, "rows"),
        (columns, MAX_DATA_COLUMNS, "columns"),
        (cells, MAX_DATA_CELLS, "cells"),
    ):
        if count > limit:
            return f"the table passes the limit of {limit:,} {unit}", "Keep only the rows and columns in use."
    return None


def find_columns(
    grid: Grid, wanted: Collection[str], mark: Mark | None, warnings: list[ProblemError]
) -> list[Column]:
    """`wanted` holds the problem's words, loosely spelt, which tell a header from a title."""
    top = max(range(min(len(grid.rows), _HEADER_WITHIN)), key=lambda row: _as_header(grid.rows[row], wanted))
    header = [_text(cell) for cell in grid.rows[top]]
    if all(_is_numeric(cell) for cell in grid.rows[top] if cell != ""):
        raise grid.error("the table has no header", "Add a first row that names the columns.", 0)
    if top:
        fix = f"The header is on row {grid.lines[top]}."
        warnings.append(grid.error(f"skipped {top} row{'s' * (top > 1)} above the header", fix, 0))
    while not header[-1]:
        header.pop()
    body = _Body(grid, top, _data_rows(grid, top, len(header), warnings), mark, warnings)
    return [_GridColumn(body, position, text) for position, text in enumerate(header) if text]


def mentions(rows: Sequence[Sequence[Cell]], wanted: Collection[str]) -> bool:
    """Whether the rows have a header that names something `wanted`."""
    return any(_as_header(row, wanted)[0] > 0 for row in rows[:_HEADER_WITHIN])


def _is_numeric(cell: Cell) -> bool:
    return isinstance(cell, float) or is_number(cell)


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def _as_header(row: Sequence[Cell], wanted: Collection[str]) -> tuple[float, int]:
    words = [str(cell) for cell in row if cell != "" and not _is_numeric(cell)]
    filled = len(row) - row.count("")
    mentioned = sum(any(loose(name) in wanted for name in column_names(word)) for word in words)
    return 2 * mentioned - 3 * (len(words) < filled) - 0.5 * (not words), filled


def _data_rows(grid: Grid, top: int, width: int, warnings: list[ProblemError]) -> list[int]:
    rows, notes, short = [], [], []
    for at in range(top + 1, len(grid.rows)):
        row = grid.rows[at]
        if str(row[0]).startswith("# ") and not any(map(_is_numeric, row)):
            notes.append(at)
        elif at == top + 1 and all(_UNIT.fullmatch(_text(cell)) for cell in row):
            warnings.append(grid.error("skipped this row as units", "No unit is converted.", at))
        else:
            rows.append(at)
            if len(row) < width:
                short.append(at)
            elif len(row) > width and grid.delimiter:
                _check_overhang(grid, at, top, width)
    if notes:
        warnings.append(grid.error(f"skipped {len(notes)} of the rows as comments", "", notes[0]))
    if short and grid.delimiter:
        message = f"row {grid.lines[short[0]]} has fewer cells than the header"
        warnings.append(grid.error(message, "Check that it is the last ones that are missing.", short[0]))
    if not rows:
        raise grid.error("the table has no rows under its header", "Add the data.", top)
    if width == 1 and (gap := np.flatnonzero(np.diff([grid.lines[at] for at in rows]) > 1)).size:
        message = "skipped an empty row above this one"
        warnings.append(grid.error(message, "If it is a missing value, fill it in.", rows[gap[0] + 1]))
    column, word = next((i, cell) for i, cell in enumerate(grid.rows[rows[-1]]) if cell != "")
    if len(rows) > 1 and _TOTALS.fullmatch(_text(word)):
        raise grid.error("the last row looks like a summary, not data", "Remove it.", rows[-1], column)
    return rows


def _check_overhang(grid: Grid, at: int, top: int, width: int) -> None:
    """Cells past the header mean that a delimiter stands inside a value, and has shifted the rest."""
    row, named = grid.rows[at], len(grid.rows[top])
    extra = [i for i in range(width, len(row)) if row[i] != "" and (i >= named or _is_numeric(row[i]))]
    if extra:
        fix = "Name every column, and put quotes around text that holds the separator."
        if grid.delimiter == ",":
            fix += " With decimal commas, separate the cells by semicolons."
        raise grid.error(f"row {grid.lines[at]} has more cells than the header", fix, at, extra[0])


@dataclass
class _Body:
    grid: Grid
    top: int
    rows: list[int]
    mark: Mark | None
    warnings: list[ProblemError]

    @cached_property
    def marks(self) -> set[Mark]:
        return proven_marks(cell for at in self.rows for cell in self.grid.rows[at] if isinstance(cell, str))


@dataclass
class _GridColumn:
    body: _Body
    position: int
    header: str

    @cached_property
    def cells(self) -> list[Cell]:
        rows = map(self.body.grid.rows.__getitem__, self.body.rows)
        return [row[self.position] if self.position < len(row) else "" for row in rows]

    def error(self, message: str, fix: str, row: int | None = None) -> ProblemError:
        grid = self.body.grid
        if row is None:
            return grid.error(message, fix, self.body.top, self.position)
        at = self.body.rows[row]
        place = f"row {grid.lines[at]}, column '{shorten(self.header)}'"
        return grid.error(f"{place}: {message}", fix, at, self.position)

    def numbers(self) -> Floats:
        texts = [cell for cell in self.cells if isinstance(cell, str)]
        mark = self.body.mark or self._mark(texts)
        if mark == "point" and not _NOT_PLAIN.search("".join(texts)):
            with suppress(ValueError):
                values = np.array([float(cell) for cell in self.cells])
                if np.isfinite(values).all():
                    return values
        return np.array([self._number(row, cell, mark) for row, cell in enumerate(self.cells)])

    def _number(self, row: int, cell: Cell, mark: Mark) -> float:
        value = to_number(cell, mark) if isinstance(cell, str) else cell
        if value is not None and math.isfinite(value):
            return value
        if cell == "":
            raise self.error("the cell is empty", self.body.grid.gap_fix, row)
        shown = shorten(_text(cell))
        if value is None and is_number(str(cell)):
            message = f"'{shown}' does not have the decimal {mark} that the rest is read with"
            raise self.error(message, "Use one decimal mark throughout.", row)
        fix = "Give a plain number, or remove the row. A unit belongs in the header, as in 'flow (m3/s)'."
        raise self.error(f"'{shown}' is not a {'number' if value is None else 'finite number'}", fix, row)

    def _mark(self, texts: list[str]) -> Mark:
        """The column's own cells decide if they can, and then the rest of the table."""
        if proven := next((mark for text in texts for mark in proven_marks([text])), None):
            return proven
        doubtful = next((text for text in texts if ("," in text or "." in text) and is_number(text)), None)
        if doubtful is None:
            return "point"
        row, marks = self.cells.index(doubtful), self.body.marks
        commas = any("," in text and is_number(text) for text in texts)
        if commas and marks == {"comma"} and not any("." in text for text in texts):
            return "comma"
        if commas or "comma" in marks:
            raise self.error(f"'{doubtful}' may have a decimal mark or a thousands separator", _MARK_FIX, row)
        if self.body.grid.delimiter == ";" and not marks:
            self.body.warnings.append(
                self.error(f"'{doubtful}' was read with a decimal point", _MARK_FIX, row)
            )
        return "point"

    def labels(self) -> Sequence[str | float]:
        if "" in self.cells:
            fix = "The first column of a catalogue names its rows. Fill it in, or remove the row."
            raise self.error("the cell is empty", fix, self.cells.index(""))
        if all(isinstance(cell, float) or is_quantity(cell) for cell in self.cells):
            return self.numbers().tolist()
        return [_text(cell) for cell in self.cells]


def is_quantity(label: str) -> bool:
    """Whether a label is a number, and not a code such as 007."""
    return is_number(label) and not re.match("0[0-9]", label)

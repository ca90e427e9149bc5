"""One column of a file's table, as numbers or as labels."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.model.errors import ProblemError
from lspcli.readers.durations import clock
from lspcli.readers.entries import shorten
from lspcli.readers.grid import UNCALCULATED, Cell, Grid, cell_text
from lspcli.readers.numerals import DURATION, Amount, Mark, amount, is_gap, is_number, proven_marks

_NOT_PLAIN = re.compile(r"[^-+0-9.eE]")
_DRESSED = re.compile(r"[^-+0-9.,eE]|-$")
_MARK_FIX = "Say which is meant: {file: ..., decimal: point} or {file: ..., decimal: comma}."
_CLOCK_FIX = "Say which is meant: {file: ..., durations: 'mm:ss'} or {file: ..., durations: 'hh:mm'}."
_GAP_FIX = "Fill it in, or remove the row. Only a 'fit' leaves out rows with gaps."
_FORMULA_FIX = "Open the workbook in a spreadsheet program, recalculate it and save it. Or save the values."


@dataclass
class Body:
    """The rows of a grid that are data. `mark` and `durations` come from the problem file."""

    grid: Grid
    top: int
    rows: list[int]
    mark: Mark | None
    durations: str
    warnings: list[ProblemError]

    @cached_property
    def marks(self) -> set[Mark]:
        cells = (cell for at in self.rows for cell in self.grid.rows[at] if isinstance(cell, str))
        marked = [cell for cell in cells if "," in cell or "." in cell]
        if not any("," in cell for cell in marked) and proven_marks(marked[:100]) == {"point"}:
            return {"point"}
        return proven_marks(_digits(cell) if _DRESSED.search(cell) else cell for cell in marked)

    def guess(self, cells: Sequence[Cell]) -> Floats:
        """Each cell's likely value, or NaN. They serve to recognise sums, and are never data."""
        mark = self.mark or ("comma" if self.marks == {"comma"} else "point")
        if mark == "point" and (values := _plain_numbers(cells)) is not None:
            return values
        found = [cell if isinstance(cell, float) else amount(cell) for cell in cells]
        return np.array(
            [each.value(mark) if isinstance(each, Amount) else each for each in found], dtype=float
        )


def _plain_numbers(cells: Sequence[Cell]) -> Floats | None:
    """Most columns are only digits and decimal points, and those can be read all at once."""
    if not _NOT_PLAIN.search("".join([cell for cell in cells if isinstance(cell, str)])):
        with suppress(ValueError):
            return np.array(list(map(float, cells)))
    return None


def _digits(text: str) -> str:
    found = amount(text)
    if found is None:
        return ""
    # Those who write $1,250 or £1,250 mean thousands.
    return found.digits + ".0" * bool(found.sign in ("$", "£") and re.fullmatch(r"[^.]*,\d{3}", found.digits))


@dataclass
class GridColumn:
    body: Body
    position: int
    header: str
    unit: str = ""
    """From a row of units."""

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

    @cached_property
    def _plain(self) -> Floats | None:
        return _plain_numbers(self.cells)

    def gaps(self) -> Mask:
        if self._plain is not None:
            return np.zeros(len(self.cells), dtype=bool)
        return np.array([is_gap(cell) for cell in self.cells])

    def only(self, kept: Mask) -> "GridColumn":
        return replace(self, body=replace(self.body, rows=np.compress(kept, self.body.rows).tolist()))

    def numbers(self) -> Floats:
        texts = [cell for cell in self.cells if isinstance(cell, str)]
        plain = self._plain
        if plain is None and any(DURATION.fullmatch(text) for text in texts if ":" in text):
            return self._durations(texts)
        mark = self.body.mark or self._mark(texts, list(map(_digits, texts)) if plain is None else texts)
        if mark == "point" and plain is not None and np.isfinite(plain).all():
            return plain
        amounts = [amount(cell_text(cell)) for cell in self.cells]
        values = np.array([self._number(row, found, mark) for row, found in enumerate(amounts)])
        self._check_alike([found for found in amounts if found], values)
        return values

    def _number(self, row: int, found: Amount | None, mark: Mark) -> float:
        cell = self.cells[row]
        value = cell if isinstance(cell, float) else found and found.value(mark)
        if value is not None and math.isfinite(value):
            return value
        if found and value is None:
            message = f"'{shorten(str(cell))}' does not have the decimal {mark} that the rest is read with"
            raise self.error(message, "Use one decimal mark throughout.", row)
        raise self._refusal(row, "number" if value is None else "finite number")

    def _refusal(self, row: int, wanted: str) -> ProblemError:
        cell = self.cells[row]
        if cell == UNCALCULATED:
            return self.error("the formula in this cell was never calculated", _FORMULA_FIX, row)
        message = "the cell is empty" if cell == "" else f"'{shorten(cell_text(cell))}' is not a {wanted}"
        fix = "Give a plain number, or remove the row. A unit belongs in the header, as in 'flow (m3/s)'."
        return self.error(message, _GAP_FIX if is_gap(cell) else fix, row)

    def _check_alike(self, amounts: list[Amount], values: Floats) -> None:
        """Beside `85%`, a plain 90 may be 90% or 9000%. Zero is the same in every dress."""

        def first(test: Callable[[Amount], object]) -> int | None:
            return next((row for row, each in enumerate(amounts) if values[row] and test(each)), None)

        if (signed := first(lambda each: each.sign)) is not None:
            model = amounts[signed]
            odd = first(lambda each: each.sign != model.sign and (each.sign or model.is_share))
            if odd is not None:
                message = f"'{cell_text(self.cells[odd])}' is not in the unit of '{self.cells[signed]}'"
                raise self.error(message, "Write the whole column in one way.", odd)
        elif (row := first(lambda each: each.bracketed)) is not None:
            fix = "If it is not negative, remove the brackets. If it is, write a minus sign."
            if (values[[not each.bracketed for each in amounts]] < 0).any():
                raise self.error(f"'{self.cells[row]}' may or may not be negative", fix, row)
            self.body.warnings.append(self.error(f"'{self.cells[row]}' was read as negative", fix, row))

    def _durations(self, texts: list[str]) -> Floats:
        reading = clock(f"{self.header} {self.unit}", texts, self.body.durations)
        values = []
        for row, cell in enumerate(self.cells):
            value = 0.0 if cell in (0.0, "0") else reading.value(str(cell))
            if value is None:
                raise self._refusal(row, "duration like the rest of its column")
            if value and not reading.form:
                raise self.error(
                    f"'{cell}' may be minutes and seconds, or hours and minutes", _CLOCK_FIX, row
                )
            values.append(value)
        if not reading.stated:
            fix = "For another unit, name it in the header: (s), (min), (h) or (d)."
            self.body.warnings.append(self.error(f"'{shorten(self.header)}' was read in seconds", fix))
        return np.array(values)

    def _mark(self, texts: list[str], digits: list[str]) -> Mark:
        """The column's own cells decide if they can, and then the rest of the table."""
        if proven := next((mark for text in digits for mark in proven_marks([text])), None):
            return proven
        marked = [at for at, text in enumerate(digits) if ("," in text or "." in text) and is_number(text)]
        if not marked:
            return "point"
        doubtful, marks = texts[marked[0]], self.body.marks
        row, commas = self.cells.index(doubtful), any("," in digits[at] for at in marked)
        if commas and marks == {"comma"} and not any("." in text for text in digits):
            return "comma"
        if marks == {"point"} and self.body.grid.delimiter == ",":
            return "point"
        if commas or "comma" in marks:
            raise self.error(f"'{doubtful}' may have a decimal mark or a thousands separator", _MARK_FIX, row)
        if self.body.grid.delimiter == ";" and not marks:
            self.body.warnings.append(
                self.error(f"'{doubtful}' was read with a decimal point", _MARK_FIX, row)
            )
        return "point"

    def labels(self) -> Sequence[str | float]:
        if UNCALCULATED in self.cells:
            raise self._refusal(self.cells.index(UNCALCULATED), "name")
        if "" in self.cells:
            fix = "This column names the rows. Fill it in, or remove the row."
            raise self.error("the cell is empty", fix, self.cells.index(""))
        if all(isinstance(cell, float) or is_quantity(cell) for cell in self.cells):
            return self.numbers().tolist()
        return [cell_text(cell) for cell in self.cells]


def is_quantity(label: str) -> bool:
    """Whether a label is a number, and not a code such as 007."""
    return is_number(label) and not re.match("0[0-9]", label)

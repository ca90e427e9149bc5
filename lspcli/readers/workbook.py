"""A workbook to rows of cells.

openpyxl reads `.xlsx`, since it alone shows formulas and error cells. calamine reads the other kinds.
"""

import datetime
import io
import re
import warnings as python_warnings
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from lspcli.model.errors import Location, ProblemError, suggest
from lspcli.readers.entries import Entry, shorten
from lspcli.readers.grid import UNCALCULATED, Cell, Grid, cell_text, size_fault
from lspcli.readers.layout import mentions
from lspcli.readers.limits import MAX_DATA_CELLS, MAX_WORKBOOK_BYTES

_SEPARATOR = " | "
_ZIP, _OLD = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
# How a program that writes formulas, and cannot calculate them, asks for that to be done on opening.
_STALE = re.compile(rb'fullCalcOnLoad="(?:1|true)"|calcOnSave="(?:0|false)"')
# An empty cell that has only a format costs about this much less to pass over than a value does to read.
_EMPTY_PER_CELL = 100


class _Sheet(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Iterable[Sequence[Any]]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD))


def read_workbook(
    name: str,
    content: bytes,
    entry: Entry,
    sheet: Entry | None,
    wanted: Collection[str],
    warnings: list[ProblemError],
) -> Grid:
    """`entry` is where the problem file names the workbook, and `wanted` holds the problem's words."""
    try:
        # openpyxl warns of every feature that it would lose in saving, which we never do.
        with python_warnings.catch_warnings(action="ignore"):
            title, rows, lines = _choose(_sheets(content, entry), entry, sheet, wanted, warnings)
    except (ProblemError, KeyboardInterrupt):
        raise
    except BaseException:  # openpyxl passes on what its zip and XML readers raise, and calamine its panics.
        why = "has a password, or is a damaged old Excel file" if content.startswith(_OLD) else ""
        fix = "Save it again as .xlsx without a password, or as CSV."
        raise entry.error(f"'{name}' {why or 'is not a readable workbook'}", fix) from None

    def locate(row: int, column: int) -> Location:
        cells = [shorten(cell_text(cell)) for cell in rows[row]] + [""] * (column + 1 - len(rows[row]))
        start = sum(len(cell) + len(_SEPARATOR) for cell in cells[:column])
        return Location(f"{name}[{title}]", lines[row], start + 1, _SEPARATOR.join(cells), len(cells[column]))

    return Grid(rows, lines, locate)


def _sheets(content: bytes, entry: Entry) -> list[_Sheet]:
    if content.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            formulas = _survey(archive, entry)
            if books := [name for name in archive.namelist() if re.search(r"workbook\d*\.xml$", name)]:
                return _excel_sheets(content, formulas, bool(_STALE.search(archive.read(books[0]))))
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(title: str) -> Iterable[Sequence[Any]]:
        sheet = book.get_sheet_by_name(title)
        height, width = sheet.end or (0, 0)
        if fault := size_fault(height, width, height * width):
            raise entry.error(*fault)
        return sheet.to_python(skip_empty_area=False)

    return [
        _Sheet(each.name, each.visible == SheetVisibleEnum.Visible, partial(rows, each.name))
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]


def _survey(archive: zipfile.ZipFile, entry: Entry) -> bool:
    """Count before parsing, which is a hundred times slower. Tell whether there are formulas."""
    if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
        message = f"unpacked, the workbook passes the limit of {MAX_WORKBOOK_BYTES // 10**6} MB"
        raise entry.error(message, "Save the sheet that is used as CSV.")
    formulas = False
    for member in archive.infolist():
        if "worksheets/" in member.filename:
            text = archive.read(member)
            if fault := size_fault(text.count(b"</row>"), 0, text.count(b"</c>")):
                raise entry.error(*fault)
            formulas = formulas or bool(_FORMULA.search(text))
    return formulas


def _excel_sheets(content: bytes, formulas: bool, stale: bool) -> list[_Sheet]:
    from openpyxl import load_workbook  # slow to import, and seldom needed

    def sheets(values: bool) -> list[Any]:
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)
        for each in book.worksheets:
            each.reset_dimensions()  # A wrong size would cut rows off.
        return list(book.worksheets)

    def rows(at: int) -> Iterable[Sequence[Any]]:
        if not formulas:
            return saved[at].iter_rows(values_only=True)
        return _calculated(saved[at], sheets(values=False)[at], stale)

    saved = sheets(values=True)
    return [
        _Sheet(each.title, each.sheet_state == "visible", partial(rows, at)) for at, each in enumerate(saved)
    ]


def _calculated(saved: Any, written: Any, stale: bool) -> Iterator[Sequence[Any]]:
    """The saved values. A formula has none if it was never calculated, or in a `stale` workbook a 0."""
    for cells, formulas in zip(saved.iter_rows(), written.iter_rows(), strict=False):
        values = [cell.value for cell in cells]
        for column, formula in enumerate(formulas):
            if formula.data_type == "f":
                if values[column] is None and cells[column].data_type == "n":
                    values[column] = UNCALCULATED
                elif stale and values[column] is not None:
                    values[column] = _Stale(values[column])
        yield values


class _Stale(NamedTuple):
    """What a program stored beside a formula: a true result, or a zero for want of one."""

    value: object


def _choose(
    sheets: list[_Sheet],
    entry: Entry,
    sheet: Entry | None,
    wanted: Collection[str],
    warnings: list[ProblemError],
) -> tuple[str, list[list[Cell]], list[int]]:
    sheets = [each for each in sheets if sheet or each.visible]
    titles = [each.title for each in sheets]
    if sheet:
        name = sheet.word("'sheet'", "sheet: Readings")
        sheets = [each for each in sheets if each.title.casefold().strip() == name.casefold()]
        if not sheets:
            raise sheet.error(f"there is no sheet '{shorten(name)}'", suggest(name, titles, "sheets"))
    found = None
    for each in sheets:
        rows, lines = _read_rows(each, entry)
        # A sheet of notes may come first, but it has no header that the problem uses.
        fits = mentions(rows, wanted) and len(rows) > 1
        if fits or (rows and not found):
            found = each.title, rows, lines
        if fits:
            break
    if not found:
        raise entry.error("the table is empty", "Give a row that names the columns, then the data.")
    if len(sheets) > 1:
        fix = f"To choose, write {{file: ..., sheet: NAME}}. The sheets are: {', '.join(titles)}."
        warnings.append(entry.error(f"only the sheet '{found[0]}' was read", fix))
    return found


def _read_rows(sheet: _Sheet, entry: Entry) -> tuple[list[list[Cell]], list[int]]:
    rows: list[list[Cell]] = []
    lines, count, passed = [], 0, 0
    stale: dict[int, list[list[Cell]]] = {}
    for line, values in enumerate(sheet.rows(), 1):
        cells: list[Cell] = []
        for _ in range(len(values) - values.count(None)):
            while values[len(cells)] is None:
                cells.append("")
            if isinstance(value := values[len(cells)], _Stale):
                stale.setdefault(len(cells), []).append(cells)
                value = value.value
            cells.append(_cell(value))
        while cells and cells[-1] == "":
            cells.pop()
        count, passed = count + len(cells), passed + len(values)
        size = max(count, min(passed // _EMPTY_PER_CELL, MAX_DATA_CELLS + 1))
        if fault := size_fault(max(len(rows), line // 3), len(cells), size):
            raise entry.error(*fault)
        if cells:
            rows.append(cells)
            lines.append(line)
    for column, holders in stale.items():
        if all(row[column : column + 1] == [0.0] for row in holders):
            for row in holders:
                row[column] = UNCALCULATED
    return rows, lines


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return UNCALCULATED if value == UNCALCULATED else str(value).strip()

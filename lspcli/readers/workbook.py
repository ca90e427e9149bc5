"""An Excel workbook to rows of cells."""

import io
import warnings as python_warnings
import zipfile
from collections.abc import Collection
from typing import Any

from lspcli.model.errors import Location, ProblemError, suggest
from lspcli.readers.entries import Entry, shorten
from lspcli.readers.grid import Cell, Grid, mentions, size_fault
from lspcli.readers.limits import MAX_WORKBOOK_BYTES

_GAP_FIX = "Fill it in, or remove the row. If it holds a formula, open the workbook and save it again."
_SEPARATOR = " | "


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
        _check_size(content, entry)
        # openpyxl warns of every feature that it would lose in saving, which we never do.
        with python_warnings.catch_warnings(action="ignore"):
            title, rows, lines = _read_sheet(content, entry, sheet, wanted, warnings)
    except ProblemError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise.
        raise entry.error(f"'{name}' is not a readable workbook", "Save it again as .xlsx or CSV.") from None

    def locate(row: int, column: int) -> Location:
        cells = [shorten(str(cell)) for cell in rows[row]] + [""] * (column + 1 - len(rows[row]))
        start = sum(len(cell) + len(_SEPARATOR) for cell in cells[:column])
        return Location(f"{name}[{title}]", lines[row], start + 1, _SEPARATOR.join(cells), len(cells[column]))

    return Grid(rows, lines, locate, gap_fix=_GAP_FIX)


def _check_size(content: bytes, entry: Entry) -> None:
    """Count before parsing, which is a hundred times slower."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            message = f"unpacked, the workbook passes the limit of {MAX_WORKBOOK_BYTES // 10**6} MB"
            raise entry.error(message, "Save the sheet that is used as CSV.")
        for member in archive.infolist():
            if "worksheets/" in member.filename:
                rows = cells = 0
                with archive.open(member) as file:
                    while chunk := file.read(1 << 20):
                        rows, cells = rows + chunk.count(b"</row>"), cells + chunk.count(b"</c>")
                if fault := size_fault(rows, 0, cells):
                    raise entry.error(*fault)


def _read_sheet(
    content: bytes, entry: Entry, sheet: Entry | None, wanted: Collection[str], warnings: list[ProblemError]
) -> tuple[str, list[list[Cell]], list[int]]:
    from openpyxl import load_workbook  # slow to import, and seldom needed

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    sheets = [each for each in book.worksheets if sheet or each.sheet_state == "visible"]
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


def _read_rows(sheet: Any, entry: Entry) -> tuple[list[list[Cell]], list[int]]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    rows: list[list[Cell]] = []
    lines, count = [], 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        count += len(values)
        if fault := size_fault(max(len(rows), line // 3), len(values), count):
            raise entry.error(*fault)
        cells = [_cell(value) for value in values]
        if cells.count("") < len(cells):
            rows.append(cells)
            lines.append(line)
    return rows, lines


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()

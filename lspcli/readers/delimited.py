"""CSV and its relatives to rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from lspcli.model.errors import Location, ProblemError
from lspcli.readers.grid import Cell, Grid, size_fault
from lspcli.readers.numerals import is_reading
from lspcli.readers.source import Source

_DELIMITERS = "\t;|,"
_NONE = "\x1f"  # `decode` refuses this character, so it splits nothing.
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 300, 200_000
_DECLARED = re.compile(r'\s*"?sep=([^\w"\n])"?[,;\t]*(?:\n|$)', re.IGNORECASE)
_QUOTE_FIX = 'Close the quote. Inside quotes, write a quote sign twice: "4"" pipe".'


def read_delimited(source: Source) -> Grid:
    declared = _DECLARED.match(source.text)
    start = declared.end() if declared else 0
    text, skipped = source.text[start:], source.text.count("\n", 0, start)
    delimiter = declared[1] if declared else _guess_delimiter(text)
    lines = text.count("\n")
    breaks = len(text.split(None, 5_000_000)) if delimiter == " " else text.count(delimiter)
    if fault := size_fault(lines, 0, lines + breaks):
        raise source.error(*fault)

    rows: list[list[Cell]] = []
    numbers: list[int] = []
    reader, line = _reader(text, delimiter), skipped + 1

    def error(message: str, fix: str) -> ProblemError:
        return ProblemError(message, fix, _locate(source, line, 0, delimiter))

    try:
        for row in reader:
            following = skipped + reader.line_num + 1  # type: ignore[attr-defined]
            if following > line + 1 and any(_swallowed(cell, delimiter, len(row)) for cell in row):
                raise error("a quote on this row is not closed, and takes in the rows below", _QUOTE_FIX)
            if fault := size_fault(0, len(row), 0):
                raise error(*fault)
            cells: list[Cell] = [cell.strip() for cell in row]
            if any(cells):
                rows.append(cells)
                numbers.append(line)
            line = following
    except csv.Error:
        raise error("a cell on this row is too long, or its quote is not closed", _QUOTE_FIX) from None
    if not rows:
        raise source.error("the table is empty", "Give a row that names the columns, then the data.")
    return Grid(
        rows, numbers, lambda row, column: _locate(source, numbers[row], column, delimiter), delimiter
    )


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    lines: Iterator[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _swallowed(cell: str, delimiter: str, width: int) -> bool:
    """Whether a cell of several lines holds what looks like a whole row."""
    for line in cell.split("\n")[1:]:
        parts = line.split(delimiter)
        if len(parts) >= width and any(is_reading(part.strip()) for part in parts):
            return True
    return False


def _guess_delimiter(text: str) -> str:
    """Of those that split a header and its rows, the one that leaves the most digits in intact numbers."""
    lines = (line for line in io.StringIO(text[:_SAMPLE_CHARACTERS]) if line.strip())
    sample = list(islice(lines, _SAMPLE_LINES))

    def split(delimiter: str) -> list[list[str]]:
        try:
            return [[cell.strip() for cell in row] for row in _reader("".join(sample), delimiter)]
        except csv.Error:
            return []

    tables = {delimiter: split(delimiter) for delimiter in (*_DELIMITERS, _NONE, " ")}
    scores = {
        delimiter: sum(len(cell) for row in rows for cell in row if is_reading(cell))
        for delimiter, rows in tables.items()
    }
    headed = [delimiter for delimiter in _DELIMITERS if _has_header(tables[delimiter])]
    if not headed and not scores[_NONE] and not scores[" "]:
        return max(_DELIMITERS, key=lambda each: (scores[each], sum(map(len, tables[each]))))
    return max(headed or [_NONE, *_DELIMITERS, " "], key=scores.__getitem__)


def _has_header(rows: list[list[str]]) -> bool:
    """Whether some rows are split into words only, and others into numbers too."""
    split = [[is_reading(cell) for cell in row] for row in rows if len(row) > 1 and any(row)]
    return any(map(any, split)) and not all(map(any, split))


def _locate(source: Source, line: int, column: int, delimiter: str) -> Location:
    start, text = source.line(line)
    separator = " +" if delimiter == " " else re.escape(delimiter)
    cell = re.compile(rf' *((?:"[^"]*")*[^{re.escape(delimiter)}]*)(?:{separator})?')
    match = next(islice(cell.finditer(text), column, None), None)
    first, last = match.span(1) if match else (len(text), len(text))
    return source.locate(start + first, start + last)

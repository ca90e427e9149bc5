"""Find the header, the units and the readings among a grid's rows."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from lspcli.model.errors import ProblemError
from lspcli.readers.cells import Body, GridColumn
from lspcli.readers.columns import Column, LeftOut, column_names, loose
from lspcli.readers.entries import shorten
from lspcli.readers.grid import HEADER_WITHIN, UNCALCULATED, Cell, Grid, cell_text
from lspcli.readers.numerals import Mark, is_gap, is_reading
from lspcli.readers.summaries import Finding, find_summaries

_BRACKETED = re.compile(r"\(.*\)|\[.*\]|-|")
# Data loggers write a row of units and then one of methods.
_MOST_UNIT_ROWS, _LONGEST_UNIT = 2, 24


def find_columns(
    grid: Grid, wanted: Collection[str], mark: Mark | None, durations: str, warnings: list[ProblemError]
) -> list[Column]:
    """`wanted` holds the problem's words, loosely spelt, which tell a header from a title."""
    top = max(range(min(len(grid.rows), HEADER_WITHIN)), key=lambda row: _as_header(grid.rows[row], wanted))
    header = [cell_text(cell) for cell in grid.rows[top]]
    if all(is_reading(cell) for cell in grid.rows[top] if cell != ""):
        raise grid.error("the table has no header", "Add a first row that names the columns.", 0)
    if top:
        fix = f"The header is on row {grid.lines[top]}."
        warnings.append(grid.error(f"skipped {top} row{'s' * (top > 1)} above the header", fix, 0))
    while not header[-1]:
        header.pop()
    first = top + 1
    while first <= top + _MOST_UNIT_ROWS and _is_units(grid.rows[first : first + 20]):
        warnings.append(grid.error("skipped this row as units", "No unit is converted.", first))
        first += 1
    units = dict(enumerate(map(cell_text, grid.rows[top + 1]))) if first > top + 1 else {}
    body = Body(grid, top, _without_notes(grid, first, len(header), warnings), mark, durations, warnings)
    if body.rows:
        body.rows = _without_summaries(body)
    if not body.rows:
        raise grid.error("the table has no rows under its header", "Add the data.", top)
    _check_widths(body, len(header))
    return [GridColumn(body, at, text, units.get(at, "")) for at, text in enumerate(header) if text]


def mentions(rows: Sequence[Sequence[Cell]], wanted: Collection[str]) -> bool:
    """Whether the rows have a header that names something `wanted`."""
    return any(_as_header(row, wanted)[0] > 0 for row in rows[:HEADER_WITHIN])


def _as_header(row: Sequence[Cell], wanted: Collection[str]) -> tuple[float, int]:
    words = [str(cell) for cell in row if cell not in ("", UNCALCULATED) and not is_reading(cell)]
    filled = len(row) - row.count("")
    mentioned = sum(any(loose(name) in wanted for name in column_names(word)) for word in words)
    return 2 * mentioned - 3 * (len(words) < filled) - 0.5 * (not words), filled


def _is_units(rows: Sequence[Sequence[Cell]]) -> bool:
    """Whether the first of the rows has short words, and no number, where the others have numbers."""
    if len(rows) < 2 or UNCALCULATED in rows[0]:
        return False
    texts = [cell_text(cell) for cell in rows[0]]
    if len(texts) > 1 and texts == [f"({number})" for number in range(1, len(texts) + 1)]:
        return True
    if any(map(is_reading, rows[0])) or texts[0].startswith("# "):
        return False
    over = [
        text for at, text in enumerate(texts) if any(is_reading(row[at]) for row in rows if at < len(row))
    ]
    words = [text for text in over if not is_gap(text)]
    if all(map(_BRACKETED.fullmatch, texts)):
        return True
    # A word that starts with a digit or a sign is a spoilt reading, unless it is such as 1/s or 10^3 kg.
    spoilt = any(re.match(r"[-+<>~#.]|(?!1/|10\^|1000 )[0-9]", text) for text in words if text != "#")
    return bool(words) and not spoilt and max(map(len, words)) <= _LONGEST_UNIT


def _without_notes(grid: Grid, first: int, width: int, warnings: list[ProblemError]) -> list[int]:
    """A note starts with `# `, or stands alone below an empty row at the end of a table."""
    last = end = len(grid.rows)
    while width > 1 and end > first + 1 and _is_remark(grid.rows[end - 1]):
        end -= 1
        if grid.lines[end] > grid.lines[end - 1] + 1:
            last = end
    rows: list[int] = []
    notes: list[int] = []
    for at in range(first, len(grid.rows)):
        row = grid.rows[at]
        is_note = at >= last or (str(row[0]).startswith("# ") and not any(map(is_reading, row)))
        (notes if is_note else rows).append(at)
    if notes:
        warnings.append(grid.error(f"skipped {len(notes)} of the rows as comments", "", notes[0]))
    return rows


def _is_remark(row: Sequence[Cell]) -> bool:
    filled = [cell for cell in row if cell != ""]
    return len(filled) == 1 and not (is_reading(filled[0]) or is_gap(filled[0]) or filled[0] == UNCALCULATED)


def _without_summaries(body: Body) -> list[int]:
    grid, rows = body.grid, body.rows
    findings = find_summaries([grid.rows[at] for at in rows], [grid.lines[at] for at in rows], body.guess)
    for finding in findings:
        if finding.verdict == "unclear":
            raise _doubt(grid, rows[finding.row], finding)
        if finding.verdict == "noted":
            message = f"row {grid.lines[rows[finding.row]]} was read as data, though it may be a summary"
            body.warnings.append(grid.error(message, "If it is one, remove it.", rows[finding.row]))
    skipped = [rows[each.row] for each in findings if each.verdict == "summary"]
    if skipped:
        lines = shorten(", ".join(str(grid.lines[at]) for at in skipped))
        message = f"skipped row{'s' * (len(skipped) > 1)} {lines} as a summary of the data"
        body.warnings.append(LeftOut(message, "", grid.locate(skipped[0], 0)))
    return np.setdiff1d(rows, skipped).astype(int).tolist()


def _doubt(grid: Grid, at: int, finding: Finding) -> ProblemError:
    mend = "give it another label" if finding.labelled else "remove the empty row above it"
    message = f"row {grid.lines[at]} may be a summary and not data"
    return grid.error(message, f"If it is a summary, remove it. If it is data, {mend}.", at, finding.column)


def _check_widths(body: Body, width: int) -> None:
    grid, warnings = body.grid, body.warnings
    if width == 1 and (gap := np.flatnonzero(np.diff([grid.lines[at] for at in body.rows]) > 1)).size:
        message = "skipped an empty row above this one"
        warnings.append(grid.error(message, "If it is a missing value, fill it in.", body.rows[gap[0] + 1]))
    if not grid.delimiter:
        return
    for at in body.rows:
        if len(grid.rows[at]) > width:
            _check_overhang(grid, at, body.top, width)
    if short := [at for at in body.rows if len(grid.rows[at]) < width]:
        message = f"row {grid.lines[short[0]]} has fewer cells than the header"
        warnings.append(grid.error(message, "Check that it is the last ones that are missing.", short[0]))


def _check_overhang(grid: Grid, at: int, top: int, width: int) -> None:
    """Cells past the header mean that a delimiter stands inside a value, and has shifted the rest."""
    row, named = grid.rows[at], len(grid.rows[top])
    extra = [i for i in range(width, len(row)) if row[i] != "" and (i >= named or is_reading(row[i]))]
    if extra:
        fix = "Name every column, and put quotes around text that holds the separator."
        if grid.delimiter == ",":
            fix += " With decimal commas, separate the cells by semicolons."
        raise grid.error(f"row {grid.lines[at]} has more cells than the header", fix, at, extra[0])

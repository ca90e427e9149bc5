"""Rows of cells, as a text file or a workbook holds them."""

from collections.abc import Callable
from dataclasses import dataclass

from lspcli.model.errors import Location, ProblemError
from lspcli.readers.limits import MAX_DATA_CELLS, MAX_DATA_COLUMNS, MAX_DATA_ROWS

Cell = str | float

HEADER_WITHIN = 100
UNCALCULATED = " =... "
"""A formula without a value. Text is stripped, so no other cell equals it."""


@dataclass
class Grid:
    """The rows that are not empty, with text stripped. `lines` holds their numbers in the file."""

    rows: list[list[Cell]]
    lines: list[int]
    locate: Callable[[int, int], Location]
    """The place of a cell, from its row in `rows` and its column."""
    delimiter: str = ""

    def error(self, message: str, fix: str, row: int, column: int = 0) -> ProblemError:
        return ProblemError(message, fix, self.locate(row, column))


def size_fault(rows: int, columns: int, cells: int) -> tuple[str, str] | None:
    """The message and fix, if a table of this size passes a limit."""
    for count, limit, unit in (
        (rows - HEADER_WITHIN, MAX_DATA_ROWS, "rows"),
        (columns, MAX_DATA_COLUMNS, "columns"),
        (cells, MAX_DATA_CELLS, "cells"),
    ):
        if count > limit:
            return f"the table passes the limit of {limit:,} {unit}", "Keep only the rows and columns in use."
    return None


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")

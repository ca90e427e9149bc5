"""The named values, vectors and matrices of the best design, as tables and as series to plot."""

from typing import Any

from lspcli.views.numbers import counted
from lspcli.views.quantities import Arranged, Quantity, Vectors
from lspcli.views.report.answer import MOST_ROWS, Table

_MOST_TABLES = 20
_MOST_COLUMNS = 100
_MOST_CELLS = 10_000
_MOST_PLOTS, _MOST_POINTS = 24, 10_000
# Fewer values are read more easily from the table.
_FEWEST_POINTS = 4
_REST = "the JSON result has them all."


def named_numbers(parts: Arranged) -> Table:
    rows = [[each.name, *each.texts()] for each in parts.scalars if not each.variable]
    note = f"These are the first {MOST_ROWS}; {_REST}" if len(rows) > MOST_ROWS else ""
    return Table(["Quantity", "Value"], rows[:MOST_ROWS], note)


def vector_tables(parts: Arranged) -> list[Table]:
    return [_vector_table(group) for group in parts.vectors[:_MOST_TABLES]]


def _vector_table(group: Vectors) -> Table:
    members = group.members[:_MOST_COLUMNS]
    count = min(group.length, MOST_ROWS, _MOST_CELLS // len(members))
    columns = [group.column(each, each.texts(slice(count)), count) for each in members]
    rows = [list(row) for row in zip(group.labels[:count], *columns, strict=True)]
    cut = count < group.length or len(members) < len(group.members)
    note = f"The table is cut short; {_REST}" if cut else ""
    return Table([group.title, *(each.title for each in members)], rows, note)


def series(parts: Arranged) -> list[dict[str, Any]]:
    """A plot for each vector. `table` is the position of the table that it goes beside."""
    plots: list[dict[str, Any]] = []
    for position, group in enumerate(parts.vectors[:_MOST_TABLES]):
        if group.length < _FEWEST_POINTS:
            continue
        axis, shown = group.axis, slice(None, None, 1 + (group.length - 1) // _MOST_POINTS)
        named = bool(axis and not axis.numeric)
        places = range(group.length) if named else [float(label) for label in group.labels]
        across = {"title": group.title, "step": 0 if axis and not named else 1}
        drawn = [each for each in group.members if not isinstance(each.values[0], str)]
        plots += [
            {
                "table": position,
                "across": across | ({"labels": group.labels} if named else {}),
                "title": each.title,
                "x": list(places[group.first_row(each) :][: len(each.values)][shown]),
                "y": each.values[shown],
                "ranges": each.ranges[shown],
            }
            for each in drawn[: _MOST_PLOTS - len(plots)]
        ]
    return plots


def matrix_grids(parts: Arranged) -> list[dict[str, Any]]:
    return [_grid(matrix) for matrix in parts.matrices[:_MOST_TABLES]]


def _grid(matrix: Quantity) -> dict[str, Any]:
    """A cell is its text, and its value as a share of the largest, to shade it by."""
    down, across = matrix.grid()
    width = min(len(across), _MOST_COLUMNS)
    numbers = [value if isinstance(value, int | float) else 0 for value in matrix.values]
    largest = max(map(abs, numbers)) or 1
    rows = []
    for at, label in enumerate(down[: min(MOST_ROWS, _MOST_CELLS // width)]):
        part = slice(at * len(across), at * len(across) + width)
        shares = [round(value / largest, 2) for value in numbers[part]]
        rows.append((label, list(zip(matrix.texts(part), shares, strict=True))))
    hidden = len(numbers) - len(rows) * width
    note = f"{counted(hidden, 'value is', 'values are')} left out; {_REST}" if hidden else ""
    return {"title": matrix.title, "headers": across[:width], "rows": rows, "note": note}

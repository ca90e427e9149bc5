"""The tables at the head of a report, as text for the template."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.result import ConstraintState, Design, Piece, Result
from lspcli.model.variables import Space
from lspcli.views.data import flat
from lspcli.views.numbers import extent, number
from lspcli.views.report.columns import extents, numeric, titles

MOST_ROWS = 500
_MOST_DESIGNS = 200
_MOST_COLUMNS = 50
_FEW_VARIABLES = 6


@dataclass(frozen=True)
class Table:
    """`note` says what was left out."""

    headers: list[str]
    rows: list[list[str]]
    note: str = ""


def variable_rows(space: Space, result: Result) -> list[dict[str, Any]]:
    """`at`, `start` and `width` are percentages of the way between the bounds."""
    ranges = result.acceptance_set.ranges
    designs = [result.best, *(extents(space, ranges) if ranges else [result.best] * 2)]
    x = numeric(space, designs)
    shares = 100 * np.where(
        space.discrete, space.positions(x) / np.maximum(space.count - 1, 1), space.shrink(x)
    )
    best, low, high = (flat(space, design) for design in designs)
    bounds = [flat(space, Design(None, space.named(end), None)) for end in (space.low, space.high)]
    return [
        {
            "title": title,
            "value": number(best[i]),
            "range": extent(low[i], high[i]),
            "bounds": [number(end[i], 4) for end in bounds],
            "at": round(shares[0, i], 1),
            "start": round(shares[1, i], 1),
            "width": round(shares[2, i] - shares[1, i], 1),
        }
        for i, title in enumerate(titles(space)[:MOST_ROWS])
    ]


def constraint_rows(problem: Problem, result: Result, feasibility: float) -> list[dict[str, str]]:
    """The broken ones first, then the active ones and the bounds that are reached, then the rest."""
    written = {row.name: " ".join(row.text.split()) for row in problem.rows}
    rows = [
        {
            "name": each.name,
            "rule": "" if written[each.name] in each.name else written[each.name],
            "state": _standing(each, feasibility),
            "slack": "0" if _standing(each, feasibility) == "active" else number(each.slack, 4),
            "price": _price(each.shadow_price),
        }
        for each in result.constraints
    ]
    rows += [
        {
            "name": each.name,
            "rule": f"at its {each.side} bound, {number(each.value)}",
            "state": "active",
            "slack": "0",
            "price": _price(each.shadow_price),
        }
        for each in result.bounds
    ]
    return sorted(rows, key=lambda row: ("broken", "active", "met").index(row["state"]))


def _standing(state: ConstraintState, feasibility: float) -> str:
    violation = inf if state.violation is None else state.violation
    return "broken" if violation > feasibility else "active" if state.active else "met"


def _price(price: float | None) -> str:
    return "" if price is None else number(price, 5)


def design_table(space: Space, designs: list[Design]) -> Table:
    shown = designs[:_MOST_DESIGNS]
    cells = [[number(value) for value in flat(space, design)] for design in shown]
    return _compared(space, "Objective", shown, cells, len(designs))


def piece_table(space: Space, pieces: list[Piece]) -> Table:
    shown = pieces[:_MOST_DESIGNS]
    ends = [[flat(space, corner) for corner in extents(space, piece.ranges)] for piece in shown]
    cells = [list(map(extent, low, high)) for low, high in ends]
    return _compared(space, "Best objective", [piece.best for piece in shown], cells, len(pieces))


def _compared(space: Space, header: str, designs: list[Design], cells: list[list[str]], total: int) -> Table:
    columns, notes = list(range(space.size)), []
    if space.size > _FEW_VARIABLES:
        differing = [i for i in columns if len({row[i] for row in cells}) > 1]
        if 0 < len(differing) < space.size:
            columns = differing
            notes.append("Only the variables that differ are shown.")
    if len(columns) > _MOST_COLUMNS or total > len(designs):
        notes.append("The table is cut short; the JSON result has it all.")
    names, columns = titles(space), columns[:_MOST_COLUMNS]
    rows = [
        [str(rank), number(design.objective), *(row[i] for i in columns)]
        for rank, (design, row) in enumerate(zip(designs, cells, strict=True), 1)
    ]
    return Table(["#", header, *(names[i] for i in columns)], rows, " ".join(notes))

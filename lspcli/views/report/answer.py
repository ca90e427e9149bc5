"""The tables at the head of a report, as text for the template."""

from dataclasses import dataclass
from typing import Any

from lspcli.evaluation import Problem
from lspcli.model.problem import Row
from lspcli.model.result import ConstraintState, Design, FitStatistics, Piece, Result
from lspcli.model.variables import Space
from lspcli.views.data import flat
from lspcli.views.extents import Scale, bound_pairs, range_box, range_pairs
from lspcli.views.fits import estimates, interval_title, measures
from lspcli.views.numbers import extent, number
from lspcli.views.report.columns import numeric, places, titles
from lspcli.views.sides import Sides, sides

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


def variable_rows(space: Space, design: Design, ranges: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """`at`, `start` and `width` are percentages of the way along each variable's bar."""
    x = numeric(space, [design] * 3)
    if ranges:
        x[1:] = range_box(space, ranges)
    shares = 100 * Scale.around(space, x).shares(x)
    for variable in space.variables:
        if len(variable.choices) > 1:
            own = space.slices[variable.name]
            shares[:, own] = 100 * places(variable, x[:, own]) / (len(variable.choices) - 1)
    best, bounds = flat(space, design), bound_pairs(space)
    ends = range_pairs(space, ranges) if ranges else list(zip(best, best, strict=True))
    return [
        {
            "title": title,
            "value": number(best[i]),
            "range": extent(*ends[i]),
            "bounds": [number(end, 4) for end in bounds[i]],
            "at": round(shares[0, i], 1),
            "start": round(shares[1, i], 1),
            "width": round(shares[2, i] - shares[1, i], 1),
        }
        for i, title in enumerate(titles(space)[:MOST_ROWS])
    ]


def constraint_rows(problem: Problem, result: Result, feasibility: float) -> list[dict[str, str]]:
    """The broken ones first, then the active ones and the bounds that are reached, then the rest."""
    rows = [
        _constraint_row(row, state, sides(row, state, feasibility))
        for row, state in zip(problem.rows, result.constraints, strict=True)
    ]
    rows += [
        {
            "name": each.name,
            "rule": f"at its {each.side} bound, {number(each.value)}",
            "state": "active",
            "slack": "0",
            "price": _price(each.shadow_price),
            "share": "0",
        }
        | dict.fromkeys(("left", "right", "used"), "")
        for each in result.bounds
    ]
    return sorted(rows, key=lambda row: ("broken", "active", "met").index(row["state"]))


def _constraint_row(row: Row, state: ConstraintState, both: Sides) -> dict[str, str]:
    written = " ".join(row.text.split())
    return {
        "name": state.name,
        "rule": "" if written in state.name else written,
        "state": both.standing,
        "left": both.left,
        "right": f"{both.relation} {both.right}",
        "used": both.used,
        "share": f"{100 * min(both.share or 0, 1):.0f}",
        "slack": "0" if both.standing == "active" else number(state.slack, 4),
        "price": _price(state.shadow_price),
    }


def _price(price: float | None) -> str:
    return "" if price is None else number(price, 5)


def estimate_table(space: Space, fit: FitStatistics) -> Table:
    rows = [
        [f"{each.name} ({each.unit})" if each.unit else each.name, each.value, each.error, each.interval]
        for each in estimates(space, fit)[:MOST_ROWS]
    ]
    return Table(["Parameter", "Value", "Standard error", interval_title(fit)], rows, " ".join(measures(fit)))


def design_table(space: Space, designs: list[Design]) -> Table:
    shown = designs[:_MOST_DESIGNS]
    cells = [[number(value) for value in flat(space, design)] for design in shown]
    return _compared(space, "Objective", shown, cells, len(designs))


def piece_table(space: Space, pieces: list[Piece]) -> Table:
    shown = pieces[:_MOST_DESIGNS]
    cells = [[extent(*pair) for pair in range_pairs(space, piece.ranges)] for piece in shown]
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

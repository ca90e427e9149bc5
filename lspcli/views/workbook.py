"""Results as Excel workbooks. Nothing here may import Rich."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from lspcli.evaluation import Problem
from lspcli.model.errors import printable
from lspcli.model.labels import element_names
from lspcli.model.result import Design, FitStatistics, Result
from lspcli.model.variables import Space
from lspcli.views.claims import design_title, grounds, headline
from lspcli.views.data import elements, flat
from lspcli.views.fits import interval_title
from lspcli.views.front_data import landmarks, objective_cells, objective_columns
from lspcli.views.quantities import arranged

Rows = Iterable[Sequence[Any]]
_LONGEST_TEXT, _NARROWEST, _WIDEST = 32_767, 14, 40
_MOST_NAMED = 20_000


class Heading(tuple[str, ...]):
    """A row in bold."""


def result_workbook(problem: Problem, result: Result, feasibility: float) -> bytes:
    space = problem.space
    if result.front:
        return _front_workbook(space, result, feasibility)
    keys = ("name", "left", "right", "slack", "active", "violation", "shadow_price")
    constraints = [
        [state.name, state.left, row.relation, *(getattr(state, key) for key in keys[2:])]
        for state, row in zip(result.constraints, problem.rows, strict=False)
    ]
    return workbook(
        {
            "Answer": _answer(problem, result, feasibility),
            "Optima": _designs(space, result.optima),
            "Constraints": [Heading([*keys[:2], "relation", *keys[2:]]), *constraints],
            "Acceptance set": _designs(space, result.acceptance_set.points),
        }
    )


def _front_workbook(space: Space, result: Result, feasibility: float) -> bytes:
    names, marked = [*space.columns, *objective_columns(space, result)], landmarks(result)
    rows = [[*flat(space, design), *objective_cells(design)] for design in result.front or []]
    answer = [
        *_verdict(result, feasibility),
        (),
        Heading(["Name", *marked.values()]),
        *zip(names, *(rows[at] for at in marked), strict=True),
        *_grounds(result, feasibility),
    ]
    return workbook({"Answer": answer, "Front": [Heading(names), *rows]})


def designs_workbook(space: Space, designs: Sequence[Design]) -> bytes:
    return workbook({"Acceptance set": _designs(space, designs, ("objective", "violation"))})


def _designs(space: Space, designs: Sequence[Design], keys: Sequence[str] = ("objective",)) -> Rows:
    yield Heading([*space.columns, *keys])
    for design in designs:
        yield [*flat(space, design), *(getattr(design, key) for key in keys)]


def _verdict(result: Result, feasibility: float) -> Rows:
    yield Heading(["Problem", result.problem])
    yield "Answer", headline(result, feasibility)
    yield "Status", result.status
    yield "Assurance", result.assurance


def _answer(problem: Problem, result: Result, feasibility: float) -> Rows:
    accepted = result.acceptance_set
    yield from _verdict(result, feasibility)
    yield "Objective", result.best.objective
    yield "Level of the acceptance set", accepted.level
    yield ()
    yield Heading(["Variable", design_title(result, feasibility), "Unit", "Least in set", "Most in set"])
    for variable in problem.space.variables:
        values, ranges = elements(variable, result.best.x[variable.name]), accepted.ranges.get(variable.name)
        ends = elements(variable, ranges) if ranges else [()] * len(values)
        for name, value, pair in zip(variable.columns, values, ends, strict=True):
            yield name, value, variable.unit or None, *pair
    if result.fit:
        yield from _statistics(problem.space, result.fit)
    if named := list(islice(_named(problem, result), _MOST_NAMED + 1)):
        yield from ((), Heading(["Name", "Value"]), *named[:_MOST_NAMED])
        yield from [("The JSON result has the rest.",)] * (len(named) > _MOST_NAMED)
    yield from _grounds(result, feasibility)


def _named(problem: Problem, result: Result) -> Rows:
    """A row for each element of each named value, the single numbers first."""
    parts = arranged(problem, result.best, result.values)
    for each in (*parts.scalars, *(v for group in parts.vectors for v in group.members), *parts.matrices):
        if not each.variable:
            yield from zip(element_names(each.name, each.shape, each.axes), each.values, strict=True)


def _grounds(result: Result, feasibility: float) -> Rows:
    yield ()
    yield "How the search knows", grounds(result, feasibility)
    yield from (("Note", each.message) for each in result.diagnostics)


def _statistics(space: Space, fit: FitStatistics) -> Rows:
    yield from ((), Heading(["Parameter", "Standard error", f"{interval_title(fit)} from", "to"]))
    for v in space.variables:
        if own := fit.parameters.get(v.name):
            for name, error, ends in zip(
                v.columns, v.flattened(own.error), v.flattened(own.interval), strict=True
            ):
                yield name, error, *ends
    yield ()
    yield from ((key, getattr(fit, key)) for key in ("points", "freedom", "rmse", "r2", "aic"))


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook  # slow to import, and seldom needed
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(bold=True)
    for title, given in sheets.items():
        sheet, rows = book.create_sheet(title), list(given)
        sheet.freeze_panes = "A2"
        for column in range(max(map(len, rows))):
            words = [row[column] for row in rows[:100] if column < len(row) and isinstance(row[column], str)]
            width = max([_NARROWEST, *(len(word) + 2 for word in words if len(word) < _WIDEST)])
            sheet.column_dimensions[get_column_letter(column + 1)].width = width
        for row in rows:
            cells = [_filled(WriteOnlyCell(sheet), value) for value in row]
            for cell in cells if isinstance(row, Heading) else ():
                cell.font = bold
            sheet.append(cells)
    book.save(content := io.BytesIO())
    return content.getvalue()


def _filled(cell: Any, value: Any) -> Any:
    """openpyxl would take `=A1` for a formula and `#N/A` for an error, and drop a number's last digit."""
    if isinstance(value, str):
        # Excel reads _x0041_ as A, unless its first character is escaped in the same way.
        text = re.sub(
            "_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", re.sub("[\ufffe\uffff]", "\ufffd", printable(value))
        )
        cell.value = text[:_LONGEST_TEXT]
        cell.data_type = "s"
        if text.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # so that it stays text when it is edited
    elif not isinstance(value, float):
        cell.value = value
    elif math.isfinite(value):
        cell.value = repr(float(value))
        cell.data_type = "n"
    return cell

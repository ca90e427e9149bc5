"""Hand over the result of one search, whichever command has it."""

from typing import TYPE_CHECKING, Annotated

import typer

from lspcli.cli.flags import OUTPUT_PANEL
from lspcli.cli.output import DataViews, Destination
from lspcli.model.errors import ProblemError

if TYPE_CHECKING:
    from rich.console import RenderableType

    from lspcli.evaluation import Problem
    from lspcli.model.result import Result

Report = Annotated[
    str | None,
    typer.Option(
        "--report", metavar="FILE.html", help="Also write an HTML report.", rich_help_panel=OUTPUT_PANEL
    ),
]


def named_file(flag: str, path: str | None) -> str | None:
    if path == "-":
        raise ProblemError(f"{flag} cannot go to standard output", "Name a file.")
    return path


def deliver_result(
    problem: "Problem", result: "Result", feasibility: float, destination: Destination
) -> None:
    from lspcli.views import acceptance_csv, is_settled, json_text, outcome, result_workbook

    def table() -> "RenderableType":
        from lspcli.views import solve_summary

        return solve_summary(problem, result, feasibility)

    data: DataViews = {
        "json": lambda: json_text(result),
        "csv": lambda: acceptance_csv(problem.space, result),
        "xlsx": lambda: result_workbook(problem, result, feasibility),
    }
    destination.deliver(table, data)
    if destination.shows_table:
        return
    if not is_settled(result):
        destination.note(outcome(result, feasibility))
    # CSV has no place for what the search noticed.
    if destination.format == "csv":
        for diagnostic in result.diagnostics:
            destination.note(diagnostic.message)

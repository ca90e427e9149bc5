"""`lsp check`: validate a problem, and evaluate one design."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lspcli.cli.files import check_outputs
from lspcli.cli.flags import AllowCode, File, Output, Quiet, Set, assignments, format_flag, with_search_flags
from lspcli.cli.output import Destination
from lspcli.model.options import settle_options

if TYPE_CHECKING:
    from rich.console import RenderableType

At = Annotated[
    list[str] | None,
    typer.Option("--at", metavar="NAME=VALUE", help="Evaluate this design. Give one for each variable."),
]


@with_search_flags("feasibility")
def check(
    file: File,
    *,
    at: At = None,
    set: Set = None,
    allow_code: AllowCode = False,
    format: Annotated[str | None, format_flag("table (the default) or json")] = None,
    output: Output = None,
    quiet: Quiet = False,
    flags: Mapping[str, Any],
) -> None:
    """Check a problem file without searching, or evaluate one design.

    Example: lsp check basin.yaml --at length=1250 --at width=900
    """
    from lspcli.readers import read
    from lspcli.views import check_json

    destination = Destination.choose(format, output, quiet, formats=("table", "json"))
    document = read(file, set=assignments("--set", set), allow_code=allow_code)
    problem = document.problem
    feasibility = settle_options(problem.solver, flags).feasibility
    check_outputs([destination.path], [file, *problem.inputs])
    for warning in document.warnings:
        destination.note(warning)
    trial = None
    if at:
        from lspcli.studies import try_design

        trial = try_design(problem, document.design(assignments("--at", at)), feasibility)

    def table() -> "RenderableType":
        from lspcli.views import outline, trial_summary

        return trial_summary(problem, trial, feasibility) if trial else outline(problem)

    destination.deliver(table, {"json": lambda: check_json(problem, trial)})

"""`lsp solve`: search one problem."""

import os
import re
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lspcli.cli.exits import BY_STATUS
from lspcli.cli.files import check_outputs, write_file
from lspcli.cli.flags import (
    OUTPUT_PANEL,
    AllowCode,
    Format,
    Output,
    Quiet,
    Set,
    assignments,
    with_search_flags,
)
from lspcli.cli.output import WITH_WORKBOOK, Destination
from lspcli.cli.require import Require, enforce, requirement
from lspcli.cli.results import Report, deliver_result, named_file
from lspcli.cli.saved import Saver, check_replaceable, read_run, reload, write_run
from lspcli.cli.workers import Scheduler, Workers, chosen_pool
from lspcli.model.errors import ProblemError

if TYPE_CHECKING:
    from lspcli.evaluation import Problem
    from lspcli.studies import Observer, Plan

_RUNS_PANEL = "Saved runs"

File = Annotated[
    str | None,
    typer.Argument(
        metavar="FILE", help="The problem file, an .nl file, or - for standard input. --resume needs none."
    ),
]
Save = Annotated[
    str | None,
    typer.Option(
        "--save", metavar="RUN", help="Save the run as it goes, and at its end.", rich_help_panel=_RUNS_PANEL
    ),
]
Resume = Annotated[
    str | None,
    typer.Option("--resume", metavar="RUN", help="Go on with a saved run.", rich_help_panel=_RUNS_PANEL),
]
Watch = Annotated[
    bool, typer.Option("--watch", help="Plot the search as it runs.", rich_help_panel=OUTPUT_PANEL)
]
Pair = Annotated[
    str | None,
    typer.Option(
        "--watch-pair",
        metavar="X,Y",
        help="Like --watch, with these two variables.",
        rich_help_panel=OUTPUT_PANEL,
    ),
]


@with_search_flags()
def solve(
    file: File = None,
    *,
    set: Set = None,
    require: Require = None,
    allow_code: AllowCode = False,
    format: Format = None,
    output: Output = None,
    report: Report = None,
    watch: Watch = False,
    watch_pair: Pair = None,
    quiet: Quiet = False,
    save: Save = None,
    resume: Resume = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    flags: Mapping[str, Any],
) -> None:
    """Find the best designs, and the set of designs around them.

    Example: lsp solve basin.yaml --set depth=6 --within 1% -o result.json
    """
    from lspcli.studies import study

    destination, pair = Destination.choose(format, output, quiet, WITH_WORKBOOK), _pair(watch_pair)
    required = requirement(require)
    plan = _plan(file, assignments("--set", set), resume, allow_code, flags)
    problem, options = plan.problem, plan.options
    inputs = [*([file] if file else []), *problem.inputs]
    check_outputs([destination.path, named_file("--report", report), named_file("--save", save)], inputs)
    if resume:
        check_outputs([destination.path, report], [resume])
    if save:
        check_replaceable(save)
    for note in plan.notes:
        destination.note(note)

    with chosen_pool(workers, scheduler) as pool:
        if pool.size > 1 and not problem.model.opaque:
            destination.note("This problem runs none of your own code, so one process searches it.")
        with _progress(problem, destination, watch, pair) as observe:
            keep = Saver(save, plan) if save else None
            ending = study(problem, options, plan.start, observe, pool=pool, keep=keep)
    result = ending.result
    try:
        if save:
            write_run(save, plan.ended(ending))
    finally:
        deliver_result(problem, result, options.feasibility, destination)
    if save:
        destination.note(
            f"Saved {save}" + f". To go on: lsp solve --resume {save} --save {save}" * bool(ending.stopped)
        )
    if report:
        from lspcli.views import report_html

        write_file(report, report_html(problem, result, options.feasibility))
        destination.note(f"Wrote {report}")
    raise typer.Exit(enforce(required, BY_STATUS[result.status], [(result.problem, result.assurance)]))


def _plan(
    file: str | None, settings: dict[str, str], resume: str | None, allow_code: bool, flags: Mapping[str, Any]
) -> "Plan":
    from lspcli.readers import read
    from lspcli.runs import Origin
    from lspcli.studies import Plan, resumed

    saved = None if resume is None else read_run(resume)
    if saved:
        settings = saved.origin.settings | settings
    if file is not None:
        document = read(file, set=settings, allow_code=allow_code)
        origin = Origin(document.files, settings, os.path.dirname(file) or ".")
    elif saved:
        origin = replace(saved.origin, settings=settings)
        document = reload(origin, allow_code=allow_code)
    else:
        raise ProblemError("there is no problem to solve", "Name a FILE, or a saved run with --resume.")
    problem = document.problem
    plan = resumed(saved, problem, origin, flags) if saved else Plan.fresh(problem, origin, flags)
    return replace(plan, notes=(*map(str, document.warnings), *plan.notes))


def _pair(text: str | None) -> tuple[str, str] | None:
    if text is None:
        return None
    # A comma in brackets belongs to an element of a matrix.
    across, up, *_ = (part.strip() for part in [*re.split(r",(?![^\[]*\])", text, maxsplit=1), ""])
    if not across or not up:
        raise ProblemError(f"--watch-pair needs two variables, not '{text}'", "For example: length,width")
    return across, up


def _progress(
    problem: "Problem", destination: Destination, watch: bool, pair: tuple[str, str] | None
) -> AbstractContextManager["Observer | None"]:
    if not destination.shows_progress:
        if watch or pair:
            destination.note("--watch draws only on a terminal.")
        return nullcontext()
    if watch or pair:
        from lspcli.views import watch_iterations

        return watch_iterations(problem, pair)
    from lspcli.views import live_iterations

    return live_iterations(problem.name)

"""`lsp sweep`: solve one problem at many values of a constant."""

import os
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lspcli.cli.exits import Exit
from lspcli.cli.files import check_outputs, write_file
from lspcli.cli.flags import (
    AllowCode,
    File,
    Format,
    Output,
    Quiet,
    Set,
    assignments,
    with_search_flags,
)
from lspcli.cli.output import WITH_WORKBOOK, Destination
from lspcli.cli.require import Require, enforce, requirement
from lspcli.cli.results import Report, named_file
from lspcli.cli.vary import varied
from lspcli.cli.workers import Scheduler, Workers, chosen_pool
from lspcli.model.errors import ProblemError
from lspcli.model.options import settle_options

if TYPE_CHECKING:
    from rich.console import RenderableType

    from lspcli.evaluation import Problem
    from lspcli.readers import Document
    from lspcli.studies import Sweep

Vary = Annotated[
    list[str],
    typer.Option(
        "--vary",
        metavar="NAME=START:STOP:COUNT",
        help="The constant to change, or the variable to pin: in even steps with both ends included, "
        "or as a list, NAME=1,2,5. Twice makes a grid.",
        show_default=False,
    ),
]


@with_search_flags()
def sweep(
    file: File,
    *,
    vary: Vary,
    set: Set = None,
    require: Require = None,
    allow_code: AllowCode = False,
    format: Format = None,
    output: Output = None,
    report: Report = None,
    quiet: Quiet = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    flags: Mapping[str, Any],
) -> None:
    """Show how the optimum moves with a constant. Limits such as --max-evals are for each step.

    Example: lsp sweep basin.yaml --vary flow=10:60:11 -o flow.csv
    """
    from lspcli.studies import run_sweep

    destination, settings = (
        Destination.choose(format, output, quiet, WITH_WORKBOOK),
        assignments("--set", set),
    )
    required = requirement(require)
    axes = varied(vary)
    if both := [name for name in axes if name in settings]:
        raise ProblemError(f"--set and --vary both give '{both[0]}'", "Keep one of the two.")
    documents = _documents(file, settings, axes, allow_code)
    problems = [document.problem for document in documents]
    options = settle_options(problems[0].solver, flags)
    check_outputs([destination.path, named_file("--report", report)], [file, *problems[0].inputs])
    for warning in {each.headline(): each for document in documents for each in document.warnings}.values():
        destination.note(warning)

    with (
        chosen_pool(workers, scheduler) as pool,
        _progress(destination, len(problems), ", ".join(axes)) as observe,
    ):
        done = run_sweep(axes, problems, options, pool, observe)
    _deliver(problems[0], done, destination)
    if report and done.steps:
        from lspcli.views import sweep_html

        write_file(report, sweep_html(problems[0], done))
        destination.note(f"Wrote {report}")
    runs = [(done.place(step), step.result.assurance) for step in done.steps]
    raise typer.Exit(enforce(required, _exit(done), runs))


def _documents(
    file: str, settings: dict[str, str], axes: Mapping[str, list[float]], allow_code: bool
) -> list["Document"]:
    """The problem at each value. The file is read once, since it may be standard input."""
    from lspcli.readers import read, reread

    documents: list[Document] = []
    for values in product(*axes.values()):
        step = {name: repr(value).removesuffix(".0") for name, value in zip(axes, values, strict=True)}
        chosen = settings | step
        try:
            documents.append(
                reread(documents[0].files, set=chosen, allow_code=allow_code, folder=os.path.dirname(file))
                if documents
                else read(file, set=chosen, allow_code=allow_code)
            )
        except ProblemError as error:
            place = error.location
            if place and place.file == "--set" and place.text.partition("=")[0] in axes:
                raise ProblemError(f"--vary: {error.message}", error.fix) from None
            where = ", ".join(map("=".join, step.items()))
            message = f"at {where}: {error.message}" if documents else error.message
            raise ProblemError(message, error.fix, place) from None
    return documents


def _progress(
    destination: Destination, steps: int, name: str
) -> AbstractContextManager[Callable[[Any], None]]:
    if not destination.shows_progress:
        return nullcontext(lambda _: None)
    from lspcli.views import live_count

    return live_count(steps, f"Varying {name}")


def _deliver(problem: "Problem", done: "Sweep", destination: Destination) -> None:
    from lspcli.views import sweep_csv, sweep_json, sweep_workbook

    def table() -> "RenderableType":
        from lspcli.views import sweep_summary

        return sweep_summary(problem, done)

    data: dict[str, Callable[[Sweep], str | bytes]] = {
        "json": sweep_json,
        "csv": sweep_csv,
        "xlsx": sweep_workbook,
    }
    destination.deliver(table, {format: partial(view, done) for format, view in data.items()})
    if done.interrupted and not destination.shows_table:
        destination.note("Interrupted: only finished steps are listed.")
    if done.workers_lost:
        destination.note("Every worker was lost, and none came back: only finished steps are listed.")


def _exit(done: "Sweep") -> Exit:
    statuses = {step.result.status for step in done.steps}
    if done.interrupted:
        return Exit.INTERRUPTED
    if done.workers_lost or "failed" in statuses:
        return Exit.FAILED
    if statuses <= {"infeasible", "unbounded"}:
        return Exit.UNBOUNDED if "unbounded" in statuses else Exit.INFEASIBLE
    return Exit.LIMIT if "limit" in statuses else Exit.OK

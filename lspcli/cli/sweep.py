"""`lsp sweep`: solve one problem at many values of a constant."""

import math
import os
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from decimal import Decimal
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
    accept,
    assignments,
    with_search_flags,
)
from lspcli.cli.output import Destination
from lspcli.cli.require import Require, enforce, requirement
from lspcli.cli.results import Report, named_file
from lspcli.cli.workers import Scheduler, Workers, chosen_pool
from lspcli.model.errors import ProblemError
from lspcli.model.options import Rule, settle_options

if TYPE_CHECKING:
    from rich.console import RenderableType

    from lspcli.evaluation import Problem
    from lspcli.readers import Document
    from lspcli.studies.sweep import Sweep

Vary = Annotated[
    list[str],
    typer.Option(
        "--vary",
        metavar="NAME=START:STOP:COUNT",
        help="The constant to change, or the variable to pin, in even steps with both ends included.",
        show_default=False,
    ),
]
_MOST_STEPS = 1000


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
    from lspcli.studies.sweep import run_sweep

    destination, settings = Destination.choose(format, output, quiet), assignments("--set", set)
    required = requirement(require)
    name, values = _steps(vary)
    if name in settings:
        raise ProblemError(f"--set and --vary both give '{name}'", "Keep one of the two.")
    documents = _documents(file, settings, name, values, allow_code)
    problems = [document.problem for document in documents]
    options = settle_options(problems[0].solver, flags)
    check_outputs([destination.path, named_file("--report", report)], [file, *problems[0].inputs])
    for warning in {each.headline(): each for document in documents for each in document.warnings}.values():
        destination.note(warning)

    with chosen_pool(workers, scheduler) as pool, _progress(destination, len(values), name) as observe:
        done = run_sweep(name, values, problems, options, pool, observe)
    _deliver(problems[0], done, destination)
    if report and done.steps:
        from lspcli.views.report import sweep_html

        write_file(report, sweep_html(problems[0], done))
        destination.note(f"Wrote {report}")
    runs = [(f"{name}={step.value:.10g}", step.result.assurance) for step in done.steps]
    raise typer.Exit(enforce(required, _exit(done), runs))


def _steps(texts: list[str]) -> tuple[str, list[float]]:
    if len(texts) > 1:
        raise ProblemError("a sweep varies one name", "Give --vary once, and hold the others with --set.")
    name, _, span = (part.strip() for part in texts[0].partition("="))
    parts = span.split(":")
    if not name or len(parts) != 3:
        fix = "For example: --vary flow=10:60:11"
        raise ProblemError(f"--vary needs NAME=START:STOP:COUNT, not '{texts[0]}'", fix)
    try:
        start, stop = float(parts[0]), float(parts[1])
    except ValueError:
        start = stop = math.nan
    if not math.isfinite(stop - start):
        raise ProblemError(f"--vary needs numbers for START and STOP, not '{parts[0]}' and '{parts[1]}'")
    count = accept(
        "the COUNT of --vary", parts[2], Rule(least=1 + (start != stop), most=_MOST_STEPS, whole=True)
    )
    # In decimals, so that 0:1:11 passes through 0.3 and not 0.30000000000000004.
    first, last = Decimal(repr(start)), Decimal(repr(stop))
    return name, [float(first + (last - first) * at / max(count - 1, 1)) for at in range(count)]


def _documents(
    file: str, settings: dict[str, str], name: str, values: list[float], allow_code: bool
) -> list["Document"]:
    """The problem at each value. The file is read once, since it may be standard input."""
    from lspcli.readers import read, reread

    documents: list[Document] = []
    for value in values:
        chosen = settings | {name: repr(value).removesuffix(".0")}
        try:
            documents.append(
                reread(documents[0].files, set=chosen, allow_code=allow_code, folder=os.path.dirname(file))
                if documents
                else read(file, set=chosen, allow_code=allow_code)
            )
        except ProblemError as error:
            place = error.location
            if place and place.file == "--set" and place.text.startswith(f"{name}="):
                raise ProblemError(f"--vary: {error.message}", error.fix) from None
            message = f"at {name}={chosen[name]}: {error.message}" if documents else error.message
            raise ProblemError(message, error.fix, place) from None
    return documents


def _progress(
    destination: Destination, steps: int, name: str
) -> AbstractContextManager[Callable[[Any], None]]:
    if not destination.shows_progress:
        return nullcontext(lambda _: None)
    from lspcli.views.live import live_count

    return live_count(steps, f"Varying {name}")


def _deliver(problem: "Problem", done: "Sweep", destination: Destination) -> None:
    from lspcli.views.sweep_data import sweep_csv, sweep_json

    def table() -> "RenderableType":
        from lspcli.views.sweep import sweep_summary

        return sweep_summary(problem, done)

    destination.deliver(table, {"json": lambda: sweep_json(done), "csv": lambda: sweep_csv(done)})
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

"""`lsp bench`: run many problem files and judge each by its `expect`."""

import glob
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lspcli.cli.exits import Exit
from lspcli.cli.files import check_outputs, write_file
from lspcli.cli.flags import OUTPUT_PANEL, AllowCode, Output, Quiet, accept, format_flag, with_search_flags
from lspcli.cli.output import Destination
from lspcli.cli.require import Require, enforce, requirement
from lspcli.cli.workers import Scheduler, Workers, chosen_pool
from lspcli.model.errors import ProblemError
from lspcli.model.options import Rule

if TYPE_CHECKING:
    from rich.console import RenderableType

    from lspcli.studies import Bench, Case
    from lspcli.workers import Pool

Paths = Annotated[
    list[str],
    typer.Argument(metavar="PATH...", help="Problem files, or folders of them.", show_default=False),
]
Runs = Annotated[
    str, typer.Option("--runs", metavar="N", help="Run each problem with this many seeds. Default: 1.")
]
Junit = Annotated[
    str | None,
    typer.Option("--junit", metavar="FILE", help="Also write JUnit XML.", rich_help_panel=OUTPUT_PANEL),
]


@with_search_flags()
def bench(
    paths: Paths,
    *,
    runs: Runs = "1",
    require: Require = None,
    allow_code: AllowCode = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    format: Annotated[str | None, format_flag("table (the default), json or csv")] = None,
    output: Output = None,
    junit: Junit = None,
    quiet: Quiet = False,
    flags: Mapping[str, Any],
) -> None:
    """Solve many problems, and judge each run by its file's 'expect'.

    Example: lsp bench specs/design --runs 5 --junit bench.xml
    """
    destination = Destination.choose(format, output, quiet)
    seeds = accept("--runs", runs, Rule(least=1, most=1_000_000, whole=True))
    required = requirement(require)
    cases = [_case(file, allow_code) for file in _problem_files(paths)]
    inputs = [case.file for case in cases]
    inputs += [path for case in cases if case.problem for path in case.problem.inputs]
    check_outputs([destination.path, junit], inputs)

    with chosen_pool(workers, scheduler) as pool:
        done = _run(cases, seeds, flags, required, pool, live=destination.shows_progress)
    _report(done, destination, junit)
    judged = [
        (f"{score.case.name}, seed {run.seed}", run.assurance)
        for score in done.scores
        for run in score.runs
        if run.status
    ]
    code = enforce(required, Exit.INTERRUPTED if done.interrupted else Exit.OK, judged)
    raise typer.Exit(code or (Exit.OK if done.passed else Exit.MISSED))


def _problem_files(paths: Sequence[str]) -> list[str]:
    """Each file once, in the order given, with a folder's files in order of name."""
    files: dict[str, str] = {}
    for path in (each for pattern in paths for each in _expanded(pattern)):
        if path != "-" and not os.path.exists(path):
            raise ProblemError(f"there is no file or folder '{path}'")
        found = _files_under(Path(path)) if os.path.isdir(path) else [path]
        if not found:
            raise ProblemError(f"'{path}' holds no problem files", "Their names end in .yaml, .yml or .nl.")
        for file in found:
            files.setdefault(os.path.realpath(file), file)
    return list(files.values())


def _expanded(path: str) -> list[str]:
    """The shells of Windows leave wildcards to the program."""
    return [path] if os.path.exists(path) else sorted(glob.glob(path, recursive=True)) or [path]


def _files_under(folder: Path) -> list[str]:
    return [
        str(file)
        for file in sorted(folder.rglob("*"))
        if file.suffix.lower() in (".yaml", ".yml", ".nl")
        and not file.is_dir()
        and not any(part.startswith(".") for part in file.relative_to(folder).parts)
    ]


def _case(file: str, allow_code: bool) -> "Case":
    from lspcli.readers import read
    from lspcli.studies import Case

    try:
        document = read(file, allow_code=allow_code)
    except ProblemError as error:
        return Case(file, error=error.headline())
    return Case(file, document.problem, document.expectation)


def _run(
    cases: Sequence["Case"],
    seeds: int,
    flags: Mapping[str, Any],
    required: str | None,
    pool: "Pool",
    *,
    live: bool,
) -> "Bench":
    from lspcli.studies import run_bench

    if not live:
        return run_bench(cases, seeds, flags, pool=pool, required=required)
    from lspcli.views import live_bench

    with live_bench(seeds * sum(case.problem is not None for case in cases)) as observe:
        return run_bench(cases, seeds, flags, observe, pool, required)


def _report(done: "Bench", destination: Destination, junit: str | None) -> None:
    from lspcli.views import bench_csv, bench_json, bench_junit, tally

    def table() -> "RenderableType":
        from lspcli.views import bench_summary

        return bench_summary(done)

    destination.deliver(table, {"json": lambda: bench_json(done), "csv": lambda: bench_csv(done)})
    if junit is not None:
        write_file(junit, bench_junit(done))
        destination.note(f"Wrote {junit}")
    if not destination.shows_table:
        destination.note(tally(done))

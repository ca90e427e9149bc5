"""`lsp show`: look into a saved run."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lspcli.cli.exits import BY_STATUS, Exit
from lspcli.cli.files import check_outputs
from lspcli.cli.flags import AllowCode, Format, Output, Quiet, accept, with_search_flags
from lspcli.cli.output import WITH_WORKBOOK, Destination
from lspcli.cli.require import Require, enforce, requirement
from lspcli.cli.results import deliver_result
from lspcli.cli.saved import read_run, reload
from lspcli.model.errors import ProblemError
from lspcli.model.options import Rule

if TYPE_CHECKING:
    from rich.console import RenderableType

    from lspcli.evaluation import Problem
    from lspcli.runs import SavedRun
    from lspcli.studies import Stage

Run = Annotated[str, typer.Argument(metavar="RUN", help="A file from --save.", show_default=False)]
IterationNumber = Annotated[
    str | None, typer.Option("--iteration", metavar="I", help="Show this iteration's set, counting from 1.")
]
ClusterNumber = Annotated[
    str | None,
    typer.Option("--cluster", metavar="K", help="Search only the box of this cluster or piece of the set."),
]
_COUNT = Rule(least=1, whole=True)


@with_search_flags("within", "confidence", "max_evals", "max_time")
def show(
    run: Run,
    *,
    iteration: IterationNumber = None,
    cluster: ClusterNumber = None,
    require: Require = None,
    allow_code: AllowCode = False,
    format: Format = None,
    output: Output = None,
    quiet: Quiet = False,
    flags: Mapping[str, Any],
) -> None:
    """Show a saved run's result, the set of one iteration, or the set within a margin.

    Example: lsp show basin.run --within 2% -o designs.csv
    """
    from lspcli.studies import at_margin, clusters, search_cluster, stage

    destination = Destination.choose(format, output, quiet, WITH_WORKBOOK)
    number = None if cluster is None else accept("--cluster", cluster, _COUNT)
    level = next((name for name in ("within", "confidence") if name in flags), None)
    if iteration is not None and level:
        raise ProblemError(f"--iteration and --{level} each choose a set", "Give one of them.")
    searches, required = number or level, requirement(require)
    if required and not searches:
        fix = "Add --within or --cluster, or judge the run with: lsp solve --resume RUN --require " + required
        raise ProblemError("--require judges a search, and this only shows what was saved", fix)
    saved = read_run(run)
    check_outputs([destination.path], [run])
    problem = reload(saved.origin, allow_code=allow_code).problem if searches else saved.outline.problem()
    options = replace(replace(saved.options, max_evals=None, max_time=None, within=None), **flags)
    result = saved.result
    if iteration is not None:
        chosen = stage(problem, options, result, accept("--iteration", iteration, _COUNT))
        if not number:
            return _deliver_stage(problem, saved, chosen, destination)
        result = replace(result, acceptance_set=chosen.acceptance_set)
    elif level:
        result = at_margin(problem, options, result)
    if number:
        result = search_cluster(problem, options, clusters(problem.space, result.acceptance_set), number)
    deliver_result(problem, result, options.feasibility, destination)
    code = BY_STATUS[result.status] if number or result.status != saved.result.status else Exit.OK
    raise typer.Exit(enforce(required, code, [(result.problem, result.assurance)]))


def _deliver_stage(problem: "Problem", saved: "SavedRun", stage: "Stage", destination: Destination) -> None:
    from lspcli.views import designs_workbook, stage_csv, stage_json

    def table() -> "RenderableType":
        from lspcli.views import stage_summary

        return stage_summary(problem, stage, saved.result.iterations)

    destination.deliver(
        table,
        {
            "json": lambda: stage_json(saved.result, stage),
            "csv": lambda: stage_csv(problem.space, stage, saved.options.feasibility),
            "xlsx": lambda: designs_workbook(problem.space, stage.acceptance_set.points),
        },
    )

"""One iteration of a saved run, for a person to read."""

from rich.console import Group, RenderableType

from lspcli.evaluation import Problem
from lspcli.studies import Stage
from lspcli.views.numbers import counted, number
from lspcli.views.sets import RangeBars, most_different, parts_table
from lspcli.views.terminal import aside, heading, sections, text, title


def stage_summary(problem: Problem, stage: Stage, iterations: int) -> RenderableType:
    row, accepted, space = stage.iteration, stage.acceptance_set, problem.space
    standing = f"{stage.feasible:,} of them feasible"
    if row.level is not None:
        standing += f". The level is {number(row.level, 7)}, and the best so far {number(row.best, 7)}"
    head = Group(
        heading(f"Iteration {row.iteration:,} of {iterations:,}, in round {row.round:,}"),
        text(f"{counted(len(accepted.points), 'design')}, {standing}."),
        aside(f"{counted(row.evaluations, 'evaluation')} by then"),
    )
    if not accepted.points:
        return sections(title(problem), head)
    clusters = parts_table(space, stage.clusters, f"{len(stage.clusters):,} clusters")
    return sections(
        title(problem),
        head,
        RangeBars(space, accepted.ranges, accepted.points[0], stage.clusters),
        clusters and Group(clusters, aside("Add --cluster K to search the box of one of them alone.")),
        most_different(space, accepted.points[: stage.feasible or None]),
    )

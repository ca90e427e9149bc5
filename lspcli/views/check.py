"""A problem as it was understood, and one design of the user's own."""

from typing import TYPE_CHECKING, Any

from rich.console import Group, RenderableType

from lspcli.evaluation import Problem
from lspcli.model.variables import Variable
from lspcli.views.constraints import all_constraints
from lspcli.views.designs import MOST_ROWS, DesignTables
from lspcli.views.extents import bounds_of
from lspcli.views.numbers import counted, number
from lspcli.views.terminal import figures, rest, sections, table, text, title, words

if TYPE_CHECKING:
    from lspcli.studies import Trial

_MOST_VALUES = 6


def outline(problem: Problem) -> RenderableType:
    space = problem.space
    constraints = counted(len(problem.rows), "constraint") if problem.rows else "no constraints"
    if equalities := sum(row.relation == "==" for row in problem.rows):
        constraints += f" ({counted(equalities, 'equality', 'equalities')})"
    aim = " and ".join(f"{goal.sense} {goal.name}" for goal in problem.goals) or problem.sense
    aim = "solve" if problem.only_constraints else aim
    verdict = f"Valid: {aim} over {counted(space.size, 'variable')}, with {constraints}."
    shown = space.variables[:MOST_ROWS]
    columns = [words("Variable"), figures("Kind"), words("Values")]
    rows = [[variable.name, _kind(variable), _allowed(variable)] for variable in shown]
    if any(variable.unit for variable in shown):
        columns.append(words("Unit"))
        rows = [[*row, variable.unit] for row, variable in zip(rows, shown, strict=True)]
    return sections(
        title(problem),
        text(verdict, "bold green"),
        Group(table(columns, rows), *rest(len(space.variables) - len(shown))),
    )


def trial_summary(problem: Problem, trial: "Trial", feasibility: float) -> RenderableType:
    named = trial.design.objectives or {"the objective": trial.design.objective}
    objective = " and ".join(f"{name} is {number(value)}" for name, value in named.items())
    if trial.feasible:
        verdict = text(f"Feasible: {objective}", "bold green")
    elif trial.design.objective is None or trial.design.violation is None:
        verdict = text("Not feasible: the model is undefined at this design.", "bold red")
    else:
        broken = counted(sum((each.violation or 0) > feasibility for each in trial.constraints), "constraint")
        verdict = text(f"Not feasible: {objective}, with {broken} broken.", "bold red")
    return sections(
        title(problem),
        verdict,
        DesignTables(problem, trial.design, trial.values, "Value"),
        all_constraints(problem, trial.constraints, feasibility) if trial.constraints else None,
    )


def _kind(variable: Variable) -> str:
    kind = {"step": f"steps of {number(variable.step)}"}.get(variable.kind, variable.kind)
    kind += ", log scale" if variable.log else ""
    return " x ".join([*(f"{length:,}" for length in variable.shape), kind])


def _allowed(variable: Variable) -> str:
    pairs = bounds_of(variable)
    if all(low == high for low, high in pairs):
        return f"fixed at {_listed([low for low, _ in pairs])}"
    if variable.kind in ("choices", "catalogue"):
        return _listed(list(variable.labels) or variable.shown(variable.choices))
    bounds = [f"{number(a)} to {number(b)}" for a, b in pairs]
    return bounds[0] if len(set(bounds)) == 1 else _listed(bounds)


def _listed(values: list[Any]) -> str:
    if len(values) <= _MOST_VALUES:
        return ", ".join(map(number, values))
    return f"{', '.join(map(number, values[:3]))}, ..., {number(values[-1])} ({len(values):,} in all)"

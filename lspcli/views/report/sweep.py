"""The report of a sweep: the optimum and its design against the constant."""

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from lspcli.evaluation import Problem
from lspcli.views.claims import is_settled
from lspcli.views.data import flat
from lspcli.views.numbers import counted, duration, number
from lspcli.views.report.answer import Table
from lspcli.views.report.columns import numeric, titles
from lspcli.views.report.page import page

if TYPE_CHECKING:
    from lspcli.studies import Step, Sweep

_MOST_VARIABLES = 100
_PLOTTED = 6


def sweep_html(problem: Problem, sweep: "Sweep") -> str:
    """A whole page. `problem` gives the name and the description; each step has its own variables."""
    steps = sweep.steps
    columns = _columns(steps)
    moving = sorted(columns, key=lambda column: -column["travel"])[:_MOST_VARIABLES]
    plotted = [column["title"] for column in moving[:_PLOTTED]]
    kept = [column for column in columns if column["title"] in {each["title"] for each in moving}]
    objectives = [step.result.best.objective if step.solved else None for step in steps]
    rows = [
        [
            *map(number, step.values),
            _remark(step),
            step.result.assurance or "",
            _cell(objectives[i]),
            *(_cell(each["values"][i]) for each in kept),
        ]
        for i, step in enumerate(steps)
    ]
    note = f"Only the {len(kept)} variables that move most are shown." if len(kept) < len(columns) else ""
    data = {
        "vary": sweep.vary[-1],
        "values": [step.values[-1] for step in steps],
        "lines": [sweep.place(step, -1) for step in steps],
        "jumps": [step.jump for step in steps],
        "objectives": objectives,
        "columns": [column | {"plotted": column["title"] in plotted} for column in kept],
    }
    return page(
        "sweep.html",
        problem,
        ("sweep",),
        data,
        sweep=sweep,
        settled=all(is_settled(step.result) for step in steps)
        and not (sweep.interrupted or sweep.workers_lost),
        assurances=_assurances(steps),
        headline=_headline(sweep, objectives),
        effort=f"{counted(len(steps), 'step')}, {counted(sweep.evaluations, 'evaluation')}, "
        + duration(sweep.seconds),
        steps=Table(
            [*sweep.vary, "Status", "Assurance", "Objective", *(each["title"] for each in kept)], rows, note
        ),
    )


def _columns(steps: list["Step"]) -> list[dict[str, Any]]:
    """By title, since the constant may set a vector's size. `travel` is a share of the bounds."""
    columns: dict[str, dict[str, Any]] = {}
    shares: dict[str, list[float]] = {}
    for position, step in enumerate(steps):
        if not step.solved:
            continue
        space = step.problem.space
        variables = [variable for variable in space.variables for _ in range(variable.size)]
        unit = space.shrink(numeric(space, [step.result.best]))[0]
        for i, (title, value) in enumerate(zip(titles(space), flat(space, step.result.best), strict=True)):
            if title not in columns:
                columns[title] = {
                    "title": title,
                    "log": bool(space.log[i]),
                    "labels": variables[i].labels or None,
                    "step": int(variables[i].kind in ("integer", "catalogue")),
                    "values": [None] * len(steps),
                }
            columns[title]["values"][position] = value
            shares.setdefault(title, []).append(unit[i])
    return [column | {"travel": float(np.ptp(shares[title]))} for title, column in columns.items()]


def _headline(sweep: "Sweep", objectives: list[float | None]) -> str:
    lead = "Interrupted. " if sweep.interrupted else "Every worker was lost. " if sweep.workers_lost else ""
    solved = [(step, each) for step, each in zip(sweep.steps, objectives, strict=True) if each is not None]
    names = " and ".join(sweep.vary)
    if not solved and any(step.result.status == "unbounded" for step in sweep.steps):
        return f"{lead}No optimum was found at any value of {names}."
    if not solved:
        return f"{lead}No feasible design was found at any value of {names}."
    extreme = "minimum" if sweep.sense == "minimize" else "maximum"
    if len(sweep.vary) > 1:  # A grid has no two ends.
        solved.sort(key=lambda pair: pair[1])
    ends = [
        f"{number(each, 7)} at "
        + ", ".join(
            f"{name} = {number(value, 7)}" for name, value in zip(sweep.vary, step.values, strict=True)
        )
        for step, each in (solved[0], solved[-1])
    ]
    if len(solved) == 1:
        return f"{lead}The {extreme} found is {ends[0]}"
    return f"{lead}The {extreme} found goes from {ends[0]} to {ends[1]}"


def _assurances(steps: list["Step"]) -> str:
    """How sure the steps that converged are, such as '3 proved, 1 not confirmed'."""
    words = {"proved": "proved", "repeated": "found again", "unconfirmed": "not confirmed"}
    counts = Counter(str(step.result.assurance) for step in steps if step.result.status == "converged")
    return ", ".join(f"{counts[key]:,} {word}" for key, word in words.items() if key in counts)


def _remark(step: "Step") -> str:
    return step.result.status + ", jump" * step.jump


def _cell(value: Any) -> str:
    return "" if value is None else number(value, 7)

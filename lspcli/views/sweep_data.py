"""A sweep for other programs to read."""

from typing import Any

from lspcli.studies import Step, Sweep
from lspcli.views.claims import is_settled
from lspcli.views.data import csv_text, flat, json_text
from lspcli.views.workbook import Heading, workbook

_KEPT = (
    "status",
    "assurance",
    "proof",
    "best",
    "optima",
    "constraints",
    "bounds",
    "evaluations",
    "diagnostics",
    "values",
)


def sweep_json(sweep: Sweep) -> str:
    head = {"format": 1, "problem": sweep.problem, "sense": sweep.sense, "vary": _alone(sweep.vary)}
    effort = {
        "evaluations": sweep.evaluations,
        "seconds": sweep.seconds,
        "interrupted": sweep.interrupted,
        "workers_lost": sweep.workers_lost,
    }
    return json_text(head | effort | {"steps": [_step(step) for step in sweep.steps]})


def _alone(items: tuple[Any, ...]) -> Any:
    """Only a grid has lists."""
    return items if len(items) > 1 else items[0]


def _step(step: Step) -> dict[str, Any]:
    row = {
        "value": _alone(step.values),
        "jump": step.jump,
        **{key: getattr(step.result, key) for key in _KEPT},
    }
    accepted = step.result.acceptance_set
    return row if not accepted.surveyed else row | {"level": accepted.level, "ranges": accepted.ranges}


def design_columns(sweep: Sweep) -> dict[str, list[Any]]:
    """Each variable at each step, or `None`: a step may have no optimum, and a vector's size may vary."""
    columns: dict[str, list[Any]] = {}
    for at, step in enumerate(sweep.steps):
        space = step.problem.space
        for name, value in zip(space.columns, flat(space, step.result.best), strict=True):
            if name not in sweep.vary:
                columns.setdefault(name, [None] * len(sweep.steps))[at] = value if step.solved else None
    return columns


def objectives(sweep: Sweep) -> list[float | None]:
    return [step.result.best.objective if step.solved else None for step in sweep.steps]


def sweep_csv(sweep: Sweep) -> str:
    return csv_text(*_table(sweep))


def sweep_workbook(sweep: Sweep) -> bytes:
    header, rows = _table(sweep)
    return workbook({"Steps": [Heading(header), *rows]})


def _table(sweep: Sweep) -> tuple[list[str], list[list[Any]]]:
    columns = design_columns(sweep)
    rows = [
        [*step.values, *values, objective, *_standing(step)]
        for step, objective, *values in zip(sweep.steps, objectives(sweep), *columns.values(), strict=True)
    ]
    return [*sweep.vary, *columns, "objective", "status", "jump", "evaluations", "assurance"], rows


def _standing(step: Step) -> list[Any]:
    return [step.result.status, int(step.jump), step.result.evaluations, step.result.assurance]


def remark(step: Step) -> str:
    """A word for a step that has no answer to rely on, or else nothing."""
    if is_settled(step.result):
        return ""
    return "unconfirmed" if step.result.status == "converged" else step.result.status

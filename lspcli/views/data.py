"""Results for other programs to read. Nothing here may import Rich."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.errors import printable
from lspcli.model.result import Design, Result, plain
from lspcli.model.variables import Space, Variable
from lspcli.views.extents import bounds_of
from lspcli.views.front_data import objective_cells, objective_columns

if TYPE_CHECKING:
    from lspcli.studies import Stage, Trial

# `json` escapes only the controls below a space; terminals obey these too, and UTF-8 has no surrogates.
_UNSAFE = re.compile("[\x7f-\x9f\ud800-\udfff]")


def json_text(value: Any) -> str:
    """Strict JSON at full precision, with a line for each row of a list."""
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", _laid_out(plain(value), "")) + "\n"


def _laid_out(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_compact(key)}: {_laid_out(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _compact(row) for row in value) + f"\n{indent}]"
    return _compact(value)


def _compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, default=np.generic.item)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, even in quotes, unless an apostrophe leads."""
    if not isinstance(value, str):
        return value
    text = printable(value).replace("\n", " ")
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    return re.sub(r"""(^|;)(?=[\s"]*[=+\-@＝＋－＠])""", r"\1'", text)


def flat(space: Space, design: Design) -> list[Any]:
    """A design's values, one for each of `space.columns`."""
    return [value for variable in space.variables for value in elements(variable, design.x[variable.name])]


def elements(variable: Variable, value: Any) -> list[Any]:
    return variable.flattened(value)


def acceptance_csv(space: Space, result: Result) -> str:
    """Of a trade-off, the front."""
    designs = result.acceptance_set.points if result.front is None else result.front
    rows = ([*flat(space, design), *objective_cells(design)] for design in designs)
    return csv_text([*space.columns, *objective_columns(space, result)], rows)


def stage_json(result: Result, stage: "Stage") -> str:
    return json_text({"format": 1, "problem": result.problem, "sense": result.sense, **plain(stage)})


def stage_csv(space: Space, stage: "Stage", feasibility: float) -> str:
    """Like a result's, with a column of violations if any design is not feasible."""
    points = stage.acceptance_set.points
    width = space.size + 1 + any((design.violation or 0) > feasibility for design in points)
    rows = ([*flat(space, design), design.objective, design.violation][:width] for design in points)
    return csv_text([*space.columns, "objective", "violation"][:width], rows)


def check_json(problem: Problem, trial: "Trial | None") -> str:
    report: dict[str, Any] = {
        "format": 1,
        "problem": problem.name,
        "sense": problem.sense,
        "variables": [_outline(variable) for variable in problem.space.variables],
        "constraints": [{"name": row.name, "relation": row.relation} for row in problem.rows],
    }
    if problem.goals:
        report["senses"] = {goal.name: goal.sense for goal in problem.goals}
    if trial is not None:
        report |= {
            "constraints": trial.constraints,
            "design": trial.design,
            "feasible": trial.feasible,
            "let": {name: trial.values[name] for name in problem.lets},
            "values": trial.values,
        }
    return json_text(report)


def _outline(variable: Variable) -> dict[str, Any]:
    outline: dict[str, Any] = {"name": variable.name, "kind": variable.kind, "size": variable.size}
    if variable.kind in ("choices", "catalogue"):
        outline["choices"] = variable.labels or variable.shown(variable.choices)
    else:
        outline["bounds"] = variable.nested(bounds_of(variable))
    if variable.matrix:
        outline["shape"] = variable.shape
    if variable.over:
        outline["over"] = [axis and {"set": axis.name, "labels": axis.labels} for axis in variable.over]
    return outline | {"unit": variable.unit}

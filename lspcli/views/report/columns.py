"""Variables as the page's scripts know them: a column for each element."""

from typing import Any

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.result import Design
from lspcli.model.variables import Space, Variable
from lspcli.views.data import elements


def title(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def titles(space: Space) -> list[str]:
    return [title(name, variable.unit) for variable in space.variables for name in variable.columns]


def axes(space: Space) -> dict[str, Any]:
    """`lists` holds each variable's choices or labels once, however many elements it has.

    An open end reaches the page as `null`.
    """
    columns = []
    for position, variable in enumerate(space.variables):
        ends = places(variable, np.array([variable.low, variable.high])).T.tolist()
        for name, (low, high) in zip(variable.columns, ends, strict=True):
            column = {"name": name, "title": title(name, variable.unit), "low": low, "high": high}
            if _listed(variable):
                column |= {"list": position, "step": 1}
            else:
                step = 1 if variable.kind == "integer" else variable.step
                column |= {"step": step, "log": variable.log}
                if variable.log and low == 0:
                    column["low"] = None
            columns.append(column)
    return {"columns": columns, "lists": [_listed(variable) for variable in space.variables]}


def places(variable: Variable, values: Floats) -> Floats:
    """Where values lie on the variable's axis. Choices are evenly spaced, so that none is crowded out."""
    if variable.kind == "choices":
        return np.interp(values, variable.choices, np.arange(len(variable.choices)))
    return values


def placed(space: Space, x: Floats) -> Floats:
    return np.hstack([places(variable, x[:, space.slices[variable.name]]) for variable in space.variables])


def numeric(space: Space, designs: list[Design]) -> Floats:
    """Designs as the model takes them, with a catalogue's row numbers in place of its labels."""
    parts = []
    for variable in space.variables:
        values = [elements(variable, design.x[variable.name]) for design in designs]
        if variable.kind == "catalogue":
            rows = {label: row for row, label in enumerate(variable.labels)}
            values = [[rows[label] for label in labels] for labels in values]
        parts.append(np.array(values, dtype=np.float64).reshape(-1, variable.size))
    return np.hstack(parts)


def _listed(variable: Variable) -> list[Any]:
    return list(variable.labels) if variable.kind == "catalogue" else variable.shown(variable.choices)

"""One design, a variable to a row."""

from collections.abc import Mapping
from typing import Any

from rich.console import Group

from lspcli.model.result import Design
from lspcli.model.variables import Space
from lspcli.views.data import flat
from lspcli.views.extents import range_pairs
from lspcli.views.numbers import aligned, extent, number
from lspcli.views.terminal import figures, rest, table, words

MOST_ROWS = 50


def units(space: Space) -> list[str]:
    return [variable.unit for variable in space.variables for _ in range(variable.size)]


def design_table(space: Space, design: Design, header: str, ranges: Mapping[str, Any] | None = None) -> Group:
    shown = shown_columns(space)
    values, unit = flat(space, design), units(space)
    labelled = any(isinstance(value, str) for value in values)
    columns = [
        (words("Variable"), [space.columns[i] for i in shown]),
        ((words if labelled else figures)(header), aligned([number(values[i]) for i in shown])),
    ]
    if any(unit):
        columns.append((words("Unit"), [unit[i] for i in shown]))
    if ranges:
        ends = range_pairs(space, ranges)
        columns.append((words("Range in the acceptance set"), [extent(*ends[i]) for i in shown]))
    headers, cells = zip(*columns, strict=True)
    return Group(table(headers, zip(*cells, strict=True)), *rest(space.size - len(shown), "more values"))


def shown_columns(space: Space) -> list[int]:
    """Long vectors are shortened first, so that one of them does not push the other variables out."""
    each = MOST_ROWS
    while each > 1 and sum(min(variable.size, each) for variable in space.variables) > MOST_ROWS:
        each -= 1
    return [i for where in space.slices.values() for i in range(space.size)[where][:each]][:MOST_ROWS]

"""One design and its named values: numbers a row each, vectors side by side, and matrices as grids."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult

from lspcli.evaluation import Problem
from lspcli.model.labels import element_names
from lspcli.model.result import Design
from lspcli.model.variables import Space
from lspcli.views.numbers import aligned, extent, number
from lspcli.views.quantities import Quantity, Vectors, arranged
from lspcli.views.terminal import GAP, aside, figures, rest, sections, table, words

MOST_ROWS = 50
# A day in quarters of an hour is shown whole. Of what is longer, only the start is.
_MOST_STEPS, _START = 100, 12
# A lone vector that is this short takes less room among the single numbers.
_SHORT = 6
_MOST_TABLES = 12

Column = tuple[str, Sequence[str]]


def units(space: Space) -> list[str]:
    return [variable.unit for variable in space.variables for _ in range(variable.size)]


def shown_columns(space: Space) -> list[int]:
    """Long vectors are shortened first, so that one of them does not push the other variables out."""
    each = MOST_ROWS
    while each > 1 and sum(min(variable.size, each) for variable in space.variables) > MOST_ROWS:
        each -= 1
    return [i for where in space.slices.values() for i in range(space.size)[where][:each]][:MOST_ROWS]


@dataclass(frozen=True)
class DesignTables:
    """`header` is over the variables' values. `caption` explains the `ranges`."""

    problem: Problem
    design: Design
    values: Mapping[str, Any]
    header: str
    ranges: Mapping[str, Any] | None = None
    caption: str = ""
    variables: bool = True
    """Without them it shows only the named values."""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        parts, room = arranged(self.problem, self.design, self.values, self.ranges), options.max_width
        listed, brief, tabled = (
            [each for each in parts.scalars if self.variables or not each.variable],
            [],
            [],
        )
        for group in parts.vectors:
            if len(group.members) == 1 and group.length <= _SHORT:
                listed += group.members
            elif group.length <= _SHORT or any(each.variable for each in group.members):
                tabled.append(group)
            else:
                # What is the same at every design is no news, unless it stands beside a variable.
                whole = [each for each in group.members if not each.constant and group.length <= MOST_ROWS]
                brief += [each for each in group.members if each not in whole]
                tabled += [replace(group, members=whole)] if whole else []
        brief += [each for each in parts.matrices if each.constant and len(each.values) > _SHORT]
        variables, named = ([each for each in listed if each.variable is kind] for kind in (True, False))
        tables = [_variables(variables, self.header)] if variables else []
        shaped: list[Vectors | Quantity] = [*tabled, *(each for each in parts.matrices if each not in brief)]
        shaped.sort(key=_is_computed)
        for each in shaped[:_MOST_TABLES]:
            tables.append(_vectors(each, room) if isinstance(each, Vectors) else _matrix(each, room))
        if named or brief:
            tables.insert(len(tables) - sum(map(_is_computed, shaped[:_MOST_TABLES])), _named(named, brief))
        if self.caption:
            tables[0] = Group(tables[0], aside(self.caption))
        yield sections(*tables)
        yield from rest(len(shaped) - _MOST_TABLES, "more tables")


def _is_computed(shaped: Vectors | Quantity) -> bool:
    return not (shaped.members[0] if isinstance(shaped, Vectors) else shaped).variable


def _elements(quantities: Sequence[Quantity]) -> Iterator[tuple[str, str, Quantity, int]]:
    for each in quantities:
        names = element_names(each.name, each.shape, each.axes)
        yield from (
            (name, cell, each, at) for at, (name, cell) in enumerate(zip(names, each.texts(), strict=True))
        )


def _variables(variables: Sequence[Quantity], header: str) -> RenderableType:
    every = list(_elements(variables))
    names, cells, owners, places = zip(*every[:MOST_ROWS], strict=True)
    labelled = any(isinstance(each.values[0], str) for each in owners)
    columns: list[tuple[Any, Sequence[str]]] = [
        (words("Variable"), names),
        ((words if labelled else figures)(header), aligned(cells)),
    ]
    if any(each.unit for each in owners):
        columns.append((words("Unit"), [each.unit for each in owners]))
    if owners[0].ranges:
        spans = [extent(*each.ranges[at]) for each, at in zip(owners, places, strict=True)]
        columns.append((words("Range in the acceptance set"), spans))
    headers, bodies = zip(*columns, strict=True)
    return Group(table(headers, zip(*bodies, strict=True)), *rest(len(every) - MOST_ROWS, "more values"))


def _named(short: Sequence[Quantity], long: Sequence[Quantity]) -> RenderableType:
    every = list(_elements(short))
    rows = list(zip((each[0] for each in every), aligned([each[1] for each in every]), strict=True))
    rows += [(each.name, _span(each)) for each in long]
    notes = rest(len(rows) - MOST_ROWS, "more values")
    if long and not notes:
        notes = [aside("--format json lists the values of the long ones.")]
    return Group(table([words("Quantity"), words("Value")], rows[:MOST_ROWS]), *notes)


def _span(quantity: Quantity) -> str:
    known = [value for value in quantity.values if value is not None]
    span = f", from {number(min(known), 6)} to {number(max(known), 6)}" if known else ""
    undefined = len(quantity.values) - len(known)
    return f"{len(quantity.values):,} values{span}" + (f"; {undefined:,} undefined" if undefined else "")


def _vectors(group: Vectors, room: int) -> RenderableType:
    rows = group.length if group.length <= _MOST_STEPS else _START
    side: Column = (group.title, group.labels[:rows])

    def spans(vector: Quantity) -> list[str]:
        return group.column(vector, [extent(*pair, spare=0) for pair in vector.ranges[:rows]], rows)

    columns: list[Column] = [
        (each.title, group.column(each, aligned(each.texts(slice(rows))), rows)) for each in group.members
    ]
    ranged: list[Column] = []
    for each, column in zip(group.members, columns, strict=True):
        ranged += [column, ("Range", spans(each))] if each.ranges else [column]
    bands = _bands(side, ranged, room)
    if len(bands) > 1:
        bands = _bands(side, columns, room)
        if group.length <= _SHORT:
            apart = [(f"Range of {each.name}", spans(each)) for each in group.members if each.ranges]
            bands += _bands(side, apart, room)
    return Group(
        sections(*(_banded(side, band) for band in bands[:_MOST_TABLES])),
        *rest(group.length - len(side[1]), "more rows"),
        *rest(sum(map(len, bands[_MOST_TABLES:])), "more columns"),
    )


def _matrix(matrix: Quantity, room: int) -> RenderableType:
    """Turned on its side if only then it fits. One that is too large shows a corner, or what is not zero."""
    down, across = matrix.grid()
    width = len(across)
    views: list[tuple[list[str], list[str], Callable[[int], slice]]] = [
        (down, across, lambda at: slice(at, None, width)),
        (across, down, lambda at: slice(at * width, (at + 1) * width)),
    ]
    for rows, heads, cells in views:
        if len(rows) <= _MOST_STEPS and len(heads) <= room // (GAP + 1):
            side = (matrix.title + " (transposed)" * (rows is across), rows)
            columns: list[Column] = [
                (head, aligned(matrix.texts(cells(at)))) for at, head in enumerate(heads)
            ]
            if len(_bands(side, columns, room)) == 1:
                return _banded(side, columns)
    filled = [at for at, value in enumerate(matrix.values) if value != 0]
    if 0 < 4 * len(filled) < len(matrix.values):
        shown = filled[:MOST_ROWS]
        side = (matrix.title, [f"{down[at // width]}, {across[at % width]}" for at in shown])
        values = aligned([matrix.texts(slice(at, at + 1))[0] for at in shown])
        notes = rest(len(filled) - len(shown), "more that are not zero") or [aside("All others are zero.")]
        return Group(_banded(side, [("Value", values)]), *notes)
    whole = len(down) * width <= 4 * _MOST_STEPS
    side = (matrix.title, down if whole and len(down) <= _MOST_STEPS else down[:_START])
    end = len(side[1]) * width
    columns = [(head, aligned(matrix.texts(slice(at, end, width)))) for at, head in enumerate(across[:room])]
    bands = _bands(side, columns, room)[: _MOST_TABLES if whole else 1]
    hidden = len(matrix.values) - len(side[1]) * sum(map(len, bands))
    return Group(sections(*(_banded(side, band) for band in bands)), *rest(hidden, "more values"))


def _width(column: Column) -> int:
    return max(map(cell_len, [column[0], *column[1]]))


def _bands(side: Column, columns: Sequence[Column], room: int) -> list[list[Column]]:
    """The columns in runs that each fit beside `side`."""
    bands: list[list[Column]] = []
    left = 0
    for column in columns:
        if GAP + _width(column) > left:
            bands.append([])
            left = room - min(_width(side), room // 3)
        bands[-1].append(column)
        left -= GAP + _width(column)
    return bands


def _banded(side: Column, columns: Sequence[Column]) -> RenderableType:
    bodies = (cells for _, cells in columns)
    return table(
        [words(side[0]), *(figures(head) for head, _ in columns)], zip(side[1], *bodies, strict=True)
    )

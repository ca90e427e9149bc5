"""Several designs compared, laid out to suit their number and the room there is."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table

from lspcli.model.result import Design
from lspcli.model.variables import Space
from lspcli.views.data import flat
from lspcli.views.designs import MOST_ROWS, units
from lspcli.views.families import exchanged, one_of_each
from lspcli.views.numbers import aligned, extent, number
from lspcli.views.terminal import GAP, aside, figures, heading, rest, table, text, words

_MOST_GLOBAL = 20
_MOST_LOCAL = 5
_DIGITS = 7
_FEW_VARIABLES = 6

Lines = list[list[str]]
"""For each quantity, its label and then its value in each design."""


@dataclass(frozen=True)
class GlobalOptima:
    """Side by side where all fit, or else one to a row, or else as many as fit side by side."""

    space: Space
    designs: Sequence[Design]
    title: str = ""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        distinct = one_of_each(self.designs)
        designs, room = distinct[:_MOST_GLOBAL], options.max_width
        objectives = [design.objective for design in self.designs if design.objective is not None]
        tied = extent(min(objectives), max(objectives))
        yield heading(f"{len(distinct):,} " + (self.title or f"global optima, with an objective of {tied}"))
        lines = _differing(_lines(self.space, designs))
        count = _fitting_side_by_side(lines, room)
        if count < len(designs) and _fits_in_rows(lines, room):
            count = len(designs)
            yield _in_rows(lines)
        else:
            lines = _differing([line[: count + 1] for line in lines])
            yield _side_by_side(lines[:MOST_ROWS])
            yield from rest(len(lines) - MOST_ROWS, "more values that differ")
        if len(lines) < self.space.size:
            yield aside("Only the variables that differ between these designs are shown.")
        yield from rest(len(distinct) - count)
        if alike := exchanged(self.designs):
            yield aside(alike)


@dataclass(frozen=True)
class LocalOptima:
    """The best few, in full only if each fits on a line."""

    space: Space
    designs: Sequence[Design]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        distinct = one_of_each(self.designs)
        count, designs = len(distinct), distinct[:_MOST_LOCAL]
        yield heading("1 local optimum" if count == 1 else f"{count:,} local optima")
        objectives = [number(design.objective) for design in designs]
        lines = [*_lines(self.space, designs), ["Objective", *objectives]]
        if _fits_in_rows(lines, options.max_width):
            yield _in_rows(lines)
            yield from rest(count - len(designs))
        else:
            yield text(f"Objective: {', '.join(objectives)}{', ...' if count > len(designs) else ''}")
            yield aside("--format json gives each design.")


@dataclass(frozen=True)
class Compared:
    """A few designs with their objectives: one to a row, or else as many as fit side by side."""

    space: Space
    designs: Sequence[Design]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        objectives = ["Objective", *(number(design.objective, _DIGITS) for design in self.designs)]
        lines = _differing(_lines(self.space, self.designs, 5))
        if _fits_in_rows([*lines, objectives], options.max_width):
            yield _in_rows([*lines, objectives])
            return
        shown = [objectives, *lines[:MOST_ROWS]]
        count = _fitting_side_by_side(shown, options.max_width)
        yield _side_by_side([line[: count + 1] for line in shown])
        yield from rest(len(lines) - MOST_ROWS, "more values that differ")


def _lines(space: Space, designs: Sequence[Design], least_digits: int = _DIGITS) -> Lines:
    points = [flat(space, design) for design in designs]
    # Optima that lie close together, far from zero, need more digits to look different.
    for digits in range(least_digits, 18):
        shown = [tuple(number(value, digits) for value in point) for point in points]
        if len(set(shown)) == len(shown):
            break
    named = zip(space.columns, units(space), strict=True)
    labels = [f"{name} ({unit})" if unit else name for name, unit in named]
    return [list(line) for line in zip(labels, *shown, strict=True)]


def _differing(lines: Lines) -> Lines:
    if len(lines) <= _FEW_VARIABLES:
        return lines
    return [line for line in lines if len(set(line[1:])) > 1] or lines


def _width(cells: Sequence[str]) -> int:
    return max(map(cell_len, cells))


def _fitting_side_by_side(lines: Lines, room: int) -> int:
    labels, *columns = zip(*lines, strict=True)
    used, count = min(_width(labels), room // 3), 0
    for column in columns:
        used += GAP + max(_width(aligned(column)), 3)
        if used > room:
            break
        count += 1
    return max(count, 2)


def _side_by_side(lines: Lines) -> Table:
    labels, *columns = zip(*lines, strict=True)
    headers = [words("Variable"), *(figures(f"#{i + 1}") for i in range(len(columns)))]
    return table(headers, zip(labels, *map(aligned, columns), strict=True))


def _fits_in_rows(lines: Lines, room: int) -> bool:
    return 2 + sum(GAP + _width([label, *aligned(cells)]) for label, *cells in lines) <= room


def _in_rows(lines: Lines) -> Table:
    headers = [figures("#", right=True), *(figures(line[0]) for line in lines)]
    rows = zip(*(aligned(line[1:]) for line in lines), strict=True)
    return table(headers, ([str(i), *row] for i, row in enumerate(rows, 1)))

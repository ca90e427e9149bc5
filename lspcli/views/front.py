"""A trade-off, for a person to read."""

from dataclasses import dataclass

import numpy as np
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult

from lspcli.evaluation import Problem
from lspcli.model.result import Result
from lspcli.model.variables import Space
from lspcli.views.data import flat
from lspcli.views.designs import shown_columns, units
from lspcli.views.front_data import landmarks, objective_values
from lspcli.views.numbers import aligned, counted, number
from lspcli.views.terminal import GAP, aside, rest, sections, table, words
from lspcli.views.watch_chart import Chart
from lspcli.views.watch_plots import value_axis

_WIDEST_PLOT, _HEIGHTS = 78, {2: 18, 3: 13}
_MOST_ROWS = 20
# The digits that the table gives, if they fit.
_DIGITS = (7, 5, 4)


def front_summary(problem: Problem, result: Result) -> RenderableType:
    front = result.front or []
    knee = "The knee, O, is the design that gives up least in all. " * (result.knee is not None)
    return sections(
        _Plots(result) if len(front) > 1 else None,
        Group(
            _Landmarks(problem.space, result),
            aside(f"{knee}--format csv lists the front's {counted(len(front), 'design')}."),
        ),
    )


@dataclass(frozen=True)
class _Plots:
    """Each other objective against the first."""

    result: Result

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        senses, values = self.result.senses or {}, objective_values(self.result)
        names = [
            f"{name} ({'less' if sense == 'minimize' else 'more'} is better)"
            for name, sense in senses.items()
        ]
        for at in range(1, len(names)):
            across, up = (value_axis(np.array(values[:, column])) for column in (0, at))
            chart = Chart(names[at], names[0], across, up, mark=self.result.knee)
            yield from chart.lines(
                min(options.max_width, _WIDEST_PLOT), _HEIGHTS[len(names)], options.ascii_only
            )


@dataclass(frozen=True)
class _Landmarks:
    """A column for each end and for the knee."""

    space: Space
    result: Result

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        space, front, marked = self.space, self.result.front or [], landmarks(self.result)
        designs, shown = [front[at] for at in marked], shown_columns(space)[:_MOST_ROWS]
        unit = units(space)
        names = [
            *(self.result.senses or {}),
            *(space.columns[i] + f" ({unit[i]})" * bool(unit[i]) for i in shown),
        ]
        values = [
            [*(design.objectives or {}).values(), *np.array(flat(space, design), dtype=object)[shown]]
            for design in designs
        ]
        for digits in _DIGITS:
            cells = [aligned([number(value, digits) for value in column]) for column in values]
            widths = [max(map(cell_len, column)) for column in cells]
            if sum(widths) + GAP * len(cells) + max(map(cell_len, names)) <= options.max_width:
                break
        headers = [words(title) for title in marked.values()]
        for header, width in zip(headers, widths, strict=True):
            header.min_width = min(width, options.max_width // (len(headers) + 2))
        built = table([words(""), *headers], zip(names, *cells, strict=True))
        built.rows[len(self.result.senses or {}) - 1].end_section = True
        yield built
        yield from rest(space.size - len(shown), "more values of each design")

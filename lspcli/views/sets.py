"""A set of designs: where each variable lies within its bounds, the set's parts, and some of its members."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.text import Text

from lspcli.model.arrays import Floats, Ints
from lspcli.model.result import Design, Piece
from lspcli.model.variables import Space
from lspcli.studies import rows_of
from lspcli.views.designs import shown_columns, units
from lspcli.views.extents import Scale, bound_pairs, range_box, range_pairs
from lspcli.views.numbers import extent, number
from lspcli.views.optima import Compared
from lspcli.views.terminal import GAP, aside, figures, heading, rest, table, text, words

_WIDEST_BAR, _NARROWEST_BAR = 40, 8
_MOST_PARTS, _MOST_NAMED = 8, 4
_HANDFUL = 5


@dataclass(frozen=True)
class RangeBars:
    """Each variable's range as a bar between its bounds. The gaps between `parts` stay open."""

    space: Space
    ranges: dict[str, list[Any]]
    best: Design
    parts: Sequence[Piece] = ()

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        space, shown = self.space, shown_columns(self.space)
        unit, pairs = units(space), range_pairs(space, self.ranges)
        bounds = bound_pairs(space)
        names = [f"{space.columns[i]} ({unit[i]})" if unit[i] else space.columns[i] for i in shown]
        spans = [extent(*pairs[i]) for i in shown]
        lows, highs = ([number(bounds[i][end], 4) for i in shown] for end in (0, 1))
        used = [
            max(map(cell_len, column)) for column in (["Variable", *names], ["Range", *spans], lows, highs)
        ]
        width = min(options.max_width - sum(used) - 2 * GAP - 2, _WIDEST_BAR)
        if width < _NARROWEST_BAR:
            yield table([words("Variable"), words("Range")], zip(names, spans, strict=True))
        else:
            bars = self._bars(shown, width, ".=O" if options.ascii_only else "·━●")
            drawn = [
                Text.assemble(
                    text(" " * (used[2] - cell_len(low)) + low + " ", "dim"), bar, aside(" " + high)
                )
                for low, bar, high in zip(lows, bars, highs, strict=True)
            ]
            columns = [words("Variable"), figures("Range"), figures("Between its bounds")]
            yield table(columns, zip(names, spans, drawn, strict=True))
        yield from rest(space.size - len(shown), "more values")

    def _bars(self, shown: list[int], width: int, marks: str) -> list[Text]:
        boxes = [range_box(self.space, r) for r in [part.ranges for part in self.parts] or [self.ranges]]
        design = rows_of(self.space, [self.best])
        scale = Scale.around(self.space, np.vstack([design, *boxes]))

        def cells(x: Floats) -> Ints:
            return np.rint(scale.shares(x) * (width - 1)).astype(np.intp)

        parts, best, bars = [cells(box) for box in boxes], cells(design)[0], []
        for i in shown:
            kinds = np.zeros(width, dtype=np.intp)
            for low, high in parts:
                kinds[low[i] : high[i] + 1] = 1
            kinds[best[i]] = 2
            bars.append(Text.assemble(*((marks[kind], ("dim", "cyan", "bold")[kind]) for kind in kinds)))
        return bars


def parts_table(space: Space, parts: Sequence[Piece], title: str) -> RenderableType | None:
    """The pieces or clusters of a set, by the variables that best tell them apart."""
    if len(parts) < 2:
        return None
    shown = parts[:_MOST_PARTS]
    boxes = [range_box(space, part.ranges) for part in shown]
    scale = Scale.around(space, np.vstack(boxes))
    middles = np.array([scale.shares(box).mean(axis=0) for box in boxes])
    telling = np.sort(np.argsort(-middles.std(axis=0), kind="stable")[:_MOST_NAMED])
    rows = []
    for at, part in enumerate(shown, 1):
        pairs = range_pairs(space, part.ranges)
        where = ", ".join(f"{space.columns[i]} {extent(pairs[i][0], pairs[i][1], spare=0)}" for i in telling)
        rows.append([str(at), number(part.best.objective, 7), f"{len(part.points):,}", where])
    columns = [figures("#", right=True), figures("Best"), figures("Designs", right=True), words("Ranges")]
    return Group(heading(title), table(columns, rows), *rest(len(parts) - len(shown)))


def most_different(space: Space, points: Sequence[Design]) -> RenderableType | None:
    """The best design, then each time the furthest from those chosen, in units of the set's extent."""
    unit = space.encode(rows_of(space, points))
    unit /= np.maximum(np.ptp(unit, axis=0), 1e-9)
    chosen, apart = [0], np.full(len(unit), np.inf)
    while len(chosen) < _HANDFUL:
        apart = np.minimum(apart, ((unit - unit[chosen[-1]]) ** 2).sum(axis=1))
        if not apart.any():
            break
        chosen.append(int(apart.argmax()))
    if len(chosen) < 2:
        return None
    return Group(
        heading("The best design, and those that differ most"), Compared(space, [points[i] for i in chosen])
    )

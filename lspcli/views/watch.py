"""`--watch`: live plots above the progress table, on standard error."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from rich.console import Console, ConsoleOptions, RenderResult
from rich.live import Live
from rich.text import Text

from lspcli.evaluation import Problem
from lspcli.model.errors import ProblemError, suggest
from lspcli.model.result import Iteration, Snapshot
from lspcli.model.variables import Space
from lspcli.views.live import ITERATION_COLUMNS, bound_text
from lspcli.views.terminal import aside, console_for, figures, table
from lspcli.views.watch_plots import evaluations_chart, level_chart, set_chart
from lspcli.views.watch_ranking import pair_scores, telling_columns, telling_pairs

_FRAMES_PER_SECOND = 3
_TABLE_ROWS = 3
# The table's head, the line of help, and the line that the cursor needs.
_OTHER_LINES = 4
_TALLEST, _WIDEST = 30, 140
_LEAST_HEIGHT, _LEAST_WIDTH = 6, 30
_PANEL_HEIGHT, _PANEL_WIDTH = 10, 30
_WIDEST_TRENDS = 44
_GAP = 3
# Axes that keep changing cannot be followed, so another pair must be clearly better, and wait its turn.
_BETTER = 1.5
_FRAMES_PER_PAIR = 3 * _FRAMES_PER_SECOND


@contextmanager
def watch_iterations(
    problem: Problem, pair: tuple[str, str] | None
) -> Iterator[Callable[[Iteration, Snapshot], None]]:
    """Yield the observer for `run`. Frames are drawn on a timer, so that a quick iteration stays quick.

    `pair` names the variables across and up, as in `("length", "A[2]")`; without it the most telling pairs
    are shown. An unknown name is a `ProblemError`, raised on entry.
    """
    screen = _Screen(problem, _columns(problem.space, pair) if pair else None)
    console = console_for(sys.stderr, styled=True)
    with Live(screen, console=console, refresh_per_second=_FRAMES_PER_SECOND, redirect_stdout=False):
        try:
            yield screen.observe
        finally:
            screen.searching = False


def _columns(space: Space, pair: tuple[str, str]) -> list[int]:
    for name in pair:
        if name in space.slices and name not in space.columns:
            fix = f"Name one element, as in {space.columns[space.slices[name].start]}."
            raise ProblemError(f"cannot watch '{name}': it is a vector", fix)
        if name not in space.columns:
            fix = suggest(name, space.columns, "variables")
            raise ProblemError(f"cannot watch '{name}': there is no such variable", fix)
    if pair[0] == pair[1]:
        raise ProblemError(f"cannot watch '{pair[0]}' against itself", "Name two different variables.")
    return [space.columns.index(name) for name in pair]


class _Screen:
    """The search's thread only appends to it. Rich's thread lays it out afresh for each frame."""

    def __init__(self, problem: Problem, columns: list[int] | None) -> None:
        self.searching = True
        self._problem, self._columns, self._named = problem, columns or [], columns is not None
        self._history: list[Iteration] = []
        self._snapshot: Snapshot | None = None
        self._pairs: list[list[int]] = []
        self._frames_of_pair = 0
        free = int(problem.space.free.sum())
        self._most = 1 if self._named else max(1, math.comb(free, 2))

    def observe(self, row: Iteration, snapshot: Snapshot) -> None:
        self._history.append(row)
        self._snapshot = snapshot

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        snapshot, history = self._snapshot, self._history.copy()
        width, height = min(options.max_width, _WIDEST * self._most), options.size.height - _OTHER_LINES
        room = min(height - _TABLE_ROWS - 1, _TALLEST * self._most) // 2 * 2
        plotted = snapshot is not None and room >= _LEAST_HEIGHT and width >= _LEAST_WIDTH
        if snapshot is not None and plotted:
            yield from self._plots(snapshot, history, width, room, options.ascii_only)
            yield Text()
        if history:
            shown = [column for column in ITERATION_COLUMNS if width >= column[3]]
            headers = [figures(header, right=True, width=least) for header, least, _, _ in shown]
            latest = history[-max(1, min(_TABLE_ROWS, height)) :]
            yield table(headers, ([cell(row) for _, _, cell, _ in shown] for row in latest))
        if self.searching:
            boxed = snapshot is not None and snapshot.cuboid is not None
            key = "O: the best. Dashes: the cuboid. " if boxed else "O is the best of the set. "
            hint = aside(f"{bound_text(history)}{key * plotted}Ctrl-C stops, and reports the best so far.")
            hint.truncate(width, overflow="crop")
            yield hint
        elif history:
            yield Text()

    def _plots(
        self, snapshot: Snapshot, history: Sequence[Iteration], width: int, height: int, ascii_only: bool
    ) -> list[Text]:
        if width < 2 * _LEAST_WIDTH + _GAP:
            return self._panels(snapshot, width, height, ascii_only)
        rest = max(min(width * 2 // 5, _WIDEST_TRENDS), _LEAST_WIDTH)
        trends = [level_chart(history), evaluations_chart(history)][: height // _LEAST_HEIGHT]
        right = [line for chart in trends for line in chart.lines(rest, height // len(trends), ascii_only)]
        return _beside([self._panels(snapshot, width - rest - _GAP, height, ascii_only), right])

    def _panels(self, snapshot: Snapshot, width: int, height: int, ascii_only: bool) -> list[Text]:
        """As many pairs as there is room for."""
        rows, columns = max(1, height // _PANEL_HEIGHT), max(1, (width + _GAP) // (_PANEL_WIDTH + _GAP))
        count, first = min(rows * columns, self._most), self._choose(snapshot)
        if len(self._pairs) != count or not self._frames_of_pair:
            self._pairs = telling_pairs(self._problem.space, snapshot.x, first, count)
        across = min(columns, max(math.ceil(count / rows), math.ceil(math.sqrt(count))))
        size = (width + _GAP) // across - _GAP, height // math.ceil(count / across)
        charts = [set_chart(self._problem, pair, snapshot) for pair in self._pairs]
        charts[1:] = [replace(each, title="zoomed" * each.title.endswith("zoomed")) for each in charts[1:]]
        drawn = [each.lines(*size, ascii_only) for each in charts]
        lines = [line for at in range(0, len(drawn), across) for line in _beside(drawn[at : at + across])]
        lines += [Text() for _ in range(height - len(lines))]
        for line in lines:
            line.align("left", width)
        return lines

    def _choose(self, snapshot: Snapshot) -> list[int]:
        space = self._problem.space
        self._frames_of_pair += 1
        due = self._frames_of_pair > _FRAMES_PER_PAIR or not self.searching
        if not self._columns:
            self._columns = telling_columns(space, snapshot.x, 2) or [0]
        elif due and not self._named and len(snapshot.x) > 1:
            self._frames_of_pair = 0
            rival = telling_columns(space, snapshot.x, 2)
            if len(rival) == 2:
                scores = pair_scores(space.shrink(snapshot.x)[:, [*self._columns, *rival]])
                if scores[2, 3] > _BETTER * scores[0, 1]:
                    self._columns = rival
        return self._columns


def _beside(blocks: Sequence[list[Text]]) -> list[Text]:
    return [Text(" " * _GAP).join(parts) for parts in zip(*blocks, strict=True)]

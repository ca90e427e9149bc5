"""`--watch`: live plots above the progress table, on standard error."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console, ConsoleOptions, RenderResult
from rich.live import Live
from rich.text import Text

from lspcli.evaluation import Problem
from lspcli.model.errors import ProblemError, suggest
from lspcli.model.result import Iteration, Snapshot
from lspcli.model.variables import Space
from lspcli.views.live import ITERATION_COLUMNS
from lspcli.views.terminal import aside, console_for, figures, table
from lspcli.views.watch_plots import evaluations_chart, level_chart, set_chart
from lspcli.views.watch_ranking import pair_scores, telling_columns

_FRAMES_PER_SECOND = 3
_TABLE_ROWS = 3
# The table's head, the line of help, and the line that the cursor needs.
_OTHER_LINES = 4
_TALLEST, _WIDEST = 30, 140
_LEAST_HEIGHT, _LEAST_WIDTH = 6, 30
_GAP = 3
# Axes that keep changing cannot be followed, so another pair must be clearly better, and wait its turn.
_BETTER = 1.5
_FRAMES_PER_PAIR = 3 * _FRAMES_PER_SECOND


@contextmanager
def watch_iterations(
    problem: Problem, pair: tuple[str, str] | None
) -> Iterator[Callable[[Iteration, Snapshot], None]]:
    """Yield the observer for `run`. Frames are drawn on a timer, so that a quick iteration stays quick.

    `pair` names the variables across and up, as in `("length", "A[2]")`; without it the most telling two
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
        self._frames_of_pair = 0

    def observe(self, row: Iteration, snapshot: Snapshot) -> None:
        self._history.append(row)
        self._snapshot = snapshot

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        snapshot, history = self._snapshot, self._history.copy()
        width, height = min(options.max_width, _WIDEST), options.size.height - _OTHER_LINES
        room = min(height - _TABLE_ROWS - 1, _TALLEST) // 2 * 2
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
            hint = aside(
                f"{'O is the best of the set. ' * plotted}Ctrl-C stops, and reports the best so far."
            )
            hint.truncate(width, overflow="crop")
            yield hint
        elif history:
            yield Text()

    def _plots(
        self, snapshot: Snapshot, history: Sequence[Iteration], width: int, height: int, ascii_only: bool
    ) -> list[Text]:
        designs = set_chart(self._problem, self._choose(snapshot), snapshot)
        if width < 2 * _LEAST_WIDTH + _GAP:
            return designs.lines(width, height, ascii_only)
        rest = max(width * 2 // 5, _LEAST_WIDTH)
        trends = [level_chart(history), evaluations_chart(history)][: height // _LEAST_HEIGHT]
        left = designs.lines(width - rest - _GAP, height, ascii_only)
        right = [line for chart in trends for line in chart.lines(rest, height // len(trends), ascii_only)]
        return [Text(" " * _GAP).join(halves) for halves in zip(left, right, strict=True)]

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

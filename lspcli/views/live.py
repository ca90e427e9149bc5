"""Progress on standard error, for a terminal with a person at it."""

import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from lspcli.model.result import Iteration, Snapshot
from lspcli.views.numbers import number
from lspcli.views.terminal import aside, console_for, figures, table, text
from lspcli.views.wording import percent

if TYPE_CHECKING:
    from lspcli.studies import BenchObserver, Case, Verdict

_ROWS = 8
_FRAMES_PER_SECOND = 5


def _figure(value: float | None, digits: int) -> str:
    return "-" if value is None else number(value, digits)


# Header, width and cell, with the narrowest terminal that has room for the column.
ITERATION_COLUMNS: list[tuple[str, int, Callable[[Iteration], str], int]] = [
    ("Round", 5, lambda row: str(row.round), 70),
    ("Iteration", 9, lambda row: str(row.iteration), 0),
    ("Level", 13, lambda row: _figure(row.level, 8), 55),
    ("Best", 13, lambda row: _figure(row.best, 8), 0),
    ("Variance", 8, lambda row: _figure(row.variance, 2), 80),
    ("Evaluations", 11, lambda row: f"{row.evaluations:,}", 0),
    ("Feasible", 8, lambda row: percent(row.feasible_share), 63),
]


def bound_text(rows: Sequence[Iteration]) -> str:
    """The latest bound and its gap, if both are known."""
    if not rows or (best := rows[-1].best) is None or (bound := rows[-1].bound) is None:
        return ""
    gap = abs(best - bound) / max(abs(best), abs(bound), 1e-300)
    # Beside zero, the least difference is a gap of 100%.
    size = f"{number(100 * gap, 2)}%" if best and bound else number(abs(best - bound), 2)
    return f"Bound {number(bound, 8)}, gap {size}. "


@contextmanager
def live_iterations(name: str) -> Iterator[Callable[[Iteration, Snapshot], None]]:
    """A table of the latest iterations. It is drawn on a timer, so that a quick iteration stays quick."""
    console = console_for(sys.stderr, styled=True)
    latest: deque[Iteration] = deque(maxlen=max(1, min(_ROWS, console.height - 5)))
    searching = True

    def frame() -> RenderableType:
        shown = [column for column in ITERATION_COLUMNS if console.width >= column[3]]
        columns = [figures(header, right=True, width=width) for header, width, _, _ in shown]
        rows = table(columns, ([cell(row) for _, _, cell, _ in shown] for row in latest.copy()))
        if searching:
            bound = [text(line)] if (line := bound_text(latest.copy())) else []
            return Group(rows, *bound, aside(f"Searching {name}. Ctrl-C stops, and reports the best so far."))
        return Group(rows, "") if latest else Group()

    with Live(
        console=console, get_renderable=frame, refresh_per_second=_FRAMES_PER_SECOND, redirect_stdout=False
    ):
        try:
            yield lambda row, _: latest.append(row)
        finally:
            searching = False


def _bar() -> Progress:
    return Progress(
        BarColumn(bar_width=24),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[missed]}", style="red", markup=False),
        TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, max_width=30)),
        console=console_for(sys.stderr, styled=True),
        refresh_per_second=_FRAMES_PER_SECOND,
        transient=True,
        redirect_stdout=False,
    )


@contextmanager
def live_count(total: int, what: str) -> Iterator[Callable[[object], None]]:
    """A bar that each call advances, and that leaves nothing behind."""
    with _bar() as progress:
        task = progress.add_task(text(what).plain, total=total, missed="")
        yield lambda _: progress.advance(task)


@contextmanager
def live_bench(total: int) -> Iterator["BenchObserver"]:
    """A bar of the runs, which leaves nothing behind."""
    progress = _bar()
    task = progress.add_task("", total=total, missed="")
    missed = 0

    def observe(case: "Case", verdict: "Verdict | None") -> None:
        nonlocal missed
        if verdict is None:
            progress.update(task, description=text(case.name).plain)
            return
        missed += bool(verdict.failure)
        progress.update(task, advance=1, missed=f"{missed} missed" if missed else "")

    with progress:
        yield observe

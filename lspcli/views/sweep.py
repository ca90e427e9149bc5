"""A sweep, for a person to read."""

from dataclasses import dataclass
from typing import Any

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.text import Text

from lspcli.evaluation import Problem
from lspcli.studies import Step, Sweep
from lspcli.views.numbers import aligned, counted, duration, number
from lspcli.views.sweep_data import design_columns, objectives, remark
from lspcli.views.terminal import GAP, aside, figures, heading, rest, sections, table, text, title

_LEAST_PLOT, _WIDEST_PLOT = 16, 30
_COLOURS = {"limit": "yellow", "unconfirmed": "yellow", "jump": "magenta"}
_MEANINGS = {
    "limit": "the step's search was cut short, so a better design may exist.",
    "unconfirmed": "the step's search did not confirm its best, so a better design may exist.",
    "unbounded": "the objective improves without end, so there is no optimum.",
    "failed": "the model stopped answering, so a better design may exist.",
}


def sweep_summary(problem: Problem, sweep: Sweep) -> RenderableType:
    extreme = "minimum" if sweep.sense == "minimize" else "maximum"
    changing = " and ".join(sweep.vary) + (" changes" if len(sweep.vary) == 1 else " change")
    remarks = []
    if any(step.jump for step in sweep.steps):
        remarks.append(aside("jump: the optimum is in another basin than on the row above."))
    seen = set(map(remark, sweep.steps))
    remarks += [aside(f"{word}: {meaning}") for word, meaning in _MEANINGS.items() if word in seen]
    return sections(
        title(problem),
        Group(heading(f"The {extreme} as {changing}"), _Steps(sweep), *remarks) if sweep.steps else None,
        text("Interrupted: only finished steps are shown.", "bold yellow") if sweep.interrupted else None,
        aside(
            f"{counted(len(sweep.steps), 'step')}, {counted(sweep.evaluations, 'evaluation')}, "
            f"{duration(sweep.seconds)}"
        ),
    )


@dataclass(frozen=True)
class _Steps:
    """A row for each step, with the objective plotted across, and as many variables as fit."""

    sweep: Sweep

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        steps, values = self.sweep.steps, objectives(self.sweep)
        notes = [_note(step) for step in steps]
        varied = enumerate(self.sweep.vary)
        first = [_column(name, [step.values[axis] for step in steps], 7) for axis, name in varied]
        first.append(_column("Objective", values, 7))
        room = options.max_width - sum(map(_width, first)) - _width(notes) * any(notes) - _LEAST_PLOT
        columns = design_columns(self.sweep)
        moving = {name: cells for name, cells in columns.items() if len(set(map(_brief, cells)) - {"-"}) > 1}
        shown = []
        for name, cells in (moving | columns).items():
            if _width(column := _column(name, cells, 5)) > room:
                break
            room -= _width(column)
            shown.append(column)
        shown.sort(key=lambda column: list(columns).index(column[0]))
        plot = _plot(values, max(2, min(_LEAST_PLOT + room, _WIDEST_PLOT)), options.ascii_only)
        marks = [text(note, _COLOURS.get(note.split(",")[0], "red")) for note in notes]
        parts: list[list[Any]] = [*first, ["", *plot], *shown, *([["", *marks]] if any(notes) else [])]
        yield table([figures(part[0]) for part in parts], zip(*(part[1:] for part in parts), strict=True))
        yield from rest(len(columns) - len(shown), "more values of each design")


def _note(step: Step) -> str:
    return ", ".join(filter(None, [remark(step), "jump" * step.jump]))


def _brief(value: Any, digits: int = 5) -> str:
    return "-" if value is None else number(value, digits)


def _column(header: str, values: list[Any], digits: int) -> list[str]:
    return [header, *aligned([_brief(value, digits) for value in values])]


def _width(column: list[str]) -> int:
    return GAP + max(map(cell_len, column))


def _plot(values: list[float | None], width: int, ascii_only: bool) -> list[Text]:
    """From the least objective on the left to the greatest on the right."""
    known = [value for value in values if value is not None]
    low, high = min(known, default=0.0), max(known, default=0.0)
    # Differences that the table does not show are rounding, which a plot would blow up.
    span = high - low if high - low > 1e-7 * abs(high) + 1e-14 else float("inf")
    lead, mark = ".O" if ascii_only else "·●"
    return [
        Text()
        if value is None
        else Text.assemble((lead * round((value - low) / span * (width - 1)), "dim"), (mark, "cyan"))
        for value in values
    ]

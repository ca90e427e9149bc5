"""The look that all tables share, and the one way by which text gets into them."""

import io
import re
from collections.abc import Iterable
from typing import TextIO

from rich import box
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Column, Table
from rich.text import Text

from lspcli.evaluation import Problem
from lspcli.model.errors import printable

GAP = 2
"""Cells between two columns."""

_PLAIN_WIDTH = 80
_WIDEST = 120
_RULED = box.Box("    \n    \n ── \n    \n    \n ── \n    \n    \n")
_RULED_ASCII = box.Box(str(_RULED).replace("─", "-"), ascii=True)


class _Table(Table):
    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        # Rich's own stand-in for a box that the encoding lacks has vertical lines.
        self.box = _RULED_ASCII if options.ascii_only else _RULED
        return super().__rich_console__(console, options)


def console_for(stream: TextIO, *, styled: bool) -> Console:
    """A console that reads no markup in any string, and that no environment variable can make styled."""
    console = Console(
        file=stream,
        force_terminal=styled,
        color_system="auto" if styled else None,
        markup=False,
        emoji=False,
        highlight=False,
    )
    if not styled:
        console.size = (_PLAIN_WIDTH, 25)
    return console


def render(view: RenderableType, stream: TextIO | None = None, *, styled: bool = False) -> str:
    """The text to write to `stream`, or else to a UTF-8 file."""
    console = console_for(stream or io.StringIO(), styled=styled)
    if styled and console.legacy_windows:  # Such a console would print the escape codes.
        return render(view, stream)
    with console.capture() as captured:
        console.print(view, width=min(console.width, _WIDEST))
    return re.sub(" +$", "", captured.get(), flags=re.MULTILINE)


def text(content: str, style: str = "") -> Text:
    """One paragraph, with nothing in it that Rich or a terminal would obey."""
    return Text(printable(content).replace("\n", " "), style, overflow="fold")


def heading(content: str) -> Text:
    return text(content, "bold")


def aside(content: str) -> Text:
    return text(content, "dim")


def words(header: str) -> Column:
    """A column that gives way, by wrapping, when the table is too wide."""
    return Column(text(header), overflow="fold")


def figures(header: str, *, right: bool = False, width: int | None = None) -> Column:
    """A column that keeps its width, since a number on two lines reads as two numbers."""
    return Column(text(header), justify="right" if right else "left", no_wrap=True, min_width=width)


def table(columns: Iterable[Column], rows: Iterable[Iterable[str | Text]]) -> Table:
    built = _Table(
        *columns, box=_RULED, show_edge=False, pad_edge=False, padding=(0, GAP - 1, 0, 0), border_style="dim"
    )
    for row in rows:
        built.add_row(*(text(cell) if isinstance(cell, str) else cell for cell in row))
    return built


def sections(*parts: RenderableType | None) -> Group:
    """The parts that are there, with an empty line between them."""
    return Group(*[line for part in parts if part is not None for line in (Text(), part)][1:])


def title(problem: Problem) -> Group:
    description = [text(" ".join(problem.description.split()))] if problem.description else []
    return Group(heading(problem.name), *description)


def rest(hidden: int, what: str = "more") -> list[Text]:
    """The line under a table that was cut short, if it was."""
    return [aside(f"... and {hidden:,} {what}; --format json lists them all.")] if hidden > 0 else []


def bullet(content: Text) -> Table:
    """An item of a list, whose later lines stay under its first."""
    item = Table.grid(Column(no_wrap=True), Column(overflow="fold"))
    item.add_row("- ", content)
    return item

"""Where a command's result goes, and in which format."""

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lspcli.cli.files import reporting, write_file
from lspcli.cli.streams import is_watched, tell
from lspcli.model.errors import ProblemError
from lspcli.model.options import Rule

if TYPE_CHECKING:
    from rich.console import RenderableType

_EXTENSIONS = {".json": "json", ".csv": "csv", ".txt": "table", ".xlsx": "xlsx"}
WITH_WORKBOOK = ("table", "json", "csv", "xlsx")

TableView = Callable[[], "RenderableType"]
DataViews = Mapping[str, Callable[[], str | bytes]]


@dataclass(frozen=True)
class Destination:
    """`path` is `None` for standard output."""

    format: str
    path: str | None
    quiet: bool

    @classmethod
    def choose(
        cls,
        format: str | None,
        path: str | None,
        quiet: bool,
        formats: Sequence[str] = ("table", "json", "csv"),
    ) -> "Destination":
        """`--format` decides, or else the extension of `-o`."""
        if path == "-":
            path = None
        if format is not None:
            format = Rule(words=tuple(formats)).accept("--format", format.lower())
        elif path is not None:
            format = _EXTENSIONS.get(os.path.splitext(path)[1].lower())
            if format not in formats:
                endings = " or ".join(ending for ending, name in _EXTENSIONS.items() if name in formats)
                fix = f"End the name in {endings}, or add --format."
                if path.lower().endswith((".html", ".htm")):
                    fix += "\nFor a page to open in a browser, give solve or sweep --report in place of -o."
                raise ProblemError(f"cannot tell the format from the name '{path}'", fix)
        if format == "xlsx" and path is None:
            raise ProblemError("a workbook cannot go to standard output", "Name a file: -o result.xlsx")
        return cls(format or "table", path, quiet)

    @property
    def shows_progress(self) -> bool:
        return not self.quiet and is_watched(sys.stderr)

    @property
    def shows_table(self) -> bool:
        """A person who sends the result to a file still wants to see how it went."""
        if self.path is None:
            return self.format == "table"
        return not self.quiet and is_watched(sys.stdout)

    def note(self, message: object) -> None:
        if not self.quiet:
            tell(message)

    def deliver(self, table: TableView, data: DataViews) -> None:
        """Write the result. Only the views that are needed are called, so that data never loads Rich."""
        try:
            if self.path is not None:
                write_file(self.path, _plain(table) if self.format == "table" else data[self.format]())
        except ProblemError as error:
            self._print("json" if self.format == "xlsx" else self.format, table, data)
            raise ProblemError(error.message, "The result went to standard output instead.") from None
        if self.shows_table:
            self._print("table", table, data)
        elif self.path is None:
            self._print(self.format, table, data)
        if self.path is not None:
            self.note(f"Wrote {self.path}")

    @staticmethod
    def _print(format: str, table: TableView, data: DataViews) -> None:
        with reporting("standard output"):
            if format == "table":
                from lspcli.views import render

                sys.stdout.write(render(table(), sys.stdout, styled=is_watched(sys.stdout)))
            elif sys.stdout.isatty():
                sys.stdout.write(str(data[format]()))
            else:
                # A program is reading, and should get the same bytes in every locale.
                sys.stdout.buffer.write(str(data[format]()).encode("utf-8"))
            sys.stdout.flush()


def _plain(table: TableView) -> str:
    from lspcli.views import render

    return render(table())

"""One plot in the terminal, which fills the room that it is given."""

from dataclasses import dataclass

import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.text import Text
from uniplot import plot_to_string

from lspcli.model.arrays import Floats
from lspcli.views.terminal import text

_WIDEST_LABEL = 12
_MARGIN_LINES = 3


@dataclass(frozen=True)
class Axis:
    """Where the points lie from 0 to 1, and what to write at the two ends."""

    places: Floats
    low: str
    high: str
    sides: Floats | None = None
    """Where the two sides of a box lie."""


@dataclass(frozen=True)
class Chart:
    """`mark` is the position of a point to pick out. A place that is NaN breaks a line."""

    title: str
    across: str
    x: Axis
    y: Axis
    up: str = ""
    joined: bool = False
    mark: int | None = None

    def lines(self, width: int, height: int, ascii_only: bool) -> list[Text]:
        """Exactly `height` lines of exactly `width` cells."""
        low, high, title, up, across, left, right = (
            _spelled(label, ascii_only)
            for label in (self.y.low, self.y.high, self.title, self.up, self.across, self.x.low, self.x.high)
        )
        gutter = min(max(cell_len(low), cell_len(high), 7), _WIDEST_LABEL)
        room, rows = width - gutter - 1, height - _MARGIN_LINES - bool(up)
        side, tick, corner, rule = "|++-" if ascii_only else "│┤└─"
        lines = [Text(set_cell_size(title, width), "bold")]
        if up:
            lines.append(Text(set_cell_size(up, width)))
        for at, dots in enumerate(self._dots(room, rows, ascii_only)):
            label = set_cell_size(high if at == 0 else low if at == rows - 1 else "", gutter).rstrip()
            margin = " " * (gutter - cell_len(label)) + label
            lines.append(Text.assemble(margin, (tick if label else side, "dim"), dots))
        lines.append(Text(" " * gutter + corner + rule * room, "dim"))
        lines.append(Text(" " * (gutter + 1) + _spread(left, across, right, room)))
        return lines

    def _dots(self, width: int, height: int, ascii_only: bool) -> list[Text]:
        rows = [" " * width] * height
        # uniplot leaves out a point that lies exactly on its upper limit.
        x, y = (np.clip(axis.places, 0, 1 - 1e-9) for axis in (self.x, self.y))
        # Each point is doubled, or a line of a single point would not show.
        points = np.repeat([y, x], 2, axis=1) if self.joined else (y, x)
        if np.isfinite(x + y).any():
            drawn = plot_to_string(
                points[0],
                points[1],
                lines=self.joined,
                width=width,
                height=height,
                character_set="ascii" if ascii_only else "braille" if self.joined else "block",
                force_ascii_characters=["*"],
                color=False,
                **{"x_min": 0, "x_max": 1, "y_min": 0, "y_max": 1},
                **{"x_labels": False, "y_labels": False, "x_gridlines": [], "y_gridlines": []},
            )
            rows = [line[1 : width + 1] for line in drawn.split("\n")[1 : height + 1]]
        lines = [Text(row, "cyan") for row in self._boxed(rows, ascii_only)]
        for line in lines:
            line.highlight_regex(r"[-:.'┄┆┌┐└┘]+", "default dim")
        if self.mark is not None:
            row, column = height - 1 - int(y[self.mark] * height), int(x[self.mark] * width)
            lines[row] = lines[row][:column] + Text("O", "bold yellow") + lines[row][column + 1 :]
        return lines

    def _boxed(self, rows: list[str], ascii_only: bool) -> list[str]:
        """With the box drawn wherever there is no dot."""
        if self.x.sides is None or self.y.sides is None:
            return rows
        cells = np.array([list(row) for row in rows])
        left, right = (np.clip(self.x.sides, 0, 1 - 1e-9) * cells.shape[1]).astype(int)
        foot, top = len(rows) - 1 - (np.clip(self.y.sides, 0, 1 - 1e-9) * len(rows)).astype(int)
        level, upright, *corners = list("-:..''" if ascii_only else "┄┆┌┐└┘")
        box = np.full(cells.shape, " ")
        box[[top, foot], left:right], box[top:foot, [left, right]] = level, upright
        box[[top, top, foot, foot], [left, right, left, right]] = corners
        return ["".join(row) for row in np.where(cells == " ", box, cells)]


def _spelled(label: str, ascii_only: bool) -> str:
    """The stream would escape what it cannot encode only later, and so make the line too long."""
    plain = text(label).plain
    return plain.encode("ascii", "backslashreplace").decode() if ascii_only else plain


def _spread(left: str, middle: str, right: str, width: int) -> str:
    left, right = (set_cell_size(end, width // 3).rstrip() for end in (left, right))
    room = width - cell_len(left) - cell_len(right)
    middle = set_cell_size(middle, max(room - 2, 0)).rstrip()
    return left + set_cell_size(" " * ((room - cell_len(middle)) // 2) + middle, room) + right

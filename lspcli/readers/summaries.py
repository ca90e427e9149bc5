"""Tell a table's totals, means and the like from its readings, by their labels and their arithmetic."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Ints
from lspcli.readers.grid import Cell
from lspcli.readers.numerals import is_gap, is_reading

_TOTAL = r"(?:grand |overall )?totals?|sum|sums|summe|gesamt|somme|suma|totale|σ|∑"
_SUBTOTAL = r"sub[- ]?totals?|zwischensumme|sous[- ]total"
_MEAN = r"mean|average|avg|mittelwert|moyenne|promedio"
_SPREAD = r"st(?:d|andard)?\W{0,2}(?:dev(?:iation)?|err(?:or)?)(?:\W?[sp])?|standardabweichung"
# These also name things: a state, an element, a size in a catalogue.
_NAMED = {
    "count": r"count|n|number|anzahl",
    "least": r"min(?:imum)?",
    "most": r"max(?:imum)?",
    "median": r"median",
    "range": r"range",
    "variance": r"var(?:iance)?",
    "deviation": r"s\.?d|std",
    "error": r"s\.?e\.?m?",
    "unchecked": r"mode|%? ?(?:cv|rsd)(?: ?%)?",
}
_OTHER = "|".join(f"(?P<{name}>{words})" for name, words in _NAMED.items())
_PLAIN = re.compile(
    rf"(?:(?P<total>{_TOTAL})|(?P<mean>{_MEAN})|(?P<spread>{_SPREAD})|(?P<other>{_OTHER}))"
    r"\.?(?: ?\([^()]*\))? ?[:=]?",
    re.IGNORECASE,
)
_WITHIN = re.compile(rf"\b(?:(?P<subtotal>{_SUBTOTAL})|{_TOTAL}|{_MEAN}|{_SPREAD})\b", re.IGNORECASE)
_LONGEST_LABEL = 60
# A longer block under the data is data. With fewer rows above it, a sum may well be chance.
_LONGEST_BLOCK, _FEWEST_SUMMED = 12, 3
# Each check passes over the rows above, so only the last so many are made.
_MOST_CHECKED = 400

Statistic = Callable[[Floats], float]
Numbers = Callable[[Sequence[Cell]], Floats]


class Finding(NamedTuple):
    """`verdict` is `summary`, `unclear`, or `noted` for a row that is taken as data with a doubt."""

    row: int
    column: int
    verdict: str
    labelled: bool


@cache
def _kind(text: str) -> str:
    if plain := _PLAIN.fullmatch(text):
        return str(plain.lastgroup)
    within = _WITHIN.search(text)
    return (within.lastgroup or "mention") if within else ""


def find_summaries(rows: Sequence[Sequence[Cell]], lines: Sequence[int], numbers: Numbers) -> list[Finding]:
    """`lines` are the rows' numbers in the file, and `numbers` gives each cell's value or NaN."""
    try:
        return _Table(rows, lines, numbers).findings()
    finally:
        _kind.cache_clear()


class _Table:
    def __init__(self, rows: Sequence[Sequence[Cell]], lines: Sequence[int], numbers: Numbers) -> None:
        self.rows, self.numbers = rows, numbers
        self.values, self.is_numeric = cache(self._values), cache(self._is_numeric)
        self.data = np.ones(len(rows), dtype=bool)
        self.apart = np.append(False, np.diff(lines) > 1)
        """Whether an empty row stands above."""
        if len(rows) > 2 and self.apart[1:].all():
            self.apart[:] = False
        self.labels = {at: label for at, row in enumerate(rows) if (label := _label(row))}
        self.repeats = Counter(rows[at][column] for at, (column, _) in self.labels.items())

    def cell(self, at: int, column: int) -> Cell:
        return self.rows[at][column] if column < len(self.rows[at]) else ""

    def _values(self, column: int) -> Floats:
        return self.numbers([row[column] if column < len(row) else "" for row in self.rows])

    def _is_numeric(self, column: int) -> bool:
        cells = [self.cell(at, column) for at in range(min(len(self.rows), 200)) if at not in self.labels]
        return any(map(is_reading, cells)) and not any(map(_is_word, cells))

    def findings(self) -> list[Finding]:
        last = len(self.rows) - 1
        breaks = np.flatnonzero(self.apart)
        suspects = sorted({*self.labels, *breaks.tolist(), *(breaks - 1).tolist(), last})
        found, start, previous = [], 0, -2
        checked = suspects[-_MOST_CHECKED:][0]
        for at in suspects:
            above = [np.flatnonzero(self.data[:at])] if at >= checked else []
            if above and at != previous + 1:
                start = previous + 1
            if above:
                opening = breaks[breaks < at][-1:].sum()
                above += [above[0][above[0] >= first] for first in (start, opening)]
            verdict = self._labelled(at, above) if at in self.labels else self._unlabelled(at, above)
            if verdict:
                column = self.labels[at][0] if at in self.labels else _first_filled(self.rows[at])
                found.append(Finding(at, column, verdict, at in self.labels))
            if verdict == "summary":
                self.data[at], previous = False, at
        return self._closing(found)

    def _closing(self, found: list[Finding]) -> list[Finding]:
        """In a block of statistics at the end, one that is certain speaks for its neighbours."""
        count = len(self.rows)
        first = count
        while first - 1 in self.labels or (first and not self.data[first - 1]):
            first -= 1
        if first and count - first <= _LONGEST_BLOCK and not self.data[first:].all():
            opening = first + int(np.argmin(self.data[first:]))
            start = first if self.apart[first] else opening
            block = [
                Finding(at, self.labels.get(at, (0, ""))[0], "summary", True) for at in range(start, count)
            ]
            return [each for each in found if each.row < start] + block
        skipped = np.flatnonzero(~self.data)
        if not len(skipped) or (end := int(skipped[-1])) not in self.labels or count - end > _LONGEST_BLOCK:
            return found
        column, kind = self.labels[end]
        known = {self.cell(at, column) for at in range(end)}
        rest = [self.cell(at, column) for at in range(end + 1, count)]
        if kind in ("mean", "spread", "other") and rest and all(_is_word(c) and c not in known for c in rest):
            found.append(Finding(end + 1, column, "unclear", True))
        return found

    def _labelled(self, at: int, above: list[Ints]) -> str:
        column, kind = self.labels[at]
        if kind != "other" and self.is_numeric(column):
            return "summary"
        if kind == "other" and self.repeats[self.rows[at][column]] > 1 and self.data[at - 1]:
            return ""  # It names a category, unless it follows another summary.
        statistics = _statistics(str(self.rows[at][column]), kind)
        if any(self._follows(at, rows, statistics) for rows in above):
            return "summary"
        if kind == "subtotal" or (kind in ("total", "mean", "spread") and self._lacks(at, above)):
            return "summary"
        if kind == "mean" and self.repeats[self.rows[at][column]] == 1:
            return "unclear" if at == len(self.rows) - 1 else "noted"
        if kind == "other" and self.apart[at] and self.apart.sum() == 1:
            return "noted"
        return "unclear" if kind in ("total", "spread") else ""

    def _unlabelled(self, at: int, above: list[Ints]) -> str:
        if not above or len(above[0]) < 2:
            return ""
        last, lacks = at == len(self.rows) - 1, self._lacks(at, above)
        closing = len(self.rows) - at <= _LONGEST_BLOCK and not self.apart[at + 1 :].any()
        alone = self.apart[at] and (last or self.apart[at + 1] or not self.data[at - 1])
        summed = max((len(rows) for rows in above if self._follows(at, rows, (np.sum,))), default=0)
        if summed >= _FEWEST_SUMMED and (self.apart[at] or lacks):
            return "summary" if last or lacks or alone else "unclear"
        if summed and last and self.apart[at]:
            return "summary" if lacks else "unclear"
        if len(above[0]) < _FEWEST_SUMMED:
            return ""
        if self.apart[at] and closing:
            if self._follows(at, above[0], _USUAL):
                return "summary" if last and lacks else "unclear"
            if last and self._follows(at, above[0], (np.sum,), any):
                return "unclear"
        return "noted" if last and (summed > _FEWEST_SUMMED or (alone and self.apart.sum() == 1)) else ""

    def _lacks(self, at: int, above: list[Ints]) -> bool:
        """Whether the row leaves a cell empty that the readings above it fill."""
        sample = above[0][-50:].tolist() if above else []
        return len(sample) > 1 and any(
            self.cell(at, column) == "" and all(self.cell(row, column) != "" for row in sample)
            for column in range(len(self.rows[sample[0]]))
        )

    def _follows(
        self,
        at: int,
        rows: Ints,
        statistics: Sequence[Statistic],
        enough: Callable[[list[bool]], bool] = all,
    ) -> bool:
        """Whether the row's numbers are statistics of their columns in `rows`, to the digits shown."""
        matches = []
        for column, value in enumerate(self.numbers(self.rows[at]).tolist()):
            if np.isfinite(value):
                values = self.values(column)[rows]
                values = values[np.isfinite(values)]
                if np.count_nonzero(values) > 1:
                    matches.append(any(_agrees(value, each, values) for each in statistics))
                    if enough is all and not matches[-1]:
                        break
        return bool(matches) and enough(matches)


def _sample_deviation(values: Floats) -> float:
    return float(np.std(values, ddof=1))


_USUAL: tuple[Statistic, ...] = (np.sum, np.mean, _sample_deviation, np.std)
_OF_NAME: dict[str, tuple[Statistic, ...]] = {
    "count": (len,),
    "least": (np.min,),
    "most": (np.max,),
    "median": (np.median,),
    "range": (np.ptp,),
    "variance": (np.var, lambda values: _sample_deviation(values) ** 2),
    "deviation": (np.std, _sample_deviation),
    "error": (lambda values: _sample_deviation(values) / np.sqrt(len(values)),),
    "unchecked": (),
}
_EVERY: tuple[Statistic, ...] = (np.sum, np.mean, *(each for named in _OF_NAME.values() for each in named))


def _statistics(label: str, kind: str) -> Sequence[Statistic]:
    """A word that also names things must be borne out by its own statistic, or chance would drop data."""
    if kind != "other":
        return _USUAL if kind == "mention" else _EVERY
    match = _PLAIN.fullmatch(label)
    return next(named for name, named in _OF_NAME.items() if match and match[name])


def _agrees(value: float, statistic: Statistic, values: Floats) -> bool:
    miss = abs(statistic(values) - value) - 1e-12 * abs(value)
    if miss > 1:
        return False
    # A sum of hidden digits differs from the sum of those shown.
    hidden = np.sqrt(len(values)) * min(map(_step, values[-5:].tolist())) if statistic is np.sum else 0.0
    return bool(miss <= 0.51 * _step(value) + (hidden / 2 if hidden < 1 else 0.0))


def _step(value: float) -> float:
    """The place value of the last digit shown, which is at most 1."""
    return 10.0 ** -len(np.format_float_positional(value, 15, trim="-").partition(".")[2])


def _is_word(cell: Cell) -> bool:
    return not is_gap(cell) and not is_reading(cell)


def _first_filled(row: Sequence[Cell]) -> int:
    return next(column for column, cell in enumerate(row) if cell != "")


def _label(row: Sequence[Cell]) -> tuple[int, str] | None:
    """The place and kind of a word for a statistic, if one stands before the row's first number."""
    for column, cell in enumerate(row):
        if not isinstance(cell, str) or cell.removeprefix("-").replace(".", "", 1).isdigit():
            break
        if cell[:1].isdigit() and is_reading(cell):
            break
        if cell and len(cell) <= _LONGEST_LABEL and (kind := _kind(cell)):
            return column, kind
    # Beside the data, a label may also follow its numbers.
    if len(row) > 1 and row[0] == "" and isinstance(cell := row[-1], str) and len(cell) <= _LONGEST_LABEL:
        return (len(row) - 1, kind) if (kind := _kind(cell)) in ("total", "subtotal", "mean") else None
    return None

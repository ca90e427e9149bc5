"""Cells such as `00:30` and `1:15:00` as numbers."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lspcli.readers.numerals import DURATION

CLOCKS = ("mm:ss", "hh:mm")
_UNITS = {
    "seconds": (1, "s sec secs second seconds"),
    "minutes": (60, "min mins minute minutes"),
    "hours": (3600, "h hr hrs hour hours"),
    "days": (86400, "d day days"),
}
_FORMS = {"mm:ss": r"(?<![:\w])m(m|in)?:s", "hh:mm": r"(?<![:\w])h[hr]?:m(m|in)?(?![:\w])"}


class Clock(NamedTuple):
    """`form` says what two fields mean, and is empty if nothing tells. `unit` is that of the numbers."""

    form: str
    unit: str
    stated: bool
    """Whether the header names the unit."""

    def value(self, text: str) -> float | None:
        if not (match := DURATION.fullmatch(text)):
            return None
        sign, first, second, third, fraction = match.groups()
        fields = [first, second, third] if third else [first, second]
        seconds = sum(int(field) * 60**power for power, field in enumerate(reversed(fields)))
        total = float(f"{seconds}.{fraction or 0}") * (60 if not third and self.form == "hh:mm" else 1)
        return (-total if sign else total) / _UNITS[self.unit][0]


def clock(heading: str, texts: Sequence[str], form: str) -> Clock:
    """How to read a column's durations. `form` is the one that the problem file gives, if any."""
    heading = heading.lower()
    last = re.findall(r"[^\W_]+", re.sub(r"\w+(?::\w+)+", "", heading))[-1:]
    unit = next((name for name, (_, words) in _UNITS.items() if set(last) & set(words.split())), "")
    form = next((name for name, pattern in _FORMS.items() if re.search(pattern, heading)), form)
    # A stopwatch adds the hours when it needs them, and only seconds have fractions.
    if not form and (unit == "seconds" or any(re.search("[.,]|:.*:", text) for text in texts)):
        form = "mm:ss"
    return Clock(form or ("hh:mm" if unit in ("hours", "days") else ""), unit or "seconds", bool(unit))

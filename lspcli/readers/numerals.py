"""Numbers as the cells of a table spell them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from typing import Literal

Mark = Literal["point", "comma"]

_SPACES = " '’\u00a0\u202f\u2009"
_PLAIN = str.maketrans({"−": "-", "–": "-", **dict.fromkeys(_SPACES)})


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}([{thousands}{_SPACES}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    digits = rf"(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return re.compile(rf"[-+−–]?(?:{digits})(?:[eE][-+−]?[0-9]+)?")


_PATTERNS: dict[Mark, re.Pattern[str]] = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def is_number(text: str) -> bool:
    return bool(_PATTERNS["point"].fullmatch(text) or _PATTERNS["comma"].fullmatch(text))


def to_number(text: str, mark: Mark) -> float | None:
    if not _PATTERNS[mark].fullmatch(text):
        return None
    text = text.translate(_PLAIN)
    return float(text.replace(",", "") if mark == "point" else text.replace(".", "").replace(",", "."))


def proven_marks(texts: Iterable[str]) -> set[Mark]:
    """The decimal marks that some cell needs. `1,5` needs the comma, while `1,500` could have either."""
    found: set[Mark] = set()
    for text in texts:
        if "," in text or ("." in text and "point" not in found):
            fitting = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
            if len(fitting) == 1:
                found.update(fitting)
    return found

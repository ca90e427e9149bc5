"""Numbers as the cells of a table spell them, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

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


_CURRENCY = r"(?:[A-Z]{1,2})?\$|[€£¥₹₩₽₺₪₫฿]|USD|EUR|GBP|CHF|JPY|CAD|AUD|CNY|INR|SEK|NOK|DKK|kr\.?|zł|Kč"
_SIGN = re.compile(rf"\s*({_CURRENCY}|[%‰])\s*")
_PARTS_OF_ONE = {"%": "e-2", "‰": "e-3"}
_GAPS = frozenset(
    ("", "na", "n/a", "#n/a", "#n/a n/a", "<na>", "n.a.", "n.a", "nan", "null", "none", "missing", "#nv")
) | frozenset(("-", "--", "–", "—", ".", "?"))
DURATION = re.compile(r"([-−]?)([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?(?:[.,]([0-9]{1,30}))?")


class Amount(NamedTuple):
    """A number as an account or a report dresses it: `85%`, `$1,250.00`, `($250.00)`, `250-`."""

    digits: str
    sign: str
    """Of a currency or of per cent, if it has one."""
    negative: bool
    bracketed: bool

    @property
    def is_share(self) -> bool:
        return self.sign in _PARTS_OF_ONE

    def value(self, mark: Mark) -> float | None:
        value = to_number(self.digits, mark)
        if value is not None and self.is_share and math.isfinite(value):
            # In decimals, so that 0.7% is the same number as 0.007.
            value = float(Decimal(repr(value)) * Decimal("1" + _PARTS_OF_ONE[self.sign]))
        return -value if value and self.negative else value


def amount(text: str) -> Amount | None:
    if is_number(text):
        return Amount(text, "", False, False)
    if len(text) > 100:
        return None
    sign = ""
    if found := _SIGN.search(text):
        before, sign, after = text[: found.start()], found[1], text[found.end() :]
        if re.search("[0-9]", after) and (sign in _PARTS_OF_ONE or re.search("[0-9]", before)):
            return None
        text = before + after
        if text in ("-", "–") and sign not in _PARTS_OF_ONE:  # An account's zero.
            return Amount("0", sign, False, False)
    bracketed = text.startswith("(") and text.endswith(")")
    negative = bracketed or text.endswith("-")
    digits = (text[1:-1] if bracketed else text.removesuffix("-")).strip()
    if not is_number(digits) or (negative and digits[0] in "-+−–"):
        return None
    return Amount(digits, sign, negative, bracketed)


def is_reading(cell: str | float) -> bool:
    """Whether a cell is a number in any dress, or a duration."""
    if isinstance(cell, float):
        return True
    return bool(amount(cell) or DURATION.fullmatch(cell))


def is_gap(cell: str | float) -> bool:
    """Whether a cell says that there is no value."""
    return isinstance(cell, str) and cell.lower() in _GAPS

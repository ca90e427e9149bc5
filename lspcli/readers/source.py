"""A file's bytes as text, and places in that text."""

import codecs
import re
import sys
from bisect import bisect_right
from functools import cached_property
from pathlib import Path

from lspcli.model.errors import Location, ProblemError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufdd0-\ufdef\ufffe\uffff]")


class Source:
    """Text with `\\n` line ends, under the name that messages give it."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self.text = name, text

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def locate(self, start: int, end: int = 0) -> Location:
        start = min(start, len(self.text.rstrip("\n")))
        line = bisect_right(self._line_starts, start)
        first = self._line_starts[line - 1]
        last = self._line_starts[line] - 1 if line < len(self._line_starts) else len(self.text)
        width = max(1, min(end, last) - start)
        return Location(self.name, line, start - first + 1, self.text[first:last], width)

    def line(self, number: int) -> tuple[int, str]:
        """Where a line starts, and its text."""
        start = self._line_starts[min(number, len(self._line_starts)) - 1]
        end = self.text.find("\n", start)
        return start, self.text[start : end if end >= 0 else None]

    def error(self, message: str, fix: str, start: int = 0, end: int = 0) -> ProblemError:
        return ProblemError(message, fix, self.locate(start, end))


def read_bytes(path: Path | None, limit: int) -> bytes:
    """The content of a file, or of standard input for `None`."""
    name = "standard input" if path is None else f"'{path}'"
    try:
        if path is None:
            content = sys.stdin.buffer.read(limit + 1)
        else:
            with path.open("rb") as file:
                content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a usable path"
        raise ProblemError(f"cannot read {name}: {reason.lower()}", "Check the path.") from None
    if len(content) > limit:
        message = f"{name} is larger than the limit of {limit // 10**6} MB"
        if str(path).lower().endswith(".nl"):
            raise ProblemError(message, "Use a solver for large models, such as HiGHS or Ipopt.")
        raise ProblemError(message, "Keep long tables in a 'data' file, with only the columns that are used.")
    return content


def decode(name: str, content: bytes, warnings: list[ProblemError]) -> Source:
    """Go by the byte-order mark; without one try UTF-8, then Windows-1252."""
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    if encoding is None and 0 in content[:2] and any(content[:2]):
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    guessed = False
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        guessed = encoding is None
        text = content.decode(encoding or "cp1252", errors="replace")
    source = Source(name, re.sub("\r\n?|[\x85\u2028\u2029]", "\n", text).rstrip("\x1a"))
    fix = "Save it as plain text in UTF-8."
    if found := _CONTROL.search(source.text):
        message = f"this is not plain text: it holds the control character U+{ord(found[0]):04X}"
        raise source.error(message, fix, found.start())
    if guessed and (found := re.search("[^\x00-\x7f]", source.text)):
        warnings.append(source.error("not UTF-8, so it was read as Windows-1252", fix, found.start()))
    return source

"""The letters and numbers of an `.nl` file, in its text form and its binary form."""

import math
import struct
from collections.abc import Callable
from typing import Any, Protocol

from lspcli.model.errors import Location, ProblemError

WRITE_AGAIN = "Write the file again from the model."


class Scanner(Protocol):
    """A record is a letter or none, and then fields: `i` an integer, `d` a real, and `w` a word."""

    def ended(self) -> bool: ...

    def letter(self) -> str:
        """Begin a record. The next call to `fields` ends it."""

    def fields(self, kinds: str) -> list[Any]: ...

    def error(self, message: str, fix: str = WRITE_AGAIN) -> ProblemError:
        """An error at the latest record."""


def cut_off(scanner: Scanner, where: str) -> ProblemError:
    return scanner.error(
        f"the file is cut off {where}", "Copy it again in full, or write it again from the model."
    )


class Text:
    def __init__(self, name: str, content: bytes) -> None:
        self._name, self._content = name, content
        self.position, self.line = 0, 0
        self._text, self._rest = b"", b""
        self._begun = False

    def ended(self) -> bool:
        content, at = self._content, self.position
        return not content[at : at + 1].strip() and not content[at:].strip(b" \t\r\n\x1a")

    def _next(self) -> bytes:
        end = self._content.find(b"\n", self.position)
        self._text, self.line = self._content[self.position : end if end >= 0 else None], self.line + 1
        if end < 0:
            # What is left of a number would still read as one.
            raise cut_off(self, "in this line" if self._text else "here")
        self.position = end + 1
        return self._text

    def words(self) -> list[bytes]:
        """The rest of the record, or else a whole line."""
        text, self._begun = self._rest if self._begun else self._next(), False
        return text.partition(b"#")[0].split()

    def letter(self) -> str:
        text = self._next().lstrip()
        self._rest, self._begun = text[1:], True
        return text[:1].decode("latin-1")

    def fields(self, kinds: str) -> list[Any]:
        words = self.words()
        try:
            if len(words) >= len(kinds):
                return [_CONVERSIONS[kind](word) for kind, word in zip(kinds, words, strict=False)]
        except ValueError:
            pass
        raise self.error("expected " + ", then ".join(_NOUNS[kind] for kind in kinds))

    def error(self, message: str, fix: str = WRITE_AGAIN) -> ProblemError:
        text = self._text[:200].decode("utf-8", "replace").rstrip()
        return ProblemError(message, fix, Location(self._name, self.line, 1, text, len(text)))


def _real(word: bytes) -> float:
    if math.isnan(value := float(word)):
        raise ValueError
    return value


_CONVERSIONS: dict[str, Callable[[bytes], Any]] = {
    "i": int,
    "s": int,
    "d": _real,
    "w": lambda word: word.decode("utf-8", "replace"),
}
_NOUNS = {"i": "a whole number", "s": "a whole number", "d": "a number", "w": "a name"}


class Binary:
    def __init__(self, header: Text, content: bytes, big_endian: bool) -> None:
        self._header, self._content = header, content
        self._position = self._record = header.position
        order = ">" if big_endian else "<"
        self._formats = {kind: struct.Struct(order + code) for kind, code in zip("isd", "ihd", strict=True)}

    def ended(self) -> bool:
        return self._position >= len(self._content)

    def _take(self, count: int) -> bytes:
        start, self._position = self._position, self._position + count
        if count < 0 or self._position > len(self._content):
            raise cut_off(self, "in a record")
        return self._content[start : self._position]

    def letter(self) -> str:
        self._record = self._position
        return self._take(1).decode("latin-1")

    def fields(self, kinds: str) -> list[Any]:
        return [self._field(kind) for kind in kinds]

    def _field(self, kind: str) -> float | str:
        if kind == "w":
            return self._take(int(self._field("i"))).decode("utf-8", "replace")
        value = self._formats[kind].unpack(self._take(self._formats[kind].size))[0]
        if math.isnan(value):
            raise self.error("expected a number")
        return value

    def error(self, message: str, fix: str = WRITE_AGAIN) -> ProblemError:
        return self._header.error(f"{message} (at byte {self._record:,}, in the binary part below)", fix)

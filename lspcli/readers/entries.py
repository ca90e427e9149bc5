"""The pieces of a problem file: texts, lists and mappings that know where they were written."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass

from lspcli.language import NUMBER_FIX
from lspcli.model.errors import Location, ProblemError, closest, printable, suggest
from lspcli.readers.source import Source

Report = Callable[[ProblemError], None]
_TIGHT_COLON = re.compile(r"\w+:\S")
_COLON_FIX = "Put a space after the colon: 'name: value'."


def _raise(error: ProblemError) -> None:
    raise error


@dataclass(eq=False, slots=True)
class Entry:
    """A text if `text` is set, a list if `items` is, and a mapping if `pairs` is.

    Nothing is converted on reading, so `010` and `NO` are still what was written.
    """

    source: Source
    start: int
    end: int
    text: str | None = None
    items: list["Entry"] | None = None
    pairs: list[tuple["Entry", "Entry"]] | None = None
    style: str = ""
    """The quote or block sign of a text; `[` or `{` for a list or mapping in brackets."""

    @property
    def empty(self) -> bool:
        return self.text == "" or (self.text in ("~", "null") and not self.style)

    @property
    def location(self) -> Location:
        return self.source.locate(self.start, self.end)

    def error(self, message: str, fix: str) -> ProblemError:
        return ProblemError(message, fix, self.location)

    def error_within(self, message: str, fix: str, start: int, end: int) -> ProblemError:
        """An error at characters `start` to `end` of the text, which YAML may have folded or unquoted."""
        text, raw = self.text or "", self.source.text
        at = raw.find("\n", self.start) + 1 if self.style in ("|", ">") else self.start + bool(self.style)
        places = []
        for position, char in enumerate(text[: max(end, start + 1)]):
            if not char.isspace():
                at = raw.find(char, at, self.end) + 1
                if at == 0:
                    return self.error(message, fix)
                if position >= start:
                    places.append(at)
        if not places:
            return self.error(message, fix)
        return self.source.error(message, fix, places[0] - 1, places[-1])

    def wrong(self, what: str, wanted: str, example: str) -> ProblemError:
        found = "a list" if self.items is not None else "a mapping" if self.pairs is not None else "one value"
        message = f"{what} has no value" if self.empty else f"{what} must be {wanted}, not {found}"
        tight = _TIGHT_COLON.match(self.text or "")
        return self.error(message, _COLON_FIX if tight else f"For example: {example}")

    def word(self, what: str, example: str) -> str:
        if self.text is None or self.empty:
            raise self.wrong(what, "one value", example)
        return self.text.strip()

    def prose(self, what: str) -> str:
        """Free text that is safe to show. It may be empty."""
        if self.text is None:
            raise self.error(f"{what} must be text", "Put it in quotes.")
        return "" if self.empty else printable(self.text.strip())

    def choice(self, what: str, words: Collection[str], synonyms: Mapping[str, str] | None = None) -> str:
        """One of `words`, written in any letter case."""
        written = self.word(what, next(iter(words)))
        word = (synonyms or {}).get(fold(written), fold(written))
        if word not in words:
            raise self.error(f"{what} cannot be '{shorten(written)}'", suggest(word, words, "choices"))
        return word

    def named(self, what: str, example: str, report: Report = _raise) -> list[tuple["Entry", "Entry"]]:
        """The pairs of a mapping whose keys the user chooses. If `report` returns, bad keys are left out."""
        if self.pairs is None:
            raise self.wrong(what, "a mapping of names to values", example)
        kept: dict[str, tuple[Entry, Entry]] = {}
        for key, value in self.pairs:
            name = (key.text or "").strip()
            if not name:
                report(key.error(f"a key in {what} must be a name", f"For example: {example}"))
            elif value.text == "" and self.style and _TIGHT_COLON.match(name):
                report(key.error(f"a space is missing after the colon in '{shorten(name)}'", _COLON_FIX))
            elif value.text == "" and self.style and name[0].isdigit():
                message = f"the comma before '{shorten(name)}' ends the value that stands before it"
                report(key.error(message, NUMBER_FIX + " A list goes in square brackets: [1, 5]."))
            elif name in kept:
                report(_repeated(key, kept[name][0]))
            else:
                kept[name] = key, value
        return list(kept.values())

    def keyed(
        self,
        what: str,
        example: str,
        keys: Collection[str],
        synonyms: Mapping[str, str] | None = None,
        report: Report = _raise,
    ) -> dict[str, "Entry"]:
        """The values of a mapping that may hold only `keys`, written in any letter case.

        If `report` returns, a misspelt key stands for the one that was meant, so that one slip is one error.
        """
        found: dict[str, Entry] = {}
        meant: dict[str, Entry] = {}
        seen: dict[str, Entry] = {}
        for key, value in self.named(what, example, report):
            word = fold(str(key.text))
            word = (synonyms or {}).get(word, word)
            if word not in keys:
                message = f"unknown key '{shorten(str(key.text))}' in {what}"
                report(key.error(message, suggest(word, keys, "keys")))
                if match := closest(word, keys):
                    meant[match] = value
            elif (first := seen.setdefault(word, key)) is not key:
                report(_repeated(key, first))
            else:
                found[word] = value
        return meant | found

    def texts(self) -> Iterator[str]:
        """Every text within the entry, apart from keys."""
        if self.text is not None:
            yield self.text
        for part in self.items or [value for _, value in self.pairs or []]:
            yield from part.texts()


def shorten(text: str, width: int = 60) -> str:
    """`text` on one line, and short enough to quote in a message."""
    text = " ".join(text.split())
    return text if len(text) <= width else text[: width - 3] + "..."


def fold(key: str) -> str:
    """The one spelling of `Max-Evals`, `max evals` and `max_evals`."""
    return re.sub(r"[\s_-]+", "_", key.strip().lower())


def _repeated(key: Entry, first: Entry) -> ProblemError:
    message = f"'{shorten(str(key.text))}' is given twice; it is also on line {first.location.line}"
    return key.error(message, "Remove or rename one of them.")

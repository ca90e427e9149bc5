"""YAML or JSON text to entries."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from lspcli.model.errors import ProblemError
from lspcli.readers.entries import Entry
from lspcli.readers.limits import MAX_DEPTH, MAX_ENTRIES
from lspcli.readers.source import Source
from lspcli.readers.stand_ins import too_deep, too_many, with_stand_ins, without_stand_ins

_PLAIN_TAGS = [f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")]
_INDENT_FIX = "Line up the keys or dashes of one level, and indent what belongs under them."
# Words in PyYAML's message, then ours with its fix.
_EXPLANATIONS = (
    ("mapping values are not allowed", "a key cannot start here", _INDENT_FIX),
    ("sequence entries are not allowed", "a list cannot start here", _INDENT_FIX),
    ("expected ':'", "this line is not 'name: value'", "Add the colon. To continue a value, indent further."),
    ("escape", "a backslash in double quotes", "Use single quotes, or / in a path."),
    ("',' or", "a comma or a closing bracket is missing here", "Check the commas, brackets and quotes."),
    ("expected key", "this does not fit with what stands before it", _INDENT_FIX),
    ("'-' indicator", "this does not fit with the list before it", _INDENT_FIX),
    ("document start", "this does not fit with what stands before it", _INDENT_FIX),
)


class _Read(NamedTuple):
    """An entry, with its size and depth once aliases are written out."""

    entry: Entry
    size: int
    depth: int


def read_markup(source: Source) -> Entry:
    text = with_stand_ins(source)
    # The C parser is ten times quicker, but refuses the way in which JSON escapes rare characters.
    quick = hasattr(yaml, "CSafeLoader") and not re.search(r"\\u[dD][89abAB]", text)
    try:
        return _Reader(source, yaml.parse(text, yaml.CSafeLoader if quick else yaml.SafeLoader)).document()
    except yaml.MarkedYAMLError as error:
        raise _explain(source, error) from None
    except (yaml.YAMLError, UnicodeError, OverflowError):
        raise source.error("this is not YAML text", "Save it as plain text in UTF-8.") from None


def _explain(source: Source, error: yaml.MarkedYAMLError) -> ProblemError:
    problem = str(error.problem)
    mark = (error.context_mark if "expected ':'" in problem else None) or error.problem_mark
    at = mark.index if mark else 0
    message, fix = next(
        ((message, fix) for words, message, fix in _EXPLANATIONS if words in problem),
        (f"this is not valid YAML: {problem}", "Check the indents, or put the whole value in quotes."),
    )
    start = source.text.rfind("\n", 0, at) + 1
    above = source.text.rfind("\n", 0, len(source.text[:start].rstrip())) + 1
    for line in (start, above):
        if tight := re.compile(r"[ \t]*\w+:(?=[^\s/\\])").match(source.text, line):
            return source.error("a space is missing after the colon", "Write 'name: value'.", tight.end() - 1)
    if source.text[:at].rstrip(" ").endswith(("'", '"')) and source.text[at : at + 1] != ":":
        fix = "Quotes must enclose the whole value."
    return source.error(message, fix, at)


class _Reader:
    """Builds entries from the parser's events, and so can stop as soon as a limit is passed."""

    def __init__(self, source: Source, events: Iterator[Any]) -> None:
        self.source, self.events = source, events
        self.anchors: dict[str, _Read] = {}
        self.size = 0

    def document(self) -> Entry:
        found = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and not (entry := self.node(event, 0).entry).empty:
                found.append(entry)
            if len(found) > 1:
                raise entry.error(
                    "a second document starts here", "Remove the '---' above, or split the file."
                )
        return found[0] if found else Entry(self.source, 0, 0, "")

    def node(self, event: Any, level: int) -> _Read:
        entry = Entry(self.source, event.start_mark.index, event.end_mark.index)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                fix = f"Remove the *, or mark an earlier value with &{event.anchor}."
                raise entry.error(f"'*{event.anchor}' refers to nothing", fix)
            read = self.anchors[event.anchor]
            self.grow(entry, read.size, level + read.depth)
            return read
        if event.tag is not None and event.tag not in _PLAIN_TAGS:
            raise entry.error("a value cannot start with '!'", "Remove the tag, or put the value in quotes.")
        before, depth = self.size, 0
        if isinstance(event, yaml.ScalarEvent):
            entry.style = event.style or ""
            entry.text = _joined(event.value) if entry.style else without_stand_ins(event.value)
            self.grow(entry, 1 + len(entry.text) // 20, level)
        else:
            self.grow(entry, 1, level)
            depth = self.fill(entry, event, level)
        read = _Read(entry, self.size - before, depth)
        if event.anchor:
            self.anchors[event.anchor] = read
        return read

    def grow(self, entry: Entry, size: int, depth: int) -> None:
        self.size += size
        if depth > MAX_DEPTH:
            raise too_deep(self.source, entry.start)
        if self.size > MAX_ENTRIES:
            raise too_many(self.source, entry.start)

    def fill(self, entry: Entry, opening: Any, level: int) -> int:
        parts, depth = [], 0
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            read = self.node(event, level + 1)
            parts.append(read.entry)
            depth = max(depth, read.depth)
        entry.end = event.end_mark.index  # type: ignore[union-attr]
        if isinstance(opening, yaml.SequenceStartEvent):
            entry.items, entry.style = parts, "[" * bool(opening.flow_style)
        else:
            entry.style = "{" * bool(opening.flow_style)
            entry.pairs = _merged(list(zip(parts[::2], parts[1::2], strict=True)))
        return depth + 1


def _joined(text: str) -> str:
    """`text` with each escaped pair of surrogates as one character."""
    return text if text.isascii() else text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _merged(pairs: list[tuple[Entry, Entry]]) -> list[tuple[Entry, Entry]]:
    """The pairs, with each `<<: *name` replaced by those of its keys that are not given here."""
    given = {key.text for key, _ in pairs}
    merged = []
    for key, value in pairs:
        if key.text != "<<":
            merged.append((key, value))
            continue
        for part in value.items or [value]:
            if part.pairs is None:
                raise key.error("'<<' needs a mapping", "For example: <<: *defaults")
            merged += [pair for pair in part.pairs if pair[0].text not in given]
            given.update(name.text for name, _ in part.pairs)
    return merged

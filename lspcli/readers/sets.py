"""The `sets` section, and values that are given by label."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from lspcli.language import Value
from lspcli.model.errors import printable, suggest
from lspcli.model.labels import Axes, Set, number_label
from lspcli.readers.entries import Entry, shorten
from lspcli.readers.limits import MAX_LABELS

if TYPE_CHECKING:
    from lspcli.readers.scope import Scope

_EXAMPLE = "plants: [Leeds, York]"
_RANGE = re.compile(r"range\(.*|[0-9]* ?(?:\.\.\.?|…|:) ?[0-9]*(?<!:[0-5][0-9])")
# As in AMPL, with both ends included.
_COUNT = re.compile(r"(-?[0-9]+) *\.\. *([^.,]+)")


def clean_label(text: str) -> str:
    return printable(" ".join(text.split()))


def as_number(word: str) -> str | None:
    """The label of the number that `word` spells. A code such as 007 is none."""
    digits = word.lstrip("-")
    plain = digits.isascii() and digits.replace(".", "", 1).isdigit() and len(word) - len(digits) < 2
    return number_label(float(word)) if plain and not (digits[0] == "0" and digits[1:2].isdigit()) else None


def set_of(name: str, words: Sequence[str]) -> Set:
    """Of the distinct words. It is numeric if they all are."""
    numbers = [number for word in words if (number := as_number(word))]
    numeric = len(numbers) == len(words)
    return Set(name, tuple(dict.fromkeys(numbers if numeric else words)), numeric)


def read_set(scope: "Scope", name: str, entry: Entry) -> Set:
    what = f"set '{name}'"
    if entry.pairs is not None or entry.empty or entry.items == []:
        raise entry.error(f"{what} must be a list of labels", f"For example: {_EXAMPLE}")
    if entry.items is None:
        found = _computed(scope, name, entry)
    else:
        words = [clean_label(_label_text(item, what)) for item in entry.items]
        found = set_of(name, words)
        seen = set()
        for item, word in zip(entry.items, words, strict=True):
            if (at := place(found, word)) in seen:
                raise item.error(f"'{shorten(word)}' is twice in {what}", "Remove one of them.")
            seen.add(at)
    if len(found) > MAX_LABELS:
        raise entry.error(f"{what} has more than the limit of {MAX_LABELS:,} labels", "Use plain vectors.")
    return found


def _label_text(item: Entry, what: str) -> str:
    if not item.text or (item.text.startswith("(") and "," in item.text):
        fix = "For pairs such as routes, use a table with a name and both ends in each row."
        raise item.error(f"a label of {what} must be a word or a number", fix)
    if not item.style and _RANGE.fullmatch(item.text):
        fix = "To count from 1 to 12, write range(1, 13), without square brackets."
        raise item.error(f"a range stands among the labels of {what}", fix)
    return item.text


def _computed(scope: "Scope", name: str, entry: Entry) -> Set:
    text = str(entry.text)
    if ends := _COUNT.fullmatch(text):
        first, last = (scope.number(replace(entry, text=end), f"set '{name}'") for end in ends.groups())
        if not (first.is_integer() and last.is_integer() and 0 <= last - first < MAX_LABELS):
            fix = f"Count up in whole numbers, as in 1..12, to at most {MAX_LABELS:,} labels."
            raise entry.error(f"set '{name}' cannot run from {first:g} to {last:g}", fix)
        return Set(name, tuple(map(number_label, range(int(first), int(last) + 1))), numeric=True)
    if ("," in text and not set("([") & set(text)) or ".." in text:
        fix = f"Write {name}: [A, B, C], or to count from 1 to 12, {name}: range(1, 13)"
        raise entry.error(f"the labels of set '{name}' need square brackets", fix)
    value = scope.full(entry, f"set '{name}'")
    if len(value.shape) != 1 or not value.node.constant or value.imag is not None:
        fix = f"Give a list, a table's column, or a count: {name}: range(24)"
        raise entry.error(f"set '{name}' must be a list of labels", fix)
    return Set(name, tuple(dict.fromkeys(value.labels())), not value.is_text)


def place(among: Set, word: str) -> int | None:
    return among.places.get((among.numeric and as_number(word)) or word)


def located(among: Set, word: str, key: Entry, what: str) -> int:
    if (at := place(among, word)) is None:
        message = f"'{shorten(word)}' in {what} is not in '{among.name}'"
        raise key.error(message, suggest(shorten(word), among.labels, "labels"))
    return at


def given(entry: Entry, among: Set, what: str) -> dict[int, Entry]:
    """The values of a mapping, by the places of its keys."""
    found: dict[int, Entry] = {}
    for key, value in entry.named(what, f"{{{among.labels[0]}: 1, ...}}"):
        if found.setdefault(located(among, clean_label(str(key.text)), key, what), value) is not value:
            raise key.error(f"'{key.text}' is given twice in {what}", "Remove one of them.")
    return found


def in_order(entry: Entry, among: Set, what: str) -> Entry:
    """A mapping as the list of its values, in the order of the set."""
    found = given(entry, among, what)
    if missing := [label for at, label in enumerate(among.labels) if at not in found]:
        fix = f"Give a value for every label of '{among.name}', even if it is 0 or never used."
        raise entry.error(f"{what} has no value for {shorten(', '.join(missing))}", fix)
    return replace(entry, pairs=None, items=[found[at] for at in range(len(among))], style="[")


def owner(sets: Sequence[Set], entry: Entry, what: str) -> Set:
    """The set that the keys of a mapping fit best."""
    words = [clean_label(key.text or "") for key, _ in entry.pairs or []]

    def fit(among: Set) -> tuple[int, int]:
        return sum(place(among, word) is not None for word in words), -len(among)

    best = max(sets, key=fit, default=None)
    if best is None or not fit(best)[0]:
        listed = shorten(", ".join(words), 40) or "Leeds, York"
        fix = f"For values by label, add a set: sets: {{places: [{listed}]}}. If not, check the indents."
        if any("," in word for word in words):
            fix = "For pairs of labels, put a mapping within a mapping: {Leeds: {Hull: 95, Bath: 340}, ...}"
        raise entry.error(f"the keys of {what} are the labels of no set", fix)
    return best


def aligned(scope: "Scope", value: Value, axes: Axes, entry: Entry, what: str) -> Value:
    """`value` with each labelled axis in the place and order that it has in `axes`, ready to broadcast."""
    if not value.axes or not any(axes):
        return value
    algebra, rank = scope.builder.algebra, len(axes)
    spots: list[int] = []
    for at, own in enumerate(value.axes, rank - len(value.axes)):
        fits = [
            spot
            for spot, wanted in enumerate(axes)
            if spot not in spots
            and (own.places.keys() == wanted.places.keys() if own and wanted else spot == at)
        ]
        if not fits:
            names = " and ".join(f"'{each.name}'" for each in axes if each)
            message = f"{what} must run over {names}" + (f", not '{own.name}'" if own else "")
            raise entry.error(message, "Give one value for each of those labels, or one for all.")
        spots.append(at if at in fits else fits[0])
    places = value.node.positions()
    for axis, spot in enumerate(spots):
        if (own := value.axes[axis]) and (wanted := axes[spot]):
            places = places.take([own.places[label] for label in wanted.labels], axis)
    shape = [places.shape[spots.index(spot)] if spot in spots else 1 for spot in range(rank)]
    return algebra.take(
        value, places.transpose(sorted(range(len(spots)), key=spots.__getitem__)).reshape(shape)
    )

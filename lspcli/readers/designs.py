"""Values for variables, as `start`, `expect`, `--at` and `--set` give them."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lspcli.graph import describe
from lspcli.model.arrays import Floats, Ints
from lspcli.model.errors import ProblemError, suggest
from lspcli.model.labels import Axes, Layout
from lspcli.model.variables import Space, Variable
from lspcli.readers.entries import Entry, shorten
from lspcli.readers.markup import read_markup
from lspcli.readers.numerals import to_number
from lspcli.readers.scope import Scope
from lspcli.readers.sets import clean_label, given, located, place
from lspcli.readers.source import Source

Pairs = Sequence[tuple[Entry, Entry]]
_ELEMENT = re.compile(r"([^\s\[]+)\s*\[(.+)\]")
_INDEX = re.compile(r""""([^"]*)"|'([^']*)'|([^,\s][^,]*)""")
# Room for a value that was printed to ten digits.
_ROUNDING = 1e-9


def argument(option: str, name: str, value: Any) -> tuple[Entry, Entry]:
    """The name and value of `--set NAME=VALUE`, located in the argument itself."""
    text = _spell(value).strip()
    source = Source(option, f"{name}={text}")
    entry = Entry(source, len(name) + 1, len(source.text), text)
    if text[:1] + text[-1:] in ("[]", "{}"):
        listed = read_markup(Source(option, text))
        entry = listed if listed.text is None else entry
    return Entry(source, 0, len(name), name.strip()), entry


def _spell(value: Any) -> str:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_quoted(key)}: {_quoted(item)}' for key, item in value.items())}}}"
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(map(_quoted, value))}]"
    return str(int(value) if isinstance(value, bool) else value)


def _quoted(item: Any) -> str:
    return json.dumps(item) if isinstance(item, str) else _spell(item)


def target(key: Entry) -> str:
    """The name in `A` or `A[0]`."""
    element = _ELEMENT.fullmatch(str(key.text).strip())
    return element[1] if element else str(key.text).strip()


def read_design(scope: Scope, space: Space, pairs: Pairs, what: str) -> Floats:
    """One row of allowed values, with NaN for what was left out."""
    variables = {variable.name: variable for variable in space.variables}
    x = np.full(space.size, np.nan)
    for key, entry in pairs:
        if (variable := variables.get(target(key))) is None:
            message = f"'{shorten(target(key))}' in {what} is not a variable"
            raise key.error(message, suggest(target(key), variables, "variables"))
        own, new = x[space.slices[variable.name]], read_values(scope, variable, key, entry, what)
        elements = ~np.isnan(new)
        if not np.isnan(own[elements]).all():
            raise key.error(f"'{key.text}' is given twice in {what}", "Remove one of them.")
        own[elements] = new[elements]
    return x


def read_values(scope: Scope, variable: Variable, key: Entry, entry: Entry, what: str) -> Floats:
    """One variable's allowed values, with NaN for the elements that `key` does not name."""
    own, label = np.full(variable.size, np.nan), f"'{key.text}' in {what}"
    layout = Layout(variable.name, variable.shape, variable.axes)
    for places, axes, part in assignments(layout, key, entry, what):
        if not variable.labels:
            value = scope.fitted(part, label, places.shape, axes)
            with scope.reading(part, label):
                own[places] = value.real().detail
        elif (rows := _rows(variable, part, label)).shape in ((), places.shape):
            own[places] = rows
        else:
            message = f"{label} must be {describe(places.shape)}, not {describe(rows.shape)}"
            raise part.error(message, "Give one value for each element, or one for all.")
    return _allowed(variable, own, entry, what)


def assignments(layout: Layout, key: Entry, entry: Entry, what: str) -> Iterator[tuple[Ints, Axes, Entry]]:
    """The elements that `key` names, their sets and their value. A mapping names any of them by label."""

    def within(places: Ints, axes: Axes, part: Entry) -> Iterator[tuple[Ints, Axes, Entry]]:
        if part.pairs is None:
            yield places, axes, part
        elif not axes or axes[0] is None:
            fix = "Give a list in square brackets." if axes else "Give one number."
            raise part.error(f"'{key.text}' in {what} has no labels here", fix)
        else:
            for at, inner in given(part, axes[0], f"'{layout.name}' of {what}").items():
                yield from within(places[at, ...], axes[1:], inner)

    return within(*_elements(layout, key, what), entry)


def require_all(space: Space, x: Floats, what: str, place: Entry | None = None) -> Floats:
    """`x` with the fixed variables filled in. Every other one must have its value."""
    x = np.where(space.free, x, space.low)
    missing: list[str] = []
    for variable in space.variables:
        absent = np.isnan(x[space.slices[variable.name]])
        missing += [variable.name] if absent.all() else np.compress(absent, variable.columns).tolist()
    if missing:
        message = f"{what} has no value for {shorten(', '.join(missing), 200)}"
        fix = "Add it." if place else f"Give every variable, as in --at {missing[0]}=VALUE."
        raise ProblemError(message, fix, place.location if place else None)
    return x


def _elements(layout: Layout, key: Entry, what: str) -> tuple[Ints, Axes]:
    places, axes = np.arange(math.prod(layout.shape)).reshape(layout.shape), layout.axes
    if not (element := _ELEMENT.fullmatch(str(key.text).strip())):
        return places, axes
    if not axes:
        raise key.error(f"'{layout.name}' is a single number and has no elements", "Drop the index.")
    words = [clean_label("".join(each)) for each in _INDEX.findall(element[2].replace("][", ","))]
    if axes[0] and place(axes[0], clean_label(element[2])) is not None:
        words = [clean_label(element[2])]
    if len(words) > len(axes):
        raise key.error(f"too many indices for {describe(layout.shape)}", f"Give {len(axes)} at most.")
    index: list[int | slice] = []
    for word, own, length in zip(words, axes, layout.shape, strict=False):
        counts = re.fullmatch("-?[0-9]{1,9}", word)
        if word == ":":
            index.append(slice(None))
        elif own and (own.numeric or not counts or word in own.places):
            index.append(located(own, word, key, what))
        elif counts and -length <= int(word) < length:
            index.append(int(word))
        else:
            fix = f"Indices start at 0, so the last is {length - 1}."
            raise key.error(f"index {shorten(word)} is outside {describe(layout.shape)}", fix)
    kept = [own for own, each in zip(axes, index, strict=False) if isinstance(each, slice)]
    return np.asarray(places[tuple(index)]), (*kept, *axes[len(index) :])


def _rows(variable: Variable, entry: Entry, what: str) -> Floats:
    """The row numbers of a catalogue's labels."""
    rows = {label: row for row, label in enumerate(variable.labels)}

    def row(item: Entry) -> int:
        word = " ".join(item.word(what, str(variable.labels[0])).split())
        alike: Iterable[Any] = (label for label in rows if str(label).casefold() == word.casefold())
        number = None if "," in word else to_number(word, "point")
        found = [label for label in (word, number) if label in rows] or list(alike)
        if len(found) != 1:
            message = f"'{shorten(word)}' is not in the catalogue of '{variable.name}'"
            raise item.error(message, suggest(shorten(word), (shorten(str(each)) for each in rows), "rows"))
        return rows[found[0]]

    if entry.items is None:
        return np.array(row(entry), dtype=float)
    items = [row(item) if item.items is None else _rows(variable, item, what) for item in entry.items]
    if len(set(map(np.shape, items))) > 1:
        raise entry.error(f"the rows of {what} differ in length", "Make them equally long.")
    return np.array(items, dtype=float)


def _allowed(variable: Variable, values: Floats, entry: Entry, what: str) -> Floats:
    """`values` exactly on the variable's grid and within its bounds, if only rounding keeps them off."""
    nearest = np.clip(values, variable.low, variable.high)
    outside = np.abs(values - nearest) > _ROUNDING * np.abs(nearest)
    if variable.kind == "integer":
        nearest = np.rint(nearest) + 0.0
    elif variable.kind != "continuous":
        space, given = Space([variable]), ~np.isnan(values)
        nearest[given] = space.at_cells(space.nearest_cells(np.where(given, nearest, variable.low)))[given]
    off_scale = variable.log & (values <= 0)
    wrong = np.flatnonzero(off_scale | (np.abs(values - nearest) > _ROUNDING * np.abs(nearest)))
    if not wrong.size:
        return nearest
    at = wrong[0]
    low, high = variable.low[at], variable.high[at]
    value, near = variable.shown([values[at], nearest[at]])
    message = (
        f"{variable.columns[at]} cannot be {value if variable.labels else f'{values[at]:.12g}'} in {what}"
    )
    if low == high:
        raise entry.error(message, f"It is fixed at {near}.")
    if off_scale[at] and low == 0:
        raise entry.error(message, "It has a log scale, so keep it above zero.")
    if outside[at] and not variable.choices:
        raise entry.error(message, f"Keep it within its bounds, {low:.12g} to {high:.12g}, or widen them.")
    raise entry.error(message, f"The nearest allowed value is {near:.12g}.")

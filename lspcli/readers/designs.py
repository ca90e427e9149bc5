"""Values for variables, as `start`, `expect`, `--at` and `--set` give them."""

import json
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from lspcli.graph import describe
from lspcli.model.arrays import Floats
from lspcli.model.errors import ProblemError, suggest
from lspcli.model.variables import Space, Variable
from lspcli.readers.entries import Entry, shorten
from lspcli.readers.markup import read_markup
from lspcli.readers.numerals import to_number
from lspcli.readers.scope import Scope
from lspcli.readers.source import Source

Pairs = Sequence[tuple[Entry, Entry]]
_ELEMENT = re.compile(r"([^\s\[]+)\s*\[\s*(-?[0-9]{1,9})\s*\]")
# Room for a value that was printed to ten digits.
_ROUNDING = 1e-9


def argument(option: str, name: str, value: Any) -> tuple[Entry, Entry]:
    """The name and value of `--set NAME=VALUE`, located in the argument itself."""
    text = _spell(value).strip()
    source = Source(option, f"{name}={text}")
    entry = Entry(source, len(name) + 1, len(source.text), text)
    if text.startswith("[") and text.endswith("]"):
        listed = read_markup(Source(option, text))
        entry = entry if listed.items is None else listed
    return Entry(source, 0, len(name), name.strip()), entry


def _spell(value: Any) -> str:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple | range):
        items = (json.dumps(item) if isinstance(item, str) else _spell(item) for item in value)
        return f"[{', '.join(items)}]"
    return str(int(value) if isinstance(value, bool) else value)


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
        elements = _elements(variable, key)
        own = x[space.slices[variable.name]]
        if not np.isnan(own[elements]).all():
            raise key.error(f"'{key.text}' is given twice in {what}", "Remove one of them.")
        own[elements] = read_values(scope, variable, key, entry, what)[elements]
    return x


def read_values(scope: Scope, variable: Variable, key: Entry, entry: Entry, what: str) -> Floats:
    """One variable's allowed values, with NaN for the elements that `key` does not name."""
    elements, label = _elements(variable, key), f"'{key.text}' in {what}"
    values = _rows(variable, entry, label) if variable.labels else scope.numbers(entry, label)
    if values.shape not in ((), elements.shape):
        message = f"{label} must be {describe(elements.shape)}, not {describe(values.shape)}"
        raise entry.error(message, "Give one value for each element, or one for all.")
    own = np.full(variable.size, np.nan)
    own[elements] = values
    return _allowed(variable, own, entry, what)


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


def _elements(variable: Variable, key: Entry) -> Any:
    element = _ELEMENT.fullmatch(str(key.text).strip())
    if not element:
        return np.arange(variable.size) if variable.vector else np.array(0)
    if not variable.vector:
        raise key.error(f"'{variable.name}' is a single number and has no elements", "Drop the index.")
    if not -variable.size <= int(element[2]) < variable.size:
        fix = f"Indices start at 0, so the last is {variable.size - 1}."
        raise key.error(f"index {element[2]} is outside {describe((variable.size,))}", fix)
    return np.array(int(element[2]))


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

    return np.array(row(entry) if entry.items is None else [row(item) for item in entry.items], dtype=float)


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

"""The `variables` section."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from lspcli.graph import MAX_AXES, describe
from lspcli.model.arrays import Floats
from lspcli.model.errors import printable, suggest
from lspcli.model.labels import Axes, Layout, Set
from lspcli.model.variables import Kind, Variable
from lspcli.readers.bounds import BOUNDS_FIX, largest_bound, read_bounds, read_limits
from lspcli.readers.columns import Column
from lspcli.readers.entries import Entry, fold, shorten
from lspcli.readers.faults import AlreadyReported
from lspcli.readers.limits import MAX_VARIABLES
from lspcli.readers.scope import Scope
from lspcli.readers.tables import read_table

_VALUE_KEYS = ("bounds", "min", "max", "type", "choices", "catalogue", "step")
KEYS = (*_VALUE_KEYS, "scale", "size", "over", "initial", "unit", "description")
SYNONYMS = {"catalog": "catalogue", "units": "unit", "range": "bounds", "lower": "min", "upper": "max"}
SYNONYMS |= {"shape": "size", "index": "over", "lb": "min", "ub": "max", "initialize": "initial"}
SYNONYMS |= {"domain": "type", "within": "type"}
TYPES = ("continuous", "integer", "binary")
SCALES = ("linear", "log")
_TYPE_SYNONYMS = {"real": "continuous", "float": "continuous", "int": "integer", "boolean": "binary"}
# Pyomo's names, each a type and the least value that it allows.
_DOMAINS = {
    "reals": ("continuous", -np.inf),
    "nonnegativereals": ("continuous", 0.0),
    "integers": ("integer", -np.inf),
    "nonnegativeintegers": ("integer", 0.0),
    "positiveintegers": ("integer", 1.0),
}
_CLASHES = {
    "catalogue": ("bounds", "min", "max", "choices", "step", "type"),
    "choices": ("bounds", "min", "max", "step", "type"),
    "bounds": ("min", "max"),
    "over": ("size",),
}
_MOST_CELLS = 1e15

Keys = dict[str, Entry]


class Declared(NamedTuple):
    """`initial` is left unread until the other starts are."""

    variable: Variable
    catalogue: Sequence[Column]
    initial: Entry | None


def read_variable(scope: Scope, name: str, entry: Entry) -> Declared:
    what = f"variable '{name}'"
    keys = {"bounds": entry}
    if entry.pairs is not None:
        keys = entry.keyed(what, "{bounds: [0, 1]}", KEYS, SYNONYMS)
    for source, others in _CLASHES.items():
        if source in keys and (other := next((key for key in others if key in keys), None)):
            raise keys[other].error(f"{what} has both '{source}' and '{other}'", f"Remove '{other}'.")
    layout = _layout(scope, what, keys)
    columns = (
        read_table(scope, keys["catalogue"], f"the catalogue of '{name}'") if "catalogue" in keys else []
    )
    if columns:
        labels = _labels(columns[0])
        variable = _variable(name, "catalogue", 0.0, len(labels) - 1.0)
        variable = replace(variable, labels=labels)
    elif "choices" in keys:
        variable = _listed(scope, name, keys["choices"])
    else:
        variable = _ranged(scope, name, entry, keys, layout)

    if "scale" in keys and keys["scale"].choice("'scale'", SCALES, {"logarithmic": "log"}) == "log":
        if variable.kind != "continuous":
            fix = "Remove 'scale', or list the values under 'choices'."
            raise keys["scale"].error(f"{what} is not continuous, so it cannot have a log scale", fix)
        variable = _on_log_scale(variable, keys)
    if layout.shape:
        variable = _shaped(variable, layout, keys)
    if "description" in keys:
        keys["description"].prose("'description'")
    unit = shorten(keys["unit"].prose("'unit'")) if "unit" in keys else ""
    return Declared(replace(variable, unit=unit), columns, keys.get("initial"))


def _layout(scope: Scope, what: str, keys: Keys) -> Layout:
    """What `size` or `over` says."""
    if (entry := keys.get("over") or keys.get("size")) is None:
        return Layout(what, (), ())
    items = entry.items or [entry]
    axes: Axes = ()
    if "over" in keys:
        axes = tuple(_set(scope, item, what) for item in items)
        shape = tuple(len(own or ()) for own in axes)
    elif (entry.text or "").strip() in scope.sets:
        raise entry.error(f"the size of {what} is a set", "Write 'over' in place of 'size'.")
    else:
        shape = tuple(scope.count(item, f"the size of {what}", MAX_VARIABLES) for item in items)
    if math.prod(shape) > MAX_VARIABLES or len(shape) > MAX_AXES:
        message = f"{what} passes the limit of {MAX_VARIABLES:,} variables, or of {MAX_AXES} axes"
        raise entry.error(
            message, "Use fewer. For a few of all pairs, list them in a table and go over its rows."
        )
    return Layout(what, shape, axes)


def _set(scope: Scope, item: Entry, what: str) -> Set:
    name = item.word(f"'over' of {what}", "over: [plants, towns]")
    if name in scope.sets:
        return scope.sets[name]
    if scope.lost_set or scope.incomplete:
        raise AlreadyReported
    fix = "Name a set, or give 'size' for plain numbers. " + suggest(name, scope.sets, "sets")
    if (computed := not name.isidentifier()) or not scope.sets:
        fix = f"Name one under 'sets', as in: sets: {{items: {name if computed else '[A, B]'}}}"
    raise item.error(f"{what} cannot be over '{shorten(name)}', which is not a set", fix)


def _shaped(variable: Variable, layout: Layout, keys: Keys) -> Variable:
    own, shape = variable.shape, layout.shape
    lengths = zip(own[::-1], shape[::-1], strict=False)
    if len(own) > len(shape) or not all(a == b or (a == 1 and len(shape) > 1) for a, b in lengths):
        found = " by ".join(map(str, own))
        message = f"{layout.name} has size {' by '.join(map(str, shape))}, but bounds for {found} elements"
        fix = "Give bounds for each element, or one pair for all." if layout.axes else "Make the two agree."
        raise (keys.get("over") or keys["size"]).error(message, fix)
    low, high = (np.broadcast_to(end.reshape(own), shape).flatten() for end in (variable.low, variable.high))
    matrix = shape if len(shape) > 1 else ()
    return replace(variable, low=low, high=high, vector=True, matrix=matrix, over=layout.axes)


def _on_log_scale(variable: Variable, keys: Keys) -> Variable:
    """Zero is the open lower end of this scale."""
    lower = keys.get("bounds") or keys.get("min")
    low = variable.low if lower else np.zeros(variable.size)
    if low.min() < 0 or variable.high.min() <= 0:
        place = lower if lower and low.min() < 0 else keys.get("bounds") or keys["max"]
        fix = "Start from a positive number, or from 0 as in [0, inf]; or remove 'scale: log'."
        raise place.error(
            f"variable '{variable.name}' has a log scale, so its values must be above zero", fix
        )
    return replace(variable, low=low, log=True)


def _variable(name: str, kind: Kind, low: Floats | float, high: Floats | float) -> Variable:
    matrix = np.shape(low) if np.ndim(low) > 1 else ()
    return Variable(
        name, kind, np.array(low).ravel(), np.array(high).ravel(), np.ndim(low) > 0, matrix=matrix
    )


def _labels(column: Column) -> tuple[str | float, ...]:
    rows: dict[str | float, int] = {}
    for row, label in enumerate(column.labels()):
        if isinstance(label, str):
            label = printable(" ".join(label.split()))
        elif label.is_integer() and abs(label) < 2**53:
            label = int(label)
        if rows.setdefault(label, row) != row:
            fix = "Results name a row by its first column. Put a column of distinct names first."
            raise column.error(f"'{shorten(str(label))}' names two rows of the catalogue", fix, row)
    return tuple(rows)


def _listed(scope: Scope, name: str, entry: Entry) -> Variable:
    what, words = f"the choices of '{name}'", [item.text or "" for item in entry.items or []]
    if words and all(word.isidentifier() and not scope.knows(word) for word in words):
        fix = f"For named choices, give a table: {{catalogue: {{name: [{words[0]}, ...], cost: [2.5, ...]}}}}"
        raise entry.error(f"{what} must be numbers", fix)
    values = scope.numbers(entry, what)
    if values.ndim != 1:
        raise entry.error(f"{what} must be a list, not {describe(values.shape)}", "For example: [4, 6, 8]")
    choices = tuple(np.unique(values).tolist())
    if max(-choices[0], choices[-1]) > 1e300:
        raise entry.error(f"{what} are too large", "Keep them below 1e300.")
    return replace(_variable(name, "choices", choices[0], choices[-1]), choices=choices)


def _ranged(scope: Scope, name: str, entry: Entry, keys: Keys, layout: Layout) -> Variable:
    what = f"variable '{name}'"
    axes = layout.axes or (None,) * max(len(layout.shape), 1)
    domain = _DOMAINS.get(fold(keys["type"].text or "")) if "type" in keys else None
    kind, least = domain or ("continuous", -np.inf)
    if "type" in keys and not domain:
        kind = keys["type"].choice("'type'", TYPES, _TYPE_SYNONYMS)
    place = keys.get("bounds") or keys.get("max") or keys.get("min") or entry
    if "bounds" in keys:
        low, high = read_bounds(scope, place, what, axes)
    elif "min" in keys or "max" in keys:
        widest = (0.0, 1.0) if kind == "binary" else (-np.inf, np.inf)
        low, high = read_limits(scope, keys, what, widest, axes)
    elif kind == "binary":
        low, high = np.array(0.0), np.array(1.0)
    elif domain:
        low, high = np.array(least), np.array(np.inf)
    else:
        raise entry.error(f"{what} has no bounds", BOUNDS_FIX)
    if (high < least).any():
        raise place.error(f"the bounds of {what} lie below {least:g}, the least of its type", "Raise them.")
    low = np.asarray(np.maximum(low, least))
    if kind != "continuous":
        if kind == "binary" and (low.min() < 0 or high.max() > 1):
            raise place.error(f"{what} is binary, so it is 0 or 1", "Remove its bounds.")
        low, high = np.ceil(low - 1e-9) + 0.0, np.floor(high + 1e-9)
        if (low > high).any():
            raise place.error(f"no whole number lies within the bounds of {what}", "Widen them.")
        if largest_bound(low, high) > _MOST_CELLS:
            fix = "Narrow it, write inf for an open end, or make it continuous."
            raise place.error(f"{what} cannot count beyond 1e15", fix)
    if "step" not in keys:
        return _variable(name, "continuous" if kind == "continuous" else "integer", low, high)

    step = scope.number(keys["step"], f"the step of {what}")
    if step <= 0 or (kind != "continuous" and not step.is_integer()):
        wanted = "a number" if kind == "continuous" else "a whole number"
        raise keys["step"].error(f"the step of {what} cannot be {step:g}", f"Give {wanted} above zero.")
    if np.isinf(low).any():
        fix = "Give it a lower bound, or use a whole number of steps: {bounds: free, type: integer}."
        raise keys["step"].error(f"the steps of {what} start at its lower bound, but that is open", fix)
    if largest_bound(low, high) / _MOST_CELLS > step:
        raise keys["step"].error(f"the step of {what} is too fine to count", "Remove 'step'.")
    if step > (high - low).max() * (1 + 1e-9) > 0:
        raise keys["step"].error(f"the step of {what} is wider than its bounds", "Use a smaller step.")
    tops = [_last_step(first, last, step) for first, last in zip(low.ravel(), high.ravel(), strict=True)]
    return replace(_variable(name, "step", low, np.reshape(tops, low.shape)), step=step)


def _last_step(low: float, high: float, step: float) -> float:
    """The top of the grid, in decimal arithmetic so that three steps of 0.1 give 0.3."""
    if math.isinf(high):
        return high
    steps = math.floor((high - low) / step + 1e-9)
    return min(high, float(Decimal(str(low)) + steps * Decimal(str(step))))

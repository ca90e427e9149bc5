"""A variable's `bounds`, or its `min` and `max`. An open end is infinite."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from lspcli.graph import describe
from lspcli.language import NUMBER_FIX
from lspcli.model.arrays import Floats
from lspcli.model.labels import Axes
from lspcli.readers.entries import Entry
from lspcli.readers.scope import Scope
from lspcli.readers.sets import in_order

BOUNDS_FIX = "Write [low, high], with inf for an open end as in [0, inf], or 'free' if both are open."
_FORMS = "Write [low, high], or a pair for each element: [[0, 1], [0, 5]]."
_UNBRACKETED = re.compile(r"\(?[^()\[\]]*(?:[,<≤]|\.\.| to )")
_INFINITY = re.compile(r"([-+−–]?)\s*(\.?inf|infinity|∞|(?:np|numpy|math)\.inf)", re.IGNORECASE)
# As JSON and SciPy spell an open end, on either side.
_NOTHING = ("null", "~", "none", "unbounded")
_LARGEST = 1e300


def read_bounds(scope: Scope, entry: Entry, what: str, axes: Axes) -> tuple[Floats, Floats]:
    """The lower and upper bounds, as two numbers or two arrays of one shape, with at most these `axes`."""
    items, where = entry.items, f"the bounds of {what}"
    if entry.empty or items == []:
        raise entry.error(f"{what} has no bounds", BOUNDS_FIX)
    if _is_free(scope, entry):
        return np.array(-np.inf), np.array(np.inf)
    if _open_end(scope, entry, np.inf) is not None:
        raise entry.error(f"{where} cannot be '{entry.text}' alone", BOUNDS_FIX)
    if entry.pairs is not None and axes and axes[0]:
        low, high = _each(scope, in_order(entry, axes[0], where), what, axes)
    elif items is None or all(item.items is not None or _is_free(scope, item) for item in items):
        low, high = _pairs(scope, entry, what, axes)
    elif len(items) == 2:
        ends = _end(scope, items[0], what, -1, axes), _end(scope, items[1], what, 1, axes)
        low, high = _paired(entry, where, axes, *ends)
    elif len(items) == 1:
        raise entry.error(f"{what} has only one bound", BOUNDS_FIX)
    else:
        fix = f"{_FORMS} For a list of allowed values, write {{choices: [...]}}.\n{NUMBER_FIX}"
        raise entry.error(f"{what} has {len(items)} bounds, not 2", fix)
    return _checked(entry, what, low, high, "Write [low, high].")


def read_limits(
    scope: Scope, keys: Mapping[str, Entry], what: str, widest: tuple[float, float], axes: Axes
) -> tuple[Floats, Floats]:
    """The bounds that `min` and `max` give. One that is left out is taken from `widest`."""
    low = _end(scope, keys["min"], what, -1, axes) if "min" in keys else np.array(widest[0])
    high = _end(scope, keys["max"], what, 1, axes) if "max" in keys else np.array(widest[1])
    entry = keys.get("max") or keys["min"]
    low, high = _paired(entry, f"'min' and 'max' of {what}", axes, low, high)
    return _checked(entry, what, low, high, "Keep 'min' at or below 'max'.")


def _pairs(scope: Scope, entry: Entry, what: str, axes: Axes) -> tuple[Floats, Floats]:
    """An expression that gives the bounds, or a list with a pair for each element."""
    where = f"the bounds of {what}"
    if entry.pairs is not None or _UNBRACKETED.match(entry.text or ""):
        raise entry.error(f"{where} must be a list in square brackets", _FORMS)
    if entry.items and _is_special(scope, entry):
        return _each(scope, entry, what, axes)
    value = scope.constant(entry, where)
    if value.axes and value.axes[-1]:
        fix = "Write [0, limit] or [low, high]. Each end may be a constant by label."
        raise entry.error(f"{where} need two ends", fix)
    pairs = scope.numbers(entry, where, (*axes, None)) if value.axes else scope.numbers(entry, where)
    if not 0 < pairs.ndim <= len(axes or (None,)) + 1 or pairs.shape[-1] != 2:
        fix = _FORMS if pairs.ndim else "Write [low, high]. A fixed value belongs under 'constants'."
        raise entry.error(f"{where} cannot be {describe(pairs.shape)}", fix)
    return pairs[..., 0], pairs[..., 1]


def _each(scope: Scope, entry: Entry, what: str, axes: Axes) -> tuple[Floats, Floats]:
    elements = [read_bounds(scope, item, what, axes[1:]) for item in entry.items or []]
    fault = f"an element of {what} needs one pair of bounds"
    low, high = (_stacked(entry, ends, axes, fault) for ends in zip(*elements, strict=True))
    return low, high


def _stacked(entry: Entry, values: Sequence[Floats], axes: Axes, fault: str) -> Floats:
    """Along the first axis. One number serves a whole row."""
    shape = max((each.shape for each in values), key=len)
    for item, each in zip(entry.items or [], values, strict=True):
        if each.ndim >= max(len(axes), 1) or each.shape not in ((), shape):
            raise item.error(fault, _FORMS)
    rows = np.array([np.broadcast_to(each, shape) for each in values])
    return rows.reshape(len(rows), *(1,) * (len(axes) - rows.ndim), *shape) if any(axes) else rows


def _end(scope: Scope, entry: Entry, what: str, sign: int, axes: Axes) -> Floats:
    """The lower bound if `sign` is -1, or else the upper: one number, or one for each element."""
    side, word = ("lower", "-inf") if sign < 0 else ("upper", "inf")
    if entry.text == "" or entry.items == []:
        raise entry.error(f"{what} lacks a bound", f"Give a number, or {word} for an open end.")
    if _is_free(scope, entry):
        raise entry.error(f"'free' stands for both bounds of {what}", f"For one open end, write {word}.")
    if (value := _open_end(scope, entry, sign * np.inf)) is not None:
        if value * sign < 0:
            raise entry.error(
                f"the {side} bound of {what} cannot be {entry.text}", f"Write {word}, or a number."
            )
        return np.array(value)
    if entry.pairs and axes and axes[0] and _is_special(scope, entry):
        entry = in_order(entry, axes[0], f"the bounds of {what}")
    if not entry.items or not _is_special(scope, entry):
        return scope.numbers(entry, f"the bounds of {what}", axes)
    values = [_end(scope, item, what, sign, axes[1:]) for item in entry.items]
    return _stacked(entry, values, axes, f"an element of {what} needs one {side} bound")


def _paired(entry: Entry, where: str, axes: Axes, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    lengths = zip(low.shape[::-1], high.shape[::-1], strict=False)
    agree = all(a == b or (len(axes) > 1 and 1 in (a, b)) for a, b in lengths)
    if max(low.ndim, high.ndim) > max(len(axes), 1) or not agree:
        fix = _FORMS if not agree else "A matrix needs its 'size: [3, 4]', or 'over: [plants, towns]'."
        raise entry.error(f"{where} are {describe(low.shape)} and {describe(high.shape)}", fix)
    low, high = np.broadcast_arrays(low, high)
    return low, high


def _checked(entry: Entry, what: str, low: Floats, high: Floats, fix: str) -> tuple[Floats, Floats]:
    if (wrong := np.flatnonzero(low > high)).size:
        first = f"{low.flat[wrong[0]]:g} > {high.flat[wrong[0]]:g}"
        raise entry.error(f"the lower bound of {what} is above the upper: {first}", fix)
    if largest_bound(low, high) > _LARGEST:
        raise entry.error(
            f"the bounds of {what} are too wide", "Stay within 1e300, or write inf for an open end."
        )
    return low, high


def largest_bound(low: Floats, high: Floats) -> float:
    """The size of the furthest end that is not open."""
    ends = np.abs([low, high])
    return float(ends[np.isfinite(ends)].max(initial=0))


def _is_free(scope: Scope, entry: Entry) -> bool:
    word = (entry.text or "").strip()
    return word.lower() == "free" and not scope.knows(word)


def _open_end(scope: Scope, entry: Entry, unsigned: float) -> float | None:
    """The infinity that `entry` spells, unless the word is the user's own. `null` stands for `unsigned`."""
    word = (entry.text or "").strip()
    if word.lower() in _NOTHING and (entry.empty or not scope.knows(word)):
        return unsigned
    if (match := _INFINITY.fullmatch(word)) and not scope.knows(match[2].partition(".")[0]):
        return np.inf if match[1] in ("", "+") else -np.inf
    return None


def _is_special(scope: Scope, entry: Entry) -> bool:
    """Whether it holds anything that an expression cannot."""
    if parts := entry.items or [value for _, value in entry.pairs or []]:
        return any(_is_special(scope, item) for item in parts)
    return entry.text == "" or _is_free(scope, entry) or _open_end(scope, entry, np.inf) is not None

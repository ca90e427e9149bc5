"""A variable's `bounds`."""

import re

import numpy as np

from lspcli.graph import describe
from lspcli.language import NUMBER_FIX
from lspcli.model.arrays import Floats
from lspcli.readers.entries import Entry
from lspcli.readers.scope import Scope

WHY_BOUNDS = (
    "The search samples the whole range between two finite bounds, so it needs both.\n"
    "Give the widest values that make physical sense, as in [0, 1000]; 'scale: log' suits many decades."
)
_FORMS = "Write [low, high], or a pair for each element: [[0, 1], [0, 5]]."
_UNBRACKETED = re.compile(r"\(?[^()\[\]]*(?:[,<≤]|\.\.| to )")
_OPEN = re.compile(r"[-+−]?\s*(?:\.?inf(?:inity)?|∞|none|unbounded)", re.IGNORECASE)


def read_bounds(scope: Scope, entry: Entry, what: str) -> tuple[Floats, Floats]:
    """The lower and upper bounds, as two numbers or two equally long vectors."""
    _check_closed(scope, entry, what)
    items, where = entry.items, f"the bounds of {what}"
    if items is None or all(item.items is not None for item in items):
        if entry.pairs is not None or _UNBRACKETED.match(entry.text or ""):
            raise entry.error(f"{where} must be a list in square brackets", _FORMS)
        pairs = scope.numbers(entry, where)
        if pairs.ndim not in (1, 2) or pairs.shape[-1] != 2:
            fix = _FORMS if pairs.ndim else "Write [low, high]. A fixed value belongs under 'constants'."
            raise entry.error(f"{where} cannot be {describe(pairs.shape)}", fix)
        low, high = pairs[..., 0], pairs[..., 1]
    elif len(items) == 2:
        low, high = (scope.numbers(item, where) for item in items)
        if max(low.ndim, high.ndim) > 1 or (low.ndim and high.ndim and low.shape != high.shape):
            raise entry.error(f"{where} are {describe(low.shape)} and {describe(high.shape)}", _FORMS)
        low, high = np.broadcast_arrays(low, high)
    elif len(items) == 1:
        raise entry.error(f"{what} has only one bound", WHY_BOUNDS)
    else:
        fix = f"{_FORMS} For a list of allowed values, write {{choices: [...]}}.\n{NUMBER_FIX}"
        raise entry.error(f"{what} has {len(items)} bounds, not 2", fix)
    if (wrong := np.flatnonzero(low > high)).size:
        first = f"{low.flat[wrong[0]]:g} > {high.flat[wrong[0]]:g}"
        raise entry.error(f"the lower bound of {what} is above the upper: {first}", "Write [low, high].")
    if max(np.abs(low).max(), np.abs(high).max()) > 1e300:
        raise entry.error(f"{where} are too wide to sample", WHY_BOUNDS)
    return low, high


def _check_closed(scope: Scope, entry: Entry, what: str) -> None:
    if entry.empty or entry.items == []:
        raise entry.error(f"{what} lacks a bound", WHY_BOUNDS)
    if entry.text and _OPEN.fullmatch(entry.text.strip()) and entry.text.lstrip("+- ") not in scope.names:
        raise entry.error(f"{what} has an infinite bound", WHY_BOUNDS)
    for item in entry.items or []:
        _check_closed(scope, item, what)

"""Bounds and ranges, whose ends may be open, as numbers to print and as a scale to draw on."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.variables import Space, Variable
from lspcli.studies import range_ends

# The share of a bar that is left beyond the data at an open end, so that no design seems to be on a bound.
_ROOM = 0.25

Pair = tuple[Any, Any]


def bounds_of(variable: Variable) -> list[Pair]:
    """Each element's bounds as results give values. An open end stays infinite."""
    low, high = (
        [variable.shown([end])[0] if isfinite(end) else end for end in ends.tolist()]
        for ends in (variable.low, variable.high)
    )
    return list(zip(low, high, strict=True))


def bound_pairs(space: Space) -> list[Pair]:
    return [pair for variable in space.variables for pair in bounds_of(variable)]


def range_pairs(space: Space, ranges: Mapping[str, Any]) -> list[Pair]:
    """Each column's range. An open end, which a result gives as `None`, is the variable's own bound."""
    pairs = _by_column(space, ranges)
    return [
        (least if low is None else low, most if high is None else high)
        for (low, high), least, most in zip(pairs, space.low.tolist(), space.high.tolist(), strict=True)
    ]


def range_box(space: Space, ranges: Mapping[str, Any]) -> Floats:
    """The same as two rows of a batch: the least values and the greatest."""
    is_open = [[end is None for end in pair] for pair in _by_column(space, ranges)]
    return np.where(np.transpose(is_open), [space.low, space.high], range_ends(space, ranges))


def _by_column(space: Space, ranges: Mapping[str, Any]) -> list[Pair]:
    return [pair for v in space.variables for pair in v.flattened(ranges[v.name])]


@dataclass(frozen=True)
class Scale:
    """A bar for each column, which runs between the bounds, or at an open end to just beyond the data."""

    space: Space
    low: Floats
    high: Floats

    @classmethod
    def around(cls, space: Space, x: Floats) -> "Scale":
        low, high = _measured(space, np.array([space.low, space.high]))
        known = _measured(space, np.vstack([space.low, space.high, x]))
        least = np.where(np.isfinite(known), known, np.inf).min(axis=0)
        most = np.where(np.isfinite(known), known, -np.inf).max(axis=0)
        least, most = (np.where(np.isfinite(end), end, 0.0) for end in (least, most))
        room = _ROOM * np.where(most > least, most - least, np.maximum(np.abs(most), 1))
        return cls(
            space,
            np.where(np.isfinite(low), low, least - room),
            np.where(np.isfinite(high), high, most + room),
        )

    def shares(self, x: Floats) -> Floats:
        """From 0 to 1."""
        span = np.where(self.high > self.low, self.high - self.low, 1.0)
        return (np.clip(_measured(self.space, x), self.low, self.high) - self.low) / span


def _measured(space: Space, x: Floats) -> Floats:
    """On each column's own scale. Quartered, because the distance between two huge values can overflow."""
    with np.errstate(divide="ignore"):
        return np.where(space.log, np.log(np.where(space.log, x, 1.0)), x) / 4

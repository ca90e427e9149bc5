"""Finite differences, for what the graph cannot see into."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Ints
from lspcli.model.variables import Space

ROUNDING = 1e-15
"""The least relative noise in a model's values."""


class Stencil(NamedTuple):
    """Where differences are taken. `lengths` has a row for each point: how far each input must move to
    change the outputs by their own size. The steps that balance truncation against `noise` follow from it.
    """

    lengths: Floats
    low: Floats
    high: Floats
    noise: float = ROUNDING
    central: bool = False

    @classmethod
    def within(cls, space: Space, x: Floats, noise: float = ROUNDING) -> "Stencil":
        extent = space.extent(x)
        own = np.maximum(np.abs(x), 1e-3 * extent)
        return cls(np.sqrt(own * np.minimum(own, extent)), space.least, space.most, max(noise, ROUNDING))


def quotients(
    function: Callable[[Floats], Floats], x: Floats, at: Floats, columns: Ints, moved: Floats
) -> Floats:
    """(points, columns, outputs): the change from the values `at` x, per unit, as each column is `moved`."""
    probes = np.repeat(x[:, None, :], len(columns), axis=1)
    probes[:, np.arange(len(columns)), columns] = moved
    there = function(probes.reshape(-1, x.shape[1])).reshape(len(x), len(columns), -1)
    return (there - at[:, None, :]) / (moved - x[:, columns])[:, :, None]


def differences(
    function: Callable[[Floats], Floats], x: Floats, at: Floats, columns: Ints, stencil: Stencil
) -> Floats:
    """The derivatives, shaped like `quotients`. The function is never called outside the bounds."""
    here, lengths = x[:, columns], stencil.lengths[:, columns]
    low, high = stencil.low[columns], stencil.high[columns]

    def towards(step: Floats, rows: Ints | slice = slice(None)) -> Floats:
        return quotients(function, x[rows], at[rows], columns, np.clip(here + step, low, high)[rows])

    step = np.minimum(stencil.noise ** (1 / 2) * lengths, high / 4 - low / 4)
    step = np.where(here + step > high, -step, step)
    if stencil.central:
        wide = 0.2 * stencil.noise ** (1 / 3) * lengths
        fits = (here - wide >= low) & (here + wide <= high)
        ahead, behind = towards(np.where(fits, wide, 30 * step)), towards(np.where(fits, -wide, 60 * step))
        slopes = np.where(fits[:, :, None], (ahead + behind) / 2, 2 * ahead - behind)
    else:
        slopes = towards(step)
    # At the edge of where the function is defined, the other side may still serve.
    for sign in (-1, 1)[: 1 + stencil.central]:
        lost = np.any(np.isnan(slopes).all(axis=2), axis=1) & ~np.isnan(at).all(axis=1)
        if len(rows := np.flatnonzero(lost)):
            slopes[rows] = np.where(np.isfinite(slopes[rows]), slopes[rows], towards(sign * step, rows))
    return np.where(np.isfinite(slopes), slopes, 0.0)

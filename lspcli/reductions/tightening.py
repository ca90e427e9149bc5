"""Narrow the bounds to those that the constraints imply. Every design is its own way back."""

import numpy as np

from lspcli.graph import Formulation, implied
from lspcli.model.errors import ProblemError
from lspcli.model.variables import Space
from lspcli.reductions.reduction import Reduced

# A bound moves only if that takes this share off the range, and then stays this share of the range
# outside the constraint that implies it, so that the two are never active together.
_WORTHWHILE, _CLEARANCE = 0.1, 1e-3


def tighten_bounds(formulation: Formulation) -> Reduced | None:
    space, found = formulation.space, implied(formulation)
    if found is None or found.empty:
        return None
    box = found.box
    with np.errstate(all="ignore"):
        width = box.high - box.low
        ends = np.array([box.low, box.high])
        size = np.where(np.isfinite(width), width + 1e-6 * np.abs(ends), np.abs(ends))
        clearance = _CLEARANCE * np.where(space.log, ends, size) * space.continuous
        low, high = np.fmax(space.low, box.low - clearance[0]), np.fmin(space.high, box.high + clearance[1])
        gain = 1 - np.ptp(space.shrink(np.array([low, high])), axis=0)
    moves = (gain > _WORTHWHILE) | (space.wide & ((low > space.low) | (high < space.high)))
    # A list's cells are numbered from its first choice, so its bounds stay.
    moves &= space.free & np.repeat(
        [not v.choices for v in space.variables], [v.size for v in space.variables]
    )
    if not moves.any():
        return None
    narrowed = space.narrowed(np.where(moves, low, space.low), np.where(moves, high, space.high))
    return Reduced(formulation.within(narrowed))


def boxed(formulation: Formulation) -> Reduced:
    """For a method that samples a box evenly: each open bound is closed by the one that is implied."""
    space = formulation.space
    if not space.wide.any():
        return Reduced(formulation)
    low, high = space.low, space.high
    if (found := implied(formulation)) and not found.empty:
        low, high = (
            np.where(space.least != low, found.box.low, low),
            np.where(space.most != high, found.box.high, high),
        )
    if (unbounded := np.flatnonzero(~np.isfinite(high - low) | (space.log & (low <= 0)))).size:
        name = space.columns[unbounded[0]]
        message = (
            f"the classic method samples a box, and the constraints imply no bound for '{name}' on one side"
        )
        raise ProblemError(message, f"Give '{name}' two finite bounds, or use --method auto.")
    return Reduced(formulation.within(Space(space.narrowed(low, high).variables, np.maximum(-low, high))))

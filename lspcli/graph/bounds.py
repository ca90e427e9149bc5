"""What a formulation's algebra says of its variables and its cost, before any search."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from lspcli.graph.formulation import Formulation
from lspcli.graph.interval_rules import Interval
from lspcli.graph.intervals import Enclosure, enclose, narrow
from lspcli.graph.scales import magnitudes
from lspcli.model.arrays import Floats
from lspcli.model.variables import Space

# Propagation can creep on for ever, so it ends once no interval has lost this share of its width.
_PROGRESS, _MOST_PASSES = 0.1, 12
# Far more than the rounding in a whole number's bound, and far less than a cell.
_WHOLE = 1e-6


class Implied(NamedTuple):
    """Every design that meets the rows lies in `box`. If `empty`, there is none, and `box` means nothing."""

    box: Interval
    enclosure: Enclosure
    empty: bool


_KNOWN: WeakKeyDictionary[Formulation, Implied | None] = WeakKeyDictionary()


def implied(formulation: Formulation, level: float = np.inf, slack: float = 0.0) -> Implied | None:
    """For designs that cost no more than `level`. `None` if the formulation has no factorable form.

    With `slack`, a row may be broken by that share of the greatest size that its terms can have.
    """
    if level < np.inf or slack:
        return _propagated(formulation, level, slack)
    if formulation not in _KNOWN:
        _KNOWN[formulation] = _propagated(formulation, level, slack)
    return _KNOWN[formulation]


def _propagated(formulation: Formulation, level: float, slack: float) -> Implied | None:
    form, space = formulation.factorable, formulation.space
    if form is None:
        return None
    box = Interval(space.low, space.high)
    enclosure = enclose(form, box)
    for _ in range(_MOST_PASSES if formulation.comparisons or level < np.inf else 0):
        give = np.zeros(len(formulation.equality))
        if slack:
            terms = np.abs(form.outputs.values) * abs(enclosure.atoms).high[form.outputs.columns]
            give = slack * form.outputs.row_sums(np.where(np.isfinite(terms), terms, 0.0))[1:]
        limits = Interval(
            np.append(-np.inf, np.where(formulation.equality, -give, -np.inf)), np.append(level, give)
        )
        atoms = narrow(form, enclosure, limits)
        outputs = enclosure.outputs.meet(limits)
        before, box = box, _on_grid(space, atoms[1 : 1 + space.size])
        if any((each.low > each.high).any() for each in (atoms, outputs, box)):
            return Implied(before, enclosure, True)
        enclosure = enclose(form, box, atoms)
        with np.errstate(all="ignore"):
            closed = np.isinf([before.low, before.high]) & np.isfinite([box.low, box.high])
            if not (
                closed.any() or (box.high - box.low < (1 - _PROGRESS) * (before.high - before.low)).any()
            ):
                break
    return Implied(box, enclosure, False)


def _on_grid(space: Space, box: Interval) -> Interval:
    if not space.discrete.any():
        return box
    low = space.at_cells(np.ceil(space.positions(box.low) - _WHOLE))
    high = space.at_cells(np.floor(space.positions(box.high) + _WHOLE))
    movable = space.discrete & (box.low <= box.high)
    return Interval(
        np.where(movable & (box.low > space.least), low, box.low),
        np.where(movable & (box.high < space.most), high, box.high),
    )


def with_scales(formulation: Formulation, starts: Floats) -> Formulation:
    """The formulation with a scale for each wide variable: from the model, or from the user's `starts`."""
    space, form = formulation.space, formulation.factorable if formulation.space.wide.any() else None
    found = implied(formulation) if form else None
    if not (form and found):
        return formulation
    with np.errstate(all="ignore"):
        size = np.where(
            space.log, np.sqrt(space.least) * np.sqrt(space.most), np.maximum(-space.low, space.high) / 2
        )
        known = np.where(space.wide | (size == 0), np.nan, size)
        given = np.abs(np.nan_to_num(starts)).max(axis=0, initial=0.0)
        known = np.where(space.wide & (given > 0), given, known)
        scale = magnitudes(form, known, found.enclosure.arguments)
    if not found.empty:
        reach = abs(found.box)
        scale = np.where(reach.high > 0, np.clip(scale, reach.low, reach.high), scale)
    return formulation.within(Space(space.variables, scale))

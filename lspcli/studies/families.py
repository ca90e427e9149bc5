"""Which optima only exchange like parts, as two peaks of a fit do.

One design is such an exchange of another if some permutation of the variables turns the one into the other,
and leaves the objective and the set of constraints unchanged at other designs too. Names play no part.
"""

import numpy as np

from lspcli.evaluation import Model
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.variables import Space

# Two values of optima are the same within these shares of themselves and of their variable's extent, if that
# is under a share of the distance between the two closest optima.
_OF_VALUE, _OF_EXTENT, _OF_DISTANCE = 1e-4, 1e-6, 1e-2
# A permutation is tried at this many designs. Their continuous values stay this near to the optimum's, where
# the model is defined and each part has its effect.
_PROBES, _NEARBY = 8, 0.02
_ROUNDING = 1e-11
# The work allowed, in rough seconds; and that of a batch, and of sorting one row.
_MOST_WORK, _PER_BATCH, _PER_ROW = 0.5, 1e-4, 3e-8


def families(model: Model, x: Floats) -> list[int]:
    """A number for each design, from 1 and in their order. The user's code is never run to find them."""
    if len(x) < 2 or model.opaque:
        return list(range(1, len(x) + 1))
    classes, exchanges = _classes(model.space, x), _Exchanges(model)
    numbers: list[int] = []
    firsts: dict[bytes, list[int]] = {}
    for row, own in enumerate(classes):
        rivals = firsts.setdefault(np.sort(own).tobytes(), [])
        first = next((each for each in rivals if exchanges.exist(x[each], classes[each], own)), None)
        numbers.append(max(numbers, default=0) + 1 if first is None else numbers[first])
        if first is None:
            rivals.append(row)
    return numbers


def _classes(space: Space, x: Floats) -> Ints:
    """A number for each element of each design, shared by those with the same value, kind and unit."""
    closest = min(np.abs(x[row + 1 :] - x[row]).max(axis=1).min() for row in range(len(x) - 1))
    blur = np.minimum(_OF_VALUE * np.abs(x) + _OF_EXTENT * space.extent(x), _OF_DISTANCE * closest)
    order = np.argsort(x, axis=None)
    values, blurs = x.ravel()[order], (blur * space.continuous).ravel()[order]
    classes = np.empty(x.size, dtype=np.intp)
    classes[order] = np.append(0, np.diff(values) > np.maximum(blurs[1:], blurs[:-1])).cumsum()
    sorts = [f"{each.kind} {each.unit}" for each in space.variables for _ in range(each.size)]
    return classes.reshape(x.shape) * space.size + np.unique(sorts, return_inverse=True)[1]


class _Exchanges:
    def __init__(self, model: Model) -> None:
        self._model, self._work = model, 0.0
        space = model.space
        unit = np.random.default_rng(0).random((2, _PROBES, space.size))
        self._shifts, self._allowed = _NEARBY * (2 * unit - 1), space.decode(unit[0])

    def exist(self, x: Floats, classes: Ints, others: Ints) -> bool:
        """Whether the design `x`, of `classes`, can be turned into one of the classes `others`.

        Each variable in turn takes values of its own, and is paired with one that has the same effect with
        them. A pairing is never undone, so an exchange can be missed, but none is found that is not there.
        """
        if self._work > _MOST_WORK or (classes == others).all():
            return False
        space = self._model.space
        known, firsts, counts = np.unique(classes, return_index=True, return_counts=True)
        by_value, by_extent = self._shifts
        own = np.clip(x + by_value * x + _NEARBY * by_extent * space.extent(x), space.least, space.most)
        own = np.where(space.continuous, own, self._allowed)
        shared = np.where(counts == 1, own[:, firsts], x[firsts])
        here, there = (shared[:, known.searchsorted(each)] for each in (classes, others))
        usual = self._outputs(own[None])[0]
        if not self._alike(here, there[None], usual)[0]:
            return False
        unpaired = np.ones(space.size, dtype=bool)
        for column in np.flatnonzero(counts[known.searchsorted(classes)] > 1):
            here[:, column] = own[:, column]
            partners = np.flatnonzero(unpaired & (others == classes[column]))
            partners = partners[np.argsort(np.abs(partners - column), kind="stable")]
            tried = np.where(partners[:, None, None] == np.arange(space.size), own[:, [column]], there)
            if self._work > _MOST_WORK or not (alike := self._alike(here, tried, usual)).any():
                return False
            there, unpaired[partners[alike.argmax()]] = tried[alike.argmax()], False
        return True

    def _outputs(self, probes: Floats) -> Floats:
        """For each set of probes: the cost, the sorted inequalities and the sorted equalities."""
        model, x = self._model, probes.reshape(-1, probes.shape[-1])
        self._work += _PER_BATCH + model.work_per_batch
        self._work += len(x) * (model.work + _PER_ROW * len(model.equality))
        with np.errstate(all="ignore"):
            cost, excess = model(x)
        rows = np.sort(excess[:, ~model.equality]), np.sort(np.abs(excess[:, model.equality]))
        found = np.column_stack([cost, *rows]).reshape(len(probes), _PROBES, -1)
        return np.where(np.isfinite(found), found, np.nan)

    def _alike(self, probes: Floats, others: Floats, usual: Floats) -> Mask:
        """Which of the `others` give what `probes` give. `usual` outputs tell the size of rounding."""
        found = self._outputs(np.concatenate([probes[None], others]))
        size = np.fmax.reduce(np.abs(np.concatenate([found[0], usual])))
        same = np.abs(found[1:] - found[0]) <= max(_ROUNDING, 10 * self._model.noise) * size
        undefined = np.isnan(found[0])
        same |= undefined & np.isnan(found[1:])
        return np.asarray(same.all(axis=(1, 2)) & ~undefined.all(axis=0).any())

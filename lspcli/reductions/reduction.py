"""What a reduction of a whole formulation gives."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from lspcli.graph import Formulation
from lspcli.model.arrays import Floats


class Reduced(NamedTuple):
    """A simpler formulation, with the same cost and the same columns: a variable that it has done away with
    is fixed. `restore` takes a batch of its designs to those of the formulation that it was made from.
    """

    formulation: Formulation
    restore: Callable[[Floats], Floats] = np.asarray


Reduction = Callable[[Formulation], Reduced | None]
"""Gives `None` if it has nothing to do."""


def chained(steps: Sequence[Reduced]) -> Reduced:
    """Reductions of which each was made from the one before, as one."""
    back = [step.restore for step in reversed(steps)]
    return Reduced(steps[-1].formulation, lambda x: reduce(lambda y, restore: restore(y), back, x))

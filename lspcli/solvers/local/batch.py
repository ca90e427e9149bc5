"""The points that are being refined, each with what it has learned of its surroundings."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.solvers.local.quadratic import FAR


@dataclass
class Batch:
    """Steps, Jacobians and Hessians are in units of `scale`. `low` and `high` bound the places."""

    index: Ints
    inputs: Floats
    place: Floats
    out: Floats
    low: Floats
    high: Floats
    scale: Floats
    lengths: Floats
    jacobian: Floats
    hessian: Floats
    damping: Floats
    """The multiple of the identity in `hessian`, unless that is learned."""
    penalty: Floats
    radius: Floats
    age: Floats
    """Steps since the Hessian was last reset."""
    strikes: Floats
    """Steps that went nowhere."""
    reviewed: Floats
    """The cost at the last review of progress."""
    active: Floats
    traces: Mask
    """The variables on a log scale that are too small for the cost to show whether they have settled."""

    def only(self, rows: Mask) -> "Batch":
        return Batch(*(each[rows] for each in vars(self).values()))

    def room(self, rows: Any) -> tuple[Floats, Floats]:
        place, scale = self.place[rows], self.scale[rows]
        return np.maximum((self.low[rows] - place) / scale, -FAR), np.minimum(
            (self.high[rows] - place) / scale, FAR
        )

    def moved(self, rows: Ints, move: Floats) -> Floats:
        """Places within the bounds, and exactly on one where only rounding kept them off."""
        scale, low, high = self.scale[rows], self.low[rows], self.high[rows]
        place, rounding = self.place[rows] + move * scale, 1e-15 * scale
        return np.where(place < low + rounding, low, np.where(place > high - rounding, high, place))

    def rescale(self, scale: Floats) -> None:
        """Change the units, which leaves each point's quadratic model as it is."""
        ratio, self.scale = scale / self.scale, scale
        self.jacobian = self.jacobian * ratio[:, None, :]
        self.hessian = self.hessian * ratio[:, :, None] * ratio[:, None, :]

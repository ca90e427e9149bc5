"""Designs that remember where they were drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.variables import Space
from lspcli.solvers.points import Points


@dataclass(frozen=True)
class Draws(Points):
    """`unit` holds each design's place in the unit cube, before its discrete variables were rounded.

    A cuboid that is fitted to these can close in by less than a cell. One around the rounded designs stands
    still until every survivor has left a value, which among many variables is too late.
    """

    unit: Floats

    @classmethod
    def of(cls, space: Space, points: Points, drawn: Floats | None = None) -> "Draws":
        unit = space.encode(points.x)
        if drawn is not None:
            unit = np.where(space.discrete, drawn, unit)
        return cls(*points._fields(), unit)

    @classmethod
    def none(cls, size: int) -> "Draws":
        return cls(*Points.none(size)._fields(), np.empty((0, size)))

    def __getitem__(self, rows: Any) -> "Draws":
        return Draws(*super().__getitem__(rows)._fields(), self.unit[rows])

    def then(self, others: "Draws") -> "Draws":
        return Draws(*(self + others)._fields(), np.concatenate([self.unit, others.unit]))

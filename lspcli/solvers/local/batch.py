"""The points that are being refined, each with what it has learned of its surroundings."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.solvers.local.steps import Layout


@dataclass
class Batch:
    """Steps, slopes and curvature are in units of `scale`. `low` and `high` bound the places."""

    index: Ints
    inputs: Floats
    place: Floats
    out: Floats
    low: Floats
    high: Floats
    scale: Floats
    lengths: Floats
    slope: Floats
    curvature: Floats
    penalty: Floats
    radius: Floats
    age: Floats
    """Steps since the curvature was last reset."""
    strikes: Floats
    """Steps that went nowhere."""
    reviewed: Floats
    """The cost at the last review of progress."""
    active: Floats

    def only(self, rows: Mask) -> "Batch":
        return Batch(*(each[rows] for each in vars(self).values()))

    def room(self, rows: Any) -> tuple[Floats, Floats]:
        place, scale = self.place[rows], self.scale[rows]
        return (self.low[rows] - place) / scale, (self.high[rows] - place) / scale

    def moved(self, rows: Ints, move: Floats) -> Floats:
        """Places within the bounds, and exactly on one where only rounding kept them off."""
        scale, low, high = self.scale[rows], self.low[rows], self.high[rows]
        place, rounding = self.place[rows] + move * scale, 1e-15 * scale
        return np.where(place < low + rounding, low, np.where(place > high - rounding, high, place))

    def learn(self, move: Floats, change: Floats, rows: Mask, whole_step: Mask) -> None:
        """The BFGS update, with Powell's damping, after shrinking an estimate that has proved too stiff."""
        pushed = (self.curvature @ move[:, :, None])[:, :, 0]
        expected = (move * pushed).sum(axis=1)
        ratio = (move * change).sum(axis=1) / expected
        first = (self.age == 0) & (ratio > 0)
        sizing = np.minimum(
            np.maximum(ratio, np.where(first, 0.1, 1 - 0.4 * whole_step)), np.where(first, 1e6, 1.0)
        )
        pushed, expected, ratio = pushed * sizing[:, None], expected * sizing, ratio / sizing
        blend = np.where(ratio < 0.2, 0.8 / (1 - ratio), 1.0)[:, None]
        change = blend * change + (1 - blend) * pushed
        gained = change / np.sqrt((move * change).sum(axis=1))[:, None]
        lost = pushed / np.sqrt(expected)[:, None]
        updated = self.curvature * sizing[:, None, None]
        updated += gained[:, :, None] * gained[:, None, :] - lost[:, :, None] * lost[:, None, :]
        diagonal = updated.diagonal(0, 1, 2)
        unsound = ~(rows & ((diagonal > 0) & (diagonal < 1e290)).all(axis=1))
        updated[unsound] = self.curvature[unsound]
        self.curvature = updated


def fresh_curvature(layout: Layout, out: Floats, slope: Floats, reach: Floats) -> Floats:
    """A multiple of the identity, such that steepest descent would go as far as `reach`."""
    gradient = slope[:, 0]
    if layout.has_squares:
        gradient = gradient + 0.2 * (out[:, None, layout.squares] @ slope[:, layout.squares])[:, 0]
    if layout.has_absolutes:
        gradient = np.abs(gradient) + np.abs(slope[:, layout.absolutes]).mean(axis=1)
    steepness = np.abs(gradient).max(axis=1, initial=0.0)
    return (np.where(steepness > 1e-280, steepness, 1e-200) / reach)[:, None, None] * np.eye(slope.shape[2])

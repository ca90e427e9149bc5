"""The head lost along links, each of one pipe or of several in series. All in SI units."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lspcli.model.arrays import Floats

GRAVITY = 9.80665
WATER_VISCOSITY = 1.004e-6  # at 20 °C
_LAMINAR, _TURBULENT = 2000.0, 4000.0


class Friction(Protocol):
    def prepare(self, length: Floats, diameter: Floats, roughness: Floats) -> list[Floats]:
        """What does not change with the flow, given arrays of (points, pipes in series, links)."""

    def resistance(self, rate: Floats, *prepared: Floats) -> tuple[Floats, Floats]:
        """The loss per unit flow and the loss's slope, at positive flows `rate` (points, links)."""

    def sensitivity(self, rate: Floats, length: Floats, diameter: Floats, roughness: Floats) -> list[Floats]:
        """The derivatives of the loss per unit flow by each pipe's length, diameter and roughness."""


@dataclass(frozen=True)
class HazenWilliams:
    """loss = coefficient * L * (Q / C)**flow_exponent / D**diameter_exponent, by default as in EPANET."""

    coefficient: float = 10.667
    flow_exponent: float = 1.852
    diameter_exponent: float = 4.871

    def prepare(self, length: Floats, diameter: Floats, roughness: Floats) -> list[Floats]:
        each = length / (roughness**self.flow_exponent * diameter**self.diameter_exponent)
        return [self.coefficient * each.sum(axis=1)]

    def resistance(self, rate: Floats, *prepared: Floats) -> tuple[Floats, Floats]:
        ratio = prepared[0] * rate ** (self.flow_exponent - 1)
        return ratio, self.flow_exponent * ratio

    def sensitivity(self, rate: Floats, length: Floats, diameter: Floats, roughness: Floats) -> list[Floats]:
        alpha, beta = self.flow_exponent, self.diameter_exponent
        per_length = self.coefficient * rate[:, None] ** (alpha - 1) / (roughness**alpha * diameter**beta)
        ratio = per_length * length
        return [per_length, -beta * ratio / diameter, -alpha * ratio / roughness]


@dataclass(frozen=True)
class DarcyWeisbach:
    """loss = f * L / D * v**2 / 2g.

    As in EPANET, f is 64 / Re in laminar flow, Swamee and Jain's (1976) formula in turbulent flow, and
    between them the cubic that meets both in value and slope.
    """

    viscosity: float = WATER_VISCOSITY
    gravity: float = GRAVITY

    def prepare(self, length: Floats, diameter: Floats, roughness: Floats) -> list[Floats]:
        return [
            8 * length / (math.pi**2 * self.gravity * diameter**5),
            4 / (math.pi * self.viscosity * diameter),
            np.where(roughness >= 0, roughness / (3.7 * diameter), np.nan),
        ]

    def resistance(self, rate: Floats, *prepared: Floats) -> tuple[Floats, Floats]:
        scale, reynolds_per_flow, wall = prepared
        reynolds = reynolds_per_flow * rate[:, None]
        factor, change = _friction_factor(reynolds, wall)
        scale = scale * rate[:, None]
        return (scale * factor).sum(axis=1), (scale * (2 * factor + reynolds * change)).sum(axis=1)

    def sensitivity(self, rate: Floats, length: Floats, diameter: Floats, roughness: Floats) -> list[Floats]:
        scale, reynolds_per_flow, wall = self.prepare(np.ones(1), diameter, roughness)
        scale, reynolds = scale * rate[:, None], reynolds_per_flow * rate[:, None]
        (factor, change), by_wall = _friction_factor(reynolds, wall), _factor_by_wall(reynolds, wall)
        return [
            scale * factor,
            -scale * length * (5 * factor + reynolds * change + wall * by_wall) / diameter,
            scale * length * by_wall / (3.7 * diameter),
        ]


def _swamee_jain(reynolds: Floats, wall: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """f, its derivative by the Reynolds number, and its logarithm's argument and value.

    Slower flow is taken to be just turbulent.
    """
    turbulent = np.maximum(reynolds, _TURBULENT)
    viscous = 5.74 * turbulent**-0.9
    argument = wall + viscous
    logarithm = np.log(argument)
    factor = (0.5 * math.log(10) / logarithm) ** 2
    return factor, 1.8 * factor * viscous / (logarithm * argument * turbulent), argument, logarithm


def _factor_by_wall(reynolds: Floats, wall: Floats) -> Floats:
    """The derivative of f by `wall`. The cubic feels it through the value and slope at its turbulent end."""
    factor, change, argument, logarithm = _swamee_jain(reynolds, wall)
    value, slope = -2 * factor / (logarithm * argument), -change * (3 / logarithm + 1) / argument
    width = _TURBULENT - _LAMINAR
    t = np.clip((reynolds - _LAMINAR) / width, 0, 1)
    return t**2 * ((3 - 2 * t) * value + (t - 1) * width * slope)


def _friction_factor(reynolds: Floats, wall: Floats) -> tuple[Floats, Floats]:
    """f and its derivative by the Reynolds number."""
    factor, change, _, _ = _swamee_jain(reynolds, wall)
    slow = reynolds < _TURBULENT
    if not slow.any():
        return factor, change
    width = _TURBULENT - _LAMINAR
    t, first, lean = (reynolds - _LAMINAR) / width, 64 / _LAMINAR, -64 * width / _LAMINAR**2
    cubic = lean + change * width - 2 * (factor - first)
    square = factor - first - lean - cubic
    slow_factor = np.where(t < 0, 64 / reynolds, first + t * (lean + t * (square + t * cubic)))
    slow_change = np.where(t < 0, -64 / reynolds**2, (lean + t * (2 * square + 3 * t * cubic)) / width)
    return np.where(slow, slow_factor, factor), np.where(slow, slow_change, change)

"""Measure the noise in a simulator's last digits, so that finite differences can step over it."""

from math import comb, sqrt

import numpy as np

from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.points import Points

_POINTS, _ORDER, _SPACING = 8, 5, 7e-4
_MOST = 1e-3


def measure_noise(evaluator: Evaluator, rng: np.random.Generator, around: Points) -> None:
    """Record the relative noise of the user's code, from high differences along two short lines.

    This is Moré and Wild's estimate (2011).
    A line that crosses a kink overstates it, so the quietest line counts.
    """
    space, levels = evaluator.space, []
    for x in around.x[: 2 * (evaluator.opaque and space.continuous.any())]:
        unit = space.encode(x)
        heading = np.where(unit > 0.5, -1, 1) * rng.uniform(0.5, 1, space.size) * space.continuous
        points, values = evaluator.measure(
            space.decode(unit + _SPACING * np.arange(_POINTS)[:, None] * heading)
        )
        outputs = np.column_stack([values.cost, values.excess])
        sizes = np.column_stack([np.abs(values.cost), evaluator.scoring.sizes(points.x)]).max(axis=0)
        rough = np.sqrt((np.diff(outputs, _ORDER, axis=0) ** 2).mean(axis=0)) / sqrt(comb(2 * _ORDER, _ORDER))
        levels.append(3 * (rough / np.maximum(sizes, 1e-300)).max())
    level = min((each for each in levels if np.isfinite(each)), default=0.0)
    if level > 1e-13:
        evaluator.record.noise = min(float(level), _MOST)

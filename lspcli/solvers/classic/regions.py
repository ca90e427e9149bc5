"""Where new designs are drawn: the cuboid, and the rhombohedron within it. All is in unit coordinates."""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.variables import Space

_STANDARD_ERRORS = 3
# Fewer points than this are often in line by chance.
_LEAST_FOR_A_LINE = 5


class Strip(NamedTuple):
    """Column `across` lies within `reach` of `offset + slope * along`."""

    along: int
    across: int
    offset: float
    slope: float
    reach: float


class Region(NamedTuple):
    low: Floats
    high: Floats
    strip: Strip | None = None

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Uniform points: `count`, less those of a strip that fall outside the bounds."""
        shares = rng.random((count, len(self.low)))
        unit = self.low + shares * (self.high - self.low)
        if self.strip is None:
            return unit
        along, across, offset, slope, reach = self.strip
        unit[:, across] = offset + slope * unit[:, along] + reach * (2 * shares[:, across] - 1)
        return unit[(unit[:, across] >= 0) & (unit[:, across] <= 1)]


def fit_region(space: Space, options: Options, unit: Floats, fence: Floats) -> Region:
    """The region around two or more points, which are ordered best first, within the corners `fence`."""
    low, high = unit.min(axis=0), unit.max(axis=0)
    if options.stretch == "on":
        # The gap that a uniform sample is expected to leave at each end [3.4].
        margin = (high - low) / (len(unit) - 1)
        low, high = low - margin, high + margin
    if options.skew == "on":
        low, high = _skewed(space, options, low, high, unit[0])
    strip = _strip(space, unit, options.correlation) if options.rhombohedron == "on" else None
    return Region(np.clip(low, *fence), np.clip(high, *fence), strip)


def _skewed(space: Space, options: Options, low: Floats, high: Floats, best: Floats) -> tuple[Floats, Floats]:
    """Both faces move towards a best point that is well off centre [3.5]."""
    lean = 2 * best - low - high
    lean = np.where(space.continuous & (np.abs(lean) > options.skew_threshold * (high - low)), lean, 0.0)
    near, far = options.skew_near * lean, options.skew_far * lean
    return low + np.where(lean < 0, near, far), high + np.where(lean < 0, far, near)


def _strip(space: Space, unit: Floats, least_correlation: float) -> Strip | None:
    """The band around the regression line of the most correlated pair [3.6]."""
    columns = np.flatnonzero(space.continuous & (np.ptp(unit, axis=0) > 1e-150))
    if len(columns) < 2 or len(unit) < _LEAST_FOR_A_LINE:
        return None
    centre = unit.mean(axis=0)
    centred = unit - centre
    normal = centred[:, columns] / np.linalg.norm(centred[:, columns], axis=0)
    correlation = np.abs(normal.T @ normal) - 2 * np.tri(len(columns))
    if correlation.max() < least_correlation:
        return None
    along, across = (int(columns[i]) for i in divmod(int(correlation.argmax()), len(columns)))
    x, y = centred[:, along], centred[:, across]
    slope = float(x @ y / (x @ x))
    error = float(np.sqrt(((y - slope * x) ** 2).sum() / (len(unit) - 2)))
    return Strip(along, across, centre[across] - slope * centre[along], slope, _STANDARD_ERRORS * error)

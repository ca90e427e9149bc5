"""How many designs to keep, where to cut the level, and when to stop [2.3.3, 2.3.5, 5.2.1]."""

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.variables import Space
from lspcli.solvers.classic.memory import Cluster

_VARIANCE = 1e-6
_FALL = 1e-3
_SIDE = 1e-3
_ROUNDING = 1e-14


def keep_after(options: Options, space: Space, cuts: int) -> int:
    size = max(1, int(space.free.sum()))
    # Ten for each variable up to six, then a line through the 160 that served 38.
    keep = options.keep or min(10 * size, 60 + (size - 6) * 100 // 32 if size > 6 else 60)
    if options.taper == "off":
        return keep
    return max(round(1.3 * keep) - cuts * (1 if keep < 50 else 2), round(2 * keep / 3), 4)


def next_level(options: Options, values: Floats) -> float:
    """A level that at least one value is under, and not all, unless they are equal."""
    least, most = float(values.min()), float(values.max())
    if options.survivors is not None:
        level = float(np.sort(values)[max(0, round(options.survivors * len(values)) - 1)])
        if level < most:
            return level
    # Rounding can put the mean of nearly equal values outside them.
    return max(least, min(float((values / len(values)).sum()), float(np.nextafter(most, least))))


def is_flat(cluster: Cluster, values: Floats) -> bool:
    """Whether only rounding is left between the level and the best value."""
    return bool(cluster.level - values.min() <= _ROUNDING * abs(cluster.level))


def has_converged(options: Options, space: Space, cluster: Cluster, values: Floats) -> bool:
    def limit(usual: float) -> float:
        return usual if options.stop_at is None else options.stop_at

    if options.stop == "variance":
        return bool(np.mean((values - cluster.level) ** 2) <= limit(_VARIANCE))
    if options.stop == "level":
        return cluster.fall <= limit(_FALL)
    # A discrete side never gets shorter than its cell.
    sides = (cluster.high - cluster.low)[space.continuous]
    if not len(sides):
        return False
    if options.stop == "volume":
        least = len(sides) * np.log(_SIDE) if options.stop_at is None else np.log(options.stop_at)
        return bool(np.log(sides).sum() <= least)
    if options.stop == "sides":
        return bool(sides.sum() <= limit(_SIDE * len(sides)))
    return bool(sides.max() <= limit(_SIDE))

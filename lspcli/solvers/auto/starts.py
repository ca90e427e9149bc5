"""Choose starts by nearest-better clustering (Preuss, 2010): far from any better design is a new basin."""

import numpy as np

from lspcli.model.arrays import Floats, Ints
from lspcli.solvers.auto.tuning import BASIN_SHARE, RANDOM_REACH
from lspcli.solvers.points import distances

_PIECE, _MOST_COMPARED = 500, 4000


def nearest_better(unit: Floats, visited: Floats) -> Floats:
    """Each point's distance to the nearest that comes before it, or that has been `visited`."""
    gaps = np.empty(len(unit))
    for start in range(0, len(unit), _PIECE):
        part = unit[start : start + _PIECE]
        apart = distances(part, unit[: start + _PIECE])
        apart[np.arange(apart.shape[1]) >= start + np.arange(len(part))[:, None]] = np.inf
        gaps[start : start + _PIECE] = np.minimum(
            apart.min(axis=1), distances(part, visited).min(axis=1, initial=np.inf)
        )
    return np.sqrt(gaps)


def choose_starts(unit: Floats, visited: Floats, count: int) -> tuple[Ints, Floats]:
    """Rows of `unit`, which is ordered best first, and a first step for each that stays in its basin."""
    unit = unit[:_MOST_COMPARED]
    gaps = nearest_better(unit, visited)
    # Between equally remote designs, the better one is the more promising.
    rows = np.argsort(-gaps * np.linspace(1.0, 0.5, len(unit)), kind="stable")[:count]
    rows = rows[gaps[rows] > 1e-7]
    return rows, np.clip(BASIN_SHARE * gaps[rows], 1e-4, RANDOM_REACH)

"""Basin hopping (Wales and Doye, 1997): change a few variables of a good local optimum, and refine again."""

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.model.variables import Space
from lspcli.solvers.auto.tuning import HOP_MIX, SAME_PLACE, SCAN_LENGTH, SCAN_POINTS
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.mixtures import kinds, swapped
from lspcli.solvers.points import Points


def perturbed(space: Space, rng: np.random.Generator, elite: Floats, count: int) -> Floats:
    """Changed copies of the designs `elite`, most of them of the first.

    A few variables are redrawn, put on a bound or shaken; or all are shaken, or crossed with another
    design's; or two are swapped.
    """
    pool = space.encode(elite)
    unit = pool[(len(pool) * rng.random(count) ** 3).astype(np.intp)]
    other = pool[rng.integers(len(pool), size=count)]
    kind, draws = kinds(rng, HOP_MIX, count), rng.random(unit.shape)
    how_many = np.ceil(max(2, space.free.sum() / 2) ** rng.random((count, 1)) ** 2) - rng.integers(
        2, size=(count, 1)
    )
    few = np.where(space.free, rng.random(unit.shape), 2).argsort(axis=1).argsort(axis=1) < how_many

    shaken = unit + rng.standard_normal(unit.shape) * 10 ** rng.uniform(-2, -0.5, (count, 1))
    # Where a cost is concave, the other optima have a variable on its other bound.
    cornered = np.where((unit < 0.01) | ((unit < 0.99) & (draws < 0.5)), 1.0, 0.0)
    changed = np.where(kind["redrawn"], draws, np.where(kind["cornered"], cornered, shaken))
    new = np.where(few | kind["shaken"], changed, unit)
    new = np.where(kind["crossed"], np.where(draws < 0.5, other, unit), new)
    idle = kind["swapped"][:, 0] | (np.abs(new - unit).max(axis=1) < SAME_PLACE)
    new[idle] = swapped(space, rng, unit[idle])
    idle = np.abs(new - unit).max(axis=1) < SAME_PLACE
    new[idle] = np.where(few, draws, unit)[idle]
    return space.decode(space.snap(new))


def scan_axes(
    evaluator: Evaluator, rng: np.random.Generator, centre: Points, count: int, *, rugged: bool
) -> tuple[Floats, float]:
    """The most promising dips along each axis through a design, and the spacing of the scan.

    This is a coordinate search over each whole range. If the cost is `rugged`, infeasible dips count too.
    """
    space = evaluator.space
    axes = np.flatnonzero(space.continuous)
    length = int(min(SCAN_LENGTH, min(SCAN_POINTS, evaluator.spare / 20) / max(1, len(axes))))
    if length < 8 or not len(axes):
        return np.empty((0, space.size)), 1.0
    here = space.encode(centre.x)[0]
    places = (np.arange(length) + rng.random((len(axes), length))) / length
    places[:, 0], places[:, -1] = 0.0, 1.0
    own = np.minimum((here[axes] * length).astype(np.intp), length - 1)
    places[np.arange(len(axes)), own] = here[axes]
    lines = np.tile(centre.x[0], (len(axes), length, 1))
    along = np.tile(here, (length, 1))
    along[:, axes] = places.T
    lines[np.arange(len(axes)), :, axes] = space.decode(along)[:, axes].T
    points = evaluator(lines.reshape(-1, space.size))

    cost = np.pad(points.cost.reshape(len(axes), length), ((0, 0), (1, 1)), constant_values=np.inf)
    feasible = (points.violation <= evaluator.feasibility).reshape(len(axes), length)
    walled = np.where(np.pad(feasible, ((0, 0), (1, 1))), cost, np.inf)
    dips = _dips(walled)
    dips[:, 1:-1] |= _dips(cost)[:, 1:-1] & rugged
    dips[np.arange(len(axes)), own] = False
    # A narrow dip may be far deeper than its best sample shows.
    sides = np.maximum(cost[:, :-2], cost[:, 2:])
    depth = np.where(dips, cost[:, 1:-1] - np.where(np.isfinite(sides), sides - cost[:, 1:-1], 0.0), np.inf)
    place_on_axis = depth.argsort(axis=1).argsort(axis=1)
    order = np.lexsort((depth.ravel(), place_on_axis.ravel()))
    chosen = points.x[order[dips.ravel()[order]][:count]]

    best = walled[:, 1:-1].argmin(axis=1)
    gains = walled[np.arange(len(axes)), best + 1] < centre.cost[0]
    if gains.sum() > 1:
        together = centre.x.copy()
        together[0, axes[gains]] = lines[gains, best[gains], axes[gains]]
        chosen = np.concatenate([together, chosen])
    return chosen, 1 / length


def _dips(cost: Floats) -> Mask:
    return (cost[:, 1:-1] < cost[:, :-2]) & (cost[:, 1:-1] <= cost[:, 2:])

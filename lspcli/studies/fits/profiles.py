"""How far each parameter can go under a level of the sum of squares, with the others free to follow.

All ends are sought at once. Each step goes to the end that the linearised residuals predict, which is
Venzon and Moolgavkar's method with Gauss and Newton's curvature. What that cannot settle is pushed.
"""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.stops import Limit
from lspcli.solvers import Points
from lspcli.studies.fits.residuals import Residuals
from lspcli.studies.within.level_set import LevelSet
from lspcli.studies.within.ranges import pushed

_MOST_STEPS, _MOST_PASSES = 25, 4
# The level that is aimed at is this share of the margin too low, so that an end is in the set.
_SHORT, _SHORT_OF_CODE = 2e-5, 2e-3
# A step is taken back by half if even the linearised residuals could not come within so many margins.
_ASTRAY = 3.0
# The longest step in a logarithm, and the first step of a push in the unit cube.
_LOG_STEP, _REACH = 2.0, 0.05


class Ends(NamedTuple):
    """A design for each continuous variable's least value, and then one for each greatest.

    One that is not `settled` is in the level set, but the variable may go further.
    """

    x: Floats
    settled: Mask


def profile_ends(residuals: Residuals, best: Points, level: float) -> Ends:
    evaluator, space = residuals.evaluator, residuals.evaluator.space
    size, least = int(space.continuous.sum()), float(best.cost[0])
    own, signs = np.tile(np.arange(size), 2), np.repeat([-1.0, 1.0], size)
    x, settled = np.repeat(best.x, 2 * size, axis=0), np.zeros(2 * size, dtype=bool)
    for first in range(0, 2 * size, residuals.batch) if not evaluator.model.equality.any() else ():
        part = slice(first, first + residuals.batch)
        x[part], settled[part] = _followed(residuals, x[part], own[part], signs[part], least, level)
    level_set = LevelSet(evaluator, np.random.default_rng(0), least, level, 1.0)
    points = evaluator(x)
    lost = ~level_set.holds(points)
    points, rows = points.put(lost, best), np.flatnonzero(lost | ~settled)
    columns = np.flatnonzero(space.continuous)[own]
    for _ in range(_MOST_PASSES):
        if not len(rows):
            break
        before = points.x[rows, columns[rows]]
        try:
            ends = pushed(level_set, points[rows], columns[rows], signs[rows], np.full(len(rows), _REACH))
        except Limit:
            break
        points = points.put(rows, ends)
        after = points.x[rows, columns[rows]]
        on_bound = after == np.where(signs[rows] > 0, space.most[columns[rows]], space.least[columns[rows]])
        rows = rows[(np.abs(after - before) > 1e-4 * np.abs(after - best.x[0, columns[rows]])) & ~on_bound]
    return Ends(points.x, ~np.isin(np.arange(2 * size), rows))


def _followed(residuals: Residuals, x: Floats, own: Ints, signs: Floats, least: float, level: float) -> Ends:
    space, margin = residuals.evaluator.space, level - least
    free, log = space.continuous, space.log[space.continuous]
    short = margin * (_SHORT_OF_CODE if residuals.evaluator.opaque else _SHORT)
    low, high, aim = space.least[free], space.most[free], level - short
    furthest, x, sound = x.copy(), x.copy(), x.copy()
    rows, settled = np.arange(len(x)), np.zeros(len(x), dtype=bool)
    for _ in range(_MOST_STEPS):
        values, slopes = residuals.linearised(x[rows])
        here, cost, at = x[rows][:, free], np.einsum("ij,ij->i", values, values), np.arange(len(rows))
        mine = here[at, own[rows]]
        further = (cost <= level) & (signs[rows] * (mine - furthest[rows][:, free][at, own[rows]]) >= 0)
        furthest[rows[further]] = x[rows[further]]
        slopes *= np.where(log, here, 1.0)[:, None]
        norms = np.maximum(np.sqrt(np.einsum("bij,bij->bj", slopes, slopes)), 1e-150)
        slopes /= norms[:, None]
        normal = slopes.transpose(0, 2, 1) @ slopes
        pull = -np.einsum("bij,bi->bj", slopes, np.nan_to_num(values, posinf=0.0, neginf=0.0))
        on_low, on_high = here <= low, here >= high
        held = np.zeros(here.shape, dtype=bool)
        for _ in range(3):
            step, floor = _step(normal, pull, held, own[rows], signs[rows], cost, aim)
            if not (blocked := (on_low & (step < 0)) | (on_high & (step > 0))).any():
                break
            held |= blocked
        change = np.einsum("bi,bij,bj->b", step, normal, step)
        on_bound = np.where(signs[rows] > 0, on_high[at, own[rows]], on_low[at, own[rows]])
        done = (cost <= level) & (on_bound | (change <= short) & (cost >= aim - short))
        settled[rows[done]] = True
        astray = ~(floor <= least + _ASTRAY * margin)
        sound[rows[~astray]] = x[rows[~astray]]
        step /= norms
        step /= np.maximum(np.abs(step * log).max(axis=1, keepdims=True) / _LOG_STEP, 1.0)
        # The whole step stops at the first bound, since the variables only make sense together.
        room = np.where(step > 0, high, low)
        room = np.where(log, np.log(room / here), room - here) / step
        share = np.where(room > 0, room, np.inf).min(axis=1, keepdims=True, initial=1.0)
        there = np.where(log, here * np.exp(share * step * log), here + share * step)
        there = np.where((room > 0) & (room <= share), np.where(step > 0, high, low), there)
        there[astray] = (here / 2 + sound[rows][:, free] / 2)[astray]
        x[np.ix_(rows, free)] = np.clip(np.nan_to_num(there), low, high)
        if not len(rows := rows[~done]):
            break
    return Ends(furthest, settled)


def _step(
    normal: Floats, pull: Floats, held: Mask, own: Ints, signs: Floats, cost: Floats, aim: float
) -> tuple[Floats, Floats]:
    """To where the linearised sum of squares is `aim`, furthest along `own`; and that sum's least value."""
    eye, at = np.eye(held.shape[1]), np.arange(len(own))
    system = np.where(held[:, None] | held[:, :, None], eye, normal) + 1e-14 * eye
    down, along = np.linalg.solve(system, np.stack([pull, eye[own]], axis=2) * ~held[:, :, None]).transpose(
        2, 0, 1
    )
    floor = cost - np.einsum("ij,ij->i", pull, down)
    length = np.sqrt(np.maximum(aim - floor, 0.0) / np.maximum(along[at, own], 1e-300))
    return down + (signs * length)[:, None] * along, floor

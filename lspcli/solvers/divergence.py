"""Follow a cost that seems to fall without end, towards a pole or an open bound, for `verify` to judge."""

from copy import copy
from dataclasses import replace

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.repair import repair
from lspcli.solvers.state import Archive, Level, State
from lspcli.verify import divergence, too_many_to_count

# A value is extreme once it is this many times its scale, or this share of it; and so is such a cost.
_LARGE, _SMALL, _DEEP = 1e3, 1e-6, -1e100
# Powers of two, by which a power law such as y == x**2 can be followed without rounding.
_STRIDES, _RUNGS = (12.0, 0.125), 180
# Relative steps that change the cost this much only beside a pole.
_NUDGES, _STEEP = np.array([-1e-8, -1e-12, 1e-12, 1e-8]), 1e-6
_ZOOMS, _MOST_ZOOMS = 2.0 ** -np.arange(4.0, 54), 40


def end_if_divergent(evaluator: Evaluator, state: State) -> bool:
    """If the cost seems to fall without end from the best design, end the search as far along as it goes."""
    if not len(state.archive.ties) or (state.bound and state.bound.cost > -np.inf):
        return False
    best, aside = state.archive.optima()[:1], copy(evaluator)
    aside.record = copy(evaluator.record)
    path = _follow(aside, best.x[0], best.cost[0])
    if path is None or not divergence(evaluator.judge, path):
        return False
    furthest = replace(evaluator(path[-2:-1]), violation=np.zeros(1))
    state.archive, state.points = Archive(furthest, np.zeros(1, dtype=np.intp), best[:0]), furthest
    state.path, state.level, state.done = path, Level(0.0, furthest.cost[0]), True
    return True


def _follow(evaluator: Evaluator, x: Floats, cost: float) -> Floats | None:
    """A path from the design `x`, as `verify.divergence` takes it."""
    space = evaluator.space
    size = np.where(space.log, np.abs(x) / space.scale, np.abs(x) / np.where(space.free, space.span, 1.0))
    large = space.wide & ((size > _LARGE) | (cost < _DEEP)) & (x != space.low) & (x != space.high)
    small = space.continuous & (size < _SMALL) & (x != 0) & (space.low <= 0) & (space.high >= 0)
    for powers in _power_laws(size, large, small):
        for stride in _STRIDES if cost < _DEEP else _STRIDES[:1]:
            if (path := _by_powers(evaluator, x, cost, powers * stride)) is not None:
                return path
    if (held := too_many_to_count(space, x) | (space.discrete & large & (cost < _DEEP))).any():
        # A whole number that can go no further is shown by the way that it might have come.
        powers = _STRIDES[int(cost < _DEEP)] * np.arange(-3, 2)[:, None] * (large | held)
        if divergence(evaluator.judge, path := _costs(evaluator, x * 2.0**powers, held)[0]):
            return path
    return _to_pole(evaluator, x, cost)


def _power_laws(size: Floats, large: Mask, small: Mask) -> Floats:
    """Ways in which the extreme values might go on: in their present proportions, all alike, or one alone."""
    extreme = np.flatnonzero(large | small)
    if not len(extreme):
        return np.empty((0, len(size)))
    decades, alike = np.log(np.where(large | small, size, 1.0)), 1.0 * large - small
    ratios = decades / max(np.abs(decades[extreme]).min(), 1.0)
    leaders = extreme[np.argsort(-np.abs(decades[extreme]))[:3]]
    laws = [
        alike,
        np.rint(2 * ratios) / 2,
        alike * large,
        *(alike * (np.arange(len(size)) == j) for j in leaders),
    ]
    return np.array([law for law in dict.fromkeys(map(tuple, laws)) if any(law)])


def _costs(evaluator: Evaluator, x: Floats, held: Mask) -> tuple[Floats, Floats]:
    """The designs, mended in the variables that are not `held`, and their costs if they are feasible."""
    space = evaluator.space
    x = np.clip(x, np.minimum(space.least, np.where(space.log, space.low, np.inf)), space.most)
    x = np.where(space.discrete, space.at_cells(space.nearest_cells(x)), x)
    x = repair(evaluator, x, evaluator.strict, 3, np.broadcast_to(~held, x.shape)).x
    judged = evaluator.judge(x)
    return x, np.where(judged.feasible, judged.cost, np.inf)


def _by_powers(evaluator: Evaluator, x: Floats, cost: float, powers: Floats) -> Floats | None:
    held = np.arange(len(x)) == np.where(powers != 0, np.abs(powers), np.inf).argmin()
    if not _costs(evaluator, x * 2.0 ** powers[None], held)[1][0] < cost:
        return None
    halves = 2.0 ** (np.arange(_RUNGS)[:, None] * powers / 2)
    aims = x * halves * halves
    designs, costs = _costs(evaluator, aims, held)
    on_course = (costs[1:] < costs[:-1]) & (np.abs(designs[1:, held] / aims[1:, held] - 1) < 0.01).ravel()
    last = int(np.append(on_course, False)[:-1].argmin()) if not on_course.all() else _RUNGS - 2
    if last < 3:
        return None
    return designs[[*(last - last // 3 * np.arange(3, -1, -1)), last + 1]]


def _to_pole(evaluator: Evaluator, x: Floats, cost: float) -> Floats | None:
    space = evaluator.space
    columns = np.flatnonzero(space.continuous & (x != 0))
    if not len(columns):
        return None
    axes = columns[:, None] == np.arange(space.size)
    near = evaluator(
        np.clip(x * (1 + _NUDGES[:, None, None] * axes), space.least, space.most).reshape(-1, len(x))
    )
    changes = np.where(near.violation <= 1e-7, np.abs(cost - near.cost), 0.0)
    changes = changes.reshape(len(_NUDGES), -1).max(axis=0)
    if not changes.max() > _STEEP * max(abs(cost), evaluator.judge.cost_terms(x[None])[0]) or cost == 0:
        return None
    held = axes[changes.argmax()]
    for _ in range(_MOST_ZOOMS):
        designs, costs = _costs(evaluator, x * (1 + np.append(_ZOOMS, -_ZOOMS)[:, None] * held), held)
        if not costs.min() < cost:
            break
        x, cost = designs[costs.argmin()], costs.min()
    stages = np.array([2.0**36, 2.0**24, 2.0**12, 0.0, -1.0])[:, None] * np.abs(np.spacing(x)) * held
    designs, costs = _costs(evaluator, np.concatenate([x + stages, x - stages]), held)
    # The pole is approached from the side on which the cost is lower.
    return np.split(designs, 2)[int(costs[2] > costs[len(stages) + 2])]

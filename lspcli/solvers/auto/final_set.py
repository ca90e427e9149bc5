"""The final acceptance set: feasible designs around every optimum, a little above it."""

import numpy as np

from lspcli.solvers.auto.tuning import FINAL_MARGIN
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.repair import repair
from lspcli.solvers.points import Points
from lspcli.solvers.state import Archive

_LEAST_STEPS, _MOST_STEPS = 2, 10
_RUNNERS_UP = 10


def final_level(archive: Archive) -> float:
    margin = max(
        min(archive.rise, FINAL_MARGIN * abs(archive.best)), FINAL_MARGIN * archive.rise, archive.tolerance
    )
    return archive.best + margin


def sample_level_set(
    evaluator: Evaluator, rng: np.random.Generator, archive: Archive, known: Points, keep: int
) -> tuple[Points, float]:
    """About `keep` designs, best first, and their level. `known` designs under it are used too."""
    space, optima = evaluator.space, archive.optima()
    seeds = (archive.ties + (archive.others + known).feasible(evaluator.strict)).unique()
    seeds = seeds[seeds.cost >= archive.best].ranked(evaluator.feasibility)
    if not space.continuous.any():
        # Discrete designs have no close neighbours, so the set is the optima and the next few.
        seeds = seeds[seeds.cost <= archive.best + max(archive.rise, archive.tolerance)]
        seeds = seeds[: len(archive.ties) + min(keep, _RUNNERS_UP)]
        return seeds, float(seeds.cost[-1])
    level = final_level(archive)
    seeds = seeds[seeds.cost <= level]
    points = seeds[np.arange(keep) % len(seeds)]
    reach, moved = 10 ** rng.uniform(-4, -1.5, keep), np.zeros(keep, dtype=bool)
    for step in range(_MOST_STEPS):
        unit = space.encode(points.x)
        shake = reach[:, None] * rng.standard_normal(unit.shape) * space.continuous
        # In a corner most directions are too steep, so many steps move only some of the variables.
        shake *= rng.random(unit.shape) < rng.uniform(0.2, 1.5, (keep, 1))
        x = np.where(shake != 0, space.decode(space.snap(unit + shake)), points.x)
        tried = repair(evaluator, x, evaluator.strict, 1 + int(evaluator.model.equality.any()))
        good = (tried.violation <= min(evaluator.feasibility, 100 * evaluator.strict)) & (tried.cost <= level)
        good &= (tried.cost >= archive.best) & (tried.x != points.x).any(axis=1)
        points, moved = points.put(good, tried[good]), moved | good
        if step + 1 >= _LEAST_STEPS and moved.mean() > 0.7:
            break
        reach = 2 * rng.choice(reach[good], keep) if good.sum() > 3 else reach / 30
        reach[~moved] /= 6
    points = points.unique()[: max(0, keep - len(optima))]
    return (optima + points).unique().ranked(evaluator.feasibility), level

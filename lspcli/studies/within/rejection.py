"""An even sample and the ends of the ranges, in a few large batches that local models propose.

Proposals fill a somewhat larger set than the model predicts, and those outside the true set are refused.
What is left is even if the larger set holds the true one, which shows in its outer shell being empty.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.studies.within.level_set import LevelSet
from lspcli.studies.within.local_model import LocalModel

# How many times the predicted volume the proposals fill, at each try.
_VOLUMES = (2.0, 8.0, 32.0, 128.0)
# The outer shell is this share of that volume, and may hold this share of the sample.
_SHELL, _MOST_IN_SHELL = 0.3, 0.03
# The predicted rises, in margins, at which the end of a range is tried. The user's code gets fewer.
_RISES, _FEW_RISES = (1.6, 1.3, 1.1, 0.999, 0.97, 0.9, 0.8, 0.5, 0.2, 0.02), (0.97, 0.75, 0.3)
# An end is as predicted if the furthest rise that holds is between these.
_AS_PREDICTED = (0.75, 1.5)
_MOST_CORRECTIONS = 12
# The last correction is this share of its offset and of each slack, or with equalities of the extent.
_NEAR_ENOUGH, _EXACT = 1e-4, 1e-13


class Drawn(NamedTuple):
    """Designs `x` in the level set. `sure` says that they are what was asked for."""

    x: Floats
    sure: bool


def even_sample(level_set: LevelSet, models: Sequence[LocalModel], count: int, most: int) -> Drawn:
    """Up to `count` designs, from at most `most` proposals."""
    rng, found = level_set.rng, models[0].centre[None][:0]
    volumes = np.array([each.log_volume() for each in models]) if len(models) > 1 else np.zeros(1)
    shares = np.exp(volumes - volumes.max())
    kept = 0.85
    for volume in _VOLUMES:
        x, depths, tried = found[:0], np.zeros(0), 0
        while len(x) < 0.9 * count and (size := min(most, int((count - len(x)) * volume / kept) + 8)) > 0:
            counts = rng.multinomial(size, shares / shares.sum())
            depth = [rng.random(each) for each in counts]
            offsets = [
                model.offsets(model.random_rim(rng, len(own)), (volume * own) ** (1 / model.power))
                for model, own in zip(models, depth, strict=True)
            ]
            new, inside = _placed(level_set, models, offsets, clip=False)
            x, depths = np.vstack([x, new[inside]]), np.append(depths, np.concatenate(depth)[inside])
            most, tried = most - size, tried + size
            kept = min(0.85 * volume * (len(x) + 1) / tried, volume)
            if not (held := np.sum(depths > 1 - _SHELL) <= _MOST_IN_SHELL * max(len(x), count / 4)):
                break
        found = x if len(x) > len(found) / 2 else found
        if tried and held and len(x) >= count / 2:
            return Drawn(x[rng.permutation(len(x))[:count]], True)
        if most * kept < 2 * count * volume:
            break
    return Drawn(found[rng.permutation(len(found))[:count]], False)


def range_ends(level_set: LevelSet, models: Sequence[LocalModel]) -> Drawn:
    """For each variable, a design near its least value and one near its greatest, around each optimum."""
    space = level_set.evaluator.space
    rises = np.array(_FEW_RISES if level_set.evaluator.opaque else _RISES)
    rims = [model.furthest_rim() for model in models]
    offsets = [
        model.offsets(np.repeat(rim[moves], len(rises), axis=0), np.tile(rises, moves.sum()))
        for model, (rim, moves) in zip(models, rims, strict=True)
    ]
    x, inside = _placed(level_set, models, offsets, clip=True)
    x, inside = x.reshape(-1, len(rises), space.size), inside.reshape(-1, len(rises))
    first, reached = inside.argmax(axis=1), inside.any(axis=1)
    x, which = x[np.arange(len(x)), first], np.concatenate([np.flatnonzero(moves) for _, moves in rims])
    sides, columns = np.divmod(which, space.continuous.sum())
    columns = np.flatnonzero(space.continuous)[columns]
    on_bound = x[np.arange(len(x)), columns] == np.array([space.low, space.high])[sides, columns]
    expected = (_AS_PREDICTED[0] <= rises[first]) & (rises[first] <= _AS_PREDICTED[1])
    return Drawn(x[reached], bool((reached & (expected | on_bound)).all()))


def _placed(
    level_set: LevelSet, models: Sequence[LocalModel], offsets: Sequence[Floats], *, clip: bool
) -> tuple[Floats, Mask]:
    """The designs at the offsets, bent to follow the binding rows, and which of them are in the level set.

    One outside the bounds is refused, or else `clip` brings it back.
    """
    evaluator, space = level_set.evaluator, level_set.evaluator.space
    equality, ends = evaluator.model.equality, np.cumsum([len(each) for each in offsets])
    parts = [(m, slice(end - len(o), end)) for m, o, end in zip(models, offsets, ends, strict=True) if len(o)]
    offset = np.concatenate(offsets)
    x, inside = np.zeros((len(offset), space.size)), np.zeros(len(offset), dtype=bool)
    aims = [offset[part] @ model.slopes.T for model, part in parts]
    enough = _NEAR_ENOUGH * np.abs(offset).max(axis=1)
    for model, part in parts:
        shortest = np.abs(model.axes[: model.slacks]).max(axis=1).min(initial=np.inf)
        enough[part] = np.minimum(enough[part], _NEAR_ENOUGH * shortest)
    if level_set.curved:
        enough[:] = max(_EXACT, evaluator.record.noise, evaluator.opaque * evaluator.feasibility / 100)
    excess, step, last = np.zeros((len(x), len(equality))), np.zeros(offset.shape), np.full(len(x), np.inf)
    rows: Ints = np.arange(len(x))
    for _ in range(_MOST_CORRECTIONS):
        for model, part in parts:
            x[part] = model.designs(offset[part])
        within = np.clip(x, space.least, space.most)
        if not clip:
            inside[rows] = False
            rows = rows[(within[rows] == x[rows]).all(axis=1)]
        x = within
        if not len(rows):
            break
        cost, excess[rows] = evaluator.values(x[rows])
        met = (excess[rows][:, ~equality] <= 0).all(axis=1)
        inside[rows] = met & (cost <= level_set.level) & (cost >= level_set.best)
        for (model, part), aim in zip(parts, aims, strict=True):
            step[part] = (aim - excess[part][:, model.rows]) @ model.mend
        length = np.abs(step[rows]).max(axis=1)
        going = ~(length <= enough[rows])
        if level_set.curved:
            inside[rows[going]] = False
        going &= length < 0.7 * last[rows]
        last[rows], rows = length, rows[going]
        if not len(rows):
            break
        offset[rows] += step[rows]
    return x, inside

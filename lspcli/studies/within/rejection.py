"""An even sample and the ends of the ranges, in a few large batches that local models propose.

Proposals fill a somewhat larger set than the model predicts, and those outside the true set are refused.
What is left is even if the larger set holds the true one, which shows in its outer shell being empty.
"""

from collections.abc import Sequence

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.studies.within.level_set import LevelSet
from lspcli.studies.within.local_model import LocalModel

# How many times the predicted volume the proposals fill, at each try.
_VOLUMES = (2.0, 8.0, 32.0, 128.0)
# A batch is sized for this share of the expected yield, so that one is usually enough.
_KEPT = 0.85
# The outer shell is this share of that volume, and may hold this share of the sample.
_SHELL, _MOST_IN_SHELL = 0.3, 0.03
# The predicted rises, in margins, at which the end of a range is tried. The user's code gets fewer.
_RISES, _FEW_RISES = (1.8, 1.5, 1.25, 1.1, 0.999, 0.97, 0.9, 0.8, 0.5, 0.2, 0.02), (0.97, 0.75, 0.3)
_MOST_CORRECTIONS = 12
# The last correction is this share of its offset and of each slack, or with equalities of the extent.
_NEAR_ENOUGH, _EXACT = 1e-4, 1e-13


def even_sample(
    level_set: LevelSet, models: Sequence[LocalModel], count: int, most: int
) -> tuple[Floats, bool]:
    """Up to `count` designs from at most `most` proposals, and whether they are even over the whole set."""
    rng, found, even = level_set.rng, models[0].centre[None][:0], False
    volumes = np.array([each.log_volume() for each in models]) if len(models) > 1 else np.zeros(1)
    shares = np.exp(volumes - volumes.max())
    kept = _KEPT / _VOLUMES[0]
    for volume in _VOLUMES:
        x, outer, tried = found[:0], 0, 0
        while len(x) < 0.9 * count and len(x) + most * kept >= count / 2 and most > 0:
            size = min(most, int((count - len(x)) / kept) + 8)
            depths = [rng.random(each) for each in rng.multinomial(size, shares / shares.sum())]
            offsets = [
                model.offsets(model.random_rim(rng, len(own)), (volume * own) ** (1 / model.power))
                for model, own in zip(models, depths, strict=True)
            ]
            new, inside = _placed(level_set, models, offsets, clip=False)
            x, most, tried = np.vstack([x, new[inside]]), most - size, tried + size
            outer += int(np.sum(np.concatenate(depths)[inside] > 1 - _SHELL))
            kept = _KEPT * (len(x) + 0.5) / tried
            if outer > _MOST_IN_SHELL * max(len(x), count / 4):
                break
        else:
            even = len(x) >= count / 2
            found = x if even or len(x) > len(found) else found
            break
        found, kept = x, kept * _VOLUMES[0] / _VOLUMES[1]
    return found[rng.permutation(len(found))[:count]], even


def range_ends(level_set: LevelSet, models: Sequence[LocalModel]) -> tuple[Floats, Floats]:
    """Designs near each variable's least and greatest value around each optimum, and the ranges' widths.

    The widths are predicted ones, and infinite where the set goes further than was tried.
    """
    space = level_set.evaluator.space
    rises = np.array(_FEW_RISES if level_set.evaluator.opaque else _RISES)
    rims = [model.furthest_rim() for model in models]
    offsets = [
        model.offsets(np.repeat(rim, len(rises), axis=0), np.tile(rises, len(rim)))
        for model, rim in zip(models, rims, strict=True)
    ]
    x, inside = _placed(level_set, models, offsets, clip=True)
    x, inside = x.reshape(-1, len(rises), space.size), inside.reshape(-1, len(rises))
    predicted = np.vstack([*(model.centre for model in models), x[:, np.argmax(rises < 1)]])
    ends = x[np.arange(len(x)), inside.argmax(axis=1)]
    widths = np.ptp(predicted, axis=0)
    beyond = np.abs(ends - x[:, 1])[inside[:, 0]].max(axis=0, initial=0.0) > 0.02 * widths
    return ends[inside.any(axis=1)], np.where(beyond, np.inf, widths)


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

"""Evaluate every design of a small discrete problem."""

import math
from collections.abc import Iterator

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.variables import Space
from lspcli.solvers.discrete.tuning import MOST_ENUMERATED, MOST_ENUMERATED_WITH_CODE
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.points import Points

_BATCH = 20_000


def is_small(evaluator: Evaluator) -> bool:
    space = evaluator.space
    if space.continuous.any() or space.wide.any():
        return False
    designs = math.prod(space.count.tolist())
    width = space.size + len(evaluator.model.equality)
    affordable = designs <= evaluator.meter.remaining / 2 and (
        designs <= MOST_ENUMERATED_WITH_CODE or not evaluator.opaque
    )
    return designs == 1 or (affordable and designs * width <= MOST_ENUMERATED)


def enumerate_all(evaluator: Evaluator, keep: int) -> Points:
    """The best `keep` of all designs."""
    best, tolerance = Points.none(evaluator.space.size), evaluator.feasibility
    for x in every_design(evaluator.space):
        points = evaluator(x)
        if len(best) == keep:
            points = points[points.beats(best[-1:], tolerance)]
        best = (best + points).ranked(tolerance)[:keep]
    return best


def every_design(space: Space) -> Iterator[Floats]:
    """In batches."""
    counts = space.count.astype(np.int64)
    strides = np.cumprod(np.concatenate([[1], counts]))
    inner = max(1, int(np.searchsorted(strides, _BATCH, side="right")) - 1)
    block = space.at_cells((np.arange(strides[inner])[:, None] // strides[:-1] % counts).astype(np.float64))
    outer = np.arange(0, strides[-1], strides[inner])
    for firsts in np.array_split(outer, max(1, min(len(outer), strides[-1] // _BATCH))):
        x = np.tile(block, (len(firsts), 1, 1))
        x[:, :, inner:] = space.at_cells((firsts[:, None] // strides[:-1] % counts).astype(np.float64))[
            :, None, inner:
        ]
        yield x.reshape(-1, space.size)

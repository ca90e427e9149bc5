"""Split an acceptance set that has fallen into separate clumps [3.1]."""

import numpy as np

from lspcli.model.arrays import Floats, Ints
from lspcli.model.options import Options
from lspcli.model.variables import Space

_MOST_VARIABLES = 4
# Fewer points say too little about where their cuboid should be.
_LEAST_POINTS = 3
# Linkage needs the distance of every pair.
_MOST_LINKED = 1000


def split(space: Space, options: Options, unit: Floats) -> list[Ints]:
    """The rows of each cluster, or nothing if the points are one clump."""
    count = options.clusters if isinstance(options.clusters, int) else None
    few = space.free.sum() <= _MOST_VARIABLES
    wanted = count > 1 if count else options.clusters == "on" or (options.clusters == "auto" and few)
    if not wanted or len(unit) < 2 * _LEAST_POINTS:
        return []
    from scipy.cluster.hierarchy import linkage
    from scipy.spatial.distance import cdist, pdist, squareform

    # The bounds are the standard. In standard deviations, two clumps that differ in one variable stay
    # as wide in the others as they are apart, and never pass the ratio.
    linked = unit[:_MOST_LINKED]
    pairs = pdist(linked)
    apart, tree = squareform(pairs), linkage(pairs, "weighted")
    merges, heights = tree[:, :2].astype(np.intp), tree[::-1, 2]
    members = [np.array([row]) for row in range(len(linked))]
    for left, right in merges:
        members.append(np.concatenate([members[left], members[right]]))
    # Repeats of one discrete design have no width, which any gap would exceed.
    grain = 0.0 if space.continuous.any() else float(1 / space.count.max())

    labels = np.zeros(len(linked), dtype=np.intp)
    for label, (left, right) in enumerate(merges[::-1][: count and count - 1], start=1):
        if min(len(members[left]), len(members[right])) < _LEAST_POINTS:
            break
        labels[members[right]] = label
        together = labels[:, None] == labels
        gap, width = apart[~together].min(), max(apart[together].max(), grain)
        # A user who names a number knows of that many clumps, so far less evidence of them will do.
        named = label + 1 == count and 0 < heights[label - 1] >= options.cluster_ratio**0.5 * heights[label]
        if named or gap > options.cluster_ratio * width:
            labels = labels[cdist(unit, linked).argmin(axis=1)]
            return [np.flatnonzero(labels == each) for each in range(label + 1)]
    return []


def fence_off(unit: Floats, parts: list[Ints], own: int, fence: Floats) -> Floats:
    """`fence`, drawn in to halfway between one cluster and each other, where an axis parts them.

    Otherwise the stretch would carry a cuboid into its neighbour, to split off the same optimum again.
    """
    fence, mine = fence.copy(), unit[parts[own]]
    for rows in parts[:own] + parts[own + 1 :]:
        below, above = mine.min(axis=0) - unit[rows].max(axis=0), unit[rows].min(axis=0) - mine.max(axis=0)
        axis = int(np.maximum(below, above).argmax())
        if below[axis] > 0:
            fence[0, axis] = max(fence[0, axis], mine[:, axis].min() - below[axis] / 2)
        elif above[axis] > 0:
            fence[1, axis] = min(fence[1, axis], mine[:, axis].max() + above[axis] / 2)
    return fence

"""Which designs lie in one connected piece of the ground."""

from dataclasses import dataclass

import numpy as np

from lspcli.model.arrays import Floats, Ints
from lspcli.solvers import Points, distances, row_keys
from lspcli.studies.within.ground import Ground

_PATIENCE = 4
_MOST_ROUNDS = 30


@dataclass(frozen=True)
class Atlas:
    """Designs on the ground. Those with one label are known to be connected. `floors` are local optima."""

    points: Points
    labels: Ints
    floors: Ints

    @classmethod
    def of(cls, floors: Points) -> "Atlas":
        return cls(floors, np.arange(len(floors)), np.arange(len(floors)))

    def pieces(self) -> list[Ints]:
        """The rows of each piece, best first in both senses."""
        order = np.argsort(self.points.cost, kind="stable")
        labels = self.labels[order]
        return [order[labels == labels[first]] for first in np.sort(np.unique(labels, return_index=True)[1])]


def extended(ground: Ground, atlas: Atlas, new: Points, origins: Ints) -> Atlas:
    """`atlas` with `new` designs at its end, each reached by steps that may have leapt from its origin."""
    near = atlas.labels[origins, None] == atlas.labels[atlas.floors]
    space = ground.evaluator.space
    apart = distances(space.shrink(new.x), space.shrink(atlas.points.x[atlas.floors]))
    homes = atlas.floors[np.where(near, apart, np.inf).argmin(axis=1)]
    labels = atlas.labels[homes]
    strays = np.flatnonzero(~ground.joined(new.x, atlas.points.x[homes]))
    if len(strays):
        # Short steps downhill stay in their piece, however it curves.
        ends = ground.descended(new.x[strays], 3e-3)
        ends = ends.put(off := ~ground.holds(ends), new[strays[off]])
        atlas, labels[strays] = _with_floors(ground, atlas, ends)
    return Atlas(atlas.points + new, np.concatenate([atlas.labels, labels]), atlas.floors)


def _with_floors(ground: Ground, atlas: Atlas, ends: Points) -> tuple[Atlas, Ints]:
    """The label of each local optimum, and the atlas with those that it did not have."""
    nearest = _apart(ground, ends, atlas.points[atlas.floors]).argmin(axis=1)
    labels = atlas.labels[atlas.floors[nearest]]
    new = np.flatnonzero(~ground.joined(ends.x, atlas.points.x[atlas.floors[nearest]]))
    if not len(new):
        return atlas, labels
    places = row_keys(ground.places(ends.x[new]))
    _, firsts, which = np.unique(places, return_index=True, return_inverse=True)
    first, added = atlas.labels.max() + 1, np.arange(len(firsts))
    labels[new] = first + which
    return Atlas(
        atlas.points + ends[new[firsts]],
        np.concatenate([atlas.labels, first + added]),
        np.concatenate([atlas.floors, len(atlas.points) + added]),
    ), labels


def _apart(ground: Ground, some: Points, others: Points) -> Floats:
    space = ground.evaluator.space
    apart = distances(space.shrink(some.x), space.shrink(others.x))
    if space.discrete.any():
        apart[row_keys(some.x[:, space.discrete])[:, None] != row_keys(others.x[:, space.discrete])] = np.inf
    return apart


def merged(ground: Ground, atlas: Atlas) -> Atlas:
    """Join the labels that a short line joins: from each, the shortest untried link to another."""
    labels, misses = atlas.labels.copy(), 0
    if np.ptp(labels) == 0:
        return atlas
    # The distances between all pairs must fit in memory.
    nodes = np.union1d(atlas.floors, ground.rng.permutation(len(labels))[:2000])
    points = atlas.points[nodes]
    apart = _apart(ground, points, points)
    for _ in range(_MOST_ROUNDS):
        own = labels[nodes]
        apart[own[:, None] == own] = np.inf
        shortest = apart.min(axis=1)
        order = np.argsort(shortest, kind="stable")
        a = order[np.unique(own[order], return_index=True)[1]]
        a = a[np.isfinite(shortest[a])]
        b = apart[a].argmin(axis=1)
        apart[a, b] = apart[b, a] = np.inf
        joined = ground.joined(points.x[a], points.x[b])
        for i, j in zip(nodes[a[joined]], nodes[b[joined]], strict=True):
            labels[labels == labels[j]] = labels[i]
        misses = 0 if joined.any() else misses + 1
        if misses == _PATIENCE or not len(a):
            break
    return Atlas(atlas.points, labels, atlas.floors)

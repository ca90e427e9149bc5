"""Which designs lie in one connected piece of the level set."""

from dataclasses import dataclass

import numpy as np

from lspcli.model.arrays import Floats, Ints
from lspcli.solvers import Points, distances, row_keys
from lspcli.studies.within.level_set import LevelSet

_PATIENCE = 4
_MOST_ROUNDS = 30


@dataclass(frozen=True)
class Components:
    """Designs in the level set. Those with one label are known to be connected. `floors` are local optima."""

    points: Points
    labels: Ints
    floors: Ints

    @classmethod
    def of(cls, floors: Points) -> "Components":
        return cls(floors, np.arange(len(floors)), np.arange(len(floors)))

    def pieces(self) -> list[Ints]:
        """The rows of each piece, best first in both senses."""
        order = np.argsort(self.points.cost, kind="stable")
        labels = self.labels[order]
        return [order[labels == labels[first]] for first in np.sort(np.unique(labels, return_index=True)[1])]


def extended(level_set: LevelSet, components: Components, new: Points, origins: Ints) -> Components:
    """With `new` designs at the end, each reached from its origin by steps that may cross gaps."""
    near = components.labels[origins, None] == components.labels[components.floors]
    space = level_set.evaluator.space
    apart = distances(space.shrink(new.x), space.shrink(components.points.x[components.floors]))
    homes = components.floors[np.where(near, apart, np.inf).argmin(axis=1)]
    labels = components.labels[homes]
    strays = np.flatnonzero(~level_set.joined(new.x, components.points.x[homes]))
    if len(strays):
        # Short steps downhill stay in their piece, however it curves.
        ends = level_set.descended(new.x[strays], 3e-3)
        ends = ends.put(off := ~level_set.holds(ends), new[strays[off]])
        components, labels[strays] = _with_floors(level_set, components, ends)
    return Components(components.points + new, np.concatenate([components.labels, labels]), components.floors)


def _with_floors(level_set: LevelSet, components: Components, ends: Points) -> tuple[Components, Ints]:
    """The label of each local optimum, and the components with those that it did not have."""
    nearest = _apart(level_set, ends, components.points[components.floors]).argmin(axis=1)
    labels = components.labels[components.floors[nearest]]
    new = np.flatnonzero(~level_set.joined(ends.x, components.points.x[components.floors[nearest]]))
    if not len(new):
        return components, labels
    places = row_keys(level_set.places(ends.x[new]))
    _, firsts, which = np.unique(places, return_index=True, return_inverse=True)
    first, added = components.labels.max() + 1, np.arange(len(firsts))
    labels[new] = first + which
    return Components(
        components.points + ends[new[firsts]],
        np.concatenate([components.labels, first + added]),
        np.concatenate([components.floors, len(components.points) + added]),
    ), labels


def _apart(level_set: LevelSet, some: Points, others: Points) -> Floats:
    space = level_set.evaluator.space
    apart = distances(space.shrink(some.x), space.shrink(others.x))
    if space.discrete.any():
        apart[row_keys(some.x[:, space.discrete])[:, None] != row_keys(others.x[:, space.discrete])] = np.inf
    return apart


def merged(level_set: LevelSet, components: Components) -> Components:
    """Join the labels that a short line joins: from each, the shortest untried link to another."""
    labels, misses = components.labels.copy(), 0
    if np.ptp(labels) == 0:
        return components
    # The distances between all pairs must fit in memory.
    nodes = np.union1d(components.floors, level_set.rng.permutation(len(labels))[:2000])
    points = components.points[nodes]
    apart = _apart(level_set, points, points)
    for _ in range(_MOST_ROUNDS):
        own = labels[nodes]
        apart[own[:, None] == own] = np.inf
        shortest = apart.min(axis=1)
        order = np.argsort(shortest, kind="stable")
        a = order[np.unique(own[order], return_index=True)[1]]
        a = a[np.isfinite(shortest[a])]
        b = apart[a].argmin(axis=1)
        apart[a, b] = apart[b, a] = np.inf
        joined = level_set.joined(points.x[a], points.x[b])
        for i, j in zip(nodes[a[joined]], nodes[b[joined]], strict=True):
            labels[labels == labels[j]] = labels[i]
        misses = 0 if joined.any() else misses + 1
        if misses == _PATIENCE or not len(a):
            break
    return Components(components.points, labels, components.floors)

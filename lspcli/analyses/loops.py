"""Find a network's loops, from a tree that joins each junction to a reservoir."""

from collections import deque
from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask


class Loops(NamedTuple):
    """Nodes are numbered with the junctions first. A path between two reservoirs counts as a loop."""

    tree: Mask
    """The links of the tree."""
    source: Ints
    """The reservoir that the tree joins each junction to; -1 for a junction that is cut off."""
    paths: Floats
    """(junctions, links): 1 for a link that points along the way from that reservoir, -1 against it."""
    chords: Ints
    """The other links, each of which closes one loop."""
    loops: Floats
    """(loops, links), signed like `paths`."""
    drop: Floats
    """(reservoirs, loops): takes the reservoirs' heads to the head that each loop must lose."""


def find_loops(ends: Ints, junctions: int, reservoirs: int, usable: Mask) -> Loops:
    """The tree takes `usable` links only. It is found breadth first, which keeps the loops short."""
    neighbours: list[list[tuple[int, int, int]]] = [[] for _ in range(junctions + reservoirs)]
    for link in np.flatnonzero(usable).tolist():
        start, end = ends[link].tolist()
        neighbours[start].append((end, link, 1))
        neighbours[end].append((start, link, -1))
    source = np.concatenate([np.full(junctions, -1), np.arange(reservoirs)])
    paths = np.zeros((junctions + reservoirs, len(ends)))
    tree = np.zeros(len(ends), dtype=bool)
    reached = deque(range(junctions, junctions + reservoirs))
    while reached:
        node = reached.popleft()
        for other, link, sign in neighbours[node]:
            if source[other] < 0:
                source[other], paths[other], tree[link] = source[node], paths[node], True
                paths[other, link] = sign
                reached.append(other)
    chords = np.flatnonzero(~tree)
    starts, finishes = ends[chords].T
    loops = paths[starts] - paths[finishes]
    loops[np.arange(len(chords)), chords] = 1
    fed_by = (source == np.arange(reservoirs)[:, None]).astype(np.float64)
    drop = fed_by[:, starts] - fed_by[:, finishes]
    return Loops(tree, source[:junctions], paths[:junctions], chords, loops, drop)


def supplied(ends: Ints, junctions: int, nodes: int) -> Mask:
    """The junctions that the links join to any of the nodes that are numbered after them."""
    reached = np.arange(nodes) >= junctions
    while (border := reached[ends[:, 0]] != reached[ends[:, 1]]).any():
        reached[ends[border]] = True
    return reached[:junctions]

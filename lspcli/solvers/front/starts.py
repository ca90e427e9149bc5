"""Where to refine from, and towards which levels."""

import numpy as np

from lspcli.model.arrays import Floats, Ints
from lspcli.model.variables import Space
from lspcli.solvers.front import tuning
from lspcli.solvers.front.designs import Designs, shortfalls
from lspcli.solvers.front.front import Front, Starts
from lspcli.solvers.front.spread import even_places, remotest
from lspcli.solvers.points import distances


def ends(front: Front) -> Starts:
    """Lower each cost with the others free, and then the others with that one held."""
    designs, own = front.designs, np.eye(len(front.scale), dtype=bool)
    best = designs[designs.costs.argmin(axis=0)]
    levels = np.concatenate([best.costs + tuning.FREE * front.scale * ~own, best.costs])
    return Starts.of(np.tile(best.x, (2, 1)), levels)._replace(held=np.concatenate([own & False, own]))


def gaps(front: Front, rng: np.random.Generator, count: int, overshoot: float = tuning.OVERSHOOT) -> Starts:
    """Levels far from any known design. Some start from afar, which carries a good basin along the front."""
    designs = front.designs
    shares, drawn = front.shares(designs.costs), tuning.DRAWN_PER_LEVEL * count
    first, second, third = rng.integers(len(designs), size=(3, drawn))
    far, further = rng.uniform(-overshoot, 1 + overshoot, (2, drawn, 1))
    levels = shares[first] + far * (shares[second] - shares[first])
    levels += further * (shares[third] - levels) * (shares.shape[1] > 2)
    levels = np.clip(levels, 0.0, 1.0)
    levels = levels[remotest(_across(levels), _across(shares), count if len(designs) > 1 else 0)]
    nearest = shortfalls(shares, levels).argmin(axis=0)
    rows = np.where(rng.random(len(levels)) < tuning.FROM_AFAR, first[: len(levels)], nearest)
    # On a front's rim the costs are often stationary, which leaves the local method no slope to follow.
    inwards = tuning.INWARDS * rng.integers(2, size=(len(rows), 1)) * front.space.continuous
    x = designs.x[rows] + inwards * (designs.x[second[: len(rows)]] - designs.x[rows])
    return Starts.of(x, front.least + levels * front.scale)


def _across(shares: Floats) -> Floats:
    """As seen along the way in which levels are lowered."""
    return shares - shares.mean(axis=1, keepdims=True)


def breaks(front: Front) -> Starts:
    """Into each long step of a curve, from both sides: to close it, or to reach the edges of a true break."""
    designs = front.designs
    steps = np.linalg.norm(np.diff(front.shares(designs.costs), axis=0), axis=1)
    spacing = steps[steps < tuning.WIDE_BREAK].sum() / front.keep
    long = np.flatnonzero(steps > tuning.BREAK * spacing)[: front.keep]
    near = np.repeat(np.append(long, long + 1), len(tuning.INTO_BREAK))
    far = np.repeat(np.append(long + 1, long), len(tuning.INTO_BREAK))
    shares = np.tile(tuning.INTO_BREAK, 2 * len(long))[:, None]
    return Starts.of(
        designs.x[near], designs.costs[near] + shares * (designs.costs[far] - designs.costs[near])
    )


def even(front: Front) -> Starts:
    """Evenly spaced levels, each from the design that comes nearest to meeting it."""
    shares = front.shares(front.designs.costs)
    levels = even_places(shares, front.keep)
    missed = shortfalls(shares, levels)
    new = missed.min(axis=0) > tuning.SAME
    if len(shares) > 2:
        # At an end a cost is often stationary, which leaves the local method no slope to follow.
        missed[[0, -1]] = np.inf
    return Starts.of(front.designs.x[missed.argmin(axis=0)[new]], front.least + levels[new] * front.scale)


def elsewhere(front: Front, x: Floats) -> Starts:
    """From designs off the front, each to beat the one on it that it is most like."""
    nearest = distances(front.space.encode(x), front.space.encode(front.designs.x)).argmin(axis=1)
    return Starts.of(x, front.designs.costs[nearest], tuning.FAR_REACH)


def neighbours(front: Front, rng: np.random.Generator, centres: Designs, most: int) -> Starts:
    """Each design with a discrete variable changed, to beat that design. Beyond `most`, a random choice.

    Room that is left goes to changes of two variables, since a constraint may allow only an exchange.
    """
    space = front.space
    where, by = _changes(space)
    cells = space.nearest_cells(centres.x)
    moved = cells[:, where] + by
    rows, first = np.nonzero((moved >= space.first_cell[where]) & (moved <= space.last_cell[where]))
    counts = np.bincount(rows)
    drawn = rng.integers(max(len(rows), 1), size=int(np.clip(most - len(rows), 0, (counts**2).sum())))
    partners = (np.cumsum(counts) - counts)[rows[drawn]] + rng.integers(counts[rows[drawn]])
    pairs = np.sort([drawn, partners], axis=0)
    pairs = np.unique(pairs[:, where[first[drawn]] != where[first[partners]]], axis=1)
    singles = np.tile(rng.permutation(len(rows))[:most], (2, 1))
    both = np.hstack([singles, pairs])
    parents = rows[both[0]]
    cells = cells[parents]
    for each in both:
        cells[np.arange(len(cells)), where[first[each]]] = moved[parents, first[each]]
    x = np.where(space.discrete, space.at_cells(cells), centres.x[parents])
    return Starts.of(x, centres.costs[parents])


def _changes(space: Space) -> Ints:
    """The column of each small change, and its size in cells."""
    changes: list[tuple[int, int]] = []
    for variable in space.variables:
        for column in range(space.size)[space.slices[variable.name]]:
            count = space.count[column]
            # A catalogue's rows are in no order.
            reach = int(count - 1 if variable.kind == "catalogue" or count <= tuning.FEW_VALUES else 1)
            changes += [(column, by) for by in range(-reach, reach + 1) if by]
    return np.array(changes, dtype=np.intp).reshape(-1, 2).T

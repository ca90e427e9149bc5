"""Designs beside an optimum, from a factorisation that its descent needed anyway."""

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.solvers.sparse.active_set import Vertex
from lspcli.solvers.sparse.barrier import Barrier
from lspcli.solvers.sparse.scaled import REGULAR, Scaled, Slopes

# A direction is flat if only the regularisation holds it, so that it keeps this share in each solve.
_FLAT, _INVERSE_ITERATIONS, _DIRECTIONS = 0.5, 3, 3
# How far an open variable is followed, in its scale, and the shares of the longest step that are tried.
_REACH, _SHARES = 10.0, (1.0, 0.5, 0.1, 0.02)
_CORRECTIONS = 6


def _longest(model: Scaled, u: Floats, slacks: Floats, slopes: Slopes, way: Floats) -> float:
    """The longest step within the bounds, and within the tangents of the rows that have `slacks`."""
    room = np.minimum(np.where(way > 0, model.box.high - u, u - model.box.low), _REACH * (1 + np.abs(u)))
    rates = np.append(np.abs(way) / np.maximum(room, 1e-300), slopes.jacobian.times(way) / slacks)
    return 1 / max(float(rates.max()), 1e-300)


def along_ridge(model: Scaled, vertex: Vertex, rng: np.random.Generator) -> Floats:
    """Designs in the directions in which neither the cost nor a binding limit changes, if there are any."""
    ways, rows = rng.standard_normal((model.size, _DIRECTIONS)), len(vertex.active)
    for _ in range(_INVERSE_ITERATIONS):
        ways = ways / np.maximum(np.linalg.norm(ways, axis=0), 1e-300)
        ways = REGULAR * vertex.solve(np.vstack([ways, np.zeros((rows, _DIRECTIONS))]))[: model.size]
    ways = ways.T[np.linalg.norm(ways, axis=0) > _FLAT]
    ways *= np.abs(ways) > 1e-14
    slacks = np.where(vertex.active, np.inf, np.maximum(-vertex.outputs[1:], 1e-300))
    found = [
        model.design(vertex.u + share * _longest(model, vertex.u, slacks, vertex.slopes, way) * way)
        for way in np.concatenate([ways, -ways])
        for share in _SHARES
    ]
    return np.reshape(found, (len(found), model.lifted.model.space.size))


def inside(barrier: Barrier, margin: float, count: int, rng: np.random.Generator) -> Floats:
    """Designs that may be feasible and cost up to `margin` more than the optimum.

    They lie around a point of the central path, in the shape of the barrier's curvature there.
    """
    model, found = barrier.model, []
    margin *= model.factors[0]
    near = (each for each in barrier.path if each.outputs[0] <= barrier.now.outputs[0] + margin / 2)
    centre = next((each for each in near if each.barrier * len(each.gaps) <= margin), barrier.now)
    slopes = model.slopes(centre.u)
    solve = barrier.factorise(centre, slopes, model.hessian(slopes, centre.multipliers))
    slacks = np.full(len(model.equality), np.inf)
    slacks[barrier.rows] = centre.gaps[: len(barrier.rows)]
    for _ in range(count if solve else 0):
        assert solve
        push = rng.standard_normal(model.size)
        way = solve(np.append(push, np.zeros(len(slacks))))[: model.size]
        longest = min(_longest(model, centre.u, slacks, slopes, way), np.sqrt(margin / abs(push @ way)))
        # The last length is that of Dikin's ellipsoid, which curved rows cannot cut.
        for length in (
            longest / 2,
            longest / 10,
            min(longest, np.sqrt(centre.barrier / abs(push @ way))) / 20,
        ):
            u = centre.u + length * way
            for _ in range(_CORRECTIONS * bool(model.equality.any())):
                breach = np.nan_to_num(model.outputs(u)[1:]) * model.equality
                if np.abs(breach).max() < 1e-14:
                    break
                u = u - solve(np.append(np.zeros(model.size), breach))[: model.size]
            if (model.outputs(u)[1 + barrier.rows] <= 0).all():
                found.append(model.design(u))
                break
    return np.reshape(found, (len(found), model.lifted.model.space.size))

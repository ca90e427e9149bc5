"""Dual values as modelling languages expect them: one valid set, even where prices are not unique."""

import numpy as np

from lspcli.evaluation import Meter, Problem, Stencil
from lspcli.model.arrays import Floats
from lspcli.model.result import Result
from lspcli.studies.describe import rows_of

# The share of its terms by which a slope may stay out of balance, and the largest dense system to solve.
_BALANCED, _MOST_ELEMENTS = 1e-6, 2_000_000


def duals(problem: Problem, result: Result) -> Floats | None:
    """For each row, the change in the objective per unit of its right-hand side, with integers held fixed.

    `None` where no multipliers balance the slope of the objective, as at a kink.
    """
    if result.status != "converged":
        return None
    prices = [state.shadow_price if state.active else 0.0 for state in result.constraints]
    if None not in prices:
        return np.array(prices, dtype=np.float64)
    active = np.flatnonzero([state.active for state in result.constraints])
    loads = _loads(problem, result, active)
    if loads is None:
        return None
    values = np.zeros(len(prices))
    for row, load in zip(active, loads.tolist(), strict=False):
        values[row] = problem.objective(load if problem.rows[row].relation == ">=" else -load)
    return values


def _loads(problem: Problem, result: Result, active: np.ndarray) -> Floats | None:
    """Multipliers of the `active` rows and then of the bounds, by least squares within their signs."""
    from scipy.optimize import nnls

    space, model = problem.space, problem.model
    columns = np.flatnonzero(space.continuous)
    if not len(columns):
        return np.zeros(len(active))
    if len(columns) * (len(problem.rows) + len(columns)) > _MOST_ELEMENTS:
        return None
    x, differential = rows_of(space, [result.best]), model.function.differential(space.continuous)
    slopes = differential.dense(differential.sparse(x, Meter(), lambda: Stencil.within(space, x)))[0]
    cost, normals = slopes[0], slopes[1 + active]
    places = {space.columns[column]: at for at, column in enumerate(columns)}
    faces = np.zeros((len(result.bounds), len(columns)))
    for face, bound in zip(faces, result.bounds, strict=True):
        face[places[bound.name]] = 1.0 if bound.side == "upper" else -1.0
    equal = model.equality[active]
    directions = np.concatenate([normals, faces, -normals[equal]])
    if not (np.isfinite(directions).all() and np.isfinite(cost).all()):
        return None
    sizes = np.linalg.norm(directions, axis=1)
    sizes[sizes == 0] = 1.0
    try:
        loads = nnls((directions / sizes[:, None]).T, -cost, maxiter=30 * len(directions))[0] / sizes
    except RuntimeError:
        return None
    terms = np.abs(cost) + loads @ np.abs(directions)
    if (np.abs(cost + loads @ directions) > _BALANCED * (terms + 1e-2 * terms.max())).any():
        return None
    loads[np.flatnonzero(equal)] -= loads[len(normals) + len(faces) :]
    return loads

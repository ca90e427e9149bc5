"""A lower bound on a convex model's cost, from any point and any multipliers."""

import numpy as np

from lspcli.graph import Interval, Sparse
from lspcli.model.arrays import Floats

# A slope of the Lagrangian that is this small a share of its terms is zero but for rounding.
_ROUNDING = 1e-13


def dual_bound(
    box: Interval, at: Floats, outputs: Floats, jacobian: Sparse, weights: Floats, blur: Floats | float = 0.0
) -> float:
    """The least that the tangent of `weights @ outputs` reaches within the box.

    The weights of inequalities must not be negative. Towards an open bound any slope would reach minus
    infinity, so there it must point inwards or be rounding. `blur` adds to the terms of each slope.
    """
    terms = jacobian.values * weights[jacobian.rows]
    slope = jacobian.column_sums(terms)
    sloping = ~(np.abs(slope) <= _ROUNDING * (jacobian.column_sums(np.abs(terms)) + blur))
    reach = np.where(slope > 0, box.low, box.high) - at
    with np.errstate(all="ignore"):
        bound = float(weights @ outputs + slope[sloping] @ reach[sloping])
    return bound if np.isfinite(bound) else -np.inf

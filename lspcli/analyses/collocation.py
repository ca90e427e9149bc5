"""The Radau IIA collocation method (Hairer and Wanner, Solving Ordinary Differential Equations II, IV.8).

Over one step the solution is a polynomial that meets the equations at `NODES`, as shares of the step.
It is held as its *rises*: its values at the nodes, less its value at the start.
"""

import numpy as np
from numpy.polynomial import legendre

from lspcli.model.arrays import Floats

# A step costs NumPy about the same whatever its stages, as they are evaluated together, so it has many.
STAGES = 13

NODES: Floats = np.append((1 + np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real)[:-1]) / 2, 1.0)
_FROM_RISES = np.linalg.inv(legendre.legvander(2 * np.append(0.0, NODES) - 1, STAGES))[:, 1:]


def heights(shares: Floats) -> Floats:
    """(..., stages): the weights of the rises in the polynomial's rise at each share of the step."""
    gaps = shares[..., None, None] - NODES
    others = ~np.eye(STAGES, dtype=bool)
    factors = np.where(others, gaps / np.where(others, NODES[:, None] - NODES, 1.0), 1.0)
    return np.asarray(factors.prod(axis=-1) * shares[..., None] / NODES)


def _slopes(shares: Floats) -> Floats:
    return np.asarray(2 * legendre.legvander(2 * shares - 1, STAGES - 1) @ legendre.legder(_FROM_RISES))


SLOPES = _slopes(NODES)
"""From the rises to the polynomial's slopes at the nodes, for a step of length 1."""

# In the eigenvectors of SLOPES, Newton's equations fall apart into one small system for each eigenvalue.
# Of each conjugate pair one is enough. The real eigenvalue comes first.
_values, _vectors = np.linalg.eig(SLOPES)
_kept = np.argsort(_values.imag)[STAGES // 2 :]
EIGENVALUES = _values[_kept]
TO_MODES = np.linalg.inv(_vectors)[_kept]
FROM_MODES = _vectors[:, _kept] * np.where(np.arange(len(_kept)), 2.0, 1.0)

# The error is judged by how far the polynomial misses the equations between the nodes: in the middle, which
# shows the error of interpolation even where the equations are stiff, and at the start, which shows a jump.
PROBES = np.array([0.0, (NODES[STAGES // 2 - 1] + NODES[STAGES // 2]) / 2])
PROBE_HEIGHTS, PROBE_SLOPES = heights(PROBES), _slopes(PROBES)
_misses = np.abs((PROBES[:, None] - NODES).prod(axis=1))
PROBE_WEIGHTS = _misses.min() / _misses

# The next step is first guessed from a cubic. The whole polynomial would swing wildly beyond its end.
POWERS = np.arange(1, 4)
_behind = np.array([0.3, 0.6, 0.85])
ONWARD = np.linalg.solve((_behind[:, None] - 1) ** POWERS, heights(_behind) - heights(np.ones(1)))
"""From the rises to that cubic's coefficients, about the step's end."""

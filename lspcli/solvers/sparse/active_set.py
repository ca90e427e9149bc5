"""From the end of the central path to the optimum itself, by Newton's method on the limits that bind."""

from typing import NamedTuple

import numpy as np

from lspcli.graph import Solve
from lspcli.model.arrays import Floats, Mask
from lspcli.solvers.sparse.barrier import Barrier
from lspcli.solvers.sparse.scaled import Slopes, gradient_terms, lagrangian_gradient, row_terms

_GUESSES, _NEWTON_STEPS = 4, 8
_ROUNDING = 1e-15
# A multiplier has the wrong sign, or a row is broken, only beyond this share of its terms.
_NOTICEABLE = 1e-12
# On the diagonal, this holds a variable still or lets a row go.
_RIGID = 1e60
# The longest step in the logarithm of a variable on a log scale.
_LOG_STEP = 20.0


class Vertex(NamedTuple):
    """The variables that are `held` are on a bound. `solve` keeps them there, and the `active` rows at 0."""

    u: Floats
    multipliers: Floats
    held: Mask
    active: Mask
    outputs: Floats
    slopes: Slopes
    solve: Solve


def settle(barrier: Barrier) -> Vertex | None:
    """`None` if no set of limits was found at which the conditions of optimality hold."""
    if len(barrier.path) < 2:
        return None
    model, count, (before, last) = barrier.model, len(barrier.rows), barrier.path[-2:]
    # Tapia's indicator: a limit binds if its gap falls faster than its load.
    binding = last.gaps / before.gaps < last.loads / before.loads
    active, held, u = model.equality.copy(), np.zeros(model.size, dtype=bool), last.u.copy()
    active[barrier.rows] = binding[:count]
    # A trace amount on a log scale falls with the barrier too, long before it is near its bound.
    binding[count:] &= ~model.log[barrier.columns] | (last.gaps[count:] < 1e-3 * barrier.ends)
    columns = barrier.columns[binding[count:]]
    held[columns], u[columns] = True, barrier.ends[binding[count:]]
    multipliers = last.multipliers
    for _ in range(_GUESSES):
        if (found := _newton(barrier, u, multipliers * active, held, active)) is None:
            return None
        u, multipliers, jacobian = found.u, found.multipliers, found.slopes.jacobian
        push = lagrangian_gradient(found.slopes, multipliers)
        least = _NOTICEABLE * max(np.abs(found.slopes.gradient).max(), np.abs(push).max())
        freed = held & (np.where(u <= model.box.low, push, -push) < -least)
        dropped = ~model.equality & (multipliers * jacobian.row_maxima(np.abs(jacobian.values)) < -least)
        met = ~held & ((u <= model.box.low) & (push > least) | (u >= model.box.high) & (push < -least))
        broken = ~active & (found.outputs[1:] > _NOTICEABLE * row_terms(jacobian, u))
        if not (freed.any() or dropped.any() or met.any() or broken.any()):
            return found
        held, active = held & ~freed | met, active & ~dropped | broken
    return found


def _newton(barrier: Barrier, u: Floats, multipliers: Floats, held: Mask, active: Mask) -> Vertex | None:
    model, best, least = barrier.model, None, np.inf
    for _ in range(_NEWTON_STEPS):
        outputs, slopes = model.outputs(u), model.slopes(u)
        if not np.isfinite(outputs).all():
            break
        hessian = model.hessian(slopes, np.where(model.equality, multipliers, np.maximum(multipliers, 0.0)))
        residuals = np.append(lagrangian_gradient(slopes, multipliers) * ~held, outputs[1:] * active)
        terms = np.append(gradient_terms(slopes, hessian, u, multipliers), row_terms(slopes.jacobian, u))
        error = float((np.abs(residuals) / (terms + 1e-6 * terms.max() + 1e-300)).max())
        if not error < least / 2 and least < 1e-10:
            break
        solve = model.factorise(
            hessian, slopes.jacobian, np.where(held, _RIGID, 0.0), np.where(active, 0.0, _RIGID)
        )
        if solve is None:
            break
        if error < least:
            best, least = Vertex(u, multipliers, held, active, outputs, slopes, solve), error
        if error <= _ROUNDING:
            break
        move, change = np.split(solve(-residuals), [model.size])
        there = u + move * ~held
        # A step that leaves so little of a value was aimed at zero.
        there *= np.abs(there) > 1e-8 * np.abs(u) + _ROUNDING * np.abs(move).max()
        there[model.log] = (u * np.exp(np.clip(move / u, -_LOG_STEP, _LOG_STEP) * ~held))[model.log]
        u = np.clip(there, model.box.low, model.box.high)
        multipliers = (multipliers + change) * active
    return best

"""The Hessian of each point's quadratic program: exact where the algebra gives it, and otherwise learned."""

import numpy as np

from lspcli.graph import Linearisation
from lspcli.model.arrays import Floats, Mask
from lspcli.solvers.local.batch import Batch
from lspcli.solvers.local.frame import HUGE, Frame
from lspcli.solvers.local.line_search import Taken, longest_share
from lspcli.solvers.local.steps import Layout, Step
from lspcli.solvers.local.tuning import (
    DAMPING_FACTORS,
    POWELL_DAMPING,
    PRODUCTS_PER_ELEMENT,
    SHORT_STEP,
    TRACE,
    WHOLE_STEP,
)


def first_damping(layout: Layout, out: Floats, jacobian: Floats, reach: Floats) -> Floats:
    """The multiple of the identity with which steepest descent would go as far as `reach`."""
    gradient = jacobian[:, 0]
    if layout.has_squares:
        gradient = gradient + 0.2 * (out[:, None, layout.squares] @ jacobian[:, layout.squares])[:, 0]
    if layout.has_absolutes:
        gradient = np.abs(gradient) + np.abs(jacobian[:, layout.absolutes]).mean(axis=1)
    steepness = np.abs(gradient).max(axis=1, initial=0.0)
    return np.where(steepness > 1e-280, steepness, 1e-200) / reach


def has_exact_hessian(frame: Frame, layout: Layout) -> bool:
    differential = frame.differential
    if not differential.curved or layout.has_absolutes:
        return False
    return differential.hessian.products <= PRODUCTS_PER_ELEMENT * frame.size**2


def has_traces(frame: Frame, layout: Layout) -> bool:
    """Whether variables on a log scale may be treated as traces."""
    return bool(frame.log.any()) and not layout.least_squares and has_exact_hessian(frame, layout)


def update_hessians(
    frame: Frame, layout: Layout, batch: Batch, step: Step, taken: Taken, jacobian: Floats, at: Linearisation
) -> None:
    """`jacobian` and `at` are of the new places, and `batch` is still at the old ones."""
    scale, weights, share = batch.scale, step.weights, taken.share
    weights[:, layout.squares] = 2 * taken.out[:, layout.squares]
    if not layout.least_squares and not has_exact_hessian(frame, layout):
        change = (weights[:, None, :] @ (jacobian * scale[:, None, :] - batch.jacobian))[:, 0]
        usable = (share > 0) & ~step.restoring
        _bfgs(batch, (taken.place - batch.place) / scale, change, usable, share >= WHOLE_STEP)
        return
    whole, shortened, short = DAMPING_FACTORS
    # A step that only the radius cut short is no sign of a poor model.
    share = share / longest_share(frame, batch, step)
    factor = np.where(share >= WHOLE_STEP, whole, np.where(share > SHORT_STEP, shortened, short))
    batch.damping = np.maximum(batch.damping * np.where(step.restoring, 1.0, factor), 1e-250)
    batch.hessian = batch.damping[:, None, None] * np.eye(frame.size)
    # For least squares the quadratic program adds Gauss and Newton's part, and the rest is left out.
    if layout.least_squares or not frame.differential.hessian.products + frame.log.any():
        return
    weights = weights * ~step.restoring[:, None]
    exact = frame.hessian(batch.inputs, at, weights) * scale[:, :, None] * scale[:, None, :]
    own = exact.diagonal(0, 1, 2).copy()
    if frame.log.any():
        slope = (weights[:, None, :] @ jacobian)[:, 0] * frame.log * scale**2
        np.einsum("bii->bi", exact)[:] += slope
        felt = (np.abs(own) + np.abs(slope)) * frame.log
        batch.traces = frame.log & (own > 0) & (felt < TRACE * felt.max(axis=1, keepdims=True))
    exact[~(np.abs(exact).max(axis=(1, 2)) < HUGE)] = 0.0
    rows = jacobian[:, layout.rows] * scale[:, None, :]
    batch.hessian += _convexified(exact, batch.damping, rows, step.active != 0)
    if batch.traces.any():
        # A trace takes Newton's relative step as a step in its logarithm, undamped. For `n * log(n)` that
        # crosses any number of decades at once (White, Johnson and Dantzig, 1958).
        batch.hessian *= ~(batch.traces[:, :, None] | batch.traces[:, None, :])
        np.einsum("bii->bi", batch.hessian)[batch.traces] = own[batch.traces]


def _convexified(hessian: Floats, damping: Floats, rows: Floats, active: Mask) -> Floats:
    """The Hessian if it is convex. Otherwise its negative eigenvalues along the `active` bounds and rows are
    reversed. Across them it only has to be positive, and mending it as a whole would spoil it along them too.
    """
    own = np.abs(hessian).max(axis=2)
    root = np.sqrt(np.maximum(own + damping[:, None], 1e-14 * own.max(axis=1, keepdims=True)))
    outer = root[:, :, None] * root[:, None, :]
    scaled, size = hessian / outer, hessian.shape[1]
    if not len(bent := np.flatnonzero(np.linalg.eigvalsh(scaled)[:, 0] < -1e-15)):
        return hessian
    scaled, root, active, across = scaled[bent], root[bent], active[bent], 0.0
    if active.any():
        rows, identity = rows[bent] / root[:, None, :], np.eye(size)
        norms = np.maximum(np.sqrt(np.einsum("bij,bij->bi", rows, rows)), 1e-280)
        rows *= (active[:, size:] / norms)[:, :, None]
        held = rows.transpose(0, 2, 1) @ rows + identity * (1e-9 + active[:, :size, None])
        along = 1e-9 * np.linalg.inv(held)
        normal = identity - along
        scaled, across = along @ scaled @ along, normal * (own[bent] / root**2)[:, None, :] @ normal
    values, vectors = np.linalg.eigh(scaled)
    hessian[bent] = (vectors * np.abs(values)[:, None, :] @ vectors.transpose(0, 2, 1) + across) * outer[bent]
    return hessian


def _bfgs(batch: Batch, move: Floats, change: Floats, rows: Mask, whole_step: Mask) -> None:
    """With Powell's damping, after shrinking an estimate that has proved too stiff (Oren and Luenberger)."""
    pushed = (batch.hessian @ move[:, :, None])[:, :, 0]
    expected = (move * pushed).sum(axis=1)
    ratio = (move * change).sum(axis=1) / expected
    first = (batch.age == 0) & (ratio > 0)
    sizing = np.minimum(
        np.maximum(ratio, np.where(first, 0.1, 1 - 0.4 * whole_step)), np.where(first, 1e6, 1.0)
    )
    pushed, expected, ratio = pushed * sizing[:, None], expected * sizing, ratio / sizing
    blend = np.where(ratio < POWELL_DAMPING, (1 - POWELL_DAMPING) / (1 - ratio), 1.0)[:, None]
    change = blend * change + (1 - blend) * pushed
    gained = change / np.sqrt((move * change).sum(axis=1))[:, None]
    lost = pushed / np.sqrt(expected)[:, None]
    updated = batch.hessian * sizing[:, None, None]
    updated += gained[:, :, None] * gained[:, None, :] - lost[:, :, None] * lost[:, None, :]
    diagonal = updated.diagonal(0, 1, 2)
    unsound = ~(rows & ((diagonal > 0) & (diagonal < 1e290)).all(axis=1))
    updated[unsound] = batch.hessian[unsound]
    batch.hessian = updated

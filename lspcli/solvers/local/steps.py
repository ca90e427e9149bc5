"""Each point's next step: state it as a quadratic program, and read the answer."""

from typing import NamedTuple

import daqp
import numpy as np

from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.reductions import SmoothForm
from lspcli.solvers.local.quadratic import EQUALITY, FAR, SOFT, Quadratic, solve

# Rows closer to parallel than this are one constraint written twice.
_DEPENDENT = 1e-11


class Layout:
    """Where each kind of output of a smooth form lies."""

    def __init__(self, form: SmoothForm) -> None:
        ends = np.cumsum([1, form.squares, form.absolutes, form.equalities, form.inequalities]).tolist()
        self.squares, self.absolutes = slice(ends[0], ends[1]), slice(ends[1], ends[2])
        self.rows = slice(ends[2], ends[4])
        self.equalities, self.constraints = form.equalities, form.equalities + form.inequalities
        self.has_squares, self.has_absolutes = form.squares > 0, form.absolutes > 0
        self.least_squares = self.has_squares and not self.constraints

    def cost(self, out: Floats) -> Floats:
        cost = out[:, 0]
        if self.has_squares:
            cost = cost + (out[:, self.squares] ** 2).sum(axis=1)
        if self.has_absolutes:
            cost = cost + np.abs(out[:, self.absolutes]).sum(axis=1)
        return cost

    def broken(self, out: Floats) -> Floats:
        rows = out[:, self.rows]
        broken = np.maximum(rows, 0.0)
        broken[:, : self.equalities] = np.abs(rows[:, : self.equalities])
        return broken


class Step(NamedTuple):
    """`weights` holds the derivative of the Lagrangian by each output.

    A point is `restoring` when its linearised constraints cannot all be met. Its step then only lessens
    their breach, measured in `norms`.
    """

    move: Floats
    weights: Floats
    restoring: Mask
    norms: Floats
    active: Floats
    """The sign of the multiplier of each bound and constraint."""


def propose(
    layout: Layout, out: Floats, jacobian: Floats, hessian: Floats, room: tuple[Floats, Floats], guess: Floats
) -> Step:
    """The best step within `room` for linearised outputs and the `hessian`.

    `guess` is an earlier step's `active`, which saves the solver most of its work.
    """
    low, high = room
    count, _, size = jacobian.shape
    weights = np.zeros(out.shape)
    weights[:, 0] = 1.0
    gradient = jacobian[:, 0]
    if layout.has_squares:
        residual = jacobian[:, layout.squares]
        gradient = gradient + 2 * (out[:, None, layout.squares] @ residual)[:, 0]
        hessian = hessian + 2 * residual.transpose(0, 2, 1) @ residual
    # The solver's tolerances are absolute, so the Hessian is brought to a unit diagonal.
    diagonal = np.maximum(np.einsum("bii->bi", hessian), 1e-290)
    unit = diagonal.max(axis=1, keepdims=True)
    stretch = np.sqrt(unit / np.maximum(diagonal, 1e-24 * unit))
    hessian = hessian / unit[:, :, None] * stretch[:, :, None] * stretch[:, None, :] + 1e-14 * np.eye(size)
    gradient, low, high = gradient * stretch / unit, low / stretch, high / stretch

    rows = jacobian[:, layout.rows] * stretch[:, None, :]
    norms = np.sqrt(np.einsum("bij,bij->bi", rows, rows))
    flat = ~(norms > 1e-280)
    norms[flat] = np.inf
    rows /= norms[:, :, None]
    room = -out[:, layout.rows] / norms
    upper, lower = np.where(flat, FAR, room), np.full(room.shape, -FAR)
    sense = np.zeros(room.shape, dtype=np.intc)
    if equalities := layout.equalities:
        kept = _independent(rows[:, :equalities])
        upper[:, :equalities] = np.where(kept, room[:, :equalities], FAR)
        lower[:, :equalities] = np.where(kept, room[:, :equalities], -FAR)
        sense[:, :equalities] = kept * EQUALITY

    program = Quadratic(hessian, gradient, low, high, rows, lower, upper, sense)
    if layout.has_absolutes:
        kinks = jacobian[:, layout.absolutes] * (stretch / unit)[:, None, :]
        program, near = _with_kinks(program, out[:, layout.absolutes] / unit, kinks)
        extra, above = near.shape[1], np.take_along_axis(out[:, layout.absolutes], near, axis=1) > 0
        guess = np.hstack([guess[:, :size], np.zeros((count, extra)), guess[:, size:], above, ~above])
    move, duals, solved = solve(program, guess)
    active = np.sign(np.hstack([duals[:, :size], duals[:, move.shape[1] :][:, : layout.constraints]]))
    duals = duals[:, move.shape[1] :]
    if layout.has_absolutes:
        pair = duals[:, layout.constraints :].reshape(count, 2, -1)
        signs = np.sign(out[:, layout.absolutes])
        total = np.maximum(pair[:, 0] + pair[:, 1], 1e-300)
        np.put_along_axis(signs, near, (pair[:, 0] - pair[:, 1]) / total, axis=1)
        weights[:, layout.absolutes] = signs
    move = move[:, :size] * stretch
    weights[:, layout.rows] = duals[:, : layout.constraints] * unit / norms
    restoring = ~solved
    if restoring.any():
        stuck = np.flatnonzero(restoring)
        box = low[stuck] * stretch[stuck], high[stuck] * stretch[stuck]
        move[stuck], norms[stuck] = restore(layout, out[stuck], jacobian[stuck], *box)
    return Step(move, weights, restoring, norms, active)


def restore(
    layout: Layout, out: Floats, jacobian: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """Short steps that meet the linearised constraints as well as they can be met, and the rows' norms."""
    rows = jacobian[:, layout.rows]
    norms = np.sqrt(np.einsum("bij,bij->bi", rows, rows))
    norms[~(norms > 1e-280)] = np.inf
    # A row that no step within the bounds could mend must not drown out the others.
    norms = np.maximum(norms, layout.broken(out))
    room = np.where(np.isinf(norms), FAR, -out[:, layout.rows] / norms)
    floor = np.where((np.arange(room.shape[1]) < layout.equalities) & (room < FAR), room, -FAR)
    rows = np.ascontiguousarray(rows / norms[:, :, None])
    upper, lower = np.hstack([high, room]), np.hstack([low, floor])
    size = low.shape[1]
    sense = np.repeat(np.array([0, SOFT], dtype=np.intc), [size, room.shape[1]])
    move, identity, zero = np.zeros(low.shape), np.eye(size), np.zeros(size)
    for i in range(len(out)):
        found, _, flag, _ = daqp.solve(
            identity, zero, rows[i], upper[i], lower[i], sense.copy(), primal_tol=1e-15, rho_soft=1e-6
        )
        if flag > 0 and np.isfinite(found).all():
            move[i] = np.clip(found, low[i], high[i])
    return move, norms


def _independent(rows: Floats) -> Mask:
    """Which unit rows are no combination of those above them."""
    gram = rows @ rows.transpose(0, 2, 1) + 1e-13 * np.eye(rows.shape[1])
    return np.einsum("bii->bi", np.linalg.cholesky(gram)) ** 2 > _DEPENDENT


def _with_kinks(program: Quadratic, values: Floats, slopes: Floats) -> tuple[Quadratic, Ints]:
    """Add a variable for the change of each absolute value that is near its kink. The rest are linear."""
    count, terms, size = slopes.shape
    norms = np.maximum(np.sqrt(np.einsum("bij,bij->bi", slopes, slopes)), 1e-280)
    extra = min(terms, 2 * size + 10)
    near = np.argsort(np.abs(values) / norms, axis=1)[:, :extra]
    signs = np.sign(values)
    np.put_along_axis(signs, near, 0.0, axis=1)
    gradient = program.gradient + (signs[:, None, :] @ slopes)[:, 0]
    batch = np.arange(count)[:, None]
    norms = norms[batch, near]
    values, slopes = np.clip(values[batch, near] / norms, -1e6, 1e6), slopes[batch, near] / norms[:, :, None]

    hessian = np.tile(0.05 * np.eye(size + extra), (count, 1, 1))
    hessian[:, :size, :size] = program.hessian
    known = program.rows.shape[1]
    rows = np.zeros((count, known + 2 * extra, size + extra))
    rows[:, :, :size] = np.concatenate([program.rows, slopes, -slopes], axis=1)
    rows[:, known:, size:] = -np.tile(np.eye(extra), (2, 1))
    far = np.full((count, extra), FAR)
    grown = Quadratic(
        hessian,
        np.hstack([gradient, norms]),
        np.hstack([program.low, -far]),
        np.hstack([program.high, far]),
        rows,
        np.hstack([program.lower, -far, -far]),
        np.hstack([program.upper, np.abs(values) - values, np.abs(values) + values]),
        np.hstack([program.sense, np.zeros((count, 2 * extra), dtype=np.intc)]),
    )
    return grown, near

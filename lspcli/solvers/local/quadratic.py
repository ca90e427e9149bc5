"""Solve a batch of strictly convex quadratic programs."""

from collections.abc import Sequence
from typing import NamedTuple

import daqp
import numpy as np

from lspcli.model.arrays import Floats, Mask

FAR = 1e30
_AT_UPPER, _AT_LOWER, EQUALITY, SOFT = 1, 3, 5, 8
# From these sizes a guess at the active set pays, and then so does LAPACK's faster factorisation.
_WARM_FROM, _DIRECT_FROM = 16, 80


class Quadratic(NamedTuple):
    """`low` and `high` bound the variables, and `lower` and `upper` the rows. `sense` marks equalities."""

    hessian: Floats
    gradient: Floats
    low: Floats
    high: Floats
    rows: Floats
    lower: Floats
    upper: Floats
    sense: np.ndarray


def solve(program: Quadratic, guess: Floats) -> tuple[Floats, Floats, Mask]:
    """Each program's solution, the multipliers of its bounds and rows, and whether it has one."""
    count, size = program.gradient.shape
    move, duals = np.zeros((count, size)), np.zeros(guess.shape)
    solved = np.ones(count, dtype=bool)
    pending: Sequence[int] = range(count)
    if not program.rows.shape[1]:
        move[:] = -np.linalg.solve(program.hessian, program.gradient[:, :, None])[:, :, 0]
        pending = np.flatnonzero(~((move >= program.low) & (move <= program.high)).all(axis=1)).tolist()
        if not pending:
            return move, duals, solved
    hessian, gradient, rows = map(np.ascontiguousarray, (program.hessian, program.gradient, program.rows))
    upper = np.ascontiguousarray(np.hstack([program.high, program.upper]))
    lower = np.ascontiguousarray(np.hstack([program.low, program.lower]))
    sense = np.zeros(upper.shape, dtype=np.intc)
    sense[:, size:] = program.sense
    attempts = [(sense, 1e-14), (sense, 1e-9)]
    if size >= _WARM_FROM:
        warm = (
            np.where(guess > 0, _AT_UPPER, _AT_LOWER)
            * (np.where(guess > 0, upper, -lower) < FAR)
            * (guess != 0)
        )
        attempts[0] = np.where(sense == 0, warm, sense).astype(np.intc), 1e-14
    for i in pending:
        if size >= _DIRECT_FROM:
            side = np.where(sense[i] == EQUALITY, 1.0, np.sign(guess[i]))
            if answer := _by_guessing(hessian[i], gradient[i], rows[i], lower[i], upper[i], side):
                move[i], duals[i] = answer
                continue
        for start, tolerance in attempts:
            found, _, flag, info = daqp.solve(
                hessian[i], gradient[i], rows[i], upper[i], lower[i], start[i].copy(), primal_tol=tolerance
            )
            if flag > 0:
                move[i], duals[i] = found, info["lam"]
                break
        else:
            solved[i] = False
    # On a nearly singular program, DAQP can report success with a step that breaks its limits.
    reached = np.hstack([move, (rows @ move[:, :, None])[:, :, 0]])
    broken = np.maximum(reached - upper, lower - reached).max(axis=1)
    return move, duals, solved & (broken <= 1e-6 * (1e-3 + np.abs(move).max(axis=1)))


def _by_guessing(
    hessian: Floats, gradient: Floats, rows: Floats, lower: Floats, upper: Floats, side: Floats
) -> tuple[Floats, Floats] | None:
    """Solve with the limits on each `side` held, and mend that guess a few times. It may not settle."""
    size = len(gradient)
    for _ in range(6):
        limit = np.where(side > 0, upper, lower)
        held = (side != 0) & (np.abs(limit) < FAR)
        free, used = ~held[:size], rows[held[size:]]
        if len(used) > free.sum():
            return None
        move = np.where(free, 0.0, limit[:size])
        across = used[:, free]
        system = np.block(
            [[hessian[np.ix_(free, free)], across.T], [across, np.zeros((len(used), len(used)))]]
        )
        wanted = np.concatenate([-(gradient + hessian @ move)[free], limit[size:][held[size:]] - used @ move])
        try:
            found = np.linalg.solve(system, wanted)
        except np.linalg.LinAlgError:
            return None
        move[free] = found[: free.sum()]
        duals = np.zeros(len(side))
        duals[size:][held[size:]] = found[free.sum() :]
        duals[:size] = -(gradient + hessian @ move + duals[size:] @ rows) * ~free
        reached = np.concatenate([move, rows @ move])
        above, below = reached > upper + 1e-12, reached < lower - 1e-12
        pulling = (duals * side < 0) & (lower < upper)
        if not (above | below | pulling).any():
            return move, duals
        side = np.where(above, 1.0, np.where(below, -1.0, side * (held & ~pulling)))
    return None

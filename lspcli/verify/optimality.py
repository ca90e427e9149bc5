"""Whether some small feasible step improves on a design."""

from collections.abc import Callable

import daqp
import numpy as np

from lspcli.evaluation import Stencil
from lspcli.graph import Projector, Sparse
from lspcli.model.arrays import Floats, Mask
from lspcli.model.problem import breaches
from lspcli.verify.feasibility import Judge, Judged

# The lengths of the steps, as shares of each variable's own size. The longest only shows how much the
# cost varies nearby: a gain counts if it is more than `_NOTICEABLE` of that, and `_ROUNDING` of the cost.
_STEPS, _LONG_STEP = np.array([1e-4, 1e-6]), 0.1
_NOTICEABLE, _ROUNDING = 1e-7, 1e-9
# A step may not gain by breaking a row by more than this share of its size.
_STRICT = 1e-12
_RANDOM_DIRECTIONS, _CORRECTIONS = 3, 2
# Beyond this many variables only a random choice of them is tried one by one.
_MOST_AXES = 40
# Beyond this many variables the algebra is sparse, and the limits that stop a descent are guessed in turns.
_MOST_DENSE, _GUESSES = 300, 8


def improvable(judge: Judge, x: Floats, accuracy: float = 0.0, noise: float = 0.0) -> Mask:
    """For each of the feasible designs `x`. A gain within `accuracy` does not count.

    It tries the steepest feasible descent, random directions and, unless that would run the user's code,
    each variable by itself. Every step is pulled back onto the rows that are active.
    """
    model, space = judge.model, judge.space
    judged, rng = judge(x, thorough=True), np.random.default_rng(0)
    axes = rng.permutation(np.flatnonzero(space.free))[: 0 if model.opaque else _MOST_AXES]
    differential = model.function.differential(space.continuous)
    at = differential.sparse(x, judge.meter, lambda: Stencil.within(space, x, noise))
    sizes = np.column_stack([judge.cost_terms(x), judged.size])
    plans = [
        _Plan(judge, judged.only(slice(i, i + 1)), differential.jacobian(at, i), sizes[i], axes, rng)
        for i in range(len(x))
    ]

    trials = np.stack([plan.trials for plan in plans])
    for corrections_left in range(_CORRECTIONS * any(plan.active.any() for plan in plans), -1, -1):
        judge.meter.charge(trials.shape[0] * trials.shape[1])
        cost, excess = model(trials.reshape(-1, space.size))
        excess = excess.reshape(*trials.shape[:2], -1)
        if corrections_left:
            trials = np.stack(
                [plan.corrected(*each) for plan, *each in zip(plans, trials, excess, strict=True)]
            )
    gain = judged.cost[:, None] - cost.reshape(trials.shape[:2])
    allowed = np.maximum(breaches(judged.excess, model.equality), max(_STRICT, noise) * judged.size)
    feasible = (breaches(excess, model.equality) <= allowed[:, None, :]).all(axis=2) & np.isfinite(gain)
    variation = np.abs(np.nan_to_num(gain[:, -2:], posinf=0.0, neginf=0.0)).min(axis=1)
    least = np.maximum(_NOTICEABLE * variation + max(_ROUNDING, 10 * noise) * np.abs(judged.cost), accuracy)
    return np.asarray((feasible & (gain > (least + 1e-14 * sizes[:, 0])[:, None]))[:, :-2].any(axis=1))


class _Plan:
    """The steps from one design. The last two of its `trials` are the long ones."""

    def __init__(
        self,
        judge: Judge,
        judged: Judged,
        jacobian: Sparse,
        sizes: Floats,
        axes: np.ndarray,
        rng: np.random.Generator,
    ) -> None:
        space, x = judge.space, judged.x[0]
        self._space, self._columns = space, np.flatnonzero(space.continuous)
        self.active = judge.active(judged)[0] | judge.model.equality
        self._equality = judge.model.equality[self.active]
        extent = space.extent(x)
        # A trace amount on a log scale is far too small to be its own yardstick.
        across = jacobian.transposed
        felt = 1 / across.row_maxima(
            np.abs(across.values) / np.maximum(sizes, 1e-300)[across.columns], 1e-300
        )
        lengths = np.where(space.log, x, np.clip(np.abs(x), 1e-2 * extent, extent))
        own = lengths[self._columns]
        own = lengths[self._columns] = np.where(
            space.log[self._columns], np.maximum(own, np.minimum(felt, own.max(initial=0.0))), own
        )
        jacobian = jacobian.scaled(np.ones(len(sizes)), own)
        gradient, rows = jacobian[:1].dense()[0], jacobian[1 + np.flatnonzero(self.active)]
        self._norms = np.maximum(np.sqrt(rows.row_sums(rows.values**2)), 1e-300)
        rows, here = rows.scaled(1 / self._norms, np.ones(len(own))), x[self._columns]
        low, high = ((end[self._columns] - here) / own for end in (space.least, space.most))
        inner = (low < -_STEPS[0]) & (high > _STEPS[0])
        self._own, self._least_move = own, _least_move(rows, inner)

        random = rng.standard_normal((_RANDOM_DIRECTIONS, space.size)) * space.continuous
        single = (axes[:, None] == np.arange(space.size)) * 1.0
        steepest = np.zeros((1, space.size))
        steepest[0, self._columns] = self._steepest(gradient, rows, low, high)
        directions = np.concatenate([steepest, random, -random, single, -single])
        moves = np.concatenate([*(step * directions for step in _STEPS), _LONG_STEP * random[:2]])
        cells = np.clip(space.nearest_cells(x) + np.sign(moves), space.first_cell, space.last_cell)
        self.trials = np.clip(
            np.where(space.discrete, space.at_cells(cells), x + moves * lengths), space.least, space.most
        )

    def _steepest(self, gradient: Floats, rows: Sparse, low: Floats, high: Floats) -> Floats:
        """The way down, projected onto what the active rows and bounds allow."""
        if not gradient.any():
            return gradient
        gradient = gradient / np.abs(gradient).max()
        if len(gradient) > _MOST_DENSE:
            move = _projected(-gradient, rows, self._equality, low >= -_STEPS[-1], high <= _STEPS[-1])
            return move / max(np.abs(move).max(), 1e-300)
        upper = np.concatenate([np.where(high > _STEPS[-1], 1e30, 0.0), np.zeros(rows.shape[0])])
        lower = np.concatenate(
            [np.where(low < -_STEPS[-1], -1e30, 0.0), np.where(self._equality, 0.0, -1e30)]
        )
        sense = np.zeros(len(upper), dtype=np.intc)
        move, _, flag, _ = daqp.solve(
            np.eye(len(gradient)), gradient, rows.dense(), upper, lower, sense, primal_tol=1e-10
        )
        move = move if flag > 0 else -gradient
        return move / max(np.abs(move).max(), 1e-300)

    def corrected(self, trials: Floats, excess: Floats) -> Floats:
        excess = np.nan_to_num(excess[:, self.active], posinf=0.0, neginf=0.0)
        wanted = np.where(self._equality, excess, np.maximum(excess, 0.0)) / self._norms
        trials = trials.copy()
        trials[:, self._columns] -= self._least_move(np.clip(wanted, -1.0, 1.0)) * self._own
        return np.clip(trials, self._space.least, self._space.most)


def _least_move(rows: Sparse, inner: Mask) -> Callable[[Floats], Floats]:
    """From changes in the rows to the shortest moves of the `inner` variables that make them."""
    if len(inner) <= _MOST_DENSE:
        inverse = np.linalg.pinv(rows.dense() * inner, 1e-10).T if all(rows.shape) else rows.dense()
        return lambda changes: changes @ inverse
    project = Projector(rows.only_columns(inner))

    def least_move(changes: Floats) -> Floats:
        moves = np.zeros((len(changes), len(inner)))
        moves[:, inner] = project(moves[:, inner].T, changes.T)[0].T
        return moves

    return least_move


def _projected(way: Floats, rows: Sparse, equality: Mask, at_low: Mask, at_high: Mask) -> Floats:
    """The nearest direction to `way` that keeps to the rows and bounds, by a primal-dual active set."""
    tight, held = np.ones(len(equality), dtype=bool), at_low | at_high
    for _ in range(_GUESSES):
        project = Projector(rows[np.flatnonzero(tight)].only_columns(~held))
        found = project(way[~held, None], np.zeros((tight.sum(), 1)))
        move, weights = np.zeros(len(way)), np.zeros(len(tight))
        move[~held], weights[tight] = found[0][:, 0], found[1][:, 0]
        wish, before = way - rows.transposed.times(weights), np.append(tight, held)
        tight, held = equality | (weights + rows.times(move) > 0), at_low & (wish < 0) | at_high & (wish > 0)
        if np.array_equal(before, np.append(tight, held)):
            break
    return move

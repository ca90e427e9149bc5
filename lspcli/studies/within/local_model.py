"""The level set around one optimum, as its slopes and its curvature predict it.

Near an optimum the cost rises in proportion to the slack of each binding limit, and with the square of a
move along all of them. So in the right axes the set is `sum(slacks) + sum(moves**2) <= 1`, where an even
sample and the end of each range have closed forms.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lspcli.evaluation import Stencil
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.variables import Space
from lspcli.studies.within.level_set import LevelSet

# No axis is longer than this many times the variables' extents, which is what holds a flat direction.
_LONGEST = 1.5
# A limit binds if the optimum is this near it, in those extents. Limits this near to parallel count as one.
_BINDING, _PARALLEL = 1e-8, 1e-7
# The end of a range leaves this share of the margin as slack, so that rounding breaks no limit.
_SPARE = 0.01
# The first step of a second difference, in extents.
_PROBE = 1e-3


@dataclass(frozen=True)
class LocalModel:
    """Offsets from `centre` are in the continuous variables, or their logarithms, each over its `scale`.

    The first `slacks` of the `axes` each leave one limit. An offset should change the excess of the binding
    `rows` by `slopes` times itself, and `mend` turns what it misses that by into a correction.
    """

    space: Space
    centre: Floats
    scale: Floats
    axes: Floats
    slacks: int
    rows: Ints
    slopes: Floats
    mend: Floats

    @property
    def power(self) -> float:
        """Of the margin, in the set's volume."""
        return (len(self.axes) + self.slacks) / 2

    def log_volume(self) -> float:
        lengths = np.linalg.svd(self.axes * self.scale, compute_uv=False)
        ball = (len(self.axes) - self.slacks) / 2 * math.log(math.pi)
        return float(np.log(lengths + 1e-300).sum() + ball - math.lgamma(self.power + 1))

    def offsets(self, rim: Floats, rise: Floats) -> Floats:
        """From points on the `rim` to where the cost should rise by these shares of the margin."""
        stretch = np.where(np.arange(len(self.axes)) < self.slacks, rise[:, None], np.sqrt(rise[:, None]))
        return (rim * stretch) @ self.axes

    def random_rim(self, rng: np.random.Generator, count: int) -> Floats:
        """Where rays through an even sample meet the rim. The shares of the margin are Dirichlet's."""
        slacks = rng.standard_exponential((count, self.slacks))
        moves = rng.standard_normal((count, len(self.axes) - self.slacks)) * math.sqrt(0.5)
        total = (slacks.sum(axis=1) + np.einsum("ij,ij->i", moves, moves))[:, None]
        return np.hstack([slacks / total, moves / np.sqrt(total)])

    def furthest_rim(self) -> Floats:
        """Where each variable is least and where it is greatest, unless that is at the centre."""
        gains = np.hstack([-self.axes, self.axes]).T
        straight, round_ = gains[:, : self.slacks], gains[:, self.slacks :]
        best, radius = straight.max(axis=1, initial=0.0), np.linalg.norm(round_, axis=1)
        along = np.minimum(radius / np.maximum(2 * best, 1e-300), 1.0)
        rim = np.hstack([0 * straight, round_ * (along / np.maximum(radius, 1e-300))[:, None]])
        if self.slacks:
            rim[np.arange(len(rim)), straight.argmax(axis=1)] = 1 - along**2
            rim[:, : self.slacks] += _SPARE / self.slacks
        return rim[best + radius > 1e-9 * np.abs(self.axes).max(initial=0.0)]

    def designs(self, offsets: Floats) -> Floats:
        """They may lie outside the bounds."""
        return _displaced(self.space, self.centre, offsets * self.scale)


def _displaced(space: Space, centre: Floats, moves: Floats) -> Floats:
    x, here, log = np.tile(centre, (len(moves), 1)), centre[space.continuous], space.log[space.continuous]
    x[:, space.continuous] = (
        np.where(log, here * np.exp(moves * log), here + moves) if log.any() else here + moves
    )
    return x


def local_models(
    level_set: LevelSet, centres: Floats, costs: Floats, curvature: Floats | None
) -> list[LocalModel]:
    """Around each of the local optima `centres`.

    `curvature` may give a factor `F` at each, such that the cost's second derivatives are `F.T @ F`.
    """
    evaluator, space = level_set.evaluator, level_set.evaluator.space
    differential = evaluator.model.function.differential(space.continuous)
    at = differential.sparse(
        centres, evaluator.meter, lambda: Stencil.within(space, centres, evaluator.record.noise)
    )
    extents, excess = space.extent(centres)[:, space.continuous], evaluator.values(centres).excess
    jacobians = np.nan_to_num(differential.dense(at), posinf=0.0, neginf=0.0) * extents[:, None]
    margins = np.maximum(level_set.level - costs, 1e-300)
    limits = [_Limits(level_set, *each) for each in zip(centres, jacobians, excess, margins, strict=True)]
    hessians: list[Floats | None] = [None] * len(centres)
    if curvature is not None:
        factors = curvature * extents[:, None]
        hessians = list(factors.transpose(0, 2, 1) @ factors)
    elif differential.curved:
        exact = differential.dense_hessian(at, np.array([each.weights for each in limits]))
        exact *= extents[:, None] * extents[:, :, None]
        hessians = [each.in_logarithms(own) for each, own in zip(limits, exact, strict=True)]
    return [each.model(hessian) for each, hessian in zip(limits, hessians, strict=True)]


class _Limits:
    """The rows and bounds that hold one optimum, as unit normals, and the `loads` that they bear."""

    def __init__(
        self, level_set: LevelSet, x: Floats, jacobian: Floats, excess: Floats, margin: float
    ) -> None:
        space, equality = level_set.evaluator.space, level_set.evaluator.model.equality
        self._level_set, self._space, self._x, self._margin = level_set, space, x, margin
        free, extent = space.continuous, space.extent(x)
        self._scale, self._jacobian, self._excess = np.where(space.log, 1.0, extent)[free], jacobian, excess
        eye, steep = np.eye(len(self._scale)), np.linalg.norm(jacobian[1:], axis=1)
        self._lengths = np.concatenate([steep, np.ones(2 * len(eye))])
        normals = np.vstack([jacobian[1:] / np.maximum(steep, 1e-300)[:, None], -eye, eye])
        room = np.concatenate(
            [
                -excess / np.maximum(steep, 1e-300),
                *(((s * (x - end)) / extent)[free] for s, end in ((1, space.low), (-1, space.high))),
            ]
        )
        fixed = np.append(equality, np.zeros(2 * len(eye), dtype=bool))
        near = np.flatnonzero(
            (fixed | (room <= max(_BINDING, 100 * level_set.evaluator.record.noise))) & (self._lengths > 0)
        )
        held, loads = _balance(normals[near], fixed[near], jacobian[0])
        # A limit that costs next to nothing to leave shapes the set no more than one that does not bind.
        firm = fixed[near[held]] | (loads * _LONGEST > margin)
        self._held, self._loads = near[held[firm]], loads[firm]
        self._normals, self._fixed = normals[self._held], fixed[self._held]
        weights = np.zeros(len(fixed))
        weights[self._held] = self._loads / self._lengths[self._held]
        self.weights = np.append(1.0, weights[: len(excess)])
        """Of the cost and each row, in the Lagrangian."""

    def in_logarithms(self, hessian: Floats) -> Floats:
        log = self._space.log[self._space.continuous]
        return np.nan_to_num(hessian, posinf=0.0, neginf=0.0) + np.diag(log * (self.weights @ self._jacobian))

    def model(self, hessian: Floats | None) -> LocalModel:
        count, size = self._normals.shape
        inverse, along = np.zeros((0, size)), np.eye(size)
        if count:
            left, values, right = np.linalg.svd(self._normals)
            inverse, along = (left / values) @ right[:count], right[count:]
        reduced = self._differences(along) if hessian is None else along @ hessian @ along.T
        rises, turn = np.linalg.eigh(reduced / 2)
        moves = turn.T @ along / np.sqrt(np.maximum(rises / self._margin, 1 / (_LONGEST**2 * size)))[:, None]
        slacks = -inverse[~self._fixed] * (self._margin / self._loads[~self._fixed, None])
        if hessian is not None:
            # As a limit is left, the other variables' best values move too.
            slacks -= (slacks @ hessian @ moves.T / (2 * self._margin)) @ moves
        rows = self._held < len(self._excess)
        # Rounding must not take a variable off its bound, or through it.
        bound = (self._held[~rows] - len(self._excess)) % size
        moves[:, bound], inverse[np.ix_(rows, bound)] = 0.0, 0.0
        slacks[:, bound] *= self._held[~self._fixed, None] == self._held[~rows]
        held, axes = self._held[rows], _without_dust(np.vstack([slacks, moves]))
        mend = _without_dust(inverse[rows]) / self._lengths[held, None]
        return LocalModel(
            self._space, self._x, self._scale, axes, len(slacks), held, self._jacobian[1 + held], mend
        )

    def _differences(self, along: Floats) -> Floats:
        """The Lagrangian's second derivatives in these directions, over about the set's own length."""
        space, first, second = self._space, *np.triu_indices(len(along), 1)
        if not len(along):
            return np.zeros((0, 0))

        def rises(offsets: Floats) -> Floats:
            x = _displaced(space, self._x, np.vstack([0 * offsets[:1], offsets, -offsets]) * self._scale)
            inside = np.clip(x, space.least, space.most)
            values = np.column_stack(self._level_set.evaluator.values(inside)) @ self.weights
            both = np.where((x == inside).all(axis=1), values - values[0], np.nan)[1:].reshape(2, -1)
            return np.nan_to_num(
                np.where(np.isnan(both), both[::-1], both).sum(axis=0), posinf=0.0, neginf=0.0
            )

        steps = _PROBE * np.clip(np.sqrt(self._margin / np.maximum(rises(_PROBE * along), 1e-300)), 1e-6, 100)
        ways = steps[:, None] * along
        own, paired = np.split(rises(np.vstack([ways, ways[first] + ways[second]])), [len(ways)])
        reduced = np.diag(own)
        reduced[first, second] = reduced[second, first] = (paired - own[first] - own[second]) / 2
        return reduced / np.outer(steps, steps)


def _without_dust(ways: Floats) -> Floats:
    """A row such as `x == 0` is met only by exactly zero."""
    return ways * (np.abs(ways) > 1e-14 * np.abs(ways).max(axis=1, keepdims=True))


def _balance(normals: Floats, fixed: Mask, slope: Floats) -> tuple[Ints, Floats]:
    """Independent limits whose loads best cancel the slope, and those loads. Only a `fixed` one may pull."""
    if not len(normals):
        return np.arange(0), np.zeros(0)
    loads, _, rank, _ = np.linalg.lstsq(normals.T, -slope, rcond=_PARALLEL)
    if rank == len(normals) and (fixed | (loads >= 0)).all():
        return np.arange(len(normals)), loads.astype(np.float64)
    # Where more limits meet than there are variables, some choices among them leave a direction open.
    choices, plain = [], 1 / np.count_nonzero(normals, axis=1)
    for preference in (plain**8, plain**-2):
        choices.append(_greedy_balance(normals, fixed, slope, preference))
        if len(choices[-1][0]) == rank:
            break
    return max(choices, key=lambda choice: len(choice[0]))


def _greedy_balance(normals: Floats, fixed: Mask, slope: Floats, preference: Floats) -> tuple[Ints, Floats]:
    """Lawson and Hanson's method, without its line search."""
    held, least = np.arange(0), 1e-10 * np.abs(slope).max()
    loads: Any = np.zeros(0)
    for _ in range(3 * len(normals)):
        basis = np.linalg.qr(normals[held].T)[0]
        gains = np.where(fixed, np.inf, -normals @ (slope + loads @ normals[held]))
        useful = (gains > least) & (np.linalg.norm(normals - normals @ basis @ basis.T, axis=1) > _PARALLEL)
        if not useful.any():
            break
        held = np.append(held, np.where(useful, gains * preference, 0.0).argmax())
        while ((loads := np.linalg.lstsq(normals[held].T, -slope)[0])[~fixed[held]] <= least).any():
            held = np.delete(held, np.where(fixed[held], np.inf, loads).argmin())
    return held, loads

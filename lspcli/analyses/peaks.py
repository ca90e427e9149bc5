"""The greatest bending and axial stress along beams."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lspcli.analyses.analysis import Analysis, in_pieces, tangents_in_pieces
from lspcli.model.arrays import Floats, Ints

_SIGNS = np.array([1.0, -1.0])


class _Peak(NamedTuple):
    """Each is (points, beams, 4)."""

    value: Floats
    place: Floats
    stretch: Ints
    """How many point loads lie before the place."""
    bending: Floats
    """The sign of M there, and below that of N."""
    axial: Floats
    slope: Floats


class Peaks(Analysis):
    """Takes [m0, m1, m2, n0, n1] for each beam, and [p, r, a] for each of its point loads (beams, k, 3).

    From t = 0 to 1, M is m0 + m1 t + m2 t**2 and N is n0 + n1 t. Past t = a, they gain p (t - a) and r.
    Gives four values for each beam: the greatest M + |N|, the greatest -M + |N|, and |M| + |N| at each end.
    An optimum often makes several of them equal, so a search needs them apart.
    """

    exact = True

    def __call__(self, *args: Floats) -> Floats:
        def values(*rows: Floats) -> Floats:
            found = _find(*rows).value
            return _rejecting(found.reshape(len(found), -1))

        return in_pieces(values, args, _room(args))

    def tangents(self, args: Sequence[Floats], moves: Sequence[Floats | None]) -> Floats:
        return tangents_in_pieces(_differentiate, args, moves, _room(args), _room(args))


def _room(args: Sequence[Floats]) -> int:
    beams, loads = args[1].shape[:2]
    return 50 * beams * (loads + 1)


def _rejecting(out: Floats) -> Floats:
    out[np.isnan(out).reshape(len(out), -1).any(axis=1)] = np.nan
    return out


def _find(curves: Floats, loads: Floats) -> _Peak:
    """Between point loads, each of ±M ± N is a parabola, so it is greatest at an end or at its vertex."""
    p, r, a = np.moveaxis(np.take_along_axis(loads, loads[..., 2:].argsort(axis=2), axis=2), -1, 0)
    m0, m1, m2, n0, n1 = np.moveaxis(curves[..., None], 2, 0)
    zero = np.zeros((*a.shape[:2], 1))

    def passed(values: Floats) -> Floats:
        return np.concatenate([zero, values.cumsum(axis=2)], axis=2)

    def signed(bending: Floats, axial: Floats) -> Floats:
        """The axes are point, beam, sign of M, sign of N, stretch and place."""
        return (
            _SIGNS[:, None, None] * bending[:, :, None, None] + _SIGNS[:, None] * axial[:, :, None, None]
        )[..., None]

    c0, c1, c2 = signed(m0 - passed(p * a), n0 + passed(r)), signed(m1 + passed(p), n1), signed(m2, 0 * m2)
    low, high = (
        np.concatenate(each, axis=2)[:, :, None, None, :, None] for each in ([zero, a], [a, zero + 1])
    )
    vertex = np.clip(np.where(c2 < 0, -c1 / (2 * c2), 0.0), low, high)
    places = np.concatenate(np.broadcast_arrays(low, high, vertex), axis=-1)
    values = c0 + (c1 + c2 * places) * places

    allowed = np.zeros((4, *values.shape[2:]), dtype=bool)
    allowed[0, 0] = allowed[1, 1] = allowed[2, :, :, 0, 0] = allowed[3, :, :, -1, 1] = True
    flat = values.reshape(*values.shape[:2], -1)
    chosen = np.stack([own[flat[..., own].argmax(axis=2)] for own in map(np.flatnonzero, allowed)], axis=2)
    value, place, slope = (
        np.take_along_axis(each.reshape(flat.shape), chosen, axis=2)
        for each in (values, places, c1 + 2 * c2 * places)
    )
    bending, axial, stretch, _ = np.unravel_index(chosen, values.shape[2:])
    return _Peak(value, place, stretch, _SIGNS[bending], _SIGNS[axial], slope)


def _differentiate(args: Sequence[Floats], moves: Sequence[Floats | None], directions: int) -> Floats:
    """A peak changes as the value at its place does, unless it lies under a load that moves."""
    (curves, loads), (curving, loading) = args, moves
    value, t, stretch, bending, axial, slope = _find(curves, loads)
    out = np.zeros((len(curves), directions, *value.shape[1:]))
    if curving is not None:
        by = np.stack([bending, bending * t, bending * t**2, axial, axial * t], axis=-1)
        out += (by[:, None] @ curving[..., None])[..., 0]
    if loading is not None:
        p, a = loads[:, :, None, :, 0], loads[:, :, None, :, 2]
        lag = stretch[..., None] - a.argsort(axis=-1).argsort(axis=-1)
        past, t = lag > 0, t[..., None]
        under = (t == a) & (lag == np.where(slope < 0, 1, 0)[..., None])
        by_place = under * slope[..., None] - past * bending[..., None] * p
        by = np.stack([past * bending[..., None] * (t - a), past * axial[..., None], by_place], axis=-1)
        out += (by[:, None] * loading[:, :, :, None]).sum(axis=(-1, -2))
    return _rejecting((out + 0 * value[:, None]).reshape(len(out), directions, -1))

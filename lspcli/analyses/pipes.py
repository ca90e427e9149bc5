"""Steady flow in a looped pipe network.

This is the global gradient method (Todini and Pilati, 1988) in its null-space form. Flows that meet the
demands are corrected around all loops at once, so each Newton step has one unknown per loop where the
usual form has one per junction, and a pipe without flow needs no special care.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lspcli.analyses.analysis import Analysis, in_pieces, solve_each, tangents_in_pieces, times
from lspcli.analyses.friction import GRAVITY, Friction
from lspcli.analyses.loops import Loops, find_loops
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.errors import Location

_MOST_STEPS = 100
# The share of a loop's losses that may stay unbalanced. Finite differences need it to be only rounding.
_BALANCED = 1e-16
# A link that carries less than this share of another's flow at the same loss counts as closed.
_NEGLIGIBLE = 1e-13
_LEAST_FLOW = 1e-30
# A loss has no slope at zero flow, so derivatives take a link to carry at least this share of the greatest
# flow. More would bias them, and less would leave a still loop's equations to rounding.
_STILL = 1e-10
# The minor loss is this times K * Q**2 / D**4.
_FITTING = 8 / (math.pi**2 * GRAVITY)


class _Solution(NamedTuple):
    out: Floats
    bore: Floats
    """The diameters, with a stand-in for zero."""
    parts: list[Floats]
    """The minor losses' factors, and then what the friction law has prepared."""
    closed: Mask
    trees: list[tuple[Loops, Ints]]


class Network(Analysis):
    """Takes length, diameter and roughness (pipes in series, links), then the minor loss coefficients
    (links), the demands (junctions) and the reservoirs' heads, all in SI units.

    Gives each link's flow and then each junction's head. `ends` numbers the junctions before the
    reservoirs. A link is left out if it is `closed` or has a diameter of zero.
    """

    exact = True

    def __init__(
        self, name: str, location: Location, ends: Ints, closed: Mask, tree: Loops, friction: Friction
    ) -> None:
        super().__init__(name, location)
        self._ends, self._closed, self._tree, self._friction = ends, closed, tree, friction
        self._room = tree.loops.size + 10 * len(ends)

    def __call__(self, *args: Floats) -> Floats:
        return in_pieces(lambda *rows: self._solve(*rows).out, args, self._room)

    def tangents(self, args: Sequence[Floats], moves: Sequence[Floats | None]) -> Floats:
        return tangents_in_pieces(self._differentiate, args, moves, self._room, 4 * len(self._ends))

    def _solve(
        self, length: Floats, diameter: Floats, roughness: Floats, minor: Floats, demand: Floats, head: Floats
    ) -> _Solution:
        count = max(len(each) for each in (length, diameter, roughness, minor, demand, head))
        # Rounding may leave a pipe that should have no length with a negative one.
        valid = ((length >= -1e-9 * length.sum(axis=1, keepdims=True)) & (diameter >= 0)).all(axis=(1, 2))
        closed = self._closed | ((diameter == 0) & (length > 0)).any(axis=1)
        bore = np.where(diameter == 0, 1.0, diameter)
        parts = [_FITTING * minor / bore[:, 0] ** 4]
        parts += self._friction.prepare(length, bore, roughness)
        parts = [_spread(part, count) for part in parts]
        demand, head = _spread(demand, count), _spread(head, count)

        # The flow that each link would carry under one and the same loss, were losses quadratic.
        rate = bore[:, 0] ** 2 * np.ones((count, 1))
        loss = np.where((spread := np.ptp(head, axis=1, keepdims=True)) > 0, spread, 1.0)
        capacity = np.where(closed, 0.0, np.sqrt(loss * rate / self._resistance(rate, parts)[0]))
        valid = valid & np.isfinite(capacity).all(axis=1)
        closed = capacity <= _NEGLIGIBLE * capacity.max(axis=1, keepdims=True)
        linear = np.where(closed, 1.0, loss / capacity)

        out = np.full((count, len(self._ends) + demand.shape[1]), np.nan)
        trees = self._trees(closed, valid, head.shape[1])
        for tree, rows in trees:
            shut = closed[rows][:, tree.chords]
            out[rows] = self._balance(
                tree, shut, linear[rows], demand[rows], head[rows], [part[rows] for part in parts]
            )
        out[~np.isfinite(out).all(axis=1)] = np.nan
        return _Solution(out, bore, parts, closed, trees)

    def _differentiate(
        self, args: Sequence[Floats], moves: Sequence[Floats | None], directions: int
    ) -> Floats:
        """A move unbalances the loops, and one Newton step at the solution balances them again."""
        solved, links = self._solve(*args), len(self._ends)
        count, flow = len(solved.out), solved.out[:, :links]
        rate = np.maximum(np.abs(flow), _STILL * np.abs(flow).max(axis=1, keepdims=True) + _LEAST_FLOW)
        slope = self._resistance(rate, solved.parts)[1]
        held = np.zeros((count, directions, links))
        for by, move in zip(self._sensitivities(rate, args, solved), moves, strict=False):
            if move is not None:
                change = by[:, None] * move
                held += flow[:, None] * (change.sum(axis=2) if change.ndim > held.ndim else change)
        demand, head = (
            np.zeros((count, directions, arg.shape[1])) if move is None else move
            for arg, move in zip(args[4:], moves[4:], strict=True)
        )

        out = np.full((count, directions, solved.out.shape[1]), np.nan)
        for tree, rows in solved.trees:
            slopes, shift = slope[rows, None], demand[rows] @ tree.paths
            imbalance = (held[rows] + slopes * shift) @ tree.loops.T - head[rows] @ tree.drop
            shut = solved.closed[rows][:, tree.chords]
            shift -= _loop_flows(tree, shut, slope[rows], imbalance.mT).mT @ tree.loops
            heads = head[rows][:, :, tree.source] - (held[rows] + slopes * shift) @ tree.paths.T
            out[rows] = np.concatenate([shift, heads], axis=2)
        out[np.isnan(flow[:, 0])] = np.nan
        return out

    def _sensitivities(self, rate: Floats, args: Sequence[Floats], solved: _Solution) -> list[Floats]:
        """The derivatives of the loss per unit flow by length, diameter, roughness and minor loss."""
        length, diameter, roughness = args[:3]
        by_length, by_diameter, by_roughness = self._friction.sensitivity(
            rate, length, solved.bore, roughness
        )
        first = solved.bore[:, 0]
        by_diameter[:, 0] -= 4 * solved.parts[0] * rate / first
        return [
            by_length,
            np.where(diameter == 0, 0.0, by_diameter),
            by_roughness,
            _FITTING * rate / first**4,
        ]

    def _trees(self, closed: Mask, valid: Mask, reservoirs: int) -> list[tuple[Loops, Ints]]:
        """The points that can be solved, grouped by a tree in which none of their links is closed."""
        broken = valid & closed[:, self._tree.tree].any(axis=1)
        groups = [(self._tree, np.flatnonzero(valid & ~broken))]
        if broken.any():
            for pattern in np.unique(closed[broken], axis=0):
                tree = find_loops(self._ends, len(self._tree.source), reservoirs, ~pattern)
                if (tree.source >= 0).all():
                    groups.append((tree, np.flatnonzero(broken & (closed == pattern).all(axis=1))))
        return [group for group in groups if group[1].size]

    def _resistance(self, rate: Floats, parts: list[Floats]) -> tuple[Floats, Floats]:
        ratio, slope = self._friction.resistance(rate, *parts[1:])
        fittings = parts[0] * rate
        return ratio + fittings, slope + 2 * fittings

    def _balance(
        self, tree: Loops, shut: Mask, linear: Floats, demand: Floats, head: Floats, parts: list[Floats]
    ) -> Floats:
        flow, drop = times(demand, tree.paths), times(head, tree.drop)
        if len(tree.chords):
            # Newton's method sheds only half of an excess flow in a step, so start from a linear network.
            flow -= _correction(tree, shut, linear, times(linear * flow, tree.loops.T) - drop)
            flow = self._iterate(tree, shut, flow, drop, parts)
        loss = flow * self._resistance(np.abs(flow) + _LEAST_FLOW, parts)[0]
        return np.concatenate([flow, head[:, tree.source] - times(loss, tree.paths.T)], axis=1)

    def _iterate(self, tree: Loops, shut: Mask, flow: Floats, drop: Floats, parts: list[Floats]) -> Floats:
        """Each point stops by itself, so that its result does not depend on the rest of the batch."""
        result, rows = np.full(flow.shape, np.nan), np.arange(len(flow))
        members = np.abs(tree.loops.T)
        for _ in range(_MOST_STEPS):
            rate = np.abs(flow)
            # Rounding leaves this much flow in a still loop, and a slope of zero would be singular.
            noise = 1e-14 * rate.max(axis=1, keepdims=True) + _LEAST_FLOW
            rate = np.maximum(rate, noise)
            ratio, slope = self._resistance(rate, parts)
            step = _correction(tree, shut, slope, times(ratio * flow, tree.loops.T) - drop)
            flow = flow - step
            # What the step leaves unbalanced comes from the curvature of each link's loss.
            left = ratio * (np.maximum(np.abs(step) - noise, 0) ** 2 / rate - _BALANCED * rate)
            going = ((times(left, members) > 0) & ~shut).any(axis=1)
            if not going.all():
                result[rows[~going]] = flow[~going]
                if not going.any():
                    break
                rows, shut, flow, drop = rows[going], shut[going], flow[going], drop[going]
                parts = [part[going] for part in parts]
        return result


def _spread(values: Floats, count: int) -> Floats:
    return values if len(values) == count else np.repeat(values, count, axis=0)


def _correction(tree: Loops, shut: Mask, slope: Floats, imbalance: Floats) -> Floats:
    """The change in each link's flow that cancels the loops' imbalance."""
    return times(_loop_flows(tree, shut, slope, imbalance[:, :, None])[:, :, 0], tree.loops)


def _loop_flows(tree: Loops, shut: Mask, slope: Floats, imbalances: Floats) -> Floats:
    """The flows that cancel each of the (points, loops, sides) imbalances. None enters a `shut` loop."""
    matrix = (tree.loops * slope[:, None, :]) @ tree.loops.T
    if shut.any():
        matrix = np.where(shut[:, :, None] | shut[:, None, :], np.eye(len(tree.loops)), matrix)
        imbalances = np.where(shut[:, :, None], 0.0, imbalances)
    return solve_each(matrix, imbalances)

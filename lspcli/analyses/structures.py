"""Linear elastic trusses and frames by the direct stiffness method."""

from collections.abc import Sequence

import numpy as np

from lspcli.analyses.analysis import Analysis, in_pieces, solve_each, tangents_in_pieces
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.errors import Location, ProblemError

AXES = "xyz"
# A stiffness matrix with a unit diagonal that magnifies a load by more than this has lost all but a few
# digits. Rounding gives a true mechanism about 1e16; areas that differ by 1e6 give a sound truss 1e9.
_MECHANISM = 1e12


class _Structure(Analysis):
    """Springs that each join two nodes. Takes each spring's stiffness (m), its direction (m, d) and the
    loads (cases, n, d). Gives the displacements (cases, n, d) and then the springs' elongations (cases, m).

    `ends` holds each spring's two nodes, and `fixed` (n, d) marks the supported directions. An elongation
    is the sum, over both ends and all axes, of `weights` (m, 2, d) times direction times displacement.
    """

    exact = True
    kind: str

    def __init__(
        self, name: str, location: Location, nodes: Sequence[str], ends: Ints, fixed: Mask, weights: Floats
    ) -> None:
        super().__init__(name, location)
        self._nodes, self._dimensions = list(nodes), fixed.shape[1]
        self._free, self._ends, self._weights = np.flatnonzero(~fixed), ends, weights
        signs = np.zeros((len(ends), *fixed.shape))
        signs[np.arange(len(ends))[:, None], ends] = weights
        self._incidence = signs.T.copy()
        self._signs = signs.reshape(len(ends), -1)[:, self._free]
        self._axes = self._free % self._dimensions
        # The real loads may happen to spare a mechanism. A load without any pattern does not.
        self._trial_load = np.sin(np.arange(1.0, len(self._free) + 1) ** 2)

    def __call__(self, *args: Floats) -> Floats:
        return in_pieces(self._solve, args, self._signs.size + len(self._free) ** 2)

    def tangents(self, args: Sequence[Floats], moves: Sequence[Floats | None]) -> Floats:
        cases, vectors = len(args[2]), (len(self._ends) + len(self._nodes)) * self._dimensions
        matrices = self._signs.size + len(self._free) ** 2
        return tangents_in_pieces(self._differentiate, args, moves, matrices, cases * vectors)

    def _assemble(self, stiffness: Floats, direction: Floats) -> tuple[Floats, Floats]:
        """The map from free displacements to elongations, and the stiffness matrix."""
        stretch = np.ascontiguousarray(direction[:, :, self._axes] * self._signs)
        return stretch, stretch.transpose(0, 2, 1) @ (stiffness[:, :, None] * stretch)

    def _solve(self, stiffness: Floats, direction: Floats, loads: Floats) -> Floats:
        stretch, matrix = self._assemble(stiffness, direction)
        count, cases = max(len(matrix), len(loads)), loads.shape[1]
        root = np.sqrt(np.diagonal(matrix, axis1=1, axis2=2))
        sides = np.empty((count, len(self._free), cases + 1))
        sides[:, :, :cases] = loads.reshape(len(loads), cases, -1)[:, :, self._free].transpose(0, 2, 1)
        sides[:, :, cases] = self._trial_load * root
        moved = solve_each(matrix, sides)
        sound = np.abs(moved[:, :, cases] * root).max(axis=1, initial=0) < _MECHANISM
        displacement = np.zeros((count, cases, loads[0, 0].size))
        displacement[:, :, self._free] = moved[:, :, :cases].transpose(0, 2, 1)
        elongation = (stretch @ moved)[:, :, :cases].transpose(0, 2, 1)
        out = np.concatenate([displacement.reshape(count, -1), elongation.reshape(count, -1)], axis=1)
        out[~(sound & (stiffness >= 0).all(axis=1) & np.isfinite(out).all(axis=1))] = np.nan
        return out

    def _differentiate(
        self, args: Sequence[Floats], moves: Sequence[Floats | None], directions: int
    ) -> Floats:
        """With the nodes held, a move unbalances the forces on them. They then yield as to a load."""
        (stiffness, direction, loads), (stiffening, turning, loading) = args, moves
        count, cases, size = len(loads), loads.shape[1], loads[0, 0].size
        solved = self._solve(*args)
        displacement = solved[:, : cases * size].reshape(count, 1, *loads.shape[1:])
        elongation = solved[:, cases * size :].reshape(count, 1, cases, -1)

        # The axes are point, direction, load case, spring or node, and axis of space.
        held = np.zeros((count, directions, cases, len(self._ends)))
        if turning is not None:
            apart = (displacement[..., self._ends, :] * self._weights).sum(axis=-2)
            held = (turning[:, :, None] * apart).sum(axis=-1)
        tension = stiffness[:, None, None] * held
        if stiffening is not None:
            tension += stiffening[:, :, None] * elongation
        pull = tension[..., None] * direction[:, None, None]
        if turning is not None:
            pull += (stiffness[:, None, None] * elongation)[..., None] * turning[:, :, None]
        by_axis = np.moveaxis(pull.reshape(count, directions * cases, *direction.shape[1:]), -1, 1)
        pulled = np.moveaxis(by_axis @ self._incidence.mT, 1, -1).reshape(count, directions, *loads.shape[1:])
        unbalanced = (0.0 if loading is None else loading) - pulled

        stretch, matrix = self._assemble(stiffness, direction)
        sides = unbalanced.reshape(count, directions * cases, size)[:, :, self._free]
        moved = solve_each(matrix, sides.mT)
        shifts = np.zeros((count, directions * cases, size))
        shifts[:, :, self._free] = moved.mT
        stretched = held + (stretch @ moved).mT.reshape(held.shape)
        parts = (
            shifts.reshape(count, directions, cases * size),
            stretched.reshape(count, directions, cases * len(self._ends)),
        )
        out = np.concatenate(parts, axis=2)
        out[np.isnan(solved[:, 0])] = np.nan
        return out

    def vet(self, *args: Floats) -> None:
        stiffness, direction = args[:2]
        unloaded = np.zeros((1, len(self._nodes), self._dimensions, 1))
        defined = (stiffness >= 0).all(axis=0) & np.isfinite(direction).all(axis=(0, 1))
        if not defined.any() or np.isfinite(self(stiffness, direction, unloaded)[0]).any():
            return
        at = int(defined.argmax())
        one = (np.moveaxis(arg, -1, 0)[[at % arg.shape[-1]]] for arg in (stiffness, direction))
        matrix = self._assemble(*one)[1][0]
        if not np.isfinite(matrix).all():
            return
        softest = np.linalg.eigh(matrix).eigenvectors[:, 0]
        # A frame's third axis is a rotation, and no node can turn freely unless some node also moves.
        shifts = np.abs(softest) * ((self._axes < 2) | (self.kind == "truss"))
        node, axis = divmod(int(self._free[shifts.round(9).argmax()]), self._dimensions)
        place = f"node '{self._nodes[node]}' is free to move in {AXES[axis]}"
        raise ProblemError(
            f"{self.kind} '{self.name}' is a mechanism: {place}",
            "Add a member or a support that holds it.",
            self.location,
        )


class Truss(_Structure):
    """Each member is one spring, of stiffness EA / L, along the member."""

    kind = "truss"

    def __init__(self, name: str, location: Location, nodes: Sequence[str], ends: Ints, fixed: Mask) -> None:
        weights = np.broadcast_to([[-1.0], [1.0]], (len(ends), 2, fixed.shape[1]))
        super().__init__(name, location, nodes, ends, fixed, weights)


class Frame(_Structure):
    """A plane frame, whose axes are x, y and rotation. Each member is three springs, its natural modes.

    The first stretches. The other two bend: each is strained by the rotations of the member's ends from
    its chord, in the proportions `turns` (members, 3, 2), and has a stiffness of `bending` times EI / L.
    """

    kind = "frame"

    def __init__(
        self, name: str, location: Location, nodes: Sequence[str], ends: Ints, fixed: Mask, hinged: Mask
    ) -> None:
        """`hinged` (members, 2) marks the ends that carry no moment."""
        rigid = (~hinged).astype(np.float64)
        both = rigid.prod(axis=1)
        # The usual matrix [[4, 2], [2, 4]] is 3 [1, 1]'[1, 1] + [1, -1]'[1, -1]. A hinge leaves the 3.
        self.turns = np.stack([0 * rigid, rigid, both[:, None] * [1, -1]], axis=1)
        self.bending = np.stack([0 * both, 3 * rigid.max(axis=1), both], axis=1)
        weights = np.empty((3 * len(ends), 2, 3))
        weights[:, :, :2], weights[:, :, 2] = [[-1], [1]], self.turns.reshape(-1, 2)
        super().__init__(name, location, nodes, ends.repeat(3, axis=0), fixed, weights)

"""Nodes of the graph as a function of a batch, with derivatives."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from lspcli.analyses import Simulator
from lspcli.evaluation.differences import Stencil, differences
from lspcli.evaluation.meter import Meter
from lspcli.evaluation.program import Program
from lspcli.graph import (
    Call,
    Derivatives,
    Factorable,
    Graph,
    GraphError,
    Hessian,
    Linearisation,
    Node,
    Sparse,
    factorise,
)
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.errors import ProblemError


class Function:
    """Both `inputs` and `outputs` are flattened and joined, with a row for each point."""

    def __init__(
        self,
        graph: Graph,
        inputs: Sequence[Node],
        outputs: Sequence[Node],
        form: Callable[[], Factorable | None] = lambda: None,
    ) -> None:
        """`form` may give a factorable form of the outputs that exists already."""
        self._graph, self.inputs, self._outputs, self._form = graph, inputs, outputs, form
        self._differentials: dict[bytes, Differential] = {}

    @cached_property
    def values(self) -> Program:
        return Program(self.inputs, self._outputs)

    @cached_property
    def factorable(self) -> Factorable:
        return self._form() or factorise(self._graph, self.inputs, self._outputs)

    def differential(self, free: Mask) -> "Differential":
        """The derivatives by the inputs that are `free`."""
        if (key := free.tobytes()) not in self._differentials:
            try:
                self._differentials[key] = Differential(self, free)
            except GraphError as error:
                fix = "Give a long running sum variables of its own: level[1:] == level[:-1] + flow."
                raise ProblemError(f"the model is too large to differentiate: {error.args[0]}", fix) from None
        return self._differentials[key]


class Differential:
    """Exact for the algebra and the built-in analyses. Only the user's code gets finite differences."""

    def __init__(self, function: Function, free: Mask) -> None:
        self._inputs, self.columns = function.inputs, np.flatnonzero(free)
        self.derivatives = Derivatives(function.factorable, free)
        self.pattern, self.outputs = self.derivatives.pattern, function.factorable.outputs.shape[0]
        calls = [call.node for call in function.factorable.calls]
        self.curved = not calls
        """Whether `hessian` is the whole truth."""
        self._opaque = any(isinstance(node.detail, Simulator) for node in calls)
        self._programs = {
            node: Program(self._inputs, [node, *(node.args if node.detail.exact else ())]) for node in calls
        }

    @cached_property
    def hessian(self) -> Hessian:
        return Hessian(self.derivatives)

    def sparse(self, x: Floats, meter: Meter, stencil: Callable[[], Stencil]) -> Linearisation:
        """Counts as one evaluation for each point or, with the user's code, one for each difference."""
        meter.charge(0 if self._opaque else len(x), len(x) * self.derivatives.entries)
        seen: set[bytes] = set()

        def analysed(call: Call, columns: Ints, moves: list[Floats | None]) -> tuple[Floats, Floats]:
            node, program = call.node, self._programs[call.node]
            at = program(x)
            if not len(columns):
                return at.T[: node.size], np.empty((node.size, 0, len(x)))
            if node.detail.exact:
                value, *args = np.split(at.T, np.cumsum([each.size for each in (node, *node.args)])[:-1])
                given = [
                    (arg.shape, each, move) for arg, each, move in zip(node.args, args, moves, strict=True)
                ]
                return value, node.detail.tangents(
                    [each.reshape(*shape, -1) for shape, each, _ in given],
                    [None if move is None else move.reshape(*shape, -1, len(x)) for shape, _, move in given],
                )

            def counted(probes: Floats) -> Floats:
                # Several analyses are asked about the same designs.
                fresh = {row.tobytes() for row in probes} - seen
                meter.charge(len(fresh))
                seen.update(fresh)
                return program(probes)

            return at.T, differences(counted, x, at, self.columns[columns], stencil()).T

        return self.derivatives.linearise(x, analysed)

    def jacobian(self, at: Linearisation, point: int) -> Sparse:
        """At one point of the batch. A slope that is as good as infinite counts as none."""
        values = np.where(np.abs(at.jacobian[:, point]) < 1e140, at.jacobian[:, point], 0.0)
        return Sparse(*self.pattern, values, (self.outputs, len(self.columns)))

    def dense(self, at: Linearisation) -> Floats:
        """The Jacobian, as (points, outputs, free inputs)."""
        jacobian = np.zeros((at.atoms.shape[1], self.outputs, len(self.columns)))
        jacobian[:, self.pattern.rows, self.pattern.columns] = at.jacobian.T
        return jacobian

    def dense_hessian(self, at: Linearisation, weights: Floats) -> Floats:
        """Of the outputs' sum with a row of `weights` for each point."""
        values, (rows, columns) = self.hessian(at, np.ascontiguousarray(weights.T)).T, self.hessian.pattern
        hessian = np.zeros((len(weights), len(self.columns), len(self.columns)))
        hessian[:, rows, columns] = hessian[:, columns, rows] = values
        return hessian

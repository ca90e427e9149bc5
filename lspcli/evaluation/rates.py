"""The rates of differential equations, cut out of a problem's graph and compiled by themselves."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from lspcli.evaluation.program import Program
from lspcli.graph import Derivatives, Graph, Node, ancestry, factorise, operation
from lspcli.model.arrays import Floats, Mask

# Time is searched for jumps at this many points, so a pulse narrower than their spacing can be missed.
_LOOKS = 20_000
_MOST_COMPARED = 20_000_000


class CompiledRates:
    """Meets `analyses.Rates`. It has a graph of its own, so that it can be pickled within the problem's."""

    def __init__(self, graph: Graph, time: Node, state: Node, output: Node) -> None:
        """`time` and `state` are inputs of `graph`, and `output` is the vector of rates."""
        inner = {time, state}
        for node in (nodes := ancestry([output])):
            if not inner.isdisjoint(node.args):
                inner.add(node)
        used = [arg for node in nodes if node in inner for arg in node.args] + [output]
        outer = [node for node in dict.fromkeys(used) if node not in inner]
        varying = [node for node in outer if not node.constant]
        self.parameters_size = max(1, sum(node.size for node in varying))

        own = self._graph = Graph()
        self._inputs = [
            own.input(np.ones(size, dtype=bool)) for size in (1, state.size, self.parameters_size)
        ]
        new = {time: self._inputs[0], state: self._inputs[1]}
        new |= {node: own.constant(node.detail) for node in outer if node.constant}
        first, sliding = 0, {self._inputs[1]}
        for node in varying:
            new[node] = own.take(self._inputs[2], first + node.positions())
            first += node.size
            sliding |= {new[node]} if node.continuous else set()
        for node in nodes:
            if node in inner and node not in new:
                new[node] = own.rebuild(node, [new[arg] for arg in node.args])
        self._output = new[output]
        mine = ancestry([self._output])
        self.operations = sum(node.size for node in mine if node.args and node.op != "take")
        self.moving_jumps = any(_jumps(node) and not sliding.isdisjoint(ancestry([node])) for node in mine)
        """Whether the rates jump at a time that depends on a state or a continuous variable."""
        self._varying = varying

    def parameters(self, graph: Graph) -> Node:
        """What the rates need of the problem's graph: all that is the same at every time."""
        return graph.concat(self._varying or [graph.constant([0.0])])

    def __getstate__(self) -> dict[str, Any]:
        dropped = ("_program", "_derivatives", "_varying")
        return {key: value for key, value in vars(self).items() if key not in dropped}

    @cached_property
    def _program(self) -> Program:
        return Program(self._inputs, [self._output])

    @cached_property
    def _derivatives(self) -> Derivatives:
        form = factorise(self._graph, self._inputs, [self._output])
        return Derivatives(form, np.arange(form.inputs) > 0)

    def _rows(self, times: Floats, states: Floats, parameters: Floats) -> Floats:
        count, points, size = states.shape
        columns = np.empty((1 + size + self.parameters_size, count, points))
        columns[0] = times
        columns[1 : 1 + size] = states.transpose(2, 0, 1)
        columns[1 + size :] = parameters.T[:, :, None]
        return columns.reshape(len(columns), -1).T

    def __call__(self, times: Floats, states: Floats, parameters: Floats) -> Floats:
        return np.ascontiguousarray(self._program(self._rows(times, states, parameters))).reshape(
            states.shape
        )

    def slopes(self, times: Floats, states: Floats, parameters: Floats) -> Floats:
        rows, pattern = self._rows(times, states, parameters), self._derivatives.pattern
        slopes = np.zeros((len(rows), states.shape[2], rows.shape[1] - 1))
        slopes[:, pattern.rows, pattern.columns] = self._derivatives.linearise(rows).jacobian.T
        return slopes.reshape(*states.shape, -1)

    def legs(self, last: float) -> tuple[Floats, Floats]:
        """The first and last instant of each stretch, from zero, with no jump or kink in time alone."""
        program = Program(self._inputs[:1], switches := self._switches())
        looks = min(_LOOKS, _MOST_COMPARED // max(1, sum(node.size for node in switches)))

        def differ(a: Floats, b: Floats) -> Mask:
            here, there = program(a[:, None]), program(b[:, None])
            return np.asarray(((here != there) & ~np.isnan(here + there)).any(axis=1))

        # A jump at either end belongs to the time outside, as does that of u[floor(t)] at the last.
        margin = 4 * np.spacing(last)
        grid = np.linspace(margin, last - margin, looks if switches else 2)
        found = differ(grid[:-1], grid[1:])
        low, high = grid[:-1][found], grid[1:][found]
        while len(low) and (high - low).max() > margin:
            middle = low / 2 + high / 2
            earlier = differ(low, middle)
            low, high = np.where(earlier, low, middle), np.where(earlier, middle, high)
        return np.append(grid[0], high), np.append(low, grid[-1])

    def _switches(self) -> Sequence[Node]:
        """Values of time alone that are constant where the rates are smooth."""
        graph, timed, switches = self._graph, {self._inputs[0]}, []
        for node in ancestry([self._output]):
            if not node.args or not all(arg in timed or arg.constant for arg in node.args):
                continue
            timed.add(node)
            if node.op == "%":
                switches.append(graph.apply("floor", graph.apply("/", *node.args)))
            elif _jumps(node):
                switches.append(node)
            elif node.op in ("minimum", "maximum", "abs"):
                switches.append(graph.apply("<", node.args[0], 0.0 if node.op == "abs" else node.args[1]))
            elif node.op == "interp":
                knots = node.detail[0]
                counted = np.array([knots, np.arange(len(knots))])
                switches.append(graph.apply("floor", graph.make("interp", node.args, node.shape, counted)))
                switches.append(graph.apply("<", node.args[0], knots[0]))
        return switches


def _jumps(node: Node) -> bool:
    found = operation(node.op, node.detail)
    return node.op == "%" or (found is not None and found.slopes is None)

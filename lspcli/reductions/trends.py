"""Whether a node rises or falls with each of its arguments, judged over a survey of the bounds.

A survey can be wrong where a proof could not, but it only steers the local method: every design that
comes out of that is judged on the model as written.
"""

from functools import cached_property

import numpy as np

from lspcli.graph import Node, ancestry, implement
from lspcli.model.arrays import Floats

_RISING = {
    *("+", "sum", "cumsum", "take", "concat", "maximum", "minimum", "max", "min", "sqrt", "cbrt", "exp"),
    *("expm1", "log", "log10", "log2", "log1p", "arctan", "arcsin", "sinh", "tanh", "arcsinh", "erf"),
}
_SURVEY_ELEMENTS = 4_000_000


class Trends:
    def __init__(self, design: Node, outputs: list[Node], survey: Floats) -> None:
        self._design, self._outputs, self._survey = design, outputs, survey
        self._known: dict[Node, Floats] = {}

    @cached_property
    def _points(self) -> Floats:
        elements = sum(node.size for node in ancestry(self._outputs))
        return self._survey[: max(8, _SURVEY_ELEMENTS // elements)].T

    def values(self, node: Node) -> Floats:
        """The node over the survey, with the points along the last axis."""
        if node not in self._known:
            self._known[self._design] = self._points
            for each in ancestry([node]):
                if each.constant:
                    self._known[each] = each.detail[..., None]
                elif each not in self._known:
                    compute = implement(each.op, each.detail, each.shape)
                    self._known[each] = compute(*(self._known[arg] for arg in each.args))
        return self._known[node]

    def extent(self, node: Node) -> tuple[Floats, Floats]:
        """The least and greatest finite value of each element."""
        values = self.values(node)
        usable = np.isfinite(values)
        low = np.where(usable, values, np.inf).min(axis=-1)
        high = np.where(usable, values, -np.inf).max(axis=-1)
        return np.where(low <= high, low, 0.0), np.where(low <= high, high, 0.0)

    def sign(self, node: Node) -> int:
        return _sign(self.values(node))

    def of(self, node: Node) -> list[int]:
        """For each argument, 1 if the node rises with it, -1 if it falls, and 0 if neither is sure."""
        op, args = node.op, node.args
        if op in _RISING:
            return [1] * len(args)
        if op in ("-", "neg"):
            return [1, -1][-len(args) :]
        if op == "where":
            return [0, 1, 1]
        if op == "*":
            return [self.sign(args[1]), self.sign(args[0])]
        if op == "/":
            return [self.sign(args[1]), -self.sign(args[0]) * abs(self.sign(args[1]))]
        if op == "**":
            return [self.sign(args[1]) if self.sign(args[0]) > 0 else 0, 0]
        if op in ("hypot", "abs"):
            return [self.sign(arg) for arg in args]
        if op == "matrix":
            return [_sign(node.detail)]
        return [0] * len(args)


def _sign(values: Floats) -> int:
    return int(not (values < 0).any()) or -int(not (values > 0).any())

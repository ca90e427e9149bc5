"""Whether a node rises or falls with each of its arguments, judged over a survey of the bounds.

A survey can be wrong where a proof could not, but it only steers the local method: every design that
comes out of that is judged on the model as written.
"""

import numpy as np

from lspcli.graph import Interval, Node, ancestry, implement, operation
from lspcli.model.arrays import Floats
from lspcli.reductions.extended import Extended, elements

_RISING = ("sum", "cumsum", "take", "concat", "max", "min")
_SURVEY_ELEMENTS = 4_000_000


class Trends:
    def __init__(self, extended: Extended, survey: Floats) -> None:
        self._extended, self._survey = extended, survey
        self._known: dict[Node, Floats] = {}

    def values(self, node: Node) -> Floats:
        """The node over the survey, with the points along the last axis."""
        extended, known = self._extended, self._known
        if not known:
            known[extended.design] = self._survey[
                : max(8, _SURVEY_ELEMENTS // elements(ancestry(extended.outputs)))
            ].T
            for added in (*extended.lifted, *extended.switches):
                known[added.input] = self.values(added.value).reshape(added.input.size, -1)
        for each in [] if node in known else ancestry([node]):
            if each.constant:
                known[each] = each.detail[..., None]
            elif each not in known:
                known[each] = implement(each.op, each.detail, each.shape)(*(known[arg] for arg in each.args))
        return known[node]

    def extent(self, node: Node) -> Interval:
        """The least and greatest finite value of each element."""
        values = self.values(node)
        usable = np.isfinite(values)
        low = np.where(usable, values, np.inf).min(axis=-1)
        high = np.where(usable, values, -np.inf).max(axis=-1)
        return Interval(np.where(low <= high, low, 0.0), np.where(low <= high, high, 0.0))

    def of(self, node: Node) -> list[int]:
        """For each argument, 1 if the node rises with it, -1 if it falls, and 0 if neither is sure."""
        if node.op in _RISING or node.op == "+":
            return [1] * len(node.args)
        if node.op == "matrix":
            return [_sign(node.detail)]
        if found := operation(node.op, node.detail):
            return [_common(trend) for trend in found.shape(*map(self.extent, node.args)).trends]
        return [0] * len(node.args)


def _sign(values: Floats) -> int:
    return int(not (values < 0).any()) or -int(not (values > 0).any())


def _common(trends: Floats) -> int:
    return int(np.min(trends)) if np.min(trends) == np.max(trends) else 0

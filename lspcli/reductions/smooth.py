"""A model as a local method sees it: smooth, with its sums of squares and absolute values laid open."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lspcli.evaluation import Program
from lspcli.graph import Graph, Node
from lspcli.model.arrays import Floats
from lspcli.reductions.objective import Term, split_cost, total
from lspcli.reductions.rewriter import Rewriter, elements


class SmoothForm:
    """See `lspcli.model.problem.Smooth`. `rows` pairs each excess with whether it is an equality."""

    def __init__(
        self,
        graph: Graph,
        design: Node,
        cost: Node,
        rows: Sequence[tuple[Node, bool]],
        survey: Floats,
        hold: bool,
    ) -> None:
        with np.errstate(all="ignore"):
            rewriter = Rewriter(graph, design, [cost, *(node for node, _ in rows)], survey, hold)
            split = split_cost(graph, cost)
            if rows and elements(split.squares) <= design.size:
                # Gauss and Newton's curvature suits a fit; beside curved constraints it can be far too stiff.
                terms = [Term(graph.apply("**", node, 2.0), np.ones(node.shape)) for node in split.squares]
                split = split._replace(rest=split.rest + terms, squares=[])
            rest = [Term(rewriter.form((node, _push(weight))), weight) for node, weight in split.rest]
            squares = [rewriter.form((node, 0)) for node in split.squares]
            absolutes = [rewriter.form((node, 0)) for node in split.absolutes]
            equalities = [rewriter.form((node, 0)) for node, equality in rows if equality]
            inequalities = [
                rewriter.form((branch, 1))
                for node, equality in rows
                if not equality
                for branch in rewriter.rows(node)
            ]
            base = total(graph, rest)
        equalities += rewriter.definitions
        inequalities += rewriter.guards
        added = [*rewriter.lifted, *rewriter.switches]
        self.lifted, self.switches = (
            elements(a.input for a in rewriter.lifted),
            elements(a.input for a in rewriter.switches),
        )
        self.squares, self.absolutes = elements(squares), elements(absolutes)
        self.equalities, self.inequalities = elements(equalities), elements(inequalities)
        self.low = np.concatenate([[], *(each.low for each in added)])
        self.high = np.concatenate([[], *(each.high for each in added)])
        self.span = np.concatenate([[], *(each.span for each in rewriter.lifted)])
        self._extend = Program([design], [design, *(each.value for each in added)]) if added else None
        self._design, self._switches = design, rewriter.switches
        outputs = [base, *squares, *absolutes, *equalities, *inequalities]
        self._program = Program([design, *(each.input for each in added)], outputs)

    def extend(self, x: Floats) -> Floats:
        return self._extend(x) if self._extend else x

    @cached_property
    def _branches(self) -> Program:
        return Program([self._design], [each.branch for each in self._switches])

    def branches(self, x: Floats) -> Floats:
        return self._branches(x)

    def __call__(self, inputs: Floats) -> Floats:
        return self._program(inputs)


def _push(weight: Floats) -> int:
    return 1 if (weight >= 0).all() else -1 if (weight <= 0).all() else 0

"""The search's own measure of how far a design is from feasible. It is made to be quick, and decides nothing
that is reported: `verify` has its own.
"""

from functools import cached_property

import numpy as np

from lspcli.evaluation import Model, Program, Values
from lspcli.graph import Node, ancestry, dependence, operation, term_sizes
from lspcli.model.arrays import Floats
from lspcli.model.problem import breaches
from lspcli.solvers.points import Points

# A design that breaks a row by this share of its typical size is not worth the sizing of its terms.
_FAR = 1e-2
# Constants and whole numbers earn only rounding.
_OTHER_TERMS, _ROUNDING = 1e-5, 5e-10
# The relative change in its arguments from which a term's sensitivity to them is told.
_NUDGE = 1e-9
# An analysis that is compared with zero has no terms to size it by, so this share of its typical value does.
_FLOOR = 1e-4
# Far out along open bounds, a row's terms grow so large that contradictions would vanish beside them.
_LARGEST = 1e4


class Scoring:
    """`typical` is each row's size over the bounds, in which the breaches of different rows are added up."""

    def __init__(self, model: Model) -> None:
        self._model, stated = model, model.formulation
        counts = [node.size for node in stated.excesses]
        self._moves = dependence(stated.excesses, stated.design, model.space.real)
        self._rigid = ~np.concatenate(
            [[], *(np.broadcast_to(self._moves[n], n.shape).ravel() for n in stated.excesses)]
        ).astype(bool)
        self._coded = np.array([node in model.black_box for node in stated.excesses], dtype=bool).repeat(
            counts
        )
        self.typical = self._floor = np.zeros(len(model.equality))
        if counts:
            self.typical = self._typical()
        if not model.algebraic:
            analysed = [any(each.op == "call" for each in ancestry([node])) for node in stated.excesses]
            if any(analysed):
                self._floor = _FLOOR * self.typical * (np.repeat(analysed, counts) & self._unanchored)

    @cached_property
    def _unanchored(self) -> Floats:
        """Which rows have no constant term. One would keep the size from vanishing."""
        graph = self._model.formulation.graph
        constants = term_sizes(
            graph, lambda n: graph.constant(np.abs(n.detail) if n.constant else np.zeros(n.shape))
        )
        found = [constants(node) for node in self._model.formulation.excesses]
        return np.concatenate(
            [(n.detail == 0).ravel() if n.constant else np.ones(n.size, bool) for n in found]
        )

    def _typical(self) -> Floats:
        model, graph = self._model, self._model.formulation.graph
        plain = term_sizes(graph, lambda node: graph.apply("abs", node))
        typical = np.ones(len(model.equality))
        for coded, x in ((False, model.survey), (True, model.probed)):
            if rows := [plain(n) for n in model.formulation.excesses if (n in model.black_box) == coded]:
                sizes = model.compile(rows)(x)
                sizes = np.sort(np.where(np.isfinite(sizes) & (sizes > 0), sizes, np.inf), axis=0)
                middle = sizes[np.isfinite(sizes).sum(axis=0) // 2 % len(x), np.arange(sizes.shape[1])]
                typical[self._coded == coded] = np.where(np.isfinite(middle), middle, 1.0)
        return typical

    @cached_property
    def _sizes(self) -> Program:
        stated = self._model.formulation
        graph, apply = stated.graph, stated.graph.apply

        def plain(term: Node) -> Node:
            size, moves = apply("abs", term), self._moves[term]
            return size if moves is True else apply("*", size, np.where(moves, 1.0, _OTHER_TERMS))

        def sensitive(term: Node) -> Node:
            """A term that should vanish, as `sin(x)` at pi, is only as exact as its arguments."""
            size = plain(term)
            for at, arg in enumerate(term.args if operation(term.op, term.detail) else ()):
                if self._moves[term] is not False and self._moves[arg] is not False:
                    nudged = apply("+", arg, apply("*", inner(arg), _NUDGE))
                    change = apply(
                        "-", graph.rebuild(term, [*term.args[:at], nudged, *term.args[at + 1 :]]), term
                    )
                    size = apply("+", size, apply("/", apply("abs", change), _NUDGE))
            return size

        inner = anchored = term_sizes(graph, plain)
        loose, ends = term_sizes(graph, sensitive), np.cumsum([node.size for node in stated.excesses])
        parts = np.split(self._unanchored, ends[:-1])
        return self._model.compile(
            [
                (loose if part.any() else anchored)(node)
                for node, part in zip(stated.excesses, parts, strict=True)
            ]
        )

    def sizes(self, x: Floats) -> Floats:
        """Of each row at each design."""
        return np.fmax(self._sizes(x), self._floor) if len(self.typical) else np.zeros((len(x), 0))

    def __call__(self, x: Floats, values: Values, tolerance: float, *, sized: bool = True) -> Points:
        """Unless `sized`, every violation is a share of the typical size, and no more code is run."""
        cost = values.cost
        defined = np.isfinite(cost)
        if len(self.typical):
            broken = breaches(values.excess, self._model.equality)
            shares = broken / self.typical
            violation, breach = shares.max(axis=1), shares.sum(axis=1)
            defined &= np.isfinite(values.excess).all(axis=1)
            near = np.flatnonzero((violation > 0) & (violation < max(_FAR, 100 * tolerance)) & defined)
            violation = violation / (1 + violation)
            if sized and len(near):
                violation[near] = self._violations(x[near], broken[near], tolerance).max(axis=1)
        else:
            violation = breach = np.zeros(len(x))
        if defined.all():
            return Points(x, cost.copy(), violation, breach)
        return Points(x, *(np.where(defined, each, np.inf) for each in (cost, violation, breach)))

    def _violations(self, x: Floats, broken: Floats, tolerance: float) -> Floats:
        sizes = self.sizes(x)
        if self._model.space.wide.any():
            sizes = np.maximum(np.minimum(sizes, _LARGEST * self.typical), _OTHER_TERMS * sizes)
        violations = broken / np.maximum(sizes, 1e-300)
        if self._rigid.any():
            violations[self._rigid & (violations <= min(tolerance, _ROUNDING))] = 0.0
        return np.minimum(violations, 1.0)

"""A model as a local method sees it: without kinks or steps, and with its sums of squares laid open."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial, reduce

import numpy as np

from lspcli.evaluation import Function, Model, Program
from lspcli.graph import Node
from lspcli.model.arrays import Floats
from lspcli.reductions.cost_terms import split_cost
from lspcli.reductions.extended import Extended, elements
from lspcli.reductions.kinks import lift_kinks
from lspcli.reductions.lookups import blend_lookups
from lspcli.reductions.roots import lift_roots
from lspcli.reductions.steps import hold_steps


class SmoothForm:
    """Its inputs are the design, then `lifted` variables, then `switches`. Its outputs are one base term,
    then `squares`, `absolutes`, `equalities` that must be zero and `inequalities` that must be at most zero.

    The cost is base + sum(squares**2) + sum(abs(absolutes)), apart from a constant. `low` and `high` limit
    the added inputs, and `span` is the typical range of each lifted one.
    """

    def __init__(self, extended: Extended) -> None:
        self.extended, graph = extended, extended.graph
        guards = [
            graph.apply("where", when, graph.apply("+", graph.apply("-", lesser, greater), margin), -1.0)
            for when, lesser, greater, margin in extended.guards
        ]
        self._added = [*extended.lifted, *extended.switches]
        self.lifted = elements(each.input for each in extended.lifted)
        self.switches = elements(each.input for each in extended.switches)
        self.squares, self.absolutes = elements(extended.squares), elements(extended.absolutes)
        self.equalities = elements(extended.equalities)
        self.inequalities = elements([*extended.inequalities, *guards])
        self.low = np.concatenate([[], *(each.low for each in self._added)])
        self.high = np.concatenate([[], *(each.high for each in self._added)])
        self.span = np.concatenate([[], *(each.span for each in extended.lifted)])
        sums = [graph.reduce("sum", term) for term in extended.terms] or [graph.constant(0.0)]
        outputs = [reduce(partial(graph.apply, "+"), sums), *extended.squares, *extended.absolutes]
        outputs += [*extended.equalities, *extended.inequalities, *guards]
        self.function = Function(graph, [extended.design, *(each.input for each in self._added)], outputs)

    def _program(self, outputs: list[Node]) -> Program:
        return Program([self.extended.design], outputs)

    @cached_property
    def extend(self) -> Callable[[Floats], Floats]:
        """From designs to the inputs that belong to them. It leaves each choice among branches open."""
        values = [each.value for each in self._added]
        return self._program([self.extended.design, *values]) if values else np.asarray

    @cached_property
    def branches(self) -> Callable[[Floats], Floats]:
        """From designs to the switches that force the branches on which they lie."""
        return self._program([each.branch for each in self.extended.switches])


def smooth_form(model: Model, *, hold: bool = True) -> SmoothForm:
    """Without `hold` it has no switches: it keeps the model's steps, and lets integers be relaxed."""
    return model.derived(_smooth_form, hold)


def _smooth_form(model: Model, hold: bool) -> SmoothForm:
    stated = model.formulation
    with np.errstate(all="ignore"):
        cost = split_cost(stated.graph, stated.design, stated.cost, constrained=bool(stated.comparisons))
    return smoothed(model, cost, hold=hold)


def smoothed(model: Model, aim: Extended, *, hold: bool = True) -> SmoothForm:
    """The form of `aim`, which is a cost and any rows of its own, under the model's constraints."""
    rows = list(zip(model.formulation.excesses, model.formulation.comparisons, strict=True))
    survey = model.probed if model.opaque else model.survey
    with np.errstate(all="ignore"):
        extended = replace(
            aim,
            equalities=[node for node, each in rows if each.equality],
            inequalities=[*(node for node, each in rows if not each.equality), *aim.inequalities],
        )
        extended = lift_roots(extended, survey)
        extended = hold_steps(extended, survey) if hold else blend_lookups(extended)
        return SmoothForm(lift_kinks(extended, survey, choices=hold))

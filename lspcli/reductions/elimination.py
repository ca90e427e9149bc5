"""Eliminate variables that equalities define. Their bounds become rows, and the way back computes them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lspcli.evaluation import Program
from lspcli.graph import (
    TESTS,
    Comparison,
    Formulation,
    GraphError,
    Incidence,
    Interval,
    ancestry,
    enclose,
    factorise,
    incidence,
    members,
)
from lspcli.model.arrays import Floats, Mask
from lspcli.reductions.definitions import Definitions, factor, linear_system, power, singletons
from lspcli.reductions.reduction import Reduced, chained
from lspcli.reductions.rewriting import comparisons, design_with, in_terms_of

# Each round can double the model, so they end once it is this many times its size, and no longer small.
_MOST_GROWTH, _SMALL = 20, 20_000
# Of a row's largest coefficient as it was written: what elimination leaves of a row that others imply.
_ROUNDING = 1e-12

Finder = Callable[[Formulation, Incidence], Definitions | None]


def eliminate_variables(formulation: Formulation, *, every: bool = False) -> Reduced | None:
    """Only where no row gains a term or, with `every`, each equality that can be solved for a variable."""
    if not every:
        return _round(formulation, [singletons])
    steps: list[Reduced] = []
    finders = [singletons, linear_system, factor, power]
    room = max(_SMALL, _MOST_GROWTH * _size(formulation))
    while _size(formulation) < room and (step := _round(formulation, finders)):
        steps.append(step)
        formulation = step.formulation
    return chained(steps) if steps else None


def _size(formulation: Formulation) -> int:
    return sum(node.size for node in ancestry([formulation.cost, *formulation.excesses]))


def _round(formulation: Formulation, finders: Sequence[Finder]) -> Reduced | None:
    if not formulation.equality.any() or formulation.factorable is None:
        return None
    uses = incidence(formulation.factorable)
    try:
        found = next(filter(None, (find(formulation, uses) for find in finders)), None)
        return found and _eliminated(formulation, found, uses)
    except GraphError:
        return None


def _eliminated(formulation: Formulation, found: Definitions, uses: Incidence) -> Reduced:
    graph, space, columns = formulation.graph, formulation.space, found.columns
    others = replace(formulation, comparisons=comparisons(formulation, ~found.rows))
    reduced = in_terms_of(others, design_with(formulation, columns, found.values))
    kept = ~_implied(reduced, formulation, ~found.rows)

    form = factorise(graph, [formulation.design], [found.values])
    reach, limits = enclose(form, Interval(space.low, space.high)).outputs, []
    low, high = space.low[columns], space.high[columns]
    if len(at := np.flatnonzero(reach.low < low)):
        limits.append(Comparison(graph.constant(low[at]), graph.take(found.values, at)))
    if len(at := np.flatnonzero(reach.high > high)):
        limits.append(Comparison(graph.take(found.values, at), graph.constant(high[at])))
    # Where a definition is undefined, so is the model. If nothing else would show that, a row must.
    conditional = any(node.op in (*TESTS, "where") for node in ancestry([formulation.cost]))
    shown = (
        (reach.low < low)
        | (reach.high > high)
        | (members(uses.inputs[0], space.size)[columns] & (not conditional))
    )
    if len(at := np.flatnonzero(~form.linear & ~shown)):
        limits.append(Comparison(graph.apply("*", graph.take(found.values, at), 0.0), graph.constant(1.0)))

    least, most = space.least[columns], space.most[columns]
    ends = np.array([space.low, space.high])
    ends[:, columns] = np.clip(0.0, least, most)
    values = Program([formulation.design], [found.values])

    def restore(x: Floats) -> Floats:
        """A design that breaks the new rows breaks the equalities instead, since bounds always hold."""
        x = x.copy()
        x[:, columns] = np.clip(np.nan_to_num(values(x)), least, most)
        return x

    rows = (*comparisons(reduced, kept), *limits)
    return Reduced(replace(reduced, space=space.narrowed(*ends), comparisons=rows), restore)


def _implied(reduced: Formulation, written: Formulation, rows: Mask) -> Mask:
    """Which rows of `reduced` have cancelled to nothing. They stand for the `rows` of `written`."""
    if not reduced.equality.any() or reduced.factorable is None or written.factorable is None:
        return np.zeros(len(reduced.equality), dtype=bool)
    before, after = written.factorable.outputs[1:], reduced.factorable.outputs[1:]
    sizes = before.row_sums(np.abs(before.values))[rows]
    return reduced.equality & (after.row_sums(np.abs(after.values)) <= _ROUNDING * sizes)

"""The changes to a formulation that reductions have in common."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lspcli.graph import Comparison, Formulation, Node
from lspcli.model.arrays import Floats, Ints, Mask


def _blocks(formulation: Formulation, rows: Mask) -> Iterator[tuple[Comparison, Node, Mask]]:
    """Each comparison, with its excess and its part of a mask of the rows."""
    at = 0
    for comparison, excess in zip(formulation.comparisons, formulation.excesses, strict=True):
        yield comparison, excess, rows[at : at + excess.size]
        at += excess.size


def comparisons(formulation: Formulation, rows: Mask) -> tuple[Comparison, ...]:
    """Those of some rows alone."""
    graph, found = formulation.graph, []
    for each, excess, own in _blocks(formulation, rows):
        if own.all():
            found.append(each)
        elif own.any():
            sides = (graph.broadcast(side, excess.shape) for side in (each.lesser, each.greater))
            lesser, greater = (graph.take(side, np.flatnonzero(own)) for side in sides)
            found.append(Comparison(lesser, greater, each.equality))
    return tuple(found)


def excesses(formulation: Formulation, rows: Mask) -> Node:
    """Those of some rows, as one vector."""
    graph, blocks = formulation.graph, _blocks(formulation, rows)
    return graph.concat([graph.take(excess, np.flatnonzero(own)) for _, excess, own in blocks if own.any()])


def design_with(formulation: Formulation, columns: Ints, values: Node | Floats) -> Node:
    """The design, with a vector of `values` in place of some columns."""
    graph, design = formulation.graph, formulation.design
    places = design.positions()
    places[columns] = design.size + np.arange(len(columns))
    return graph.take(
        graph.concat([design, values if isinstance(values, Node) else graph.constant(values)]), places
    )


def in_terms_of(formulation: Formulation, design: Node) -> Formulation:
    """With another vector in place of the design. The named expressions are left behind."""
    sides = [side for each in formulation.comparisons for side in (each.lesser, each.greater)]
    cost, *sides = formulation.graph.substitute([formulation.cost, *sides], {formulation.design: design})
    kinds = [each.equality for each in formulation.comparisons]
    return replace(
        formulation, cost=cost, comparisons=tuple(map(Comparison, sides[::2], sides[1::2], kinds)), named={}
    )

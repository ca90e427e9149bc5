"""Solve equalities for some of their variables, as expressions in the others."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lspcli.graph import (
    Factorable,
    Formulation,
    Incidence,
    Interval,
    Node,
    enclose,
    factorise,
    incidence,
    members,
)
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.reductions.rewriting import design_with, excesses

# A definition of more variables than this would fill the Hessian of a cost that is nonlinear in it.
_MOST_FILL = 20
# Of its row's largest coefficient: a smaller pivot would magnify rounding, and a remainder this small is
# nothing but rounding.
_LEAST_PIVOT, _ROUNDING = 1e-3, 1e-12
# Gaussian elimination holds its coefficients densely.
_MOST_COEFFICIENTS = 1_000_000


class Definitions(NamedTuple):
    """With the vector `values` in its `columns`, a design meets the `rows`."""

    rows: Mask
    columns: Ints
    values: Node


def _eligible(formulation: Formulation, uses: Incidence) -> Mask:
    """An analysis is promised values within the bounds, which an eliminated variable may leave."""
    return formulation.space.continuous & ~members(uses.analysed, formulation.space.size)


def _mask(formulation: Formulation, rows: list[int]) -> Mask:
    return np.isin(np.arange(len(formulation.equality)), rows)


def _excess_at(formulation: Formulation, rows: Mask, columns: Ints, values: Floats) -> Node:
    design = design_with(formulation, columns, values)
    return formulation.graph.substitute([excesses(formulation, rows)], {formulation.design: design})[0]


def _linear_terms(formulation: Formulation, row: int) -> tuple[Ints, Floats]:
    """The columns that stand in a row by themselves, and their coefficients."""
    assert formulation.factorable
    matrix = formulation.factorable.outputs
    own = slice(matrix.starts[1 + row], matrix.starts[2 + row])
    columns = matrix.columns[own] - 1
    plain = (columns >= 0) & (columns < formulation.space.size)
    return columns[plain], matrix.values[own][plain]


def singletons(formulation: Formulation, uses: Incidence) -> Definitions | None:
    """Variables that are linear in one equality and appear in no other row, so that no row gains a term."""
    space, graph, once, again = formulation.space, formulation.graph, 0, 0
    for inputs in uses.inputs[1:]:
        once, again = once | inputs, again | (once & inputs)
    # A small amount on a log scale would be lost as the difference of large ones.
    eligible = _eligible(formulation, uses) & ~space.log & ~members(again, space.size)
    found = []
    for row in np.flatnonzero(formulation.equality).tolist():
        columns, values = _linear_terms(formulation, row)
        barred = uses.inner[1 + row] | (uses.inner[0] if uses.inputs[1 + row].bit_count() > _MOST_FILL else 0)
        reach = np.abs(values) * space.span[columns]
        usable = eligible[columns] & (reach >= _LEAST_PIVOT * reach.max(initial=0.0))
        if usable.any() and (usable := usable & ~members(barred, space.size)[columns]).any():
            # The variable with the most room is the least likely to meet its bounds.
            at = int(np.where(usable, np.where(space.wide[columns], np.inf, reach), -1.0).argmax())
            found.append((row, columns[at], values[at]))
    if not found:
        return None
    rows, chosen, slopes = map(np.array, zip(*found, strict=True))
    mask = _mask(formulation, rows.tolist())
    rest = _excess_at(formulation, mask, chosen, np.zeros(len(rows)))
    return Definitions(mask, chosen, graph.apply("/", rest, -slopes))


def linear_system(formulation: Formulation, uses: Incidence) -> Definitions | None:
    """As many equalities as Gaussian elimination can solve for variables in which all of them are linear."""
    space, graph = formulation.space, formulation.graph
    eligible, inner, solved = _eligible(formulation, uses), 0, 0
    rows: list[int] = []
    chosen: list[int] = []
    linear = sorted(
        np.flatnonzero(formulation.equality).tolist(), key=lambda r: uses.inner[1 + r].bit_count()
    )
    linear = linear[: _MOST_COEFFICIENTS // space.size]
    matrix = np.zeros((len(linear), space.size))
    for coefficients, row in zip(matrix, linear, strict=True):
        np.put(coefficients, *_linear_terms(formulation, row))
    reach = np.where(space.log, space.scale, space.span)
    left = matrix * reach
    for at, (row, largest) in enumerate(zip(linear, np.abs(left).max(axis=1, initial=0.0), strict=True)):
        own = uses.inner[1 + row]
        sizes = np.abs(left[at]) * (eligible & ~members(inner | own | solved, space.size))
        if own & solved or not sizes.max() > _ROUNDING * largest:
            continue
        preferred = sizes * (sizes >= _LEAST_PIVOT * sizes.max()) * np.where(space.log, _LEAST_PIVOT, 1.0)
        column = int(preferred.argmax())
        left[at + 1 :] -= np.outer(left[at + 1 :, column] / left[at, column], left[at])
        rows, chosen, inner, solved = [*rows, at], [*chosen, column], inner | own, solved | 1 << column
    if not rows:
        return None
    rows.sort(key=linear.__getitem__)
    mask, columns = _mask(formulation, [linear[at] for at in rows]), np.array(chosen)
    rest = _excess_at(formulation, mask, columns, np.zeros(len(rows)))
    inverse = np.linalg.inv(matrix[rows][:, columns])
    # A row of the matrix adds up all the rests, so one that is undefined makes every value so.
    return Definitions(mask, columns, graph.make("matrix", [rest], rest.shape, -inverse))


def factor(formulation: Formulation, uses: Incidence) -> Definitions | None:
    """A variable in which an equality is linear, with a coefficient that varies and is nowhere zero."""
    space, graph = formulation.space, formulation.graph
    for row in np.flatnonzero(formulation.equality).tolist():
        straight = members(uses.inputs[1 + row] & ~uses.curved[1 + row], space.size)
        for column in np.flatnonzero(straight & _eligible(formulation, uses))[:, None]:
            mask, step = (
                _mask(formulation, [row]),
                space.extent(np.clip(space.scale, space.least, space.most))[column],
            )
            rest, moved = (_excess_at(formulation, mask, column, each) for each in (0 * step, step))
            slope = graph.apply("/", graph.apply("-", rest, moved), step)
            form = factorise(graph, [formulation.design], [slope])
            if abs(enclose(form, Interval(space.low, space.high)).outputs).low[0] > 0:
                return Definitions(mask, column, graph.apply("/", rest, slope))
    return None


def power(formulation: Formulation, uses: Incidence) -> Definitions | None:
    """A variable that is never negative, and stands in an equality only as one power of itself."""
    form, space, graph = formulation.factorable, formulation.space, formulation.graph
    assert form
    powers, eligible = _powers(form), _eligible(formulation, uses) & (space.low >= 0)
    for row in np.flatnonzero(formulation.equality).tolist():
        terms = form.outputs[1 + row : 2 + row]
        count = len(terms.values)
        inputs = incidence(
            replace(form, outputs=replace(terms, rows=np.arange(count), shape=(count, form.atoms)))
        ).inputs
        for atom, coefficient in zip(terms.columns.tolist(), terms.values.tolist(), strict=True):
            column, exponent = powers.get(atom, (0, 0.0))
            if (
                coefficient
                and exponent
                and eligible[column]
                and sum(each >> column & 1 for each in inputs) == 1
            ):
                mask, columns = _mask(formulation, [row]), np.array([column])
                at_one = _excess_at(formulation, mask, columns, np.ones(1))
                raised = graph.apply("-", 1.0, graph.apply("/", at_one, coefficient))
                # Where there is no root, a negative value shows how far the design is from having one.
                root = graph.apply("**", graph.apply("abs", raised), 1 / exponent)
                return Definitions(mask, columns, graph.apply("*", graph.apply("sign", raised), root))
    return None


def _powers(form: Factorable) -> dict[int, tuple[int, float]]:
    """The atoms that are one variable to a constant power, with its column and the exponent."""
    found = {}
    for layer in form.layers[:1]:
        for group in (each for each in layer.groups if each.op in ("square", "sqrt", "**")):
            for at, atom in enumerate(range(group.atoms.start, group.atoms.stop)):
                base, *given = (layer.arguments[rows.start + at : rows.start + at + 1] for rows in group.args)
                if base.values.tolist() == [1] and base.columns[0] and not (given and given[0].columns.any()):
                    exponent = given[0].values.sum() if given else 2.0 if group.op == "square" else 0.5
                    found[atom] = int(base.columns[0]) - 1, float(exponent)
    return found

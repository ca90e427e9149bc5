"""A model as a sparse solver sees it: its kinks and its long sums are variables of their own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lspcli.evaluation import Model, Program
from lspcli.graph import (
    Enclosure,
    Factorable,
    GraphError,
    Group,
    Interval,
    Layer,
    Node,
    Sparse,
    ancestry,
    enclose,
    factorise,
    is_convex,
    operation,
    pressure,
)
from lspcli.model.arrays import Floats, Ints, Mask

# Each kink is the greater of two linear functions of the atoms, times this sign.
_KINKS = {"abs": 1.0, "maximum": 1.0, "minimum": -1.0}
# Written out, a running sum of n terms has n * n / 2. Shorter ones cost less than variables would.
_LONG_SUM = 32
# A function of a total of n terms has n * n second derivatives.
_LONG_TOTAL = 400
_SIZED_AT = 5


@dataclass(frozen=True, eq=False)
class Lifted:
    """The inputs of `form` are the design, then what was lifted, and last `switches`, which are 0 or 1 and
    choose the branch of a kink. Its outputs are the cost, the model's rows, and then rows that tie the added
    inputs to the design. It has the same optima as the model.
    """

    model: Model
    form: Factorable
    box: Interval
    equality: Mask
    """For each output. The cost is none."""
    switches: int
    sums: list[Node]
    source: Factorable
    """The form with its kinks still in it."""
    kinks: Ints

    def extend(self, x: Floats) -> Floats:
        """The inputs that belong to one design, with every switch at 0."""
        inputs = self._with_sums(x[None])[0] if self.sums else x
        kinks = _atoms(self.source, inputs)[self.kinks] if len(self.kinks) else np.zeros(0)
        return np.concatenate([inputs, kinks, np.zeros(self.switches)])

    def outputs(self, inputs: Floats) -> Floats:
        """At one point. They are not finite where the form is undefined."""
        with np.errstate(all="ignore"):
            return self.form.outputs.times(_atoms(self.form, inputs))

    @cached_property
    def _with_sums(self) -> Program:
        return self.model.compile([self.model.formulation.design, *self.sums])

    @cached_property
    def scale(self) -> Floats:
        """The size that each input is expected to have."""
        space = self.model.space
        own = np.where(space.wide, np.maximum(space.scale, space.least), space.most - space.least)
        added = np.zeros(0)
        if self.form.inputs > space.size:
            sizes = np.abs([self.extend(x)[space.size :] for x in space.survey(_SIZED_AT)])
            added = np.where(np.isfinite(sizes), sizes, 0.0).mean(axis=0)
        scale = np.concatenate([own, added])
        return np.where(scale > 0, scale, 1.0)

    @cached_property
    def convex(self) -> bool:
        """With any discrete variables relaxed."""
        return is_convex(self.form, enclose(self.form, self.box), self.equality)

    @cached_property
    def smooth(self) -> bool:
        return all(group.operation.seconds for layer in self.form.layers for group in layer.groups)


def _atoms(form: Factorable, inputs: Floats) -> Floats:
    atoms = np.concatenate([[1.0], inputs, np.zeros(form.atoms - 1 - form.inputs)])
    with np.errstate(all="ignore"):
        for layer in form.layers:
            arguments = layer.arguments.times(atoms)
            for group in layer.groups:
                atoms[group.atoms] = group.operation.value(*(arguments[rows] for rows in group.args))
    return atoms


def lifted(model: Model) -> Lifted | None:
    """`None` for a model that needs an analysis, or that would not fit in memory."""
    return model.derived(_lifted) if model.algebraic else None


def _lifted(model: Model) -> Lifted | None:
    form, sums = _without_long_sums(model)
    if form is None:
        return None
    added = np.full(form.inputs - model.space.size, np.inf)
    box = Interval(np.append(model.space.low, -added), np.append(model.space.high, added))
    equality = np.concatenate([[False], model.equality, np.ones(len(added), dtype=bool)])
    kinked = np.zeros(form.atoms, dtype=bool)
    for layer in form.layers:
        for group in layer.groups:
            kinked[group.atoms] = group.op in _KINKS
    if not kinked.any():
        return Lifted(model, form, box, equality, 0, sums, form, np.flatnonzero(kinked))
    enclosure = enclose(form, box)
    rows, kinked, switches = _kink_rows(
        form, enclosure, equality, switch=bool(kinked[1 + form.inputs :].all())
    )
    ends = enclosure.atoms[kinked]
    box = Interval(
        np.concatenate([box.low, ends.low, np.zeros(switches)]),
        np.concatenate([box.high, ends.high, np.ones(switches)]),
    )
    equality = np.append(equality, np.zeros(rows.shape[0], dtype=bool))
    whole = _with_inputs(form, rows, kinked, switches)
    return Lifted(model, whole, box, equality, switches, sums, form, np.flatnonzero(kinked))


def _without_long_sums(model: Model) -> tuple[Factorable | None, list[Node]]:
    """The model's own form, unless one in which each long sum is a variable is much smaller."""
    stated = model.formulation
    graph, outputs, own = stated.graph, [stated.cost, *stated.excesses], stated.factorable
    nodes = ancestry(outputs)
    sums = [node for node in nodes if node.op == "cumsum" and node.shape[-1] > _LONG_SUM]
    if own and _entries(own) < _LONG_SUM * sum(node.size for node in sums):
        sums = []
    totals = _curved_totals(nodes) if model.space.size > _LONG_TOTAL else []
    if not (sums := sums + totals):
        return own, []
    inputs = [graph.input(np.ones(node.size, dtype=bool)) for node in sums]
    levels, balances = {}, []
    for node, each in zip(sums, inputs, strict=True):
        levels[node] = graph.reshape(each, node.shape)
        if node.op == "cumsum":
            later = np.sign(np.arange(node.shape[-1], dtype=np.float64))
            before = graph.apply("*", graph.take(each, np.roll(node.positions(), 1, axis=-1)), later)
            value = graph.apply("+", before, node.args[0])
        else:
            # Spelled another way, because the node itself is about to be replaced.
            value = graph.apply("*", graph.rebuild(node, [graph.apply("*", node.args[0], 0.5)]), 2.0)
        balances.append(graph.apply("-", levels[node], value))
    try:
        form = factorise(graph, [stated.design, *inputs], graph.substitute([*outputs, *balances], levels))
    except GraphError:
        return own, []
    return (own, []) if own and not totals and _entries(own) < 2 * _entries(form) else (form, sums)


def _curved_totals(nodes: list[Node]) -> list[Node]:
    """The long linear sums inside curved functions, each of which would make the second derivatives dense."""
    curved, bent = [], set[Node]()
    for node in nodes:
        found = operation(node.op, node.detail)
        scaling = node.op in ("*", "/") and (
            node.args[1].constant or (node.op == "*" and node.args[0].constant)
        )
        if found and found.seconds and not scaling:
            curved.append(node)
        if (curved and curved[-1] is node) or node.op in _KINKS or not bent.isdisjoint(node.args):
            bent.add(node)
    inside = ancestry(node for node in curved if node.op != "*")
    totals = (node for node in inside if node.op in ("sum", "matrix") and node not in bent)
    return [
        node for node in totals if node.args[0].shape[node.detail if node.op == "sum" else -1] > _LONG_TOTAL
    ]


def _entries(form: Factorable) -> int:
    return len(form.outputs.values) + sum(len(layer.arguments.values) for layer in form.layers)


def _kink_rows(
    form: Factorable, enclosure: Enclosure, equality: Mask, *, switch: bool
) -> tuple[Sparse, Mask, int]:
    """Inequalities that stand for kinks, which kinks those are, and how many switches follow the atoms.

    A kink that is only pressed against its branches needs just to be no less than each. Any other needs a
    switch and a bound on the gap between them, and is lifted only if `switch` allows.
    """
    pressed, kinked = pressure(form, enclosure, equality), np.zeros(form.atoms, dtype=bool)
    blocks, switches = [form.outputs[:0]], 0
    for layer, ends in zip(form.layers, enclosure.arguments, strict=True):
        for group in (each for each in layer.groups if each.op in _KINKS):
            sign, mirror = _KINKS[group.op], -1.0 if group.op == "abs" else 1.0
            a, b = ends[group.args[0]], -ends[group.args[-1]] if mirror < 0 else ends[group.args[-1]]
            gaps = (b.high - a.low, a.high - b.low)[:: int(sign)]
            pulled = (pressed.up if sign > 0 else pressed.down)[group.atoms]
            switched = pulled & switch & np.isfinite(gaps).all(axis=0)
            kinked[group.atoms] = ~pulled | switched
            held, chosen = np.flatnonzero(kinked[group.atoms]), np.flatnonzero(switched)
            own, switches = form.atoms + switches + np.arange(len(chosen)), switches + len(chosen)
            for side, (rows, factor) in enumerate(((group.args[0], sign), (group.args[-1], sign * mirror))):
                first, gap = group.atoms.start, np.maximum(gaps[side][chosen], 0.0)
                blocks.append(_rows(layer.arguments[rows.start + held], factor, (first + held, -sign)))
                slack = ((own, -gap),) if side else ((own, gap), (0 * own, -gap))
                blocks.append(
                    _rows(layer.arguments[rows.start + chosen], -factor, (first + chosen, sign), *slack)
                )
    return Sparse.stacked(blocks), kinked, switches


def _rows(base: Sparse, factor: float, *terms: tuple[Ints, Floats | float]) -> Sparse:
    """A multiple of `base`, plus terms that each give an atom and its weight in every row."""
    count = base.shape[0]
    columns = np.concatenate([base.columns, *(atoms for atoms, _ in terms)])
    return Sparse.of(
        np.concatenate([base.rows, np.tile(np.arange(count), len(terms))]),
        columns,
        np.concatenate([factor * base.values, *(np.broadcast_to(weight, count) for _, weight in terms)]),
        (count, int(columns.max(initial=0)) + 1),
    )


def _with_inputs(form: Factorable, rows: Sparse, kinked: Mask, switches: int) -> Factorable:
    """With more outputs, and with the `kinked` atoms and the switches as inputs."""
    kinds = np.append(np.where(kinked, 1, 3 * (np.arange(form.atoms) > form.inputs)), np.full(switches, 2))
    places = np.argsort(np.argsort(kinds, kind="stable"))

    def moved(matrix: Sparse) -> Sparse:
        used = matrix.values != 0
        shape = matrix.shape[0], len(places)
        return Sparse.of(matrix.rows[used], places[matrix.columns[used]], matrix.values[used], shape)

    inputs, layers = int((kinds < 3).sum()) - 1, []
    atom = inputs + 1
    for layer in form.layers:
        groups, wanted, began, row = [], [], atom, 0
        for group in layer.groups:
            if count := len(left := np.flatnonzero(~kinked[group.atoms])):
                wanted += [each.start + left for each in group.args]
                args = tuple(slice(row + i * count, row + (i + 1) * count) for i in range(len(group.args)))
                groups.append(Group(group.op, group.operation, slice(atom, atom + count), args))
                atom, row = atom + count, args[-1].stop
        if groups:
            layers.append(
                Layer(moved(layer.arguments[np.concatenate(wanted)]), groups, [], slice(began, atom))
            )
    return Factorable(inputs, layers, moved(Sparse.stacked([form.outputs, rows])))

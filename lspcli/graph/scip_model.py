"""A formulation as a problem for SCIP, scaled to suit its tolerances, with the way back to designs."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lspcli.graph.convexity import pressure
from lspcli.graph.factorable import Factorable, Group
from lspcli.graph.formulation import Formulation
from lspcli.graph.interval_rules import Interval
from lspcli.graph.intervals import Enclosure, enclose
from lspcli.graph.operations import TESTS
from lspcli.graph.scip_terms import LARGE, Term, Unstatable, Writer, unit_for
from lspcli.graph.sparse import Sparse
from lspcli.model.arrays import Floats, Mask
from lspcli.model.variables import Space

# SCIP reads trees, in which a chain of shared values would be written out exponentially often.
_LONGEST_SHARED = 2000
# A function of one discrete variable is tabulated, if that has at most so many values.
_MOST_TABULATED = 2000
# Of a variable on a log scale with a wider range than this, SCIP is given the logarithm.
_WIDEST_RATIO = 1e5
# The cost is scaled to be of this size, as long as no coefficient grows beyond the last number.
_COST_SIZES, _MOST_COST_COEFFICIENT = (10.0, 1e6), 1e6
_INFINITY = 1e20


class Wanted(NamedTuple):
    """What to state: the designs in `box` that meet the `rows`, each to within its `slack`.

    `enclosure` holds at all of them. Without a `cost_size`, any such design is as good as another.
    """

    box: Interval
    enclosure: Enclosure
    rows: Mask
    slack: Floats
    cost_size: float | None


@dataclass(frozen=True, eq=False)
class Statement:
    """SCIP's objective is the cost times `factor`. `values` are its variables' at the given design."""

    text: str
    factor: float
    values: list[float]
    doubt: str
    _space: Space
    _columns: Sparse
    _logarithms: Mask

    def designs(self, solutions: list[list[float]]) -> Floats:
        """The allowed designs that are nearest to SCIP's solutions."""
        space = self._space
        x = np.reshape([self._columns.times(np.append(each, 1.0)) for each in solutions], (-1, space.size))
        x[:, self._logarithms] = np.exp(np.minimum(x[:, self._logarithms], 690))
        x = np.clip(x, space.least, space.most)
        return np.where(space.discrete, space.at_cells(space.nearest_cells(x)), x)


def everything(formulation: Formulation, cost_size: float | None = 0.0) -> Wanted:
    """The whole problem, as it stands."""
    space, rows = formulation.space, len(formulation.equality)
    box = Interval(space.low, space.high)
    return Wanted(box, enclose(_form(formulation), box), np.ones(rows, bool), np.zeros(rows), cost_size)


def _form(formulation: Formulation) -> Factorable:
    form = formulation.factorable
    if form is None:
        raise Unstatable("it is too large to be written out")
    if form.calls:
        raise Unstatable(f"the analysis '{form.calls[0].node.detail.name}' is not a formula")
    return form


def scip_statement(
    formulation: Formulation, wanted: Wanted, centre: Floats | None = None, design: Floats | None = None
) -> Statement:
    """`centre` is a design that shows the sizes of things. Raises `Unstatable`."""
    with np.errstate(all="ignore"):
        return _Stater(formulation, wanted, centre).statement(design)


class _Table(NamedTuple):
    """A value for each that one discrete `column` can take."""

    column: int
    values: Floats


class _Stater:
    def __init__(self, formulation: Formulation, wanted: Wanted, centre: Floats | None) -> None:
        self._form, self._space, self._equality = _form(formulation), formulation.space, formulation.equality
        self._wanted, self._centre, self._writer = wanted, centre, Writer()
        self._outputs = np.append(wanted.cost_size is not None, wanted.rows)
        self._atoms: dict[int, Term] = {0: self._writer.term(1.0)}
        self._tables: dict[int, _Table] = {}
        self._picks: dict[int, list[Term]] = {}
        self._listed: set[int] = set()
        self._logarithms = np.zeros(self._space.size, dtype=bool)
        self._find_uses()

    def _find_uses(self) -> None:
        """Which atoms are used and how often, which within others, and which behind a condition."""
        form = self._form
        self._uses = np.bincount(form.outputs.columns[self._outputs[form.outputs.rows]], minlength=form.atoms)
        self._nested, self._conditional = np.zeros((2, form.atoms), dtype=bool)
        for layer in form.layers[::-1]:
            owners, columns = layer.owners[layer.arguments.rows], layer.arguments.columns
            covers = self._conditional.copy()
            for group in layer.groups:
                covers[group.atoms] |= group.op == "where" or group.op in TESTS
            used = self._uses[owners] > 0
            np.add.at(self._uses, columns[used], 1)
            self._nested[columns[used]] = True
            self._conditional[columns[used & covers[owners]]] = True

    def statement(self, design: Floats | None) -> Statement:
        form, writer, wanted, space = self._form, self._writer, self._wanted, self._space
        self._design = space.survey(1)[0] if design is None else design
        # A variable that is always 1 carries the objective's constant, and rows that have no other.
        one = writer.variable(1.0, 1.0, 1.0)
        kinds = [variable for variable in space.variables for _ in range(variable.size)]
        columns = [self._column(i, kind.kind, kind.step or 1.0, kind.choices) for i, kind in enumerate(kinds)]
        self._operations()
        for row, excess in zip(
            np.flatnonzero(wanted.rows),
            self._sums(form.outputs, np.flatnonzero(wanted.rows) + 1),
            strict=True,
        ):
            if not (slack := float(wanted.slack[row])):
                writer.require(excess, equal=bool(self._equality[row]))
            for side in ((1, -1) if self._equality[row] else (1,)) if slack else ():
                writer.require(excess * side - slack)
        objective, factor = self._objective(one)
        entries = [
            (i, int(name[2:-1]) if name else len(writer.values), weight)
            for i, term in enumerate(columns)
            for name, weight in (*term.parts.items(), ("", term.constant))
        ]
        rows, places, weights = map(np.array, zip(*entries, strict=True))
        way_back = Sparse(rows, places, weights, (space.size, len(writer.values) + 1))
        text = _cip(writer, objective)
        return Statement(text, factor, writer.values, writer.doubt, space, way_back, self._logarithms)

    def _column(self, i: int, kind: str, step: float, choices: tuple[float, ...]) -> Term:
        """Make the atom of a variable. The term that this gives is linear, and leads back to it."""
        writer, space, box = self._writer, self._space, self._wanted.box
        low, high, value = float(box.low[i]), float(box.high[i]), float(self._design[i])
        allowed: Floats | None = None
        if low == high:
            term = writer.term(low)
        elif choices:
            allowed = np.array([each for each in choices if low <= each <= high])
            term = self._tabulated(_Table(i, allowed), allowed)
        elif kind != "continuous":
            origin = float(space.low[i]) if kind == "step" and space.low[i] > -math.inf else 0.0
            ends = (low - origin) / step - 1e-6, (high - origin) / step + 1e-6
            cell = writer.variable(*ends, round((value - origin) / step), whole=True)
            term = cell * step + origin
            if cell.high - cell.low < _MOST_TABULATED:
                cells = np.arange(cell.low, cell.high + 1)
                allowed = self._on_grid(i, origin + step * cells) if kind == "step" else cells
        elif space.log[i] and low >= 0 and high > _WIDEST_RATIO * low:
            ends = float(np.log(low)), float(np.log(high))
            logarithm = writer.variable(*ends, np.log(value), size=1.0)
            self._logarithms[i], writer.nested = True, bool(self._nested[1 + i]) and high < math.inf
            self._atoms[1 + i] = replace(logarithm.exp(), low=low, high=high)
            return logarithm
        else:
            size, usual = max(-low, high), abs(self._centre[i]) if self._centre is not None else 0.0
            if size > _WIDEST_RATIO * (usual or space.scale[i]) and space.wide[i]:
                size = max(usual, float(space.scale[i]))
            term = writer.variable(low, high, value, size=size)
        if allowed is not None:
            self._tables[1 + i] = _Table(i, allowed)
            self._listed |= {i} if kind in ("choices", "catalogue") else set()
        self._atoms[1 + i] = term
        return term

    def _on_grid(self, column: int, values: Floats) -> Floats:
        """To the last bit, since a step may lie at one of them."""
        x = np.tile(self._design, (len(values), 1))
        x[:, column] = values
        gridded = self._space.at_cells(self._space.nearest_cells(x))[:, column]
        return np.where(np.isclose(gridded, values, rtol=1e-12), gridded, values)

    def _tabulated(self, table: _Table, allowed: Floats) -> Term:
        """A function of one discrete variable is linear in a binary for each of its values."""
        writer, column = self._writer, table.column
        if column not in self._picks:
            picks = writer.one_of(len(allowed), int(np.abs(allowed - self._design[column]).argmin()))
            self._picks[column] = picks
            if 1 + column in self._atoms:
                chosen = writer.total(zip(allowed.tolist(), picks, strict=True))
                writer.require(chosen - self._atoms[1 + column], equal=True)
        term = writer.total(zip(table.values.tolist(), self._picks[column], strict=True))
        return replace(term, low=float(table.values.min()), high=float(table.values.max()))

    def _sums(self, matrix: Sparse, rows: np.ndarray) -> list[Term]:
        starts, columns, weights = matrix.starts.tolist(), matrix.columns.tolist(), matrix.values.tolist()
        atoms, total = self._atoms, self._writer.total
        return [
            total((weights[at], atoms[columns[at]]) for at in range(starts[row], starts[row + 1]))
            for row in rows.tolist()
        ]

    def _operations(self) -> None:
        form, enclosure, writer = self._form, self._wanted.enclosure, self._writer
        down, up = pressure(form, enclosure, np.append(False, self._equality))
        pressed = (down.astype(int) - up).tolist()
        lows, highs = enclosure.atoms.low.tolist(), enclosure.atoms.high.tolist()
        for layer, ranges in zip(form.layers, enclosure.arguments, strict=True):
            used = np.flatnonzero(self._uses[layer.owners])
            arguments = dict(zip(used.tolist(), self._sums(layer.arguments, used), strict=True))
            for row, term in arguments.items():
                _narrow(term, float(ranges.low[row]), float(ranges.high[row]))
            for group in layer.groups:
                for offset in np.flatnonzero(self._uses[group.atoms]).tolist():
                    atom, rows = group.atoms.start + offset, [each.start + offset for each in group.args]
                    writer.pressed, writer.nested = pressed[atom], bool(self._nested[atom])
                    writer.conditional = bool(self._conditional[atom])
                    term = replace(
                        self._atom(group, atom, layer.arguments, rows, [arguments[r] for r in rows])
                    )
                    _narrow(term, lows[atom], highs[atom])
                    if len(term.parts) == 1 and not term.constant:
                        ((text, weight),) = term.parts.items()
                        writer.reach[text] = max(-term.low, term.high) / max(abs(weight), 1e-300)
                    if self._uses[atom] > 1 and sum(map(len, term.parts)) > _LONGEST_SHARED:
                        term = writer.named(term)
                    self._atoms[atom] = term

    def _atom(self, group: Group, atom: int, matrix: Sparse, rows: list[int], arguments: list[Term]) -> Term:
        operation = group.operation
        if not any(term.parts for term in arguments):
            return self._writer.term(operation.value(*(np.float64(term.constant) for term in arguments)))
        if tables := self._argument_tables(matrix, rows):
            column = max(each.column for each in tables)
            table = self._tables[atom] = _Table(column, operation.value(*(each.values for each in tables)))
            smooth = operation.scip and operation.seconds
            if np.isfinite(table.values).all():
                if column in self._listed or not smooth:
                    return self._tabulated(table, self._tables[1 + column].values)
            elif self._nested[atom] and np.isinf(table.values).any():
                # Our arithmetic goes on through infinity, as in 1 / (1 + 1 / 0), and SCIP's does not.
                self._writer.doubt = "a part of it is infinite at an allowed value"
        if operation.scip is None:
            name = "look-up by several variables" if group.op == "lookup" else (*operation.names, group.op)[0]
            raise Unstatable(f"it uses '{name}', which SCIP lacks")
        return operation.scip(*arguments)

    def _argument_tables(self, matrix: Sparse, rows: list[int]) -> list[_Table]:
        """Of the arguments, if they all follow from one discrete variable. A constant's column is -1."""
        tables, column = [], -1
        for row in rows:
            values = np.zeros(1)
            for at in range(matrix.starts[row], matrix.starts[row + 1]):
                atom = int(matrix.columns[at])
                if (table := self._tables.get(atom)) and column in (-1, table.column):
                    column, own = table
                elif self._atoms[atom].parts:
                    return []
                else:
                    own = np.array([self._atoms[atom].constant])
                values = values + matrix.values[at] * own
            tables.append(_Table(column, values))
        return tables

    def _objective(self, one: Term) -> tuple[dict[str, float], float]:
        writer, size = self._writer, self._wanted.cost_size
        if size is None:
            return {}, 1.0
        (cost,) = self._sums(self._form.outputs, np.array([0]))
        largest = max(map(abs, cost.parts.values()), default=1.0)
        unit = unit_for(size, *_COST_SIZES) if size else unit_for(largest, 1.0, LARGE**2)
        factor = 1 / max(
            unit, min(1.0, unit_for(largest, _MOST_COST_COEFFICIENT / 2, _MOST_COST_COEFFICIENT))
        )
        cost = cost * factor
        if not cost.linear:
            above = writer.variable(cost.low, math.inf, cost.value, size=1.0)
            writer.require(cost - above)
            cost = above
        cost = replace(cost, constant=0.0) + one * cost.constant
        writer.check(cost, 1.0)
        return cost.parts, factor


def _narrow(term: Term, low: float, high: float) -> None:
    term.low, term.high = max(low, term.low), min(high, term.high)


def _cip(writer: Writer, objective: dict[str, float]) -> str:
    lines = ["STATISTICS", "  Problem name : lsp", "OBJECTIVE", "  Sense : minimize", "VARIABLES"]
    for number, (low, high, whole) in enumerate(writer.variables):
        kind = "continuous" if not whole else "binary" if low >= 0 and high <= 1 else "integer"
        bounds = f"[{max(low, -_INFINITY)!r},{min(high, _INFINITY)!r}]"
        weight = objective.get(name := f"<v{number}>", 0.0)
        lines.append(f"  [{kind}] {name}: obj={weight!r}, original bounds={bounds}")
    return "\n".join([*lines, "CONSTRAINTS", *(f"  {row}" for row in writer.rows), "END", ""])

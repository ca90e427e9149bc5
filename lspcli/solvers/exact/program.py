"""A lifted linear model as HiGHS takes it: scaled, and with its discrete variables counted in cells."""

from typing import Any, NamedTuple

import numpy as np

from lspcli.evaluation import Meter
from lspcli.graph import Interval, Sparse
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.stops import Limit
from lspcli.reductions import Lifted
from lspcli.solvers.exact.duality import dual_bound
from lspcli.solvers.highs import run_highs

_SCALING_PASSES = 4
# HiGHS's tolerances are absolute, so its word counts only if all scaled entries are within this factor.
_TRUSTED = 1e5
# A value this close to a bound or to zero, after scaling, is there but for rounding.
_ROUNDING = 1e-11
# The work of a run, of an iteration and of each row in one, and of the cuts and heuristics before branching.
_WORK_PER_RUN, _WORK_PER_ITERATION, _WORK_PER_ROW, _WORK_PER_BRANCHING = 2e-3, 1e-4, 1e-7, 2e-2


class Solved(NamedTuple):
    """`status` is optimal, infeasible, unbounded (or either of those two), or unfinished."""

    status: str
    point: Floats | None


class Program:
    """Least `cost @ v` with `matrix @ v <= limit`, or `==` where `equality`, and `v` within `box`.

    The model's cost is `offset + unit * cost @ v`. The columns that are `whole` take whole numbers.
    """

    def __init__(self, lifted: Lifted, meter: Meter) -> None:
        self._meter, self._space = meter, lifted.model.space
        space, size = self._space, lifted.form.inputs
        outputs, box, self.whole, self.equality = _in_cells(lifted)
        count, self.stated_rows, self.switched = (
            len(self.whole),
            len(lifted.model.equality),
            lifted.switches > 0,
        )
        self._cells = size + np.arange(space.discrete.sum())
        self.distinctive = np.append(np.arange(size - lifted.switches, size), self._cells)
        """The whole columns that determine the others."""
        self._origin = np.zeros(count)
        nearest = np.clip(0.0, space.first_cell, space.last_cell)
        self._origin[: space.size] = np.where(space.discrete, space.at_cells(nearest), 0.0)
        self._origin[self._cells] = nearest[space.discrete]
        moving = box.high > box.low
        self._origin = np.where(moving, self._origin, box.low)
        constants = outputs.times(np.append(1.0, self._origin))
        terms = outputs.only_columns(np.arange(1 + count) > 0)
        used = moving[terms.columns]
        terms = Sparse(terms.rows[used], terms.columns[used], terms.values[used], terms.shape)

        guess = np.where(self.whole, 1.0, np.append(lifted.scale, np.ones(count - size)))
        rows, self._scale = _equilibrated(terms[1:], constants[1:], guess, self.whole)
        self.matrix, self.limit = terms[1:].scaled(rows, self._scale), -constants[1:] * rows
        self.row_scale = rows
        self.box = Interval(*((end - self._origin) / self._scale for end in (box.low, box.high)))
        cost = terms[:1].dense()[0] * self._scale
        sizes = np.abs(cost[cost != 0]) if cost.any() else np.ones(1)
        self.unit = float(_power_of_two(np.sqrt(sizes.max()) * np.sqrt(sizes.min())))
        self.cost, self.offset = cost / self.unit, float(constants[0])
        entries = np.abs(np.append(self.matrix.values, self.cost[cost != 0]))
        self.trusted = bool(((entries < _TRUSTED) & (entries > 1 / _TRUSTED)).all())

    def designs(self, points: Floats) -> Floats:
        """With what is only rounding away from a bound, zero or an allowed value put exactly there."""
        for end in (0.0, self.box.low, self.box.high):
            points = np.where(np.abs(points - end) <= _ROUNDING, end, points)
        space = self._space
        inputs = self._origin + points * self._scale
        cells = np.zeros((len(points), space.size))
        cells[:, space.discrete] = np.rint(inputs[:, self._cells])
        x = np.clip(inputs[:, : space.size], space.least, space.most)
        return np.where(space.discrete, space.at_cells(cells), x) + 0.0

    def cells_of(self, x: Floats) -> Floats:
        """A point that has the cells of the design `x`, and is otherwise zero."""
        point = np.zeros(len(self.cost))
        point[self._cells] = self._space.nearest_cells(x)[self._space.discrete] - self._origin[self._cells]
        return point

    def bound(self, multipliers: Floats, weight: float = 1.0) -> float:
        """On `weight` times the scaled cost, with whole numbers relaxed."""
        size = len(self.cost)
        weights = np.append(weight, np.where(self.equality, multipliers, np.maximum(multipliers, 0.0)))
        cost = Sparse(np.zeros(size, dtype=np.intp), np.arange(size), self.cost, (1, size))
        jacobian = Sparse.stacked([cost, self.matrix])
        # The multipliers are no more exact than the largest of them.
        blur = jacobian.column_sums(np.abs(jacobian.values)) * np.abs(weights).max() * 1e-2
        return dual_bound(self.box, np.zeros(size), np.append(0.0, -self.limit), jacobian, weights, blur)

    def highs(self, *, relaxed: bool = False) -> "Highs":
        highs = Highs(self._meter)
        highs.add_columns(self.box, self.cost, self.whole & (not relaxed))
        highs.add_rows(self.matrix, Interval(np.where(self.equality, self.limit, -np.inf), self.limit))
        return highs


def _in_cells(lifted: Lifted) -> tuple[Sparse, Interval, Mask, Mask]:
    """The outputs, bounds, whole columns and equalities, with the number of each discrete variable's cell
    after the inputs. For a list of choices there follows a column of 0 or 1 for each.
    """
    space, size = lifted.model.space, lifted.form.inputs
    columns = np.flatnonzero(space.discrete)
    cells, count = size + np.arange(len(columns)), size + len(columns)
    kinds = [variable for variable in space.variables for _ in range(variable.size)]
    nearest = np.clip(0.0, space.first_cell, space.last_cell)
    origin = space.at_cells(nearest)
    links: list[list[tuple[int, float]]] = []
    for column, cell in zip(columns.tolist(), cells.tolist(), strict=True):
        if choices := kinds[column].choices:
            flags, count = range(count, count + len(choices)), count + len(choices)
            links.append([(-1, -1.0), *((flag, 1.0) for flag in flags)])
            links.append([(cell, -1.0), *zip(flags, map(float, range(len(choices))), strict=True)])
            links.append([(column, -1.0), *zip(flags, choices, strict=True)])
        else:
            step = kinds[column].step or 1.0
            links.append([(-1, origin[column] - step * nearest[column]), (cell, step), (column, -1.0)])
    entries = np.array([(row, *term) for row, terms in enumerate(links) for term in terms if term[1]])
    rows, places, values = entries.reshape(-1, 3).T
    added = Sparse(rows.astype(np.intp), places.astype(np.intp) + 1, values, (len(links), 1 + count))
    flags_added = count - size - len(columns)
    low = np.where(np.isinf(space.low), -np.inf, space.first_cell)[columns]
    high = np.where(np.isinf(space.high), np.inf, space.last_cell)[columns]
    box = Interval(
        np.concatenate([lifted.box.low, low, np.zeros(flags_added)]),
        np.concatenate([lifted.box.high, high, np.ones(flags_added)]),
    )
    whole = np.arange(count) >= size - lifted.switches
    equality = np.append(lifted.equality[1:], np.ones(len(links), dtype=bool))
    return Sparse.stacked([lifted.form.outputs, added]), box, whole, equality


def _power_of_two(sizes: Any) -> Any:
    return 2.0 ** np.rint(np.log2(sizes))


def _equilibrated(matrix: Sparse, constants: Floats, columns: Floats, held: Mask) -> tuple[Floats, Floats]:
    """Factors for the rows and columns that bring the greatest and least entry of each equally near to 1."""

    def middles(part: Sparse, logs: Floats, otherwise: Floats) -> Floats:
        high, low = (part.row_maxima(each, -np.inf) for each in (logs, -logs))
        return np.where(np.isfinite(high), (np.nan_to_num(high) / 2 - np.nan_to_num(low) / 2), otherwise)

    across, rows, scale = matrix.transposed, np.zeros(matrix.shape[0]), np.log2(columns)
    by_row, by_column = np.log2(np.abs(matrix.values)), np.log2(np.abs(across.values))
    sized = np.flatnonzero(constants)
    for _ in range(_SCALING_PASSES):
        rows = -middles(matrix, by_row + scale[matrix.columns], -rows)
        if len(sized):
            # The limits tell how large the values will be, which the entries alone cannot.
            rows -= np.median(np.log2(np.abs(constants[sized])) + rows[sized]) * (not held.any())
        scale = np.where(held, 0.0, -middles(across, by_column + rows[across.columns], -scale))
    rows = -middles(matrix, by_row + scale[matrix.columns], -rows)
    return 2.0 ** np.rint(rows), 2.0 ** np.rint(scale)


class Highs:
    """One model in HiGHS, which may be changed and solved again."""

    def __init__(self, meter: Meter) -> None:
        import highspy  # most models never need it

        self._meter, self.size = meter, 0
        self._solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._solver.HandleUserInterrupt = True
        self.configure(output_flag=False, mip_rel_gap=0.0, mip_abs_gap=0.0, small_matrix_value=1e-12)
        self.configure(primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-9)
        self.configure(mip_feasibility_tolerance=1e-8, mip_heuristic_run_feasibility_jump=False)

    def configure(self, **options: object) -> None:
        for name, value in options.items():
            self._solver.setOptionValue(name, value)

    def limit(self, nodes: int, *, brief: bool) -> None:
        """On branching. A `brief` search does without the heuristics that pay only in a long one."""
        self.configure(mip_max_nodes=nodes)
        if brief:
            self.configure(
                mip_heuristic_run_rins=False, mip_heuristic_run_rens=False, mip_allow_restart=False
            )
            self.configure(mip_heuristic_run_root_reduced_cost=False, mip_pscost_minreliable=0)

    def add_columns(self, box: Interval, cost: Floats | float = 0.0, whole: Mask | bool = False) -> Ints:
        count = len(box.low)
        new, self.size = np.arange(self.size, self.size + count, dtype=np.int32), self.size + count
        self._solver.addVars(count, box.low, box.high)
        self._solver.changeColsCost(count, new, cost + np.zeros(count))
        if np.any(whole):
            self._solver.changeColsIntegrality(count, new, np.broadcast_to(whole, count).astype(np.uint8))
        return new.astype(np.intp)

    def add_rows(self, matrix: Sparse, limits: Interval) -> None:
        starts, columns = matrix.starts[:-1].astype(np.int32), matrix.columns.astype(np.int32)
        self._solver.addRows(
            len(starts), limits.low, limits.high, len(columns), starts, columns, matrix.values
        )

    def add_row(self, columns: Ints, values: Floats, low: float, high: float) -> None:
        self._solver.addRow(low, high, len(columns), columns.astype(np.int32), values)

    def set_cost(self, cost: Floats) -> None:
        self._solver.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def set_box(self, box: Interval) -> None:
        self._solver.changeColsBounds(
            len(box.low), np.arange(len(box.low), dtype=np.int32), box.low, box.high
        )

    def set_limits(self, limits: Interval) -> None:
        rows = np.arange(len(limits.low), dtype=np.int32)
        self._solver.changeRowsBounds(len(rows), rows, limits.low, limits.high)

    def solve(self) -> Solved:
        """Out of time, it gives what it has. The next call raises `Limit`."""
        solver, left = self._solver, self._meter.seconds_left()
        if left <= 0 and self._meter.tally.evaluations:
            raise Limit("max_time")
        self.configure(time_limit=solver.getRunTime() + max(left, 1e-3))
        run_highs(solver)
        info = solver.getInfo()
        per_iteration = _WORK_PER_ITERATION + _WORK_PER_ROW * solver.getNumRow()
        self._meter.tally.work += _WORK_PER_RUN + per_iteration * max(info.simplex_iteration_count, 0)
        self._meter.tally.work += _WORK_PER_BRANCHING * (info.mip_node_count > 0)
        status = _STATUSES.get(solver.getModelStatus().name, "unfinished")
        known = status == "optimal" or info.primal_solution_status == 2
        return Solved(status, np.array(solver.getSolution().col_value) if known else None)

    @property
    def multipliers(self) -> Floats:
        """Of the rows of a continuous program: positive where an upper limit holds."""
        return -np.array(self._solver.getSolution().row_dual)

    @property
    def reduced_costs(self) -> Floats:
        return np.array(self._solver.getSolution().col_dual)

    @property
    def bound(self) -> float:
        """From branching."""
        return float(self._solver.getInfo().mip_dual_bound)


_STATUSES = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
}

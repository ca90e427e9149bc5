"""A mixed-integer linear program, built row by row and solved by HiGHS."""

import numpy as np

from lspcli.model.arrays import Floats, Ints
from lspcli.solvers.highs import run_highs

# Coefficients beyond this multiple of their row's middle one would defeat the solver's tolerances.
_SPREAD = 1e5
_SOLUTIONS = 4


def _tamed(values: Floats) -> tuple[Floats, float]:
    sizes = np.sort(np.abs(values[values != 0]))
    scale = float(max(sizes[len(sizes) // 2], sizes[-1] / _SPREAD**2)) if len(sizes) else 1.0
    return np.clip(values / scale, -_SPREAD, _SPREAD), scale


class LinearProgram:
    def __init__(self) -> None:
        self.size = 0
        self._columns: list[tuple[Floats, Floats, bool]] = []
        self._rows: list[tuple[Ints, Floats, float, float]] = []
        self._cost, self._cutoff = np.empty(0), np.inf

    def add_columns(self, low: Floats, high: Floats, *, whole: bool = False) -> Ints:
        self._columns.append((low, high, whole))
        self.size += len(low)
        return np.arange(self.size - len(low), self.size)

    def add_row(self, columns: Ints, values: Floats, low: float, high: float) -> None:
        values, scale = _tamed(values)
        used = np.abs(values) > 1e-8
        if used.any():
            self._rows.append((columns[used], values[used], low / scale, high / scale))

    def minimise(self, cost: Floats, below: float) -> None:
        self._cost, scale = _tamed(cost)
        self._cutoff = below / scale - 1e-5

    def solve(self, nodes: int, seconds: float) -> tuple[Floats, float, bool]:
        """The best few solutions within `nodes` of branching, the work done, and whether it sufficed."""
        import highspy  # only problems with several discrete choices come here

        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        options = {
            "output_flag": False,
            "mip_max_nodes": nodes,
            "mip_rel_gap": 1e-4,
            "mip_improving_solution_save": True,
            "mip_allow_restart": False,
            "mip_pscost_minreliable": 0,
            "mip_heuristic_run_feasibility_jump": False,
            "objective_bound": self._cutoff,
            "time_limit": max(seconds, 1e-3),
        }
        for name, value in options.items():
            solver.setOptionValue(name, value)
        low, high = (np.concatenate([column[side] for column in self._columns]) for side in (0, 1))
        everything = np.arange(self.size, dtype=np.int32)
        solver.addVars(self.size, low, high)
        solver.changeColsCost(self.size, everything, self._cost)
        whole = np.concatenate([np.full(len(low), kind, dtype=np.uint8) for low, _, kind in self._columns])
        solver.changeColsIntegrality(self.size, everything, whole)
        if self._rows:
            columns, values, lower, upper = zip(*self._rows, strict=True)
            starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
            index = np.concatenate(columns).astype(np.int32)
            solver.addRows(
                len(lower),
                np.array(lower),
                np.array(upper),
                len(index),
                starts[:-1],
                index,
                np.concatenate(values),
            )
        run_highs(solver)
        found = [each.col_value for each in solver.getSavedMipSolutions() if each.objective < self._cutoff]
        if (
            not found
            and solver.getInfo().primal_solution_status == 2
            and solver.getObjectiveValue() < self._cutoff
        ):
            found = [solver.getSolution().col_value]
        work = 5e-3 + 9e-5 * max(0, solver.getInfo().simplex_iteration_count)
        return (
            np.reshape(found[::-1][:_SOLUTIONS], (-1, self.size)),
            work,
            solver.getInfo().mip_node_count < nodes,
        )

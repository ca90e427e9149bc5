"""Trade-offs, against pymoo's NSGA-II with 100 designs and 25,000 evaluations.

python -m benchmarks.fronts [NAME ...] [--seeds 3]

Both fronts are evaluated again by pymoo's own statement of each problem, and infeasible designs are dropped.
The hypervolume is of objectives scaled to the range of the two fronts together, up to 1.1 in each.
"""

import argparse
import time
from statistics import median
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

import lspcli
from benchmarks.harness.suites import SPECS
from benchmarks.harness.tables import figure, print_table

EVALUATIONS, REFERENCE, FEASIBLE = 25_000, 1.1, 1e-8
METALS = ["aluminium", "copper"]


class HeatSink(Problem):
    whole = (0, 4)

    def __init__(self) -> None:
        low, high = [3.51, 0.6, 10, 50, -0.49], [24.49, 4, 70, 200, 1.49]
        super().__init__(n_var=5, n_obj=2, n_ieq_constr=3, xl=np.array(low), xu=np.array(high))

    def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        fins, thickness, height, length, metal = x.T
        density, conductivity = np.array([[2.7e-3, 0.17], [8.9e-3, 0.39]])[metal.astype(int)].T
        gap = (100 - fins * thickness) / (fins - 1)
        film = 9e-6 * (100 / length) ** 0.25 * np.tanh((gap / 6) ** 2)
        reach = height * np.sqrt(2 * film / (conductivity * thickness))
        rise = 30 / (film * length * (100 + 2 * fins * height * np.tanh(reach) / reach))
        out["F"] = np.column_stack([density * length * (400 + fins * thickness * height), rise])
        out["G"] = np.column_stack([1 - gap / 3, height / (40 * thickness) - 1, rise / 90 - 1])


class Rounding(Repair):
    def _do(self, problem: Any, x: Any, **_: Any) -> Any:
        whole = list(getattr(problem, "whole", ()))
        x[:, whole] = np.rint(x[:, whole])
        return x


PROBLEMS = {
    **{name: get_problem(name) for name in ("zdt1", "zdt2", "zdt3", "zdt4")},
    "dtlz2": get_problem("dtlz2", n_var=12),
    "osy": get_problem("osy"),
    "beam-cost-and-deflection": get_problem("welded_beam"),
    "heat-sink": HeatSink(),
}


def by_lsp(name: str, seed: int) -> Any:
    front = lspcli.solve(lspcli.load(SPECS / "fronts" / f"{name}.yaml"), seed=seed).front or []
    return np.array([np.hstack([METALS.index(v) if v in METALS else v for v in d.x.values()]) for d in front])


def by_nsga(name: str, seed: int) -> Any:
    method = NSGA2(pop_size=100, repair=Rounding() if hasattr(PROBLEMS[name], "whole") else None)
    return minimize(PROBLEMS[name], method, ("n_eval", EVALUATIONS), seed=seed).X


def compare(name: str, seed: int) -> list[float]:
    """The hypervolume of each, and then its processor seconds."""
    fronts, seconds = [], []
    for solver in (by_lsp, by_nsga):
        started = time.process_time()
        x = solver(name, seed)
        seconds.append(time.process_time() - started)
        costs, excess = PROBLEMS[name].evaluate(x, return_values_of=["F", "G"])
        fronts.append(costs[(excess <= FEASIBLE).all(axis=1)])
    both = np.concatenate(fronts)
    both = both[find_non_dominated(both)]
    volume = HV(ref_point=np.full(both.shape[1], REFERENCE))
    return [*(volume((front - both.min(axis=0)) / np.ptp(both, axis=0)) for front in fronts), *seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", default=list(PROBLEMS))
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    rows = []
    for name in arguments.names:
        runs = [compare(name, seed) for seed in range(arguments.seeds)]
        ours, theirs, *seconds = map(median, zip(*runs, strict=True))
        won = sum(run[0] >= run[1] and run[2] < run[3] for run in runs)
        rows.append([name, f"{ours:.4f}", f"{theirs:.4f}", *map(figure, seconds), f"{won} of {len(runs)}"])
    header = ["Hypervolume, `lsp`", "NSGA-II", "Seconds, `lsp`", "NSGA-II", "Runs ahead in both"]
    print_table(["Problem", *header], rows)


if __name__ == "__main__":
    main()

"""A batch of designs through our model, against the same formulas in straightforward NumPy.

    python -m benchmarks.evaluation [PATH ...] [--batch 200]

Both give the objective and every constraint's value, and must agree.
Each gets the batch in the layout that suits it. Problems with analyses are left out: they have no formulas.
"""

import argparse
import math
import timeit
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.harness.plain import PlainModel, formulas
from benchmarks.harness.sizes import row_sizes
from benchmarks.harness.suites import SPECS, label, problem_files, suite
from benchmarks.harness.tables import figure, mean_ratio, middle, print_table
from lspcli.evaluation import Problem, steady_arithmetic
from lspcli.readers.loader import load


def least_times(calls: list[Callable[[], object]], repeats: int) -> list[float]:
    """The calls take turns, so that a busy moment does not fall on one alone."""
    counts = [math.ceil(0.005 / timeit.timeit(call, number=1)) for call in calls]
    rounds = [
        [timeit.timeit(call, number=count) / count for call, count in zip(calls, counts, strict=True)]
        for _ in range(repeats)
    ]
    return np.min(rounds, axis=0).tolist()


def measure(problem: Problem, batch: int, repeats: int) -> list[float]:
    """Seconds for our model and for NumPy."""
    x = problem.space.decode(np.random.default_rng(0).random((batch, problem.space.size)))
    columns, plain = np.ascontiguousarray(x.T), PlainModel(problem, batched=True).both
    ours, (cost, excess) = problem.model(x), plain(columns)
    same_cost = np.isclose(ours.cost, cost, rtol=1e-7, atol=1e-12, equal_nan=True)
    same_excess = np.isclose(
        ours.excess, excess.T, rtol=0, atol=1e-7 * np.nan_to_num(row_sizes(problem.model, x)), equal_nan=True
    )
    if not (same_cost.all() and same_excess.all()):
        raise SystemExit(f"{problem.name}: our model and NumPy give different values")
    return least_times([lambda: problem.model(x), lambda: plain(columns)], repeats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", nargs="*", type=Path, default=[SPECS])
    parser.add_argument("--batch", type=int, default=200)
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--each", action="store_true", help="a row for each problem, and not each suite")
    arguments = parser.parse_args()

    groups, everything = defaultdict(list), []
    with steady_arithmetic():
        for file in problem_files(arguments.paths):
            problem = load(file)
            if not any(node.op == "call" for node in formulas(problem).nodes):
                everything.append(measure(problem, arguments.batch, arguments.repeats))
                groups[label(file) if arguments.each else suite(label(file))].append(everything[-1])
    if not everything:
        raise SystemExit("every problem has an analysis")

    def cells(name: str, times: list[list[float]]) -> list[object]:
        ratios = [plain / ours for ours, plain in times]
        medians = [middle(column) for column in 1e6 * np.transpose(times)]
        return [name, len(times), *medians, mean_ratio(ratios), figure(min(ratios)), figure(max(ratios))]

    print(f"A batch of {arguments.batch}. Times are medians, and the speed-up is a geometric mean.\n")
    print_table(
        ["Set", "Problems", "lsp, µs", "NumPy, µs", "Times as fast", "Least", "Most"],
        [cells(name, times) for name, times in (*groups.items(), ("All", everything))],
    )


if __name__ == "__main__":
    main()

"""How time and memory grow with the number of variables.

    python -m benchmarks.size [10 100 300 1000] [--cap 300]

The problem is a chain of n equal links that hangs between two hooks at one height, with a variable for the
angle of each link. Two nonlinear equalities, each in all the variables, bring its end to the second hook.
The height of a link depends on all the angles before it. Statics gives the optimum without any search: the
slopes of the links rise in equal steps, which leaves one equation for the size of the step.

Each size runs in a fresh process, and memory is the peak of that whole process (Linux and macOS).
"""

import argparse
import math
import resource
import sys

import numpy as np
from scipy.optimize import brentq

from benchmarks.harness.jobs import Row, run_jobs
from benchmarks.harness.tables import figure, print_table
from lspcli.model.options import settle_options
from lspcli.model.problem import Expectation
from lspcli.readers.loader import reread
from lspcli.studies.search import run
from lspcli.studies.verdict import judge

SPAN = 0.6
CHAIN = """\
constants: {{n: {count}, span: {span}}}
variables:
  angle: {{bounds: [-1.55, 1.55], size: n}}
let:
  rise: sin(angle) / n
minimize: mean(cumsum(rise) - rise / 2)
constraints:
  across: mean(cos(angle)) == span
  level: sum(rise) == 0
"""


def least_height(count: int) -> float:
    places = (np.arange(count) + 0.5) / count - 0.5
    steepness = brentq(lambda each: np.cos(np.arctan(each * places)).mean() - SPAN, 0, 1e3, xtol=1e-14)
    rise = np.sin(np.arctan(steepness * places)) / count
    return float(np.mean(np.cumsum(rise) - rise / 2))


def measure(task: Row) -> Row:
    text = CHAIN.format(count=task["count"], span=SPAN)
    problem = reread({"problem/chain.yaml": text.encode()}).problem
    options = settle_options({"seed": task["seed"], "max_time": task["cap"]})
    result = run(problem, options)
    expectation = Expectation(objective=least_height(task["count"]), tolerance=1e-6)
    verdict = judge(problem, expectation, result, options.feasibility)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return vars(verdict) | {"megabytes": peak / 1e6}


def cells(row: Row, before: Row | None) -> list[object]:
    if "error" in row:
        return [row["count"], f"no: {row['error']}", *"------"]
    growth = "-"
    if before and before.get("status") == row["status"] == "converged":
        growth = f"n^{math.log(row['seconds'] / before['seconds'], row['count'] / before['count']):.1f}"
    return [
        row["count"],
        f"no: {row['failure']}" if row["failure"] else "yes",
        row["status"],
        "-" if row["gap"] is None else f"{row['gap']:.0e}",
        f"{row['evaluations']:,}",
        f"{row['megabytes']:.0f}",
        figure(row["seconds"]),
        growth,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sizes", nargs="*", type=int, default=[10, 100, 300])
    parser.add_argument("--cap", type=float, default=300.0, help="seconds for one size")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rows: list[Row] = []
    for count in sorted(set(arguments.sizes)):
        task = {"count": count, "seed": arguments.seed, "cap": arguments.cap}
        rows += run_jobs([task], measure, jobs=1, patience=2 * arguments.cap + 30)
    print_table(
        ["Variables", "Solved", "Status", "Gap", "Evaluations", "Peak MB", "Search, s", "Growth in time"],
        map(cells, rows, [None, *rows]),
    )


if __name__ == "__main__":
    main()

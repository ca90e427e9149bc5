"""A fit of differential equations, against SciPy's `least_squares` around `solve_ivp` from 20 starts.

python -m benchmarks.kinetics [FILE] [--seeds 3]

FILE has inline `data`, scalar variables, one `ode` and one `fit` of a state. Its formulas are run as Python
for SciPy, so give only a file that you trust. SciPy integrates to the same relative error, 1e-8. Its starts
are uniform within the bounds, and below 1 where there is no upper bound, which `lsp` is not told.
"""

import argparse
import math
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import yaml
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

import lspcli
from benchmarks.harness.suites import SPECS
from benchmarks.harness.tables import figure, print_table

STARTS = 20


def _formulas(arguments: list[str], texts: list[Any], constants: dict[str, float]) -> Any:
    body = ", ".join(str(text).replace("^", "**") for text in texts)
    return eval(f"lambda {', '.join(arguments)}: [{body}]", vars(math) | constants)


def by_scipy(file: Path, seed: int, method: str) -> float:
    stated = yaml.safe_load(file.read_text(encoding="utf-8"))
    ((_, analysis),) = stated["analyses"].items()
    ode, names, constants = analysis["ode"], list(stated["variables"]), stated.get("constants", {})
    states = list(ode["start"])
    start = _formulas(names, [ode["start"][state] for state in states], constants)
    rates = _formulas([ode.get("time", "t"), *states, *names], [ode["rates"][s] for s in states], constants)
    at, observed = stated["data"][ode["at"]], np.array(stated["data"][stated["fit"]["observed"]])
    fitted = states.index(stated["fit"]["model"].partition(".")[2])
    low, high = np.array([[float(end) for end in ends] for ends in stated["variables"].values()]).T

    def residuals(x: Any) -> Any:
        p = x.tolist()
        found = solve_ivp(
            lambda t, y: rates(t, *y.tolist(), *p), (0, at[-1]), start(*p), method, at, rtol=1e-8, atol=1e-8
        )
        return found.y[fitted] - observed if found.success else np.full(len(at), 1e10)

    starts = np.random.default_rng(seed).uniform(low, np.where(np.isinf(high), 1, high), (STARTS, len(low)))
    return float(min(2 * least_squares(residuals, x, bounds=(low, high)).cost for x in starts))


def by_lsp(file: Path, seed: int) -> float:
    return lspcli.solve(lspcli.load(file), seed=seed).best.objective or math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", nargs="?", type=Path, default=SPECS / "language" / "outbreak-fit.yaml")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    solvers: dict[str, Callable[[Path, int], float]] = {
        "`lsp`": by_lsp,
        "SciPy, RK45 (its default)": lambda file, seed: by_scipy(file, seed, "RK45"),
        "SciPy, LSODA": lambda file, seed: by_scipy(file, seed, "LSODA"),
    }
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in solvers}
    for seed in range(arguments.seeds):
        for name, solver in solvers.items():
            started = time.process_time()
            objective = solver(arguments.file, seed)
            runs[name].append((time.process_time() - started, objective))
    seconds = {name: median(taken for taken, _ in own) for name, own in runs.items()}
    print_table(
        ["Solver", "Worst objective", f"Processor seconds, median of {arguments.seeds}", "Times as long"],
        [
            [
                name,
                f"{max(best for _, best in runs[name]):.8g}",
                figure(each),
                figure(each / seconds["`lsp`"]),
            ]
            for name, each in seconds.items()
        ],
    )


if __name__ == "__main__":
    main()

"""The default acceptance set against known level sets, and the time that it adds to a search.

python -m benchmarks.level_sets [FOLDER ...]
"""

import argparse
import time
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import lspcli
from benchmarks.harness.tables import figure, middle, print_table
from lspcli.evaluation import Problem, steady_arithmetic
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.result import Result
from lspcli.solvers import Evaluator
from lspcli.studies import at_margin, range_ends, rows_of, study
from lspcli.studies.solve import examine

SPECS = Path(__file__).parents[1] / "specs"
# Longer searches are left out: they would take minutes, and only flatter the ratio.
MOST_EVALUATIONS = 150_000


def known_sets() -> Iterator[tuple[str, dict[str, Any], Floats, Floats]]:
    """A name, a problem, its set's widths at a margin of 1, and its correlations."""
    rng = np.random.default_rng(0)
    for size in (2, 3, 5, 7, 10):
        tilt = np.geomspace(1, 30, size)[:, None] * np.linalg.qr(rng.standard_normal((size, size)))[0]
        shape = np.linalg.inv(tilt.T @ tilt)
        spread = np.sqrt(np.diag(shape))
        problem = {
            "constants": {"A": tilt},
            "variables": {"x": {"bounds": [-10, 10], "size": size}},
            "minimize": "5 + sum((A @ (x - 1))^2)",
        }
        yield f"Ellipsoid of {size}", problem, 2 * spread, shape / np.outer(spread, spread)
    # Rosenbrock's residuals map this valley onto the unit disc, and keep areas in proportion.
    u, v = rng.uniform(-1, 1, (2, 2_000_000))
    valley = np.array([u, u**2 + v / 10])[:, u**2 + v**2 <= 1]
    for name, centre in (("Curved valley", 1.0), ("Valley around its bend", 0.0)):
        problem = {
            "variables": {"x": [-5, 5], "y": [-5, 9]},
            "fit": {"observed": [centre, 0], "model": "[x, 10 * (y - x^2)]", "sigma": 1},
        }
        moved = valley + np.array([centre + 0 * valley[0], 2 * centre * valley[0] + centre**2])
        yield name, problem, np.ptp(moved, axis=1), np.corrcoef(moved)


def shapes(seeds: int = 5) -> None:
    rows = []
    for name, stated, widths, correlation in known_sets():
        problem = lspcli.load(stated)
        sets = [lspcli.solve(problem, seed=seed, prove="off").acceptance_set for seed in range(seeds)]
        samples = [rows_of(problem.space, each.points) for each in sets]
        reach = min(
            (np.ptp(x, axis=0) / widths).min() / (each.margin or 0) ** 0.5
            for x, each in zip(samples, sets, strict=True)
        )
        pairs = np.triu_indices(len(widths), 1)
        errors = np.abs([(np.corrcoef(x.T) - correlation)[pairs] for x in samples])
        fair = f"{sum(each.fair for each in sets)} of {seeds}"
        rows.append([name, fair, f"{reach:.1%}", f"{errors.mean():.3f}", f"{errors.max():.3f}"])
    print_table(
        ["Set", "Fair", "Least range, of the true one", "Mean error of a correlation", "Largest"], rows
    )


def reach(problem: Problem, result: Result) -> float:
    """The least share that the set covers of a continuous variable's range, as `--within` finds it."""
    accepted, space = result.acceptance_set, problem.space
    surveyed = at_margin(problem, Options(within=accepted.margin), result).acceptance_set
    ours, true = (np.ptp(range_ends(space, each.ranges), axis=0) for each in (accepted, surveyed))
    wide = space.continuous & (true > 1e-6 * space.extent(rows_of(space, [result.best]))[0])
    return float((ours[wide] / true[wide]).min(initial=1.0))


def added_time(folders: list[Path]) -> None:
    options, rows, short = Options(max_evals=MOST_EVALUATIONS, prove="off"), [], []
    for folder in folders:
        runs = []
        for file in sorted(folder.glob("*.yaml")):
            problem = lspcli.load(file)
            started = time.process_time()
            ending = study(problem, options, sampled=False)
            searched = time.process_time()
            if ending.result.status != "converged" or not problem.space.continuous.any():
                continue
            unlimited = replace(options, max_evals=None)
            with steady_arithmetic():
                evaluator = Evaluator(problem.model, unlimited, copy(ending.state.tally))
            result = examine(problem, unlimited, ending.result, evaluator, None)[0]
            added = time.process_time() - searched
            covered = reach(problem, result) if problem.space.continuous.sum() <= 20 else np.nan
            runs.append((searched - started, added, result.acceptance_set.fair, covered))
            if covered < 0.7 or not result.acceptance_set.fair or added > (searched - started) / 2:
                short.append([file.stem, *map(figure, runs[-1])])
        search, extra, fair, covers = np.array(runs).T
        rows.append(
            [
                f"`{folder.name}`",
                f"{fair.sum():.0f} of {len(runs)}",
                f"{np.sum(covers >= 0.7)} of {np.isfinite(covers).sum()}",
                middle(1000 * extra),
                f"{np.median(extra / search):.0%}",
                f"{extra.sum() / search.sum():.0%}",
                f"{np.sum(extra > search / 4)}",
                f"{np.max(extra / search):.0%}",
            ]
        )
    header = [
        "Problems",
        "Fair",
        "Ranges within 70%",
        "Median ms",
        "Median added",
        "In all",
        "Over 25%",
        "Most",
    ]
    print_table(header, rows)
    print_table(["Unfair, narrow or slow", "Search, s", "Added, s", "Fair", "Least range"], short)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folders", nargs="*", type=Path, default=[SPECS / each for each in ("cec2006", "design", "thesis")]
    )
    folders = parser.parse_args().folders
    shapes()
    added_time(folders)


if __name__ == "__main__":
    main()

"""A fit's errors against NIST's, its intervals against lmfit's, and how often they hold the truth.

    python -m benchmarks.fit_statistics [--nist FOLDER --certified FOLDER] [--sets 1000]

`--nist` holds a problem file for each of NIST's data sets, and `--certified` NIST's own `.dat` files.
"""

import argparse
import re
from pathlib import Path
from typing import Any

import numpy as np

import lspcli
from benchmarks.harness.tables import figure, print_table
from lspcli.model.arrays import Floats
from lspcli.model.result import FitStatistics

X = np.array([0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15])
# Each model's true parameters, and the scatter of its readings.
CURVES = {
    "a * x / (b + x)": ({"a": 10, "b": 6}, 0.4),
    "a * exp(-b * x) + c": ({"a": 5, "b": 0.2, "c": 1}, 0.2),
    "a / (1 + (b / x)**c)": ({"a": 2, "b": 5, "c": 1.5}, 0.05),
    "a * exp(-((x - b) / c)**2)": ({"a": 3, "b": 6, "c": 3}, 0.25),
    "a * exp(-b * exp(-c * x))": ({"a": 8, "b": 4, "c": 0.3}, 0.3),
}


def readings(model: str, rng: np.random.Generator) -> Floats:
    from lmfit.models import ExpressionModel

    truth, scatter = CURVES[model]
    return np.asarray(ExpressionModel(model).eval(x=X, **truth) + scatter * rng.standard_normal(len(X)))


def fitted(model: str, y: Floats) -> FitStatistics:
    variables = {
        name: [-20 * value * (name == "c" and "+ c" in model), 20 * value]
        for name, value in CURVES[model][0].items()
    }
    stated: dict[str, Any] = {
        "data": {"x": X, "y": y},
        "variables": variables,
        "fit": {"observed": "y", "model": model},
    }
    fit = lspcli.solve(lspcli.load(stated), prove="off").fit
    assert fit
    return fit


def against_nist(problems: Path, certified: Path) -> None:
    rows = []
    for file in sorted(certified.glob("*.dat")):
        known = np.array(re.findall(r"b\d+ += +\S+ +\S+ +(\S+) +(\S+)", file.read_text()), dtype=float)
        result = lspcli.solve(lspcli.load(problems / f"{file.stem.lower()}.yaml"))
        assert result.fit
        ours = np.array([(each.value, each.error) for each in result.fit.parameters.values()], dtype=float)
        # The best design may be NIST's with like parts exchanged.
        order = np.abs(np.abs(ours[:, 0]) - np.abs(known[:, :1])).argmin(axis=1)
        digits = -np.log10(np.abs(ours[order, 1] / known[:, 1] - 1).max() + 1e-11)
        notes = ", ".join(each.code for each in result.diagnostics if each.code.endswith("interval"))
        rows.append([file.stem, f"{digits:.1f}", result.acceptance_set.fair, notes])
    print_table(["NIST", "Digits of the worst error", "Fair set", "Notes"], rows)


def against_lmfit() -> None:
    from lmfit.models import ExpressionModel

    rng, rows = np.random.default_rng(0), []
    for model, (truth, _) in CURVES.items():
        y = readings(model, rng)
        ours = fitted(model, y)
        peer = ExpressionModel(model).fit(y, x=X, **truth)
        theirs = peer.conf_interval(sigmas=[0.95])
        gaps = np.array([[ends[0][1], ends[2][1]] for ends in theirs.values()])
        best = np.array([[peer.params[name].value] for name in theirs])
        reach = np.abs(gaps - best)
        apart = (
            np.abs(np.array([ours.parameters[name].interval for name in theirs], dtype=float) - gaps) / reach
        )
        same = np.array([ours.aic, ours.r2, ours.rmse], dtype=float) / [
            peer.aic,
            peer.rsquared,
            peer.redchi**0.5,
        ]
        lopsided = (reach.max(axis=1) / reach.min(axis=1)).max()
        rows.append([f"`{model}`", figure(lopsided), f"{apart.max():.3%}", f"{np.abs(same - 1).max():.0e}"])
    print_table(
        ["Model", "Longer side over shorter", "Ends apart", "AIC, R² and RMSE apart"],
        rows,
    )


def coverage(count: int) -> None:
    rng, (model, (truth, scatter)) = np.random.default_rng(1), next(iter(CURVES.items()))
    exact, held = truth["a"] * X / (truth["b"] + X), dict.fromkeys(truth, 0)
    for _ in range(count):
        for name, each in fitted(model, exact + scatter * rng.standard_normal(len(X))).parameters.items():
            # An end that is missing counts as a miss.
            held[name] += None not in each.interval and each.interval[0] <= truth[name] <= each.interval[1]
    print_table(
        [f"Of `{model}`", f"Held in {count:,} data sets"], [[k, f"{n / count:.1%}"] for k, n in held.items()]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nist", type=Path)
    parser.add_argument("--certified", type=Path)
    parser.add_argument("--sets", type=int, default=1000)
    arguments = parser.parse_args()
    if arguments.nist:
        against_nist(arguments.nist, arguments.certified or arguments.nist)
    against_lmfit()
    if arguments.sets:
        coverage(arguments.sets)


if __name__ == "__main__":
    main()

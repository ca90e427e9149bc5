"""Repeat the experiments of Yassien's thesis with `--method classic`, and print a Markdown table.

    python benchmarks/classic_experiments.py [--only WORD] [--suite FOLDER]

`--suite` adds a row for a folder of problem files. All figures are counts or objectives, not times.
"""

import argparse
import statistics
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import lspcli
from lspcli.readers.loader import read

SPECS = Path(__file__).parent.parent / "specs"
SEEDS, SEEDS_IF_DEAR = 10, 3
CAP, SUITE_CAP = 10_000_000, 1_000_000
# The thesis let hopeless runs go on, so here only the cap ends them.
PATIENT = {"least_share": 1e-9}
BEST_SKEW = {"skew_threshold": 0.3, "skew_near": 0.25}

# The thesis's problems for these two experiments are lost. These are stand-ins of the same size.
ROSENBROCK = "variables: {{x: [-{0}, {0}], y: [-{0}, {0}]}}\nminimize: 100 * (y - x^2)^2 + (1 - x)^2"
ROSEN_SUZUKI = """
variables: {a: [-3, 3], b: [-3, 3], c: [-3, 3], d: [-3, 3]}
minimize: a^2 + b^2 + 2*c^2 + d^2 - 5*a - 5*b - 21*c + 7*d
constraints:
  - a^2 + b^2 + c^2 + d^2 + a - b + c - d <= 8
  - a^2 + 2*b^2 + c^2 + 2*d^2 - a - d <= 10
  - 2*a^2 + b^2 + c^2 + 2*a - b - d <= 5
"""

Runs = Sequence[lspcli.Result]


def thesis(name: str) -> lspcli.Problem:
    return lspcli.load(SPECS / "thesis" / f"{name}.yaml")


def written(text: str) -> lspcli.Problem:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.yaml")
        path.write_text(text, encoding="utf-8")
        return lspcli.load(path)


def spread(values: Sequence[Any], form: str = ",.0f") -> str:
    return f"{statistics.median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def cost(runs: Runs) -> str:
    unfinished = sum(run.status != "converged" for run in runs)
    return spread([run.nf for run in runs]) + (f"; {unfinished} unfinished" if unfinished else "")


def share(hits: Sequence[bool]) -> str:
    return f"{sum(hits)} of {len(hits)}"


def repeat(problem: lspcli.Problem, seeds: int = SEEDS, **options: Any) -> Runs:
    options = {"max_evals": CAP} | options
    return [lspcli.solve(problem, method="classic", seed=seed, **options) for seed in range(seeds)]


def effort(name: str, seeds: int = SEEDS_IF_DEAR, **options: Any) -> str:
    return cost(repeat(thesis(name), seeds, **PATIENT, **options))


def reached(name: str, form: str, seeds: int = SEEDS, **options: Any) -> str:
    runs = repeat(thesis(name), seeds, **options)
    values = [run.best.objective for run in runs if run.optima]
    missing = f"; {len(runs) - len(values)} of {len(runs)} not feasible" * (len(values) < len(runs))
    return f"{spread(values, form)}{missing}; Nf {cost(runs)}" if values else "no feasible design"


def corners() -> str:
    runs = repeat(thesis("two-corners"), keep=30, stop_at=1e-4, rhombohedron="off")
    return f"{cost(runs)}; both optima in {share([len(run.optima) == 2 for run in runs])}"


def skew(**options: Any) -> str:
    runs = repeat(thesis("rosenbrock-off-centre"), 60, rhombohedron="off", **options)
    return share([run.best.objective <= 0.01 for run in runs])


def box(half: int) -> str:
    return cost(repeat(written(ROSENBROCK.format(half)), rhombohedron="off"))


def order_of_tests() -> str:
    usual, other = (repeat(written(ROSEN_SUZUKI), test_first=test) for test in ("feasibility", "level"))
    return spread([second.nf / first.nf - 1 for first, second in zip(usual, other, strict=True)], "+.0%")


def truss() -> str:
    runs = repeat(thesis("thirty-eight-bar-truss"), keep=160)
    optimal = [len(run.optima) if run.best.objective < 8482.43 else 0 for run in runs]
    hits = share([count > 40 for count in optimal])
    return f"reached in {hits}; {spread(optimal)} designs; Nf {cost(runs)}"


def suite(folder: Path) -> str:
    """One run of each problem that has or implies a box. Gaps are shares of max(1, |best known|)."""
    files, gaps = sorted(folder.glob("*.yaml")), []
    for document in map(read, files):
        problem, best = document.problem, document.expectation.objective
        with suppress(lspcli.ProblemError):
            (run,) = repeat(problem, 1, max_evals=SUITE_CAP)
            gap = problem.objective(run.best.objective - best) / max(1, abs(best)) if run.optima else None
            gaps.append(gap)
    found = [gap for gap in gaps if gap is not None]
    close = [sum(gap <= limit for gap in found) for limit in (1e-2, 1e-3)]
    boxed = f"{len(gaps)} of {len(files)} have or imply a box"
    return f"{boxed}; {len(found)} feasible, {close[0]} within 1%, {close[1]} within 0.1%"


def rows() -> Iterator[tuple[str, str, Callable[[], str]]]:
    yield "38-bar truss, `--keep 160`", "8,482.42 kg; over 40 designs; Nf under 500,000", truss
    yield "Exponential fit", "13,390.102; Nf 16,601", partial(reached, "exponential-fit-residuals", ",.3f")
    chemical = partial(reached, "chemical-equilibrium", ".4f")
    yield "Chemical equilibrium", "-43.4942; Nf 83,588", chemical
    yield "… with the best skew and `--stop-at 1e-8`", "", partial(chemical, stop_at=1e-8, **BEST_SKEW)
    yield "Schittkowski 367", "-37.352; Nf 6,973,724", partial(reached, "schittkowski-367", ".3f")
    yield "Alkylation", "not given; the maximum is 1,161.337", partial(reached, "alkylation", ",.3f")
    network = partial(reached, form=",.0f", seeds=SEEDS_IF_DEAR, max_evals=2_000_000)
    geometry = "../analyses/two-loop-network-split-geometry"
    yield "Split-pipe network, flows by the `pipes` analysis", "$417,607", partial(network, geometry)
    yield "… flows as variables", "", partial(network, "two-loop-network-split")
    yield "Road Runner, 2 variables", "4e-4; Nf 4,230", partial(reached, "road-runner-2d", ".1g", keep=20)
    yield "Rosenbrock reaches 0.01 with the best skew", "10 of 10", partial(skew, **BEST_SKEW)
    yield "… with the default skew", "", skew
    yield "… with none", "3 of 10", partial(skew, skew="off")
    yield "Nf for two corners, with clusters", "6,550, in one run", corners
    alone = partial(effort, "two-corners", SEEDS, clusters="off")
    yield "… with a rhombohedron", "234,866", partial(alone, keep=20, stop_at=1e-3)
    plain = {"keep": 30, "stop_at": 1e-4, "rhombohedron": "off"}
    yield "… with neither", "over 8,000,000; unfinished", partial(alone, **plain)
    flywheel, power = partial(effort, "flywheel", stop_at=1e-4), partial(effort, "power-generation")
    yield "Nf for the flywheel, `--stop-at 1e-4`", "507,558", flywheel
    yield "… without the rhombohedron", "7,432,678", partial(flywheel, rhombohedron="off")
    yield "Nf for power generation", "84,653", power
    yield "… without the rhombohedron", "1,431,317", partial(power, rhombohedron="off")
    yield "Nf in a small box", "2,369", partial(box, 2)
    yield "… in one of 25 times the volume", "2,725", partial(box, 10)
    yield "Change in Nf when the objective is tested first", "+31%", order_of_tests
    yield "All of `specs/thesis`", "", partial(suite, SPECS / "thesis")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the rows whose title has this word")
    parser.add_argument("--suite", type=Path, action="append", default=[])
    arguments = parser.parse_args()
    suites = [(f"The suite `{folder.name}`", "", partial(suite, folder)) for folder in arguments.suite]
    print("| Experiment | Published | Ours |\n| --- | --- | --- |")
    for title, published, measure in [*rows(), *suites]:
        if arguments.only in title:
            print(f"| {title} | {published} | {measure()} |", flush=True)

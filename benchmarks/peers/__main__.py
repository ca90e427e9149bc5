"""lsp beside its peers.

    python -m benchmarks.peers run [PATH ...] [--jobs 2] [--cap 10] [--seeds 1] [--redo lsp]
    python -m benchmarks.peers report [--plot FILE.svg]

`run` adds the rows that are missing, so it goes on where it was stopped. `report` prints Markdown.
Files that expect no objective are left out. For `.nl` files, put a list of best values beside them, such as
MINLPLib's `minlplib.solu`.
"""

import argparse
from importlib import import_module
from pathlib import Path

from benchmarks.harness.rows import complete, read_rows
from benchmarks.harness.suites import RESULTS, SPECS, label, problem_files, read_problem
from benchmarks.peers.attempt import SOLVERS, attempt
from benchmarks.peers.report import Runs, print_report
from lspcli.model.errors import ProblemError


def run(arguments: argparse.Namespace) -> None:
    for name in arguments.solvers:
        try:
            import_module(f"benchmarks.peers.{SOLVERS[name].module}")
        except ModuleNotFoundError as error:
            raise SystemExit(f"{error}. Install the peers with: pip install -e '.[benchmark]'") from None
    problems = []
    for file in problem_files(arguments.paths):
        try:
            document = read_problem(file)
        except ProblemError as error:
            print(f"left out: {error.headline()}")
            continue
        if document.expectation.objective is not None:
            wanted = document.expectation.optima or 1
            problems.append({"file": str(file), "problem": label(file), "wanted": wanted})
    tasks = [
        problem | {"solver": solver, "seed": seed, "cap": arguments.cap}
        for seed in range(arguments.seeds)
        for problem in problems
        for solver in arguments.solvers
    ]
    names = {problem["problem"] for problem in problems}
    complete(
        arguments.rows,
        tasks,
        attempt,
        jobs=arguments.jobs,
        patience=2 * arguments.cap + 30,
        redo=lambda row: row["solver"] in arguments.redo and row["problem"] in names,
    )


def report(arguments: argparse.Namespace) -> None:
    runs = Runs(read_rows(arguments.rows))
    print_report(runs)
    if arguments.plot:
        from benchmarks.peers.plot import draw

        draw(runs, arguments.plot)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    steps = parser.add_subparsers(required=True)
    running, reporting = steps.add_parser("run"), steps.add_parser("report")
    for step, action in ((running, run), (reporting, report)):
        step.add_argument("--rows", type=Path, default=RESULTS / "peers.jsonl")
        step.set_defaults(action=action)
    running.add_argument("paths", nargs="*", type=Path, default=[SPECS])
    running.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    running.add_argument(
        "--redo", nargs="+", choices=SOLVERS, default=[], help="drop these solvers' rows first"
    )
    running.add_argument("--cap", type=float, default=10.0, help="seconds for one run")
    running.add_argument("--seeds", type=int, default=1)
    running.add_argument("--jobs", type=int, choices=range(1, 65), metavar="N", default=1)
    reporting.add_argument("--plot", type=Path, help="draw share solved against time, as .svg or .png")
    arguments = parser.parse_args()
    arguments.action(arguments)


if __name__ == "__main__":
    main()

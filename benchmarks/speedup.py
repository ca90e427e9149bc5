"""The time of `lspcli.solve` here, as a share of its time in another checkout, problem by problem.

    python -m benchmarks.speedup OTHER_CHECKOUT PATH ... [--seeds 1] [--option NAME=VALUE ...]

The two take turns, each in a process of its own. Times are processor times, and leave out imports and
loading. `--option` goes to this checkout alone, which also judges the results of both.
"""

import argparse
import json
import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean
from types import SimpleNamespace

from benchmarks.harness.suites import CHECKOUT, label, problem_files, suite
from benchmarks.harness.tables import figure, print_table
from lspcli.model.result import Design
from lspcli.readers.loader import read
from lspcli.studies.verdict import judge

_WORKER = """
import json, os, sys, time, lspcli, highspy, scipy.optimize, scipy.spatial
for line in sys.stdin:
    file, options = json.loads(line)
    problem = lspcli.load(file)
    clock = lambda: time.process_time() + sum(os.times()[2:4])
    started = clock()
    result = lspcli.solve(problem, **options)
    seconds = clock() - started
    designs = [[each.objective, each.x, each.violation] for each in (result.best, *result.optima)]
    print(json.dumps([seconds, result.status, designs]), flush=True)
"""


class Checkout:
    def __init__(self, folder: Path, options: dict[str, object]) -> None:
        settings = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
        self._options = options
        self._process = subprocess.Popen(
            [sys.executable, "-c", _WORKER], cwd=folder, env=settings, stdin=-1, stdout=-1, text=True
        )

    def solve(self, file: Path, seed: int) -> tuple[float, str]:
        """The seconds, and how the result falls short of the file's `expect`."""
        print(json.dumps([str(file), self._options | {"seed": seed}]), file=self._process.stdin, flush=True)
        seconds, status, designs = json.loads(self._process.stdout.readline())
        best, *optima = (Design(*each) for each in designs)
        unused = dict.fromkeys(["evaluations", "seconds", "assurance", "front"])
        result = SimpleNamespace(seed=seed, status=status, best=best, optima=optima, **unused)
        document = read(file)
        return seconds, judge(document.problem, document.expectation, result, 1e-9).failure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", type=Path)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--option", action="append", default=[], metavar="NAME=VALUE")
    arguments = parser.parse_args()
    options = {name: json.loads(value) for name, value in (each.split("=") for each in arguments.option)}
    both = Checkout(arguments.other.resolve(), {}), Checkout(CHECKOUT, options)
    files = problem_files(arguments.paths)
    for checkout in both:
        checkout.solve(min(files, key=lambda file: file.stat().st_size), 0)

    runs = defaultdict(list)
    for file in files:
        for seed in range(arguments.seeds):
            (theirs, missed), (ours, failure) = (checkout.solve(file, seed) for checkout in both)
            print(f"{label(file)} {seed} {theirs:.3f} {ours:.3f} {failure}", file=sys.stderr)
            runs[suite(label(file))].append((theirs / ours, not missed, not failure))
    runs["All"] = [each for own in runs.values() for each in own]
    rows = []
    for name, own in runs.items():
        ratios, there, here = zip(*own, strict=True)
        rows.append([name, len(own), sum(there), sum(here), figure(geometric_mean(ratios))])
    print_table(["Suite", "Runs", "Solved there", "Solved here", "Times as fast"], rows)


if __name__ == "__main__":
    main()

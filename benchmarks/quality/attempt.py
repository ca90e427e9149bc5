"""One search under one set of conditions, judged against its file as it stands."""

import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.harness.jobs import Row
from benchmarks.harness.suites import suite
from benchmarks.quality.niches import competition_terms, count_peaks
from benchmarks.quality.units import OBJECTIVE, rescaled
from lspcli.model.options import settle_options
from lspcli.readers.loader import read
from lspcli.studies.search import run
from lspcli.studies.verdict import judge


def attempt(task: Row) -> Row:
    """`budget` is a number of evaluations, or `None`. With `rescaled`, the search sees other units."""
    file = Path(task["file"])
    document = read(file)
    problem, expectation = document.problem, document.expectation
    options = settle_options(problem.solver, {"seed": task["seed"], "max_evals": task["budget"]})
    if task["rescaled"]:
        with tempfile.TemporaryDirectory() as folder:
            result = run(rescaled(file, problem, Path(folder)), options)
        if result.best.objective is not None:
            result = replace(result, best=replace(result.best, objective=result.best.objective / OBJECTIVE))
    else:
        result = run(problem, options)

    verdict = judge(problem, expectation, result, options.feasibility)
    best = judge(problem, replace(expectation, optima=None), result, options.feasibility)
    row = vars(verdict) | {
        "solved": not best.failure,
        "broken": result.status == "converged" and verdict.objective is None,
        "wanted": expectation.optima,
        "expected": expectation.objective,
    }
    if suite(task["problem"]) == "niching" and expectation.objective is not None:
        row |= count_peaks(problem, expectation.objective, result, competition_terms(file))
    return row

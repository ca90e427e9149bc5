"""One search, with or without a part, until it reaches the file's expected value or runs out of work."""

import tempfile
from contextlib import nullcontext, suppress
from functools import lru_cache
from pathlib import Path
from unittest.mock import patch

from benchmarks.ablation.black_box import hidden
from benchmarks.ablation.parts import calls_noted, turned_off
from benchmarks.harness.jobs import Row
from lspcli.evaluation import Meter, Problem
from lspcli.model.options import settle_options
from lspcli.model.problem import Expectation
from lspcli.readers.loader import read
from lspcli.studies.search import beginning, search
from lspcli.studies.verdict import judge

# The relative noise in the cost of each kind of black box. A noisy one need only come within 100 times that.
NOISE = {"black box": 0.0, "noisy black box": 1e-6}
_FOLDER = tempfile.TemporaryDirectory()


class _Ended(Exception):
    pass


@lru_cache(maxsize=4)
def _loaded(file: Path, form: str) -> tuple[Problem, Expectation, float]:
    """Also gives the cost that counts as reaching the optimum."""
    document = read(file)
    problem, expected = document.problem, document.expectation
    tolerance = max(expected.tolerance, 100 * NOISE.get(form, 0.0))
    target = problem.objective(expected.objective) + tolerance * max(1.0, abs(expected.objective))
    if form in NOISE:
        problem = hidden(file, problem, Path(tempfile.mkdtemp(dir=_FOLDER.name)), NOISE[form])
    return problem, expected, target


def attempt(task: Row) -> Row:
    """The `form` "ties" is a whole run, which must list every optimum. The search is told no target."""
    problem, expected, target = _loaded(Path(task["file"]), task["form"])
    options = settle_options(problem.solver, {"seed": task["seed"]})
    start, seen, count = beginning(problem, options), {"solved": False, "work": 0.0}, Meter.count
    state = start.state

    def counting(meter: Meter, *args: float) -> None:
        count(meter, *args)
        seen["work"] = max(seen["work"], meter.tally.work)
        best = state.record.tolerable.feasible(options.feasibility)
        seen["solved"] = task["form"] != "ties" and bool((best.cost <= target).any())
        if seen["solved"] or seen["work"] > task["most"]:
            raise _Ended

    with (
        turned_off(task["without"]) if task["without"] else nullcontext(),
        calls_noted() as called,
        patch.object(Meter, "count", counting),
        patch.object(type(state), "copy", lambda self: self),
        suppress(_Ended),
    ):
        result = search(problem, options, start).result
        seen["solved"] = task["form"] not in NOISE and not judge(problem, expected, result, 1e-9).failure
    if not problem.space.wide.any():
        called.discard("sampling at one magnitude")
    return seen | {"called": sorted(called)}

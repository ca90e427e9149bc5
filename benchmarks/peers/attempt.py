"""One solver on one problem: prepared off the clock, timed, then judged."""

import time
import warnings
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import NamedTuple

from benchmarks.harness.jobs import Row
from benchmarks.harness.suites import SPECS, read_problem
from benchmarks.peers.rule import Judge
from benchmarks.peers.scaled import Answer, Unstatable
from lspcli.evaluation import Problem, steady_arithmetic
from lspcli.readers.loader import load


class Solver(NamedTuple):
    title: str
    module: str
    function: str = "prepare"


SOLVERS = {
    "lsp": Solver("lsp", "ours"),
    "de": Solver("Differential evolution, defaults", "evolution"),
    "de-converged": Solver("Differential evolution, tol=1e-7", "evolution", "prepare_converged"),
    "slsqp": Solver("SLSQP from 50 starts", "slsqp"),
    "cma": Solver("pycma", "cmaes"),
    "isres": Solver("NLopt ISRES", "isres"),
    "scip": Solver("SCIP", "scip"),
}


@cache
def _warmed(name: str) -> Callable[[Problem, int, float], Callable[[], Answer]]:
    """The solver's `prepare`, after a first run has paid for late imports."""
    solver = SOLVERS[name]
    prepare = getattr(import_module(f"benchmarks.peers.{solver.module}"), solver.function)
    prepare(load(SPECS / "cec2006" / "g24.yaml"), 0, 0.5)()
    return prepare


def attempt(task: Row) -> Row:
    document = read_problem(task["file"])
    with warnings.catch_warnings(action="ignore"), steady_arithmetic():
        try:
            search = _warmed(task["solver"])(document.problem, task["seed"], task["cap"])
        except Unstatable as reason:
            return {"unstated": str(reason)}
        started = time.perf_counter()
        answer = search()
        seconds = time.perf_counter() - started
        verdict = Judge(document.problem, document.expectation)(answer.designs)
    return verdict | {"seconds": seconds, "evaluations": answer.evaluations, "proved": answer.proved}

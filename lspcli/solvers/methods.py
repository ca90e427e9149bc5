"""The parts of the loop for each `--method`."""

from lspcli.evaluation import Evaluator
from lspcli.model.options import Options
from lspcli.model.problem import Problem
from lspcli.solvers.auto.method import Auto
from lspcli.solvers.classic.method import Classic
from lspcli.solvers.loop import Method


def choose_method(problem: Problem, options: Options, evaluator: Evaluator) -> Method:
    return (Classic if options.method == "classic" else Auto)(problem, options, evaluator)

"""The parts of the loop for each `--method`."""

from lspcli.evaluation import Problem
from lspcli.model.options import Options
from lspcli.solvers.auto.method import Auto
from lspcli.solvers.classic.method import Classic
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.loop import Method


def choose_method(problem: Problem, options: Options, evaluator: Evaluator) -> Method:
    return (Classic if options.method == "classic" else Auto)(problem, options, evaluator)

"""lsp at its defaults. Building derivatives and smooth forms counts as search."""

from collections.abc import Callable

import numpy as np

from benchmarks.peers.scaled import Answer
from lspcli.evaluation import Problem
from lspcli.model.options import settle_options
from lspcli.studies.describe import rows_of
from lspcli.studies.search import run


def prepare(problem: Problem, seed: int, cap: float) -> Callable[[], Answer]:
    options = settle_options({"seed": seed, "max_time": cap})
    with np.errstate(all="ignore"):
        problem.model(problem.space.survey(2))

    def search() -> Answer:
        result = run(problem, options)
        designs = rows_of(problem.space, result.optima or [result.best])
        return Answer(designs, result.evaluations, result.assurance == "proved")

    return search

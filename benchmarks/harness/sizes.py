"""The sizes of a model's rows, measured apart from any solver so that every solver is held to the same."""

import numpy as np

from lspcli.evaluation import Model, Program
from lspcli.graph import term_sizes
from lspcli.model.arrays import Floats


def _program(model: Model) -> Program:
    graph = model.formulation.graph
    return model.compile(
        [*map(term_sizes(graph, lambda n: graph.apply("abs", n)), model.formulation.excesses)]
    )


def row_sizes(model: Model, x: Floats) -> Floats:
    """The sum of the sizes of each row's terms, at each design."""
    return model.derived(_program)(x)


def typical_sizes(model: Model) -> Floats:
    """Each row's median size within the bounds, or 1 if it has none."""
    columns = row_sizes(model, model.survey).T
    sized = (each[np.isfinite(each) & (each > 0)] for each in columns)
    return np.array([np.median(each) if len(each) else 1.0 for each in sized])

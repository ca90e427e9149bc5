"""Batches of values and derivatives, with their count and their limits."""

from lspcli.evaluation.evaluator import Evaluator, Tally, score, steady_arithmetic, violations
from lspcli.evaluation.model import Comparison, CompiledModel
from lspcli.evaluation.points import Points, distances, first_rows, row_keys, unseen
from lspcli.evaluation.program import Program

__all__ = [
    "Comparison",
    "CompiledModel",
    "Evaluator",
    "Points",
    "Program",
    "Tally",
    "distances",
    "first_rows",
    "row_keys",
    "score",
    "steady_arithmetic",
    "unseen",
    "violations",
]

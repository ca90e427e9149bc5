"""Batches of values and derivatives, with their count and their limits."""

from lspcli.evaluation.differences import ROUNDING, Stencil, quotients
from lspcli.evaluation.fits import Fit
from lspcli.evaluation.function import Differential, Function
from lspcli.evaluation.meter import Meter, Tally
from lspcli.evaluation.model import Model, Values
from lspcli.evaluation.problem import Problem
from lspcli.evaluation.program import Program
from lspcli.evaluation.rates import CompiledRates
from lspcli.evaluation.threads import steady_arithmetic

__all__ = [
    "ROUNDING",
    "CompiledRates",
    "Differential",
    "Fit",
    "Function",
    "Meter",
    "Model",
    "Problem",
    "Program",
    "Stencil",
    "Tally",
    "Values",
    "quotients",
    "steady_arithmetic",
]

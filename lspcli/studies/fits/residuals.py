"""The weighted residuals of a problem's least-squares fits."""

from dataclasses import dataclass

import numpy as np

from lspcli.evaluation import Fit, Function, Model, Problem, Stencil
from lspcli.model.arrays import Floats
from lspcli.solvers import Evaluator

_MOST_ELEMENTS = 4_000_000


@dataclass(frozen=True)
class Residuals:
    """The objective is the sum of their squares."""

    evaluator: Evaluator
    fits: tuple[Fit, ...]

    @classmethod
    def of(cls, problem: Problem, evaluator: Evaluator) -> "Residuals | None":
        return cls(evaluator, problem.fits) if problem.is_least_squares else None

    @property
    def count(self) -> int:
        return sum(fit.observed.size for fit in self.fits)

    @property
    def batch(self) -> int:
        """How many designs can be linearised at once within modest memory."""
        return max(1, _MOST_ELEMENTS // (self.count * self.evaluator.space.size))

    def linearised(self, x: Floats, *, central: bool = False) -> tuple[Floats, Floats]:
        """The residuals at each design, and their slopes by the continuous variables."""
        evaluator, space = self.evaluator, self.evaluator.space
        function = evaluator.model.derived(_function, self.fits)
        differential = function.differential(space.continuous)
        evaluator.meter.charge(len(x))
        values = function.values(x)
        at = differential.sparse(
            x,
            evaluator.meter,
            lambda: Stencil.within(space, x, evaluator.record.noise)._replace(central=central),
        )
        return values, np.nan_to_num(differential.dense(at), posinf=0.0, neginf=0.0)

    def sides(self, x: Floats) -> list[Floats]:
        """Of each fit at one design: a row of what was observed, one of the model, and one of the weights."""
        values = self.evaluator.model.compile(
            [n for f in self.fits for n in (f.observed, f.model, f.weights)]
        )(x[None])[0]
        parts = np.split(values, np.cumsum([3 * fit.observed.size for fit in self.fits])[:-1])
        return [part.reshape(3, 1 + fit.complex, -1) for part, fit in zip(parts, self.fits, strict=True)]


def _function(model: Model, fits: tuple[Fit, ...]) -> Function:
    stated = model.formulation
    apply = stated.graph.apply
    outputs = [apply("*", apply("sqrt", fit.weights), apply("-", fit.observed, fit.model)) for fit in fits]
    return Function(stated.graph, [stated.design], outputs)

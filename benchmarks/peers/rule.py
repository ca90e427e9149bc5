"""The one rule by which every solver's answer is judged."""

import numpy as np

from benchmarks.harness.jobs import Row
from benchmarks.harness.sizes import row_sizes, typical_sizes
from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats, Mask
from lspcli.model.problem import Expectation, breaches
from lspcli.verify import Judge as OwnJudge

RULE = """\
Every design that a solver ends with is moved to the nearest allowed values and evaluated on lsp's model.
It is feasible if no constraint is broken by more than 1e-5 of its size (at that design, or typically within
the bounds, whichever is larger). That is ten times the default tolerance of SLSQP and SCIP, and the
evolutionary peers are told that equalities have this room. A run is solved if a feasible design is no worse
than the file's expected objective, within the file's tolerance. Two such designs are the same optimum unless
they differ in a discrete variable, or the line between them has a point that fails the rule by a factor
of ten. "Strictly" counts the runs that are also solved at lsp's own feasibility, 1e-9 of the size at the
design, which no peer was asked for. A run that reaches the time cap is judged on what it has by then.\
"""
FEASIBLE, _STRICT = 1e-5, 1e-9
# Unevenly spaced, so that they cannot all land on the optima of a periodic function.
_BETWEEN = (np.arange(1, 10) * 0.6180339887 % 1)[:, None]


class Judge:
    def __init__(self, problem: Problem, expectation: Expectation) -> None:
        assert expectation.objective is not None
        self.space, self.model, self.wanted = problem.space, problem.model, expectation.optima or 1
        self.target = expectation.objective if problem.sense == "minimize" else -expectation.objective
        self.typical = typical_sizes(self.model)
        self.tolerance = expectation.tolerance * max(1.0, abs(self.target))

    def __call__(self, designs: Floats) -> Row:
        space = self.space
        x = designs[np.isfinite(designs).all(axis=1)].clip(space.low, space.high)
        if not len(x):
            return {"solved": False, "strictly": False, "optima": 0}
        x = np.where(space.discrete, space.at_cells(space.nearest_cells(x)), x)
        good = x[self.passes(x)]
        return {
            "solved": len(good) > 0,
            "strictly": bool(self.passes(x, strict=True).any()),
            "optima": self.count(good),
        }

    def passes(self, x: Floats, leeway: float = 1.0, *, strict: bool = False) -> Mask:
        cost, excess = self.model(x)
        allowed = FEASIBLE * np.maximum(row_sizes(self.model, x), self.typical)
        feasible = (np.isfinite(excess) & (breaches(excess, self.model.equality) <= leeway * allowed)).all(
            axis=1
        )
        if strict:
            feasible &= OwnJudge(self.model, _STRICT)(x).feasible
        return feasible & np.isfinite(cost) & (cost <= self.target + leeway * self.tolerance)

    def count(self, good: Floats) -> int:
        optima: list[Floats] = []
        for x in good:
            if len(optima) < self.wanted and not any(self.same(x, other) for other in optima):
                optima.append(x)
        return len(optima)

    def same(self, a: Floats, b: Floats) -> bool:
        return bool((a == b)[self.space.discrete].all() and self.passes(a + _BETWEEN * (b - a), 10).all())

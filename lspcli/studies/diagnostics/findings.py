"""What diagnostics are read from."""

import copy
from dataclasses import dataclass

from lspcli.evaluation import Evaluator, Points
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.problem import Problem
from lspcli.model.result import ConstraintState, Evidence, Status
from lspcli.solvers import Memory, State


@dataclass(frozen=True)
class Findings:
    """`x` is the best design, and `others` are the local optima."""

    problem: Problem
    options: Options
    state: State
    status: Status
    stopped: str
    x: Floats
    optima: Points
    others: Points
    constraints: list[ConstraintState]
    evidence: Evidence

    @property
    def classic(self) -> Memory | None:
        """The classic method's memory, if it was the one used."""
        return self.state.memory if isinstance(self.state.memory, Memory) else None

    def probe(self, x: Floats) -> Points | None:
        """Evaluate more designs, unless the search was stopped or the budget has no room for them.

        They are counted, and change nothing else of what the search found.
        """
        tally = self.state.tally
        evaluator = Evaluator(self.problem, self.options, copy.copy(tally))
        if self.status != "converged" or not 0 < len(x) <= evaluator.remaining:
            return None
        points = evaluator(x)
        tally.evaluations += len(x)
        return points

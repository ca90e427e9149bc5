"""What diagnostics are read from."""

import copy
from dataclasses import dataclass

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.result import ConstraintState, Evidence, Status
from lspcli.model.stops import Limit
from lspcli.solvers import ClassicMemory, Evaluator, Points, State
from lspcli.verify import Claim


@dataclass(frozen=True)
class Findings:
    """`x` is the best design, and `others` are the local optima."""

    problem: Problem
    options: Options
    state: State
    claim: Claim
    stopped: str
    x: Floats
    optima: Points
    others: Points
    constraints: list[ConstraintState]
    evidence: Evidence
    families: list[int]
    """Of the optima."""

    @property
    def status(self) -> Status:
        return self.claim.status

    @property
    def classic(self) -> ClassicMemory | None:
        """The classic method's memory, if it was the one used."""
        return self.state.memory if isinstance(self.state.memory, ClassicMemory) else None

    def probe(self, x: Floats) -> Points | None:
        """Evaluate more designs, unless the search was stopped or the budget has no room for them.

        They are counted, and change nothing else of what the search found.
        """
        tally = self.state.tally
        evaluator = Evaluator(self.problem.model, self.options, copy.copy(tally))
        if self.status != "converged" or not 0 < len(x) <= evaluator.meter.remaining:
            return None
        try:
            points = evaluator(x)
        except Limit:
            return None
        tally.evaluations += len(x)
        return points

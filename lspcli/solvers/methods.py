"""The solvers, in the order in which they are tried. To add one, write a `Solver` and list it here."""

from collections.abc import Callable

from lspcli.evaluation import Problem
from lspcli.model.options import Options
from lspcli.solvers.auto.method import Auto
from lspcli.solvers.classic.method import Classic
from lspcli.solvers.discrete.tabu import Tabu
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.exact.convex import Convex
from lspcli.solvers.exact.linear import Linear
from lspcli.solvers.loop import iterate
from lspcli.solvers.proof.turns import Closing, Opening
from lspcli.solvers.solver import Solver
from lspcli.solvers.sparse.multistart import Multistart
from lspcli.solvers.state import State
from lspcli.workers import release


class LevelSet(Solver):
    """The general search, which takes any problem and always finishes it."""

    def applies(self) -> bool:
        return True

    def run(self, state: State) -> None:
        method = Classic if self.options.method == "classic" else Auto
        iterate(self.problem, method(self.problem, self.options, self.evaluator), state, self.report)


SOLVERS: dict[str, tuple[type[Solver], ...]] = {
    "auto": (Linear, Convex, Multistart, Tabu, Opening, LevelSet),
    "classic": (LevelSet,),
}
"""For each `--method`."""


def run_solvers(
    problem: Problem, options: Options, evaluator: Evaluator, state: State, report: Callable[[State], None]
) -> None:
    """Give each solver that applies its turn, until one finishes. `report` sees the state between steps."""
    try:
        for kind in SOLVERS[options.method][state.turn :]:
            solver = kind(problem, options, evaluator, report)
            if not state.done and solver.applies():
                solver.run(state)
            state.turn += not state.done
        if (closing := Closing(problem, options, evaluator, report)).applies():
            closing.run(state)
    finally:
        release(state.proof.work)

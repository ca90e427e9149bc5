"""The level-set loop that every method shares."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.result import Iteration, Snapshot, finite
from lspcli.solvers.points import Points
from lspcli.solvers.state import Level, State

_SNAPSHOT_POINTS = 300


class Method(Protocol):
    """The parts of the loop. Each changes the state, and draws only from the state's generator."""

    tolerance: float
    """The violation that the acceptance set counts as feasible."""

    def fill(self, state: State) -> None:
        """Begin a round with a fresh acceptance set."""

    def settled(self, state: State) -> bool:
        """Whether the level has fallen far enough for this round."""

    def cut(self, state: State) -> None:
        """Lower the level, and discard the designs above it."""

    def refill(self, state: State) -> None:
        """Find new designs under the level."""

    def conclude(self, state: State) -> None:
        """Put the round's optima in the archive. Then set `done`, or empty the set for another round."""


def iterate(problem: Problem, method: Method, state: State, report: Callable[[State], None]) -> None:
    """Run until the method is done. `report` sees the state after each iteration."""
    while not state.done:
        before = state.record.candidates, state.record.feasible
        if not len(state.points):
            state.round, state.level = state.round + 1, Level()
            method.fill(state)
        elif method.settled(state):
            method.conclude(state)
        else:
            method.cut(state)
            method.refill(state)
        if len(state.points):
            judged, passed = state.record.candidates - before[0], state.record.feasible - before[1]
            record_iteration(problem, state, method.tolerance, passed / max(judged, 1))
        report(state)


def record_iteration(
    problem: Problem, state: State, tolerance: float, feasible_share: float, points: Points | None = None
) -> None:
    """Add the acceptance set as it stands to the history, or else some `points`."""
    points = state.points if points is None else points
    cost = points.cost[points.violation <= tolerance]
    level = best = variance = None
    # While the level is a violation, the few feasible designs are under no objective value.
    if len(cost) and (state.level.shortfall == 0 or len(cost) == len(points)):
        top = state.level.cost if state.level.shortfall == 0 else cost.max()
        level, variance = finite(problem.objective(float(top))), finite(np.mean((cost - top) ** 2))
    known = [state.archive.best, *state.record.best.cost[state.record.best.violation <= tolerance], *cost]
    best = finite(problem.objective(float(min(known))))
    row = Iteration(
        iteration=len(state.history) + 1,
        round=max(state.round, 1),
        level=level,
        best=best,
        variance=variance,
        evaluations=state.tally.evaluations,
        clusters=state.clusters,
        feasible_share=feasible_share,
        bound=finite(problem.objective(state.bound.cost)) if state.bound else None,
    )
    shown = points[np.isfinite(points.cost)]
    shown = shown[:: 1 + (len(shown) - 1) // _SNAPSHOT_POINTS] if len(shown) else shown
    state.history += (row,)
    state.snapshots += (Snapshot(shown.x, shown.cost, shown.violation, state.cuboid),)

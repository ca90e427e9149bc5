"""Large smooth models: a calm start, then ever bolder ones, each with a cap, until enough of them agree."""

from dataclasses import replace

import numpy as np

from lspcli.solvers.points import Points, distances
from lspcli.solvers.proof.prover import Prover
from lspcli.solvers.proof.tuning import OPENING_WORK
from lspcli.solvers.sparse.descent import Descent, InteriorPoint
from lspcli.solvers.state import Archive, Level, State

# From this many variables it goes before the general search, and from this many that cannot follow it.
_FROM, _ALONE_FROM = 100, 400
# Each later start gets this many times the iterations of the best one, but no fewer than the least.
_FIRST_ITERATIONS, _LATER_ITERATIONS, _LEAST_ITERATIONS = 600, 3, 100
# Along a curved valley, each variable may have to wait for its neighbour.
_PER_VARIABLE = 3
# The share of the way from the calm start to a random design, for each later start in turn.
_BOLDNESS = (0.3, 1.0, 0.03, 1.0, 0.003)
_AGREEING, _MOST_STARTS, _MOST_WORK = 3, 30, 8.0
# Designs this close in the unit cube are one.
_SAME_PLACE = 1e-3


class Multistart(InteriorPoint):
    def applies(self) -> bool:
        return self.problem.space.free.sum() >= _FROM and self.is_smooth() and self.model is not None

    def run(self, state: State) -> None:
        space, began, calm = self.problem.space, state.tally.work, self.calm_start()
        leader = self.descend(calm, _FIRST_ITERATIONS + _PER_VARIABLE * space.size)
        ends, settled, starts = leader.best, [leader.converged] * len(leader.best), 1
        archive = self.archive_of(state, ends) if len(ends) else state.archive
        while starts < _MOST_STARTS and (starts < _AGREEING or state.tally.work < began + _MOST_WORK):
            agreeing = sum(map(archive.is_reached, ends.cost[settled])) if settled else 0
            # The more other values turn up, the likelier it is that a better one exists.
            if agreeing >= _AGREEING + min(len(ends) - agreeing, _AGREEING) or self.is_proved(
                state, leader.best
            ):
                break
            if starts == _AGREEING and agreeing < starts and self._is_settled_by_scip(state):
                return
            centre, boldness = space.shrink(calm), _BOLDNESS[(starts - 1) % len(_BOLDNESS)]
            x = space.stretch(centre + boldness * (state.rng.random(space.size) - centre))
            cap = max(_LEAST_ITERATIONS, _LATER_ITERATIONS * leader.barrier.iterations * leader.converged)
            descent, starts = self.descend(x, cap), starts + 1
            ends, settled = ends + descent.best, settled + [descent.converged] * len(descent.best)
            if len(descent.best) and descent.best.cost[0] < archive.best - archive.tolerance:
                leader, archive = descent, self.archive_of(state, descent.best)
        unanimous = len(ends) > 1 and all(settled) and all(map(archive.is_reached, ends.cost))
        if space.free.sum() < _ALONE_FROM and not (unanimous or self.is_proved(state, leader.best)):
            return
        state.round, state.starts = starts, starts
        if not len(ends):
            self.end(state, state.record.best, Level())
            return
        ends = ends[np.array(settled)]
        state.round_bests = (*ends.cost.tolist(), *[np.inf] * (starts - len(ends)))
        state.starts_at_best = sum(map(archive.is_reached, ends.cost))
        self.finish_at(state, self._sorted(state, archive, leader, ends), leader)

    def _is_settled_by_scip(self, state: State) -> bool:
        """Where the first starts disagree, SCIP is often quicker than the rest of them."""
        prover, work = Prover(self.problem, self.options, self.evaluator), OPENING_WORK[1]
        if self.problem.space.free.sum() >= _ALONE_FROM or not prover.is_worth(state, work):
            return False
        return any(prover.is_closed(state) for _ in prover.turn(state, work))

    def _sorted(self, state: State, archive: Archive, leader: Descent, ends: Points) -> Archive:
        """With each different end of a descent as a tie or as a local optimum."""
        known = leader.best + ends.ranked(self.evaluator.feasibility)
        unit = self.problem.space.encode(known.x)
        ends = known[~np.tril(distances(unit, unit) < _SAME_PLACE**2, -1).any(axis=1)][1:]
        ridge = self.ridge(state, leader)
        # Where the optimum has a flat direction, designs that tie with it are taken to be of its ridge.
        archive = self.with_ties(archive, ends, 0 if len(ridge) else 1 + np.arange(len(ends)))
        others = ends[ends.cost > archive.best + archive.tolerance]
        return replace(self.with_ties(archive, ridge), others=others)

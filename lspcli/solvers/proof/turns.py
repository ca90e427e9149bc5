"""SCIP's turns before the general search, and after the last solver."""

import math
from contextlib import suppress
from dataclasses import replace

from lspcli.model.stops import Limit
from lspcli.solvers.loop import record_iteration
from lspcli.solvers.optima.archive import admit
from lspcli.solvers.optima.ties import with_more_ties
from lspcli.solvers.points import Points
from lspcli.solvers.proof import tuning
from lspcli.solvers.proof.prover import Prover
from lspcli.solvers.solver import SMALL, Solver
from lspcli.solvers.state import State


class _Turn(Solver):
    @property
    def small(self) -> bool:
        return bool(self.problem.space.free.sum() <= tuning.MOST_REFINED)

    def show(self, state: State) -> None:
        if len(shown := state.points if state.done else state.record.best):
            record_iteration(self.problem, state, self.evaluator.feasibility, 1.0, shown)
        self.report(state)

    def finish_with(self, state: State, found: Points) -> None:
        """End the run at the best of these designs, and the ties that turn up around it."""
        evaluator, most, before = self.evaluator, self.options.max_optima, state.archive
        if not len(found := self.passed(found.x).ranked(evaluator.feasibility)):
            return
        if self.small:
            archive = admit(evaluator, state.rng, before, found, most)
            archive = with_more_ties(
                evaluator, state.rng, archive, before.ties.x, most, tuning.TIE_LIMITS, again=False
            )
        else:
            archive = self.archive_of(state, found[:1])
        state.starts_at_best *= archive.is_reached(before.best)
        self.finish(state, archive, lambda level: found.x)


class Opening(_Turn):
    """On a large model with constraints, one round of the general search can take longer than SCIP needs."""

    def applies(self) -> bool:
        space = self.problem.space
        least = tuning.MIDDLING if space.discrete.any() else SMALL
        return bool(space.free.sum() > least and len(self.problem.model.equality))

    def run(self, state: State) -> None:
        prover = Prover(self.problem, self.options, self.evaluator)
        space = self.problem.space
        large = space.free.sum() > SMALL
        work = tuning.OPENING_WORK[not space.discrete.any()] if large else tuning.MIDDLING_WORK

        def stalled() -> bool:
            idle = state.proof.work > tuning.STALLED_OPENING and not state.proof.gaining
            return idle and len(prover.best(state)) > 0

        if not stalled() and (state.proof.work or prover.is_worth(state, work)):
            for _ in prover.turn(state, work):
                self.show(state)
                if stalled():
                    break
        # A smaller model can afford rounds of the general search, which may find more ties.
        if large and state.proof.work and prover.is_closed(state) and len(best := prover.best(state)):
            self.finish_with(state, best)


class Closing(_Turn):
    """After the search has ended: what is left of the usual effort, or with `--prove` all that it takes."""

    def applies(self) -> bool:
        return self.options.method == "auto" or self.options.prove == "on"

    def run(self, state: State) -> None:
        prover = Prover(self.problem, self.options, self.evaluator)
        if self.options.prove == "on":
            self._go_on(prover, state, math.inf)
            return
        # The search has finished, and that stands if a limit cuts short an effort that nobody asked for.
        with suppress(Limit):
            self._go_on(prover, state, self._work(prover, state))

    def _go_on(self, prover: Prover, state: State, work: float) -> None:
        for found in prover.turn(state, work):
            if (found.cost < state.archive.best - state.archive.tolerance).any():
                self.finish_with(state, found)
            else:
                self.show(state)

    def _work(self, prover: Prover, state: State) -> float:
        if state.proof.closing_at is None:
            doubted = state.repeats() < 2 or not len(state.archive.ties)
            work = state.proof.work + tuning.DOUBT_WORK if doubted else prover.usual_work(state)
            state.proof = replace(state.proof, closing_at=work if prover.is_worth(state, work) else 0.0)
        return state.proof.closing_at or 0.0

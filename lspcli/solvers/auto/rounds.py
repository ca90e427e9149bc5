"""Close a round: gather its optima, look for their ties, and decide whether to go on."""

from lspcli.model.arrays import Floats
from lspcli.solvers.auto.final_set import surround
from lspcli.solvers.auto.improve import Harvest, Improver, pattern_breadth
from lspcli.solvers.auto.stopping import is_finished
from lspcli.solvers.divergence import end_if_divergent
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.rounding import without_luck
from lspcli.solvers.optima.archive import admit, confirm_others, no_worse_than, note_others
from lspcli.solvers.optima.ties import kin, plateau
from lspcli.solvers.points import Points, unseen
from lspcli.solvers.state import Level, State
from lspcli.verify import Bound

_MOST_TIE_PASSES = 30


class Closing:
    def __init__(self, evaluator: Evaluator, state: State, most_optima: int) -> None:
        self._evaluator, self._state, self._most = evaluator, state, most_optima

    def close(self, keep: int) -> None:
        """`keep` is the size of the final acceptance set, should this round be the last."""
        evaluator, state = self._evaluator, self._state
        memory, before = state.memory, state.archive
        found, resting, basins, agreeing = self._harvest()
        self._admit(found)
        own = float(found.cost.min(initial=float("inf")))
        # The archive holds the polished form of this round's best.
        polished = own <= state.archive.best + 1e-4 * state.archive.rise or state.archive.best < before.best
        state.round_bests += (state.archive.best if polished and len(found) else own,)
        earlier = state.starts_at_best if state.archive.is_reached(before.best) else 0
        agreeing *= state.archive.is_reached(state.round_bests[-1])
        state.starts, state.starts_at_best = state.starts + len(memory.scouts), earlier + agreeing
        self._admit_better(state.record.best + state.record.tolerable)
        if state.exhaustive and not evaluator.model.failures():
            state.bound = Bound(state.archive.best, "enumeration")
        if state.archive.best < before.best and end_if_divergent(evaluator, state):
            return
        if len(state.archive.ties) and not state.exhaustive:
            self._more_ties(before.ties.x)
        archive = state.archive = note_others(evaluator, state.archive, resting)

        gained = archive.best < before.best - max(archive.tolerance, 1e-7 * abs(archive.best))
        if gained or len(archive.optima()) > len(before.optima()):
            state.last_new_optimum, memory.work_at_last_gain = state.round, state.tally.work
        state.done = state.exhaustive or is_finished(state, self._most, basins)
        if not state.done:
            state.points = state.points[:0]
        elif len(archive.ties):
            state.archive, refined = confirm_others(evaluator, state.rng, archive)
            self._admit_better(refined)
            state.archive = no_worse_than(evaluator, state.archive, memory.starts)
            state.points, level = surround(evaluator, state.rng, state.archive, found + state.points, keep)
            state.level, state.clusters = Level(0.0, level), len(state.archive.optima())
        if (
            len(state.archive.ties)
            and state.record.best.cost[0] < state.archive.best - state.archive.tolerance
        ):
            # The archive has turned that design down, so it must not be reported as the best so far.
            state.record.best = state.archive.optima()[:1]

    def _harvest(self) -> Harvest:
        """What the round found that is feasible."""
        evaluator, state = self._evaluator, self._state
        if state.exhaustive:
            return Harvest(state.points.feasible(evaluator.feasibility), state.points[:0], 1, 0)
        memory = state.memory
        memory.enlist(state.points.unique().x[: 1 if evaluator.space.continuous.any() else 20], 0.02)
        found, resting, basins, agreeing = Improver(evaluator, state.rng, memory).harvest()
        found = found.feasible(evaluator.feasibility)
        memory.vigour += int(basins > (2 if state.round == 1 else 1) or not len(found))
        return Harvest(found, resting, basins, agreeing)

    def _admit(self, found: Points) -> None:
        state, feasible = self._state, found.feasible(self._evaluator.feasibility)
        if len(feasible):
            state.archive = admit(self._evaluator, state.rng, state.archive, feasible, self._most)

    def _admit_better(self, found: Points) -> None:
        """Admit what turned up by the way, if it beats the best without spending the tolerance."""
        archive = self._state.archive
        level = archive.best - archive.tolerance
        found = without_luck(self._evaluator, found[found.cost < level])
        found = found[found.cost < level]
        self._admit(found.feasible(self._evaluator.strict) if len(archive.ties) else found)

    def _more_ties(self, known: Floats) -> None:
        evaluator, state = self._evaluator, self._state
        breadth, began = pattern_breadth(evaluator, 1), state.tally.work
        for _ in range(_MOST_TIE_PASSES):
            archive = state.archive
            optima = archive.optima()
            if len(optima) >= self._most or state.tally.work > began + 10:
                return
            found = kin(evaluator, state.rng, archive)
            if evaluator.space.discrete.any():
                fresh = optima[unseen(known, optima.x)]
                # Neighbours are only sampled, so a known tie is worth a second look in the next rounds.
                if not len(fresh) and state.round - state.last_new_optimum <= 2 and len(optima) > 1:
                    fresh = optima
                found += plateau(evaluator, state.rng, archive, fresh, breadth)
            known = archive.ties.x
            self._admit(found)
            if (
                len(state.archive.optima()) <= len(optima)
                and state.archive.best >= archive.best - archive.tolerance
            ):
                return

"""Close a round: gather its optima, look for their ties, and decide whether to go on."""

import numpy as np

from lspcli.solvers.auto import tuning
from lspcli.solvers.auto.final_set import final_set
from lspcli.solvers.auto.improve import Findings, improve
from lspcli.solvers.auto.memory import AutoMemory
from lspcli.solvers.auto.stopping import is_finished
from lspcli.solvers.divergence import end_if_divergent
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.optima.archive import admit, admit_if_better
from lspcli.solvers.optima.local_optima import confirm_others, note_others
from lspcli.solvers.optima.ties import with_more_ties
from lspcli.solvers.optima.tuning import UNPOLISHED
from lspcli.solvers.proof.prover import Prover
from lspcli.solvers.state import Archive, Level, State
from lspcli.verify import Bound


def close_round(evaluator: Evaluator, prover: Prover, state: State, most_optima: int, keep: int) -> None:
    """`keep` is the size of the final acceptance set, should this round be the last."""
    memory, before, rng = state.remembered(AutoMemory), state.archive, state.rng
    findings = _findings(evaluator, state)
    state.archive = admit(evaluator, rng, before, findings.found, most_optima)
    _count_agreement(state, before, findings)
    state.archive = admit_if_better(
        evaluator, rng, state.archive, state.record.best + state.record.tolerable, most_optima
    )
    if state.exhaustive and not evaluator.model.failures():
        state.bound = Bound(state.archive.best, "enumeration")
    if state.archive.best < before.best and end_if_divergent(evaluator, state):
        return
    if not state.exhaustive:
        _hear(evaluator, prover, state, most_optima)
        recent = state.round - state.last_new_optimum <= 2
        limits = tuning.MOST_TIE_PASSES, tuning.MOST_TIE_WORK
        state.archive = with_more_ties(
            evaluator, rng, state.archive, before.ties.x, most_optima, limits, again=recent
        )
    archive = state.archive = note_others(evaluator, state.archive, findings.local_optima)

    if archive.is_ahead_of(before.best) or len(archive.optima()) > len(before.optima()):
        state.last_new_optimum, memory.work_at_last_gain = state.round, state.tally.work
    state.done = state.exhaustive or is_finished(state, most_optima, findings.basins, prover.is_closed(state))
    if not state.done:
        state.points = state.points[:0]
    elif len(archive.ties):
        archive, refined = confirm_others(evaluator, rng, archive)
        archive = state.archive = admit_if_better(evaluator, rng, archive, refined, most_optima)
        state.points, level = final_set(evaluator, archive, findings.found + state.points, keep)
        state.level, state.clusters = Level(0.0, level), len(archive.optima())
    if len(state.archive.ties) and state.record.best.cost[0] < state.archive.best - state.archive.tolerance:
        # The archive has turned that design down, so it must not be reported as the best so far.
        state.record.best = state.archive.optima()[:1]


def _hear(evaluator: Evaluator, prover: Prover, state: State, most_optima: int) -> None:
    """Give SCIP its turn. What it finds is no repeat of the search's own."""
    prover.check(state)
    if prover.is_worth(state, work := prover.usual_work(state)):
        for found in prover.turn(state, work):
            before = state.archive.best
            state.archive = admit(evaluator, state.rng, state.archive, found, most_optima)
            state.starts_at_best *= state.archive.is_reached(before)


def _findings(evaluator: Evaluator, state: State) -> Findings:
    """What the round found that is feasible."""
    if state.exhaustive:
        return Findings(state.points.feasible(evaluator.feasibility), state.points[:0], 1, 0)
    memory = state.remembered(AutoMemory)
    memory.add_starts(
        state.points.unique().x[: 1 if evaluator.space.continuous.any() else 20], tuning.BEST_REACH
    )
    findings = improve(evaluator, state.rng, memory, state.bound.cost if state.bound else -np.inf)
    found = findings.found.feasible(evaluator.feasibility)
    memory.difficulty += int(findings.basins > (2 if state.round == 1 else 1) or not len(found))
    return findings._replace(found=found)


def _count_agreement(state: State, before: Archive, findings: Findings) -> None:
    archive, own = state.archive, float(findings.found.cost.min(initial=np.inf))
    # The archive holds the polished form of this round's best.
    polished = own <= archive.best + UNPOLISHED * archive.rise or archive.best < before.best
    state.round_bests += (archive.best if polished and len(findings.found) else own,)
    state.starts += len(state.remembered(AutoMemory).starts)
    state.starts_at_best *= archive.is_reached(before.best)
    state.starts_at_best += findings.agreeing * archive.is_reached(state.round_bests[-1])

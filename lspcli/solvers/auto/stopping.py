"""When another round is no longer worth its cost."""

import numpy as np

from lspcli.solvers.state import State

# In the evaluator's units of work, which are roughly seconds.
_PATIENCE = 6.0
_MOST_WORK = 17.0
_MOST_ROUNDS = 60


def is_finished(state: State, most_optima: int, basins: int) -> bool:
    """`basins` counts the different values at which the last round's scouts ended."""
    archive, memory, work = state.archive, state.memory, state.tally.work
    hits, optima = state.rounds_at_best(), len(archive.optima())
    scouts, agreeing = state.starts, state.starts_at_best
    # Where scouts reach the best by themselves, they are many independent trials, and few rounds will do.
    if optima == 1 and hits == len(state.round_bests):
        if agreeing >= max(12, 0.5 * scouts) and basins <= 3:
            return True
        if hits >= 2 and agreeing >= max(6, 0.15 * scouts):
            return True
    if not optima and state.bound and state.bound.cost == np.inf:
        return True
    if state.round < 2:
        return False
    quiet = state.round - state.last_new_optimum
    if state.round >= _MOST_ROUNDS or (work > _MOST_WORK and quiet) or work > 1.5 * _MOST_WORK:
        return True
    if not len(archive.ties):
        return state.round >= 20 or work > (1.0 if state.round >= 8 else _PATIENCE)
    ridge = np.bincount(archive.group).max() > 3
    if (
        optima > 1
        and not ridge
        and optima < most_optima
        and quiet < 2 + (state.last_new_optimum > 1) + (optima > 20)
    ):
        return False
    if memory.vigour == 0:
        return hits >= 2 or state.round >= 4
    # The rarer the best value is among the rounds, the likelier that a rarer and better one exists.
    if hits >= 3 + min(state.round - hits, 3):
        return True
    return quiet >= 4 and work - memory.work_at_last_gain > _PATIENCE

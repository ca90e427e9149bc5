"""When another round is no longer worth its cost."""

import numpy as np

from lspcli.solvers.auto import tuning
from lspcli.solvers.auto.memory import AutoMemory
from lspcli.solvers.state import State


def is_finished(state: State, most_optima: int, basins: int, proved: bool) -> bool:
    """`basins` counts the different values at which the last round's starts ended.

    Once the best value is `proved`, another round can only find ties.
    """
    archive, memory, work = state.archive, state.remembered(AutoMemory), state.tally.work
    hits, optima = state.rounds_at_best(), len(archive.optima())

    def agreed(least: int, share: float) -> bool:
        return state.starts_at_best >= max(least, share * state.starts)

    quiet = state.round - state.last_new_optimum
    ridge = optima > 0 and np.bincount(archive.group).max() >= tuning.RIDGE
    # Separate ties suggest more of them, the more so if they are many or were not all found at once.
    wanted = 1 + (state.last_new_optimum > 1) + (optima > tuning.MANY_TIES)
    # Starts seldom reach a discrete optimum by themselves, so more of them are no substitute for a round.
    wanted += not agreed(*tuning.TWO_ROUNDS)
    more_ties = 1 < optima < most_optima and not ridge and quiet < wanted
    # Where starts reach the best by themselves, they are many independent trials, and few rounds will do.
    if hits == len(state.round_bests) and not more_ties:
        if hits >= 2 and agreed(*tuning.TWO_ROUNDS):
            return True
        if optima == 1 and agreed(*tuning.ONE_ROUND) and basins <= tuning.FEW_BASINS:
            return True
    if not optima and state.bound and state.bound.cost == np.inf:
        return True
    if proved and not more_ties and (hits >= 2 or state.round >= tuning.PROVED[0] or work > tuning.PROVED[1]):
        return True
    if state.round < 2:
        return False
    if state.round >= tuning.MOST_ROUNDS or work > tuning.MOST_WORK * (1 if quiet else 1.5):
        return True
    if not optima:
        enough, most = tuning.INFEASIBLE_ROUNDS
        return state.round >= most or work > (1.0 if state.round >= enough else tuning.PATIENCE)
    if more_ties:
        return False
    if memory.difficulty == 0:
        return hits >= 2 or state.round >= 4
    if hits >= 2 and state.bound and archive.best <= state.bound.cost + archive.tolerance:
        return True
    # The rarer the best value is among the rounds, the likelier that a rarer and better one exists.
    if hits >= 3 + min(state.round - hits, 3):
        return True
    return quiet >= 4 and work - memory.work_at_last_gain > tuning.PATIENCE

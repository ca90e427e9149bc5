"""The best that a search which was cut short has to show."""

from contextlib import suppress

from lspcli.model.stops import Limit
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.refine import polish
from lspcli.solvers.local.repair import repair
from lspcli.solvers.points import Points

# Walks and unfinished refinements meet their equalities only this well.
_NEARLY_FEASIBLE = 1e-5
_CANDIDATES = 3
# With more variables, one dense step would outlast the time that is left.
_MOST_POLISHED = 500


def salvage(evaluator: Evaluator, unfinished: Points) -> None:
    """Mend the best of the nearly feasible designs, and polish the best of all, on the evaluator's record."""
    record = evaluator.record
    candidates = (record.tolerable + unfinished).feasible(_NEARLY_FEASIBLE).ranked(_NEARLY_FEASIBLE)
    with suppress(Limit, KeyboardInterrupt):
        if len(candidates):
            repair(evaluator, candidates.unique().x[:_CANDIDATES], evaluator.strict / 20, 3)
        best = record.best.feasible(evaluator.feasibility)
        if len(best) and evaluator.space.continuous.sum() <= _MOST_POLISHED:
            polish(evaluator, best)

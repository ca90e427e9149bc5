"""The search's last set: what the search knows under a level a little above the optimum."""

from lspcli.solvers.auto.tuning import FINAL_MARGIN
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.points import Points
from lspcli.solvers.state import Archive

_RUNNERS_UP = 10


def final_level(archive: Archive) -> float:
    margin = max(
        min(archive.rise, FINAL_MARGIN * abs(archive.best)), FINAL_MARGIN * archive.rise, archive.tolerance
    )
    return archive.best + margin


def final_set(evaluator: Evaluator, archive: Archive, known: Points, keep: int) -> tuple[Points, float]:
    """The optima and up to `keep` of the `known` designs, best first, and their level."""
    found = (archive.ties + (archive.others + known).feasible(evaluator.feasibility)).unique()
    found = found[found.cost >= archive.best].ranked(evaluator.feasibility)
    if not evaluator.space.continuous.any():
        # Discrete designs have no close neighbours, so the set is the optima and the next few.
        found = found[found.cost <= archive.best + max(archive.rise, archive.tolerance)]
        found = found[: len(archive.ties) + min(keep, _RUNNERS_UP)]
        return found, float(found.cost[-1])
    level = final_level(archive)
    found = found[found.cost <= level]
    found = found[:: 1 + len(found) // (keep + 1)]
    return (archive.optima() + found).unique().ranked(evaluator.feasibility), level

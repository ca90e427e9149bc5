"""Other designs that are as good as the best, or nearly."""

from collections.abc import Iterator

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.result import Diagnostic
from lspcli.solvers import distances
from lspcli.studies.diagnostics.findings import Findings
from lspcli.studies.diagnostics.words import listed, number, value_of

_CLOSE = 0.01
_DIFFERENT = 0.01
# A clump lies apart if it is this many times farther from the optima than any design around them.
_APART = 4
_LEAST_AROUND = 10


def _differing(seen: Findings, x: Floats) -> list[int]:
    """The columns in which designs differ, leaving out differences that are slight beside the largest."""
    space = seen.problem.space
    extent = np.ptp(space.encode(x), axis=0)
    plain = space.discrete | (extent >= _DIFFERENT * extent.max())
    return np.flatnonzero(plain & (np.ptp(x, axis=0) > 0)).tolist()


def several(seen: Findings) -> Iterator[Diagnostic]:
    count = len(seen.optima)
    x = seen.optima.x[np.unique(seen.families, return_index=True)[1]]
    if len(x) > 1:
        names = listed(seen.problem.space.columns[i] for i in _differing(seen, x))
        yield Diagnostic(
            "several_optima",
            f"{len(x):,} distinct designs share the best objective, and differ in {names}. "
            "Choose among them by what the model leaves out, or add that as a constraint.",
        )
    if count >= seen.options.max_optima and seen.state.archive.best < np.inf:
        yield Diagnostic(
            "max_optima",
            f"The list of optima is full at --max-optima {count}. Raise it to see whether there are more.",
        )


def close_local(seen: Findings) -> Iterator[Diagnostic]:
    if seen.status != "converged":
        return
    space, best = seen.problem.space, seen.optima.cost[0]
    level = best + _CLOSE * abs(best)
    close = seen.others[seen.others.cost <= level]
    if len(close):
        x, cost = close.x[close.cost.argmin()], close.cost.min()
        lead, advice = "A local optimum", "It may suit you as well."
    elif seen.classic and (lost := _lost_clump(seen, level)):
        x, cost = lost
        lead, advice = "A separate clump of designs that the level dropped", "Raise --keep to resolve it."
    else:
        return
    nearest = seen.optima.x[distances(space.encode(x[None]), space.encode(seen.optima.x)).argmin()]
    where = listed(
        f"{space.columns[i]} = {value_of(space, i, x[i], 4)}"
        for i in _differing(seen, np.stack([x, nearest]))
    )
    value = number(seen.problem.objective(cost))
    yield Diagnostic(
        "close_local_optimum", f"{lead} comes within 1% of the best: {value} at {where}. {advice}"
    )


def _lost_clump(seen: Findings, level: float) -> tuple[Floats, float] | None:
    """The best design under `level` of any that once stood well apart from those around the optima."""
    space, snapshots = seen.problem.space, seen.state.snapshots
    if not space.continuous.any():
        return None
    x, cost, violation = (
        np.concatenate(each) for each in zip(*(each[:3] for each in snapshots), strict=True)
    )
    near = (cost <= level) & (violation <= seen.options.feasibility)
    x, cost = x[near], cost[near]
    if len(x) <= _LEAST_AROUND:
        return None
    away = np.sqrt(distances(space.encode(x), space.encode(seen.state.archive.ties.x)).min(axis=1))
    ordered = np.sort(away)
    gaps = np.flatnonzero((ordered[1:] > _APART * ordered[:-1]) & (ordered[1:] > 0.1))
    if not len(gaps) or gaps[-1] < _LEAST_AROUND:
        return None
    row = int(np.where(away > ordered[gaps[-1]], cost, np.inf).argmin())
    return x[row], float(cost[row])

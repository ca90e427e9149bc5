"""What a run may claim: its status, its assurance and its proof."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lspcli.graph import implied
from lspcli.model.arrays import Floats
from lspcli.model.result import Assurance, Status
from lspcli.model.stops import Limit
from lspcli.verify.feasibility import GAP, Judge
from lspcli.verify.optimality import improvable
from lspcli.verify.unbounded import divergence

# So that an optimum of zero can be proved: a difference under this share of the cost's size is no gap.
_NO_GAP = 1e-9


class Bound(NamedTuple):
    """No feasible design costs less. It is infinite if none is feasible, or if the algebra has no floor."""

    cost: float
    by: str


@dataclass(frozen=True)
class Grounds:
    """What a search has to show for itself.

    `stopped` names what cut it short. `repeats` counts the independent starts that reached its best value,
    or that found nothing feasible. `path` may show a divergence, and `accuracy` is that of its costs.
    """

    stopped: str = ""
    repeats: int = 0
    bound: Bound | None = None
    path: Floats | None = None
    accuracy: float = 0.0
    noise: float = 0.0
    thorough: bool = True
    """Whether its finding nothing feasible says more than that it gave up."""


class Claim(NamedTuple):
    """`bound` is one that the best design does not contradict, and `gap` is its distance from that."""

    status: Status
    assurance: Assurance
    bound: Bound | None = None
    gap: float = 0.0
    suspected: bool = False
    """Whether the cost seems to have no least value, though that was not shown."""
    refuted: Bound | None = None
    """A bound that was dropped because the best design beats it."""


def interval_bound(judge: Judge) -> Bound | None:
    """What interval arithmetic proves, with every row loosened by the tolerance."""
    formulation = judge.model.formulation
    found = implied(formulation)
    if found and found.empty:
        loosened = implied(formulation, slack=4 * judge.tolerance)
        return Bound(math.inf, "intervals") if loosened and loosened.empty else None
    least = float(found.enclosure.outputs.low[0]) if found else -math.inf
    return Bound(least, "intervals") if abs(least) < 1e300 else None


def gap_to(judge: Judge, x: Floats, cost: float, bound: float) -> float:
    """It is 0 if it is too small to tell from rounding, and negative if the design beats the bound."""
    gap = (cost - bound) / max(abs(cost), abs(bound), 1e-300)
    return (
        0.0 if abs(gap) > min(GAP, judge.gap) and abs(cost - bound) <= _NO_GAP * judge.cost_size(x) else gap
    )


def closes_gap(judge: Judge, x: Floats, cost: float, bound: float) -> bool:
    return -GAP <= gap_to(judge, x, cost, bound) <= judge.gap


def beats_bound(judge: Judge, x: Floats, cost: float, bound: float) -> bool:
    """Whether a feasible design shows the bound to be wrong."""
    return bound == math.inf or (bound > cost and gap_to(judge, x, cost, bound) < -GAP)


def stopped_status(stopped: str) -> Status:
    return "failed" if stopped == "failed" else "interrupted" if stopped == "interrupted" else "limit"


def claim(judge: Judge, best: Floats | None, grounds: Grounds) -> Claim:
    """`best` is the best design that the judge has passed, if there is one."""
    stopped, bound = grounds.stopped, grounds.bound
    cut_short = stopped_status(stopped)
    if best is None:
        if stopped not in ("failed", "interrupted") and bound and bound.cost == math.inf:
            return Claim("infeasible", "proved", bound)
        if stopped in ("failed", "interrupted") or not grounds.thorough:
            return Claim(cut_short, "unconfirmed")
        return Claim("infeasible", "repeated" if grounds.repeats > 1 and not stopped else "unconfirmed")

    diverges = None
    with np.errstate(all="ignore"), suppress(Limit):
        diverges = None if grounds.path is None else divergence(judge, grounds.path)
    if bound and bound.cost == -math.inf:
        return Claim("unbounded", "proved")
    if diverges == "proved":
        return Claim("unbounded", "repeated" if grounds.repeats > 1 else "unconfirmed")
    status: Status = cut_short if stopped else "converged"
    gap, refuted = math.inf, None
    if bound:
        cost = float(judge.model(best[None]).cost[0])
        if beats_bound(judge, best, cost, bound.cost):
            bound, refuted = None, bound
        else:
            gap = gap_to(judge, best, cost, bound.cost)
    if gap <= judge.gap:
        return Claim(status, "proved", bound, max(gap, 0.0))
    repeated = False
    if grounds.repeats > 1 and grounds.path is None:
        with np.errstate(all="ignore"), suppress(Limit):
            repeated = not improvable(judge, best[None], grounds.accuracy, grounds.noise)[0]
    return Claim(
        status, "repeated" if repeated else "unconfirmed", bound, gap, diverges == "suspected", refuted
    )

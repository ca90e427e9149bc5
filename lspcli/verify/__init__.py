"""The only judge of feasibility, status and assurance. It works on the model as written."""

from lspcli.verify.claims import Bound, Claim, Grounds, claim, closes_gap, interval_bound, stopped_status
from lspcli.verify.feasibility import Judge
from lspcli.verify.optimality import improvable
from lspcli.verify.unbounded import divergence

__all__ = [
    "Bound",
    "Claim",
    "Grounds",
    "Judge",
    "claim",
    "closes_gap",
    "divergence",
    "improvable",
    "interval_bound",
    "stopped_status",
]

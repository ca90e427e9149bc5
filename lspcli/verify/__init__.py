"""The only judge of feasibility, status and assurance. It works on the model as written."""

from lspcli.verify.claims import (
    Bound,
    Claim,
    Grounds,
    beats_bound,
    claim,
    closes_gap,
    gap_to,
    interval_bound,
    stopped_status,
)
from lspcli.verify.feasibility import GAP, Judge
from lspcli.verify.optimality import improvable
from lspcli.verify.unbounded import divergence, too_many_to_count

__all__ = [
    "GAP",
    "Bound",
    "Claim",
    "Grounds",
    "Judge",
    "beats_bound",
    "claim",
    "closes_gap",
    "divergence",
    "gap_to",
    "improvable",
    "interval_bound",
    "stopped_status",
    "too_many_to_count",
]

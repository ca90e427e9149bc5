"""Read a search for the user: what was seen, and what to try."""

from lspcli.model.result import Diagnostic
from lspcli.studies.diagnostics import claims, difficulty, endings, faults, optima, proofs, variables
from lspcli.studies.diagnostics.faults import failure_notes
from lspcli.studies.diagnostics.findings import Findings

__all__ = ["Findings", "diagnose", "failure_notes"]

# What decides whether the answer can be trusted comes first.
_READERS = (
    claims.divergence,
    claims.undefined_condition,
    endings.infeasible,
    proofs.conflict,
    proofs.no_proof,
    endings.limit,
    endings.vanishing,
    endings.relaxed,
    endings.still_improving,
    claims.left_unsmoothed,
    faults.failed_analyses,
    faults.undefined,
    difficulty.fissure,
    optima.several,
    optima.close_local,
    variables.freedom,
    difficulty.small_feasible_region,
)


def diagnose(findings: Findings) -> list[Diagnostic]:
    """The few evaluations that this takes are added to the state's tally."""
    return [each for read in _READERS for each in read(findings)]

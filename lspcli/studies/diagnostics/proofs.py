"""Why there is no proof, and why no design is feasible."""

from collections.abc import Iterator

from lspcli.model.result import Diagnostic
from lspcli.studies.diagnostics.findings import Findings
from lspcli.studies.diagnostics.words import listed, number

_MOST_NAMED = 20


def conflict(seen: Findings) -> Iterator[Diagnostic]:
    found, space = seen.state.proof.conflict, seen.problem.space
    if found is None or seen.status != "infeasible":
        return
    names = [f"'{seen.problem.rows[row].name}'" for row in found.rows]
    names += [f"the bound {space.columns[i]} >= {number(space.low[i])}" for i in found.lower]
    names += [f"the bound {space.columns[i]} <= {number(space.high[i])}" for i in found.upper]
    if len(names) == 1:
        message = f"No allowed values meet {names[0]}, even by itself. Check its sign and units."
    elif found.irreducible:
        message = (
            f"These conflict: {listed(names, _MOST_NAMED)}. Without any one of them the others can hold, "
            "so loosen one, or check their signs and units."
        )
    else:
        message = f"These conflict, though perhaps not all of them play a part: {listed(names, _MOST_NAMED)}."
    yield Diagnostic("conflict", message)


def no_proof(seen: Findings) -> Iterator[Diagnostic]:
    """What the model's kind rules out is said only to those who ask for a proof."""
    memory, refuted = seen.state.proof, seen.claim.refuted
    if seen.claim.assurance == "proved":
        return
    if refuted and refuted.by == "scip":
        reason = "SCIP claimed a bound, which a feasible design shows to be wrong"
    elif memory.failed:
        reason = memory.obstacle
    elif seen.options.prove != "on" or seen.status == "unbounded":
        return
    elif memory.obstacle:
        reason = memory.obstacle
    elif memory.doubt:
        reason = f"SCIP's bound cannot be relied on for this model, as {memory.doubt}"
    elif memory.finished and not seen.stopped:
        reason = "SCIP finished with the gap still open"
        if seen.claim.bound and seen.claim.gap < 1:
            reason += f", at {number(seen.claim.gap, 2)}"
        reason += (
            ". Its tolerances, or a step in the model, let it count on a design that is not quite feasible"
        )
    else:
        return
    yield Diagnostic("no_proof", f"There is no proof: {reason}. The result stands without one.")

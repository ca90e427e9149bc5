"""What a run claims, and on what grounds: the same sentences in a table, a log and a report."""

from lspcli.model.result import Proof, Result
from lspcli.studies import is_feasible
from lspcli.views.families import one_of_each
from lspcli.views.numbers import counted, number

_NAMED = 5
_HUGE_GAP = 0.5
# A bound that is this far off, such as zero for a sum of squares, tells the reader nothing.
_IDLE_GAP = 0.1
_ENDINGS = {"limit": "Stopped by a limit", "failed": "Failed", "interrupted": "Interrupted"}
_SO_FAR = {"proved": " (proved optimal)", "repeated": " (found again)", "unconfirmed": " (not confirmed)"}
_ARGUMENTS = {
    "enumeration": "evaluating every possible design",
    "convexity": "convexity, with a dual bound",
    "highs": "the linear solver HiGHS",
    "intervals": "interval arithmetic",
    "scip": "the global solver SCIP",
}


def found_feasible(result: Result, feasibility: float) -> bool:
    """The status does not say: a search can be interrupted before it has a feasible design."""
    return is_feasible(result.best, feasibility)


def is_settled(result: Result) -> bool:
    """Whether there is an answer to rely on. A run saved with no assurance is taken at its word."""
    return result.status == "converged" and result.assurance != "unconfirmed"


def design_title(result: Result, feasibility: float) -> str:
    if not found_feasible(result, feasibility):
        return "Closest design"
    return "Furthest design" if result.status == "unbounded" else "Best design"


def headline(result: Result, feasibility: float) -> str:
    if result.front:
        return _front_headline(result)
    if result.status == "converged":
        return _converged(result)
    if result.status == "infeasible":
        if result.assurance == "proved":
            return "Infeasible, proved: no design is feasible."
        if _was_limited(result):
            return "Stopped by a limit: no feasible design was found."
        return f"Infeasible{', not proved' if result.assurance else ''}: no feasible design was found."
    if result.status == "unbounded":
        if result.senses:
            sure = "proved" if result.assurance == "proved" else "not proved"
            return f"Unbounded, {sure}: an objective improves without end, so the trade-off has no end."
        falls = "falls" if result.sense == "minimize" else "rises"
        if result.assurance == "proved":
            return f"Unbounded, proved: the objective {falls} without end."
        return f"Unbounded, not proved: the objective {falls} for as far as it can be followed."
    ending = _ENDINGS[result.status] + ": " + "the model stopped answering; " * (result.status == "failed")
    if not found_feasible(result, feasibility):
        return f"{ending}no feasible design was found."
    sure = _SO_FAR.get(result.assurance or "", "")
    return f"{ending}the best objective so far is {number(result.best.objective)}{sure}"


def _was_limited(result: Result) -> bool:
    """A search that a limit stops before its first feasible design has the status `infeasible`."""
    return result.assurance == "unconfirmed" and any(each.code == "limit" for each in result.diagnostics)


def _converged(result: Result) -> str:
    extreme = "minimum" if result.sense == "minimize" else "maximum"
    lead = {
        "proved": f"Optimal, proved: the {extreme}",
        "repeated": "Best found, and found again: the objective",
        "unconfirmed": "Best found, not confirmed: the objective",
        None: f"Converged: the {extreme} found",
    }[result.assurance]
    distinct = len(one_of_each(result.optima))
    where = f", at {distinct:,} distinct designs" if distinct > 1 else ""
    return f"{lead} is {number(result.best.objective)}{where}"


def _front_headline(result: Result) -> str:
    *others, last = result.senses or {}
    names, count = f"{', '.join(others)} and {last}", len(result.front or [])
    lead = _ENDINGS.get(result.status) or {
        "proved": "Optimal, proved",
        "repeated": "Best found, and found again",
    }.get(result.assurance or "", "Best found, not confirmed")
    lead += ": " + "the model stopped answering; " * (result.status == "failed")
    so_far = " so far" * (result.status != "converged")
    if count == 1:
        return f"{lead}one design is the best{so_far} in {names} alike"
    return f"{lead}{count:,} designs{so_far} trade off {names}"


def _front_grounds(result: Result) -> str:
    if result.assurance == "proved":
        return "Every possible design was evaluated, and none beats any of these."
    if result.assurance == "repeated":
        return (
            "The best value of each objective was proved or found again, and a further round of search "
            "from fresh starts left the front as it was. That is evidence, not a proof."
        )
    return "Each design is feasible, and none of them beats another. Designs that beat them may exist."


def outcome(result: Result, feasibility: float) -> str:
    """One line for a log, which names the constraints that were not met."""
    line = f"{result.problem}: {headline(result, feasibility)}"
    broken = [each.name for each in result.constraints if (each.violation or 0) > feasibility]
    if not broken:
        return line
    more = f" and {len(broken) - _NAMED:,} more" if len(broken) > _NAMED else ""
    return f"{line} The closest design breaks: {', '.join(broken[:_NAMED])}{more}"


def grounds(result: Result, feasibility: float) -> str:
    """How the search knows."""
    if result.front:
        return _front_grounds(result)
    if result.status == "unbounded":
        return _divergence(result)
    if result.evidence.exhaustive and result.assurance in ("proved", None):
        return "Every possible design was evaluated."
    if not found_feasible(result, feasibility):
        return _absence(result)
    if result.assurance == "proved":
        parts = [_proof(result), _ties(result) or "A proof is about the value: other designs may tie."]
    else:
        parts = [_agreement(result), _ties(result) or _quiet(result), _doubt(result)]
    return " ".join(filter(None, parts))


def _divergence(result: Result) -> str:
    if result.assurance == "proved":
        basis = "The formulas show that the objective has no best value."
    else:
        basis = "The objective kept improving to the limits of 64-bit numbers. That is evidence, not a proof."
    where = "" if result.senses else f", where it is {number(result.best.objective)}"
    return f"{basis} The design shown is only one along the way{where}."


def _absence(result: Result) -> str:
    if result.status != "infeasible" or _was_limited(result):
        return "The search was cut short, so a feasible design may well exist."
    if result.assurance == "proved":
        return f"It is proved{_by(result.proof)} that no design within the bounds meets every constraint."
    rounds = result.evidence.rounds
    tried = f" in {counted(rounds, 'independent round')}" if rounds else ""
    return f"No design met every constraint{tried}. That is not a proof that none can."


def _by(proof: Proof | None) -> str:
    return f" by {_ARGUMENTS.get(proof.by, proof.by)}" if proof else ""


def _proof(result: Result) -> str:
    proof, best = result.proof, result.best.objective
    if proof is None or best is None:
        return "It is proved that no feasible design is better."
    gap = f"a gap of {number(100 * proof.gap, 2)}%" if proof.gap else "no gap"
    if 0 < proof.gap <= 1e-6:
        gap = "a gap of under one part in a million"
    if result.assurance == "proved" and proof.gap > _HUGE_GAP:
        # Beside an optimum of zero, the least difference is a gap of 100%.
        gap = f"a gap of {number(abs(best - proof.bound), 2)}"
    lead = f"It is proved{_by(proof)}{'' if result.assurance == 'proved' else ' only'}"
    return f"{lead} that no feasible design is better than {number(proof.bound)}, which leaves {gap}."


def _agreement(result: Result) -> str:
    evidence = result.evidence
    rounds, at_best = evidence.rounds, evidence.rounds_at_best
    if rounds == 1 and evidence.scouts_at_best > 1:
        return (
            f"In one round of search, {evidence.scouts_at_best} of {evidence.scouts} starts "
            "from all over the bounds reached this value."
        )
    if at_best == 0:
        return "This value was found in a round that did not finish."
    if rounds == 1:
        return "This value comes from a single round of search."
    if at_best < rounds:
        return f"{at_best} of {rounds} independent rounds reached this value."
    return f"{'Both' if rounds == 2 else f'All {rounds}'} independent rounds reached this value."


def _ties(result: Result) -> str:
    if not result.evidence.still_finding_optima:
        return ""
    return "New optima were still turning up at the end, so there are probably more."


def _quiet(result: Result) -> str:
    quiet = result.evidence.rounds_since_new_optimum
    return f"The last {'round' if quiet == 1 else f'{quiet} rounds'} found no new optimum." if quiet else ""


def _doubt(result: Result) -> str:
    """What is left open. A bound that does not close the gap still says how much."""
    proof = result.proof
    # Whoever set a limit on a proof by SCIP wants to know how far it got.
    asked = proof and proof.by == "scip" and result.status != "converged"
    bound = _proof(result) if proof and (asked or proof.gap <= _IDLE_GAP) else ""
    if result.status != "converged":
        return f"The search was cut short, so a better design may well exist. {bound}".strip()
    if result.assurance == "unconfirmed":
        return f"That does not confirm it, so a better design may exist. {bound}".strip()
    return bound or "That is evidence, not a proof."

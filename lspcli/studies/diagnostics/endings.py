"""Why a search ended without a settled, feasible answer."""

import math
from collections.abc import Iterator

import numpy as np

from lspcli.model.result import Diagnostic
from lspcli.solvers import penalised
from lspcli.studies.diagnostics.findings import Findings
from lspcli.studies.diagnostics.variables import bounds_reached
from lspcli.studies.diagnostics.words import listed, number

# The last part of a run, by evaluations, in which a gain shows that it had not settled.
_LATELY = 0.25
_WORTH_SAYING = 1e-4
# A last set that spans more than this share of the whole descent has hardly one digit right.
_SHALLOW_DESCENT = 0.05
# No design that breaks a constraint by more than this share of its size is worth a looser tolerance.
_LOOSEST = 1e-2


def infeasible(seen: Findings) -> Iterator[Diagnostic]:
    rows = list(zip(seen.problem.rows, seen.constraints, strict=True))
    broken = [state for _, state in rows if (state.violation or 0) > seen.options.feasibility]
    if seen.status != "infeasible" or not broken:
        return
    broken.sort(key=lambda state: -(state.violation or 0))
    message = "No feasible design was found. The closest breaks " + listed(
        f"'{each.name}'" for each in broken
    )
    if seen.stopped and seen.claim.assurance != "proved":
        yield Diagnostic("infeasible", f"{message}, but the search was cut short and one may well exist.")
        return
    near_miss = ""
    if (worst := broken[0].violation or 0) < 1e-6:
        near_miss = f" It misses by so little that --feasibility {_round_up(worst)} would accept it."
    if seen.state.proof.conflict:
        yield Diagnostic("infeasible", f"{message}.{near_miss}")
        return
    holding = [f"'{state.name}'" for _, state in rows if state.active and state not in broken]
    walls = [listed(holding)] if holding else []
    if bounds := bounds_reached(seen, np.ones(seen.problem.space.size, dtype=bool)):
        walls.append(listed(f"the {side} bound {value} of {name}" for name, side, value in bounds))
    if walls:
        message += f", and is held back by {' and by '.join(walls)}"
    if len(broken) > 1 or walls:
        message += ". These seem to conflict: loosen one of them, or check their signs and units."
    else:
        message += ", which seems impossible even by itself. Check its sign and units."
    yield Diagnostic("infeasible", message + near_miss)


def _round_up(violation: float) -> str:
    return f"1e{math.ceil(math.log10(violation))}"


def limit(seen: Findings) -> Iterator[Diagnostic]:
    if seen.stopped in ("max_evals", "max_time"):
        flag = "--" + seen.stopped.replace("_", "-")
        yield Diagnostic("limit", f"The search was stopped by {flag}. Raise it to let the search finish.")


def vanishing(seen: Findings) -> Iterator[Diagnostic]:
    if seen.stopped != "vanishing" or not seen.classic:
        return
    if len(seen.classic.current.points):
        draws = float(number(1 / seen.classic.current.share, 1))
        message = (
            "The level set became a vanishing share of its cuboid: the last refill kept at most one draw in "
            f"{draws:,.0f}. That happens along ridges, equalities and thin valleys, and between optima that "
            "no clusters part. Lower --least-share to go on, or use --method auto."
        )
    else:
        remedy = "Use --relax auto, narrow" if seen.options.relax == "off" else "Narrow"
        message = (
            "Too few draws within the bounds were feasible to fill the first acceptance set. That does not "
            f"show that the problem is infeasible. {remedy} the bounds, or use --method auto."
        )
    yield Diagnostic("vanishing", message)


def relaxed(seen: Findings) -> Iterator[Diagnostic]:
    """The classic method ended with a set that meets the constraints only with slack."""
    if not seen.classic or seen.status != "limit":
        return
    cluster, feasibility = seen.classic.current, seen.options.feasibility
    points = cluster.points
    if not len(points) or len(points.feasible(feasibility)):
        return
    best = points[[int(penalised(points, cluster.relaxation, feasibility).argmin())]]
    violation = float(best.violation[0])
    message = (
        "The last acceptance set meets the constraints only as relaxed: its best design has an objective of "
        f"{number(seen.problem.objective(best.cost[0]))} and a violation of {number(violation, 2)}. "
    )
    remedies = ["raise --penalty-floor"] if seen.stopped == "stranded" else []
    if violation <= _LOOSEST and (seen.problem.model.equality.any() or not len(seen.optima)):
        remedies.append(f"accept such designs with --feasibility {_round_up(violation)}")
    advice = ", ".join([*remedies, "or use" if remedies else "use"])
    message += f"{advice[0].upper()}{advice[1:]} --method auto, which meets constraints to rounding."
    if not len(seen.optima):
        message += " The classic method cannot tell whether the problem is infeasible."
    yield Diagnostic("relaxed", message)


def still_improving(seen: Findings) -> Iterator[Diagnostic]:
    if not len(seen.optima) or seen.claim.assurance == "proved":
        return
    if seen.status != "converged":
        message = _recent_gain(seen)
    else:
        message = _early_stop(seen) if seen.classic else _late_round(seen)
    if message:
        yield Diagnostic("still_improving", message)


def _recent_gain(seen: Findings) -> str:
    before = (1 - _LATELY) * seen.state.tally.evaluations
    known = [row.best for row in seen.state.history if row.best is not None and row.evaluations <= before]
    best = seen.problem.objective(seen.optima.cost[0])
    if not known or abs(known[-1] - best) <= _WORTH_SAYING * max(abs(best), 1e-3 * abs(known[0] - best)):
        return ""
    return (
        f"The best objective was still improving, from {number(known[-1])} to {number(best)} in the last "
        "part of the search. A longer search is likely to do better."
    )


def _early_stop(seen: Findings) -> str:
    assert seen.classic
    leader = min(seen.classic.finished, key=lambda each: each.points.cost.min())
    last = leader.stages[-1].depth
    first = leader.stages[0].level - leader.level + last
    if last <= _SHALLOW_DESCENT * first or last <= 1e-12 * abs(leader.level):
        return ""
    return (
        f"The level was still falling when --stop {seen.options.stop} ended the search: the acceptance set "
        f"spans {number(last, 2)} in the objective, of {number(first, 2)} in all. Lower --stop-at."
    )


def _late_round(seen: Findings) -> str:
    bests = seen.state.round_bests
    if (
        len(bests) < 3
        or not _WORTH_SAYING * abs(bests[-1]) + seen.state.archive.rise < min(bests[:-1]) - bests[-1]
    ):
        return ""
    return (
        "The last round of the search beat all those before it, so more rounds might do better still. "
        "Try another --seed or a larger --keep."
    )

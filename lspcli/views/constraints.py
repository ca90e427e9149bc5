"""How a design stands with its constraints."""

import re
from collections.abc import Sequence
from math import inf

from rich.console import Group, RenderableType
from rich.text import Text

from lspcli.evaluation import Problem
from lspcli.model.result import ConstraintState
from lspcli.views.designs import MOST_ROWS
from lspcli.views.numbers import aligned, number
from lspcli.views.terminal import bullet, figures, heading, rest, table, text, words

_MOST_LISTED = 15
_MOST_NAMES = 8
_ELEMENT = re.compile(r"(.*?)((?:\[\d+\])+|\[[^\[\]]*\])( \([^()]*\))?")


def binding(problem: Problem, states: Sequence[ConstraintState], feasibility: float) -> RenderableType | None:
    """The broken constraints if there are any, or else the active ones."""
    if not states:
        return None
    if broken := [state for state in states if _violation(state) > feasibility]:
        return _broken(sorted(broken, key=_violation, reverse=True), len(states))
    if active := [state for state in states if state.active]:
        return _active(problem, active, len(states))
    return text("No constraint is active: the design has room on all of them.")


def all_constraints(states: Sequence[ConstraintState], feasibility: float) -> Group:
    """Each in the file's order, unless there are too many: then the tightest come first."""
    if len(states) > MOST_ROWS:
        states = sorted(states, key=lambda state: (-_violation(state), not state.active))
    shown = states[:MOST_ROWS]
    slacks = aligned([number(state.slack, 6) for state in shown])
    rows = ((s.name, slack, _standing(s, feasibility)) for s, slack in zip(shown, slacks, strict=True))
    return Group(
        table([words("Constraint"), figures("Slack"), figures("State")], rows),
        *rest(len(states) - len(shown)),
    )


def _violation(state: ConstraintState) -> float:
    return inf if state.violation is None else state.violation


def _standing(state: ConstraintState, feasibility: float) -> Text:
    if state.violation is None:
        return text("undefined", "red")
    if state.violation > feasibility:
        return text(f"broken (violation {number(state.violation, 2)})", "red")
    return text("active", "yellow") if state.active else text("met", "green")


def _broken(broken: Sequence[ConstraintState], total: int) -> Group:
    shown = broken[:_MOST_LISTED]
    amounts = aligned([number(state.slack and abs(state.slack), 6) for state in shown])
    shares = aligned([number(state.violation, 3) for state in shown])
    rows = zip((state.name for state in shown), amounts, shares, strict=True)
    return Group(
        text(f"Broken constraints: {len(broken):,} of {total:,}", "bold red"),
        table([words("Constraint"), figures("Broken by"), figures("Relative to its size")], rows),
        *rest(len(broken) - len(shown)),
    )


def _active(problem: Problem, active: Sequence[ConstraintState], total: int) -> Group:
    written = {row.name: " ".join(row.text.split()) for row in problem.rows}
    groups: dict[tuple[str, str, str], list[str]] = {}
    for state in active:
        element = _ELEMENT.fullmatch(state.name)
        stem, index, side = element.groups("") if element else (state.name, "", "")
        groups.setdefault((written[state.name], stem, side), []).append(index)
    shown = list(groups.items())[:_MOST_LISTED]
    return Group(
        heading(f"Active constraints (at their limit): {len(active):,} of {total:,}"),
        *(_entry(*key, indices) for key, indices in shown),
        *rest(len(active) - sum(len(indices) for _, indices in shown)),
    )


def _entry(rule: str, stem: str, side: str, indices: Sequence[str]) -> RenderableType:
    """The elements of one comparison, together: `stress[0], [3], [4] (upper)`."""
    more = f" and {len(indices) - _MOST_NAMES:,} more" if len(indices) > _MOST_NAMES else ""
    line = text(stem + ", ".join(indices[:_MOST_NAMES]) + more + side)
    # A constraint that has no name goes by its own text.
    if rule not in " ".join(line.plain.split()):
        line.append(text(f": {rule if len(rule) <= 120 else rule[:117] + '...'}", "dim"))
    return bullet(line)

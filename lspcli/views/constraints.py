"""How a design stands with its constraints, and what each limit costs."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from math import inf

from rich.console import Group, RenderableType
from rich.table import Column
from rich.text import Text

from lspcli.evaluation import Problem
from lspcli.model.result import ActiveBound, ConstraintState, Result
from lspcli.views.designs import MOST_ROWS
from lspcli.views.numbers import aligned, counted, number
from lspcli.views.sides import Sides, sides, violation_of
from lspcli.views.terminal import aside, figures, rest, table, text, words

_MOST_LISTED, _MOST_BOUNDS = 15, 4
_ELEMENT = re.compile(r"(\[[^\[\]]*\])+(?=( \([^()]*\))?$)")


def binding(problem: Problem, result: Result, feasibility: float) -> RenderableType | None:
    """The broken constraints, or else all or the tightest, with the bounds that have a price."""
    states = result.constraints
    if broken := [at for at, state in enumerate(states) if violation_of(state) > feasibility]:
        return _broken(problem, states, sorted(broken, key=lambda at: -violation_of(states[at])), feasibility)
    found = [sides(row, state, feasibility) for row, state in zip(problem.rows, states, strict=True)]
    shown, bounds = _telling(states, found), _costly(result.bounds)
    lines = [(states[at].name, found[at], states[at].shadow_price) for at in shown]
    lines += [(f"{each.name} (bound)", _at_bound(each), each.shadow_price) for each in bounds[:_MOST_BOUNDS]]
    if not lines:
        return None
    names, both, prices = zip(*lines, strict=True)
    columns = [(words("Constraint"), names), *_side_columns(both)]
    columns.append((figures("State"), [_standing(each.standing) for each in both]))
    notes = []
    if any(price is not None for price in prices):
        columns.append(
            (figures("Price"), aligned(["" if each is None else number(each, 5) for each in prices]))
        )
        notes.append("Shadow prices: the change in the optimum for each unit added on the right.")
        if problem.space.discrete.any():
            notes.append("The discrete variables are held fixed.")
        if missing := sum(states[at].active and states[at].shadow_price is None for at in shown):
            notes.append(f"{counted(missing, 'active limit has', 'active limits have')} no single price.")
    hidden = len(states) - len(shown) + len(bounds[_MOST_BOUNDS:])
    active = (
        sum(state.active for state in states) + len(bounds) - sum(each.standing == "active" for each in both)
    )
    headers, bodies = zip(*columns, strict=True)
    return Group(
        table(headers, zip(*bodies, strict=True)),
        *rest(hidden, f"more, {active:,} of them active" if active else "more with room to spare"),
        *([aside(" ".join(notes))] if notes else []),
    )


def all_constraints(problem: Problem, states: Sequence[ConstraintState], feasibility: float) -> Group:
    """Each in the file's order, unless there are too many: then the tightest come first."""
    order = list(range(len(states)))
    if len(states) > MOST_ROWS:
        order.sort(key=lambda at: (-violation_of(states[at]), not states[at].active))
    shown = [states[at] for at in order[:MOST_ROWS]]
    both = [sides(problem.rows[at], states[at], feasibility) for at in order[:MOST_ROWS]]
    standings = [
        _standing("undefined" if state.violation is None else each.standing)
        for state, each in zip(shown, both, strict=True)
    ]
    columns = [
        (words("Constraint"), [state.name for state in shown]),
        (figures("Slack"), aligned([number(state.slack, 6) for state in shown])),
        (figures("State"), standings),
        *_side_columns(both),
    ]
    headers, bodies = zip(*columns, strict=True)
    return Group(table(headers, zip(*bodies, strict=True)), *rest(len(states) - len(shown)))


def _standing(word: str) -> Text:
    return text(word, {"active": "yellow", "met": "green"}.get(word, "red"))


def _side_columns(both: Sequence[Sides]) -> list[tuple[Column, Sequence[str | Text]]]:
    if not any(each.left for each in both):
        return []
    rights = aligned([each.right for each in both])
    columns: list[tuple[Column, Sequence[str | Text]]] = [
        (figures("Left", right=True), [each.left for each in both]),
        (figures("   Right"), [f"{each.relation} {right}" for each, right in zip(both, rights, strict=True)]),
    ]
    if any(each.used for each in both):
        columns.append((figures("Used", right=True), [each.used for each in both]))
    return columns


def _telling(states: Sequence[ConstraintState], found: Sequence[Sides]) -> list[int]:
    """All rows if they are few, or else of each constraint in turn its active rows or its tightest."""
    if len(states) <= _MOST_LISTED:
        return list(range(len(states)))
    groups: dict[str, list[int]] = {}
    for at, state in enumerate(states):
        groups.setdefault(_ELEMENT.sub("", state.name), []).append(at)
    chosen = []
    for rows in groups.values():
        active = sorted(
            (at for at in rows if states[at].active), key=lambda at: -abs(states[at].shadow_price or 0)
        )
        shared = all(found[at].share is not None for at in rows)
        room = {at: -(found[at].share or 0) if shared else states[at].slack or inf for at in rows}
        chosen.append(active or [min(rows, key=room.__getitem__)])
    chosen.sort(key=lambda rows: not states[rows[0]].active)
    turns = [at for turn in zip_longest(*chosen) for at in turn if at is not None]
    return sorted(turns[:_MOST_LISTED])


def _costly(bounds: Sequence[ActiveBound]) -> list[ActiveBound]:
    """Those with a price, dearest first. The zeros of a vector or a matrix are seldom news."""
    priced = [
        each for each in bounds if each.shadow_price is not None and (each.value or "[" not in each.name)
    ]
    return (
        priced
        if len(priced) <= _MOST_BOUNDS
        else sorted(priced, key=lambda each: -abs(each.shadow_price or 0))
    )


def _at_bound(bound: ActiveBound) -> Sides:
    value = number(bound.value, 6)
    return Sides(value, ">=" if bound.side == "lower" else "<=", value, None, "active")


def _broken(
    problem: Problem, states: Sequence[ConstraintState], broken: list[int], feasibility: float
) -> Group:
    shown = [states[at] for at in broken[:_MOST_LISTED]]
    both = [sides(problem.rows[at], states[at], feasibility) for at in broken[:_MOST_LISTED]]
    columns = [
        (words("Constraint"), [state.name for state in shown]),
        (figures("Broken by"), aligned([number(state.slack and abs(state.slack), 6) for state in shown])),
        (figures("Violation"), aligned([number(state.violation, 3) for state in shown])),
        *_side_columns(both),
    ]
    headers, bodies = zip(*columns, strict=True)
    return Group(
        text(f"Broken constraints: {len(broken):,} of {len(states):,}", "bold red"),
        table(headers, zip(*bodies, strict=True)),
        *rest(len(broken) - len(shown)),
    )

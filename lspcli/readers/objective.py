"""The objective: `minimize`, `maximize`, `fit`, none, or several to trade off."""

from collections.abc import Mapping
from typing import NamedTuple

from lspcli.evaluation import Fit
from lspcli.graph import Node, ancestry, describe
from lspcli.model.errors import printable
from lspcli.model.problem import Goal, Sense
from lspcli.readers.entries import Entry, shorten
from lspcli.readers.fits import read_fits
from lspcli.readers.scope import Scope

GOALS = ("minimize", "maximize", "fit")
MOST_GOALS = 3
_LONGEST_AS_NAME = 24


class Objective(NamedTuple):
    """`node` is in the user's own sense. Of several `goals`, it is the first."""

    sense: Sense
    node: Node
    fits: tuple[Fit, ...] = ()
    goals: tuple[Goal, ...] = ()


def read_objective(
    scope: Scope, root: Entry, top: dict[str, Entry], lets: Mapping[str, Entry], named: dict[str, Node]
) -> Objective:
    """The objective joins `named`, after the parts of a fit."""
    goals = [key for key in top if key in GOALS]
    if len(goals) > 1 and "fit" in goals:
        fix = "Keep one. To trade a fit against something else, write its sum of squares under 'minimize'."
        raise top[goals[1]].error(f"the file has both '{goals[0]}' and '{goals[1]}'", fix)
    if not goals:
        if "constraints" not in top:
            fix = "Add 'minimize: ...', 'maximize: ...' or 'fit: ...', or 'constraints' to be solved."
            raise root.error("the file has no objective", fix)
        return Objective("minimize", scope.graph.constant(0.0))
    if goals == ["fit"]:
        objective = Objective("minimize", *read_fits(scope, top["fit"], lets, named))
    elif len(written := _written(top, goals)) > 1:
        return _several(scope, written, named)
    else:
        objective = Objective(written[0][0].sense, _single(scope, written[0][2]))
    named["the objective"] = objective.node
    return objective


def needs_analysis(node: Node) -> bool:
    return any(each.op == "call" for each in ancestry([node]))


def _written(top: dict[str, Entry], keys: list[str]) -> list[tuple[Goal, Entry, Entry]]:
    """Each objective, where it is named, and its expression. One with no name goes by its text."""
    written = []
    for key in keys:
        entry = top[key]
        sense: Sense = "maximize" if key == "maximize" else "minimize"
        if entry.pairs:
            for name, value in entry.named(f"'{key}'", "cost: 3 * x"):
                written.append((Goal(printable(str(name.text).strip()), sense), name, value))
        else:
            text = printable(" ".join((entry.text or "").split()))
            short = text.isidentifier() or 0 < len(text) <= _LONGEST_AS_NAME
            written.append((Goal(text if short else key, sense), entry, entry))
    return written


def _several(scope: Scope, written: list[tuple[Goal, Entry, Entry]], named: dict[str, Node]) -> Objective:
    goals = tuple(goal for goal, _, _ in written)
    if len(goals) > MOST_GOALS:
        fix = "Turn the others into constraints, or weigh some of them in a sum."
        message = f"the file has {len(goals)} objectives, and at most {MOST_GOALS} can be traded off"
        raise written[MOST_GOALS][1].error(message, fix)
    for goal, name, entry in written:
        if goal.label in named:
            message = f"two objectives are named '{shorten(goal.name)}'"
            raise name.error(message, "Give each its own name, as in minimize: {cost: 3 * x}.")
        named[goal.label] = _single(scope, entry, shorten(goal.label))
    return Objective(goals[0].sense, named[goals[0].label], goals=goals)


def _single(scope: Scope, entry: Entry, what: str = "the objective") -> Node:
    if entry.items is not None and not entry.style:
        fix = "Give one expression. If it starts with a minus, put no space after the sign."
        if len(entry.items) > 1:
            fix = "Give one expression or, for a trade-off, name each: {cost: ..., mass: ...}."
        raise entry.error(f"{what} is a list", fix)
    node = scope.value(entry, what)
    if node.size > 1:
        message = f"{what} is {describe(node.shape)}, not a single number"
        raise entry.error(message, "Combine its elements with sum(...) or max(...).")
    if node.op in ("<", "<=", "==", "!="):
        fix = "Give only the expression, without 'name ='. Comparisons belong under 'constraints'."
        raise entry.error(f"{what} is a comparison", fix)
    return scope.graph.reshape(node, ())

"""The objective: `minimize`, `maximize`, `fit`, or none."""

from collections.abc import Mapping
from typing import NamedTuple

from lspcli.evaluation import Fit
from lspcli.graph import Node, describe
from lspcli.model.problem import Sense
from lspcli.readers.entries import Entry
from lspcli.readers.fits import read_fits
from lspcli.readers.scope import Scope

GOALS = ("minimize", "maximize", "fit")


class Objective(NamedTuple):
    """`node` is in the user's own sense."""

    sense: Sense
    node: Node
    fits: tuple[Fit, ...] = ()


def read_objective(
    scope: Scope, root: Entry, top: dict[str, Entry], lets: Mapping[str, Entry], named: dict[str, Node]
) -> Objective:
    """The objective joins `named`, after the parts of a fit."""
    goals = [key for key in top if key in GOALS]
    if len(goals) > 1:
        fix = "Keep one. Turn the other into a constraint, or weigh the two in a sum."
        raise top[goals[1]].error(f"the file has both '{goals[0]}' and '{goals[1]}'", fix)
    if not goals:
        if "constraints" not in top:
            fix = "Add 'minimize: ...', 'maximize: ...' or 'fit: ...', or 'constraints' to be solved."
            raise root.error("the file has no objective", fix)
        return Objective("minimize", scope.graph.constant(0.0))
    if goals == ["fit"]:
        objective = Objective("minimize", *read_fits(scope, top["fit"], lets, named))
    else:
        objective = Objective(
            "maximize" if "maximize" in goals else "minimize", _single(scope, top[goals[0]])
        )
    named["the objective"] = objective.node
    return objective


def _single(scope: Scope, entry: Entry) -> Node:
    if entry.items is not None and not entry.style:
        fix = "Give one expression. If it starts with a minus, put no space after the sign."
        raise entry.error("the objective is a list", fix)
    node = scope.value(entry, "the objective")
    if node.size > 1:
        message = f"the objective is {describe(node.shape)}, not a single number"
        raise entry.error(message, "Combine its elements with sum(...) or max(...).")
    if node.op in ("<", "<=", "==", "!="):
        fix = "Give only the expression, without 'name ='. Comparisons belong under 'constraints'."
        raise entry.error("the objective is a comparison", fix)
    return scope.graph.reshape(node, ())

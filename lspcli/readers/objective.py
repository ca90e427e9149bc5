"""The `minimize`, `maximize` and `fit` sections."""

import re
from collections.abc import Mapping
from contextlib import suppress

from lspcli.graph import Node, describe
from lspcli.language import NAME
from lspcli.model.arrays import Floats
from lspcli.model.errors import ProblemError
from lspcli.model.problem import Fit, Sense
from lspcli.readers.columns import Column, loose
from lspcli.readers.designs import Pairs
from lspcli.readers.entries import Entry, fold, shorten
from lspcli.readers.scope import Scope

GOALS = ("minimize", "maximize", "fit")
FIT_KEYS = ("observed", "model", "norm", "weights")
_FIT_EXAMPLE = "fit: {observed: y, model: a * x + b}"
_LARGEST = ("max", "inf", ".inf", "infinity", "∞")


def read_objective(
    scope: Scope, root: Entry, top: dict[str, Entry], named: dict[str, Node]
) -> tuple[Sense, Node]:
    """The objective in the user's own sense. It joins `named`, after the parts of a fit."""
    goals = [key for key in top if key in GOALS]
    if not goals:
        raise root.error("the file has no objective", "Add 'minimize: ...', 'maximize: ...' or 'fit: ...'.")
    if len(goals) > 1:
        fix = "Keep one. Turn the other into a constraint, or weigh the two in a sum."
        raise top[goals[1]].error(f"the file has both '{goals[0]}' and '{goals[1]}'", fix)
    entry = top[goals[0]]
    if goals == ["fit"]:
        node = _read_fit(scope, entry, named)
    elif entry.items is not None and not entry.style:
        fix = "Give one expression. If it starts with a minus, put no space after the sign."
        raise entry.error("the objective is a list", fix)
    else:
        node = scope.value(entry, "the objective")
        if node.size > 1:
            message = f"the objective is {describe(node.shape)}, not a single number"
            raise entry.error(message, "Combine its elements with sum(...) or max(...).")
        if node.op in ("<", "<=", "==", "!="):
            fix = "Give only the expression, without 'name ='. Comparisons belong under 'constraints'."
            raise entry.error("the objective is a comparison", fix)
        node = scope.graph.reshape(node, ())
    named["the objective"] = node
    return "maximize" if goals == ["maximize"] else "minimize", node


def _fit_keys(entry: Entry) -> dict[str, Entry]:
    return entry.keyed("'fit'", _FIT_EXAMPLE, FIT_KEYS, {"weight": "weights"})


def _read_fit(scope: Scope, entry: Entry, named: dict[str, Node]) -> Node:
    keys = _fit_keys(entry)
    for key in ("observed", "model"):
        if key not in keys:
            raise entry.error(f"'fit' has no '{key}'", f"For example: {_FIT_EXAMPLE}")
    graph = scope.graph
    observed, model = scope.each(lambda key: scope.value(keys[key], f"'{key}'"), ("observed", "model"))
    if observed.shape and model.shape and observed.shape != model.shape:
        message = f"'model' is {describe(model.shape)}, but 'observed' is {describe(observed.shape)}"
        raise keys["model"].error(message, "The model must give one value for each observation.")
    largest = "norm" in keys and fold(keys["norm"].text or "") in _LARGEST
    power = 1.0 if largest else scope.number(keys["norm"], "'norm'") if "norm" in keys else 2.0
    if power <= 0:
        raise keys["norm"].error(f"'norm' cannot be {power:g}", "Give a number above zero, or 'max'.")

    # The search recognises these exact forms, and refines them as least squares or least deviations.
    residual = graph.apply("-", observed, model)
    terms = residual if power == 2 else graph.apply("abs", residual)
    terms = terms if power == 1 else graph.apply("**", terms, power)
    if "weights" in keys:
        weights = scope.value(keys["weights"], "'weights'")
        if weights.shape not in ((), residual.shape):
            message = f"'weights' is {describe(weights.shape)}, but the fit has {residual.size} observations"
            raise keys["weights"].error(message, "Give one weight for each.")
        if weights.constant and weights.detail.min() < 0:
            raise keys["weights"].error("a weight is negative", "Weights must be zero or more.")
        terms = graph.apply("*", weights, terms)
    named["the observed values"] = graph.broadcast(observed, residual.shape)
    named["the fitted model"] = graph.broadcast(model, residual.shape)
    return graph.reduce("max" if largest else "sum", terms)


def describe_fit(scope: Scope, entry: Entry, lets: Pairs, named: Mapping[str, Node]) -> Fit:
    """Of a fit that has been read. It goes by the text, since the graph has folded the lists away."""
    keys, definitions = _fit_keys(entry), {str(key.text).strip(): value for key, value in lets}
    observed = _names(keys["observed"], definitions)
    predictors: dict[str, Floats] = {}
    for name in _names(keys["model"], definitions):
        node = scope.names.get(name)
        if name in observed or name in definitions:
            continue
        if isinstance(node, Node) and node.constant:
            predictors[name] = node.detail
        elif column := _column(scope, name):
            # A loop's counter may share its name with a column of words.
            with suppress(ProblemError):
                predictors[shorten(column.header)] = column.numbers()
    shape, text = named["the observed values"].shape, (keys["observed"].text or "observed").strip()
    column = _column(scope, text)
    return Fit(
        shorten(column.header if column else text),
        {title: values.ravel() for title, values in predictors.items() if values.shape == shape},
    )


def _names(entry: Entry, definitions: Mapping[str, Entry]) -> dict[str, None]:
    """The names in an entry and in the definitions that it uses, in the order in which they are met."""
    names: dict[str, None] = {}
    waiting = [entry]
    while waiting:
        for name in re.findall(NAME, " ".join(waiting.pop().texts())):
            if name in definitions and name not in names:
                waiting.append(definitions[name])
            names[name] = None
    return names


def _column(scope: Scope, name: str) -> Column | None:
    data = scope.data
    if data is None or name in scope.names or name not in data:
        return None
    return data.exactly(name) or data.exactly(next((each for each in data if loose(each) == loose(name)), ""))

"""The `fit` section."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial, reduce

from lspcli.evaluation import Fit
from lspcli.graph import Node, describe
from lspcli.language import NAME
from lspcli.model.arrays import Mask
from lspcli.model.errors import ProblemError
from lspcli.readers.columns import Column, loose
from lspcli.readers.entries import Entry, fold, shorten
from lspcli.readers.faults import AlreadyReported
from lspcli.readers.limits import MAX_FITS
from lspcli.readers.scope import Scope

KEYS = ("observed", "model", "norm", "weights", "sigma")
_EXAMPLE = "fit: {observed: y, model: a * x + b}"
_LARGEST = ("max", "inf", ".inf", "infinity", "∞")
_DOTTED = re.compile(rf"{NAME}(?:\.{NAME})?")


def read_fits(
    scope: Scope, entry: Entry, lets: Mapping[str, Entry], named: dict[str, Node]
) -> tuple[Node, tuple[Fit, ...]]:
    """The objective and its fits, whose two sides join `named`. `lets` holds each `let` as it was written."""
    items = entry.items or [entry]
    if len(items) > MAX_FITS:
        raise entry.error(f"more than the limit of {MAX_FITS:,} fits", "Join their data in one table.")
    costs, fits = [], []
    for number, item in enumerate(items, 1):
        with scope.faults.gather():
            cost, fit = _read_fit(scope, item, lets)
            which = f" of fit {number}" * (len(items) > 1)
            named["the observed values" + which], named["the fitted model" + which] = fit.observed, fit.model
            costs.append(cost)
            fits.append(fit)
    if len(fits) < len(items):
        raise AlreadyReported
    return reduce(partial(scope.graph.apply, "+"), costs), tuple(fits)


def _read_fit(scope: Scope, entry: Entry, lets: Mapping[str, Entry]) -> tuple[Node, Fit]:
    keys = entry.keyed("'fit'", _EXAMPLE, KEYS, {"weight": "weights"})
    for key in ("observed", "model"):
        if key not in keys:
            raise entry.error(f"'fit' has no '{key}'", f"For example: {_EXAMPLE}")
    graph = scope.graph
    observed, model = scope.each(lambda key: scope.value(keys[key], f"'{key}'"), ("observed", "model"))
    if observed.shape and model.shape and observed.shape != model.shape:
        message = f"'model' is {describe(model.shape)}, but 'observed' is {describe(observed.shape)}"
        raise keys["model"].error(message, "The model must give one value for each observation.")
    norm = _norm(scope, keys)

    shape = observed.shape or model.shape
    weights, predictors = _weights(scope, keys, shape, norm), _predictors(scope, keys, lets, shape)
    if (present := scope.present.get(keys["observed"])) is not None:
        observed, model = (_only(scope, node, present) for node in (observed, model))
        weights = weights and _only(scope, weights, present)
        predictors = {title: _only(scope, node, present) for title, node in predictors.items()}

    # The search recognises these exact forms, and refines them as least squares or least deviations.
    residual = graph.apply("-", observed, model)
    terms = residual if norm == 2 else graph.apply("abs", residual)
    terms = terms if norm in (1, math.inf) else graph.apply("**", terms, norm)
    terms = graph.apply("*", weights, terms) if weights else terms
    sides = [
        graph.broadcast(node, residual.shape) for node in (observed, model, weights or graph.constant(1))
    ]
    text = (keys["observed"].text or "observed").strip()
    title = shorten(column.header if (column := _column(scope, text)) else text)
    fit = Fit(title, sides[0], sides[1], sides[2], norm, "sigma" in keys, False, predictors)
    return graph.reduce("max" if norm == math.inf else "sum", terms), fit


def _only(scope: Scope, node: Node, present: Mask) -> Node:
    return scope.graph.take(node, present.nonzero()[0]) if node.shape else node


def _norm(scope: Scope, keys: Mapping[str, Entry]) -> float:
    if "norm" not in keys:
        return 2.0
    norm = math.inf if fold(keys["norm"].text or "") in _LARGEST else scope.number(keys["norm"], "'norm'")
    if norm <= 0:
        raise keys["norm"].error(f"'norm' cannot be {norm:g}", "Give a number above zero, or 'max'.")
    return norm


def _weights(scope: Scope, keys: Mapping[str, Entry], shape: tuple[int, ...], norm: float) -> Node | None:
    if "sigma" in keys and "weights" in keys:
        fix = "Keep one. 'sigma: s' is the same as 'weights: 1 / s^2'."
        raise keys["sigma"].error("the fit has both 'sigma' and 'weights'", fix)
    key = "sigma" if "sigma" in keys else "weights"
    if key not in keys:
        return None
    entry, graph = keys[key], scope.graph
    given = scope.value(entry, f"'{key}'")
    if given.shape not in ((), shape):
        message = f"'{key}' is {describe(given.shape)}, but the fit has {math.prod(shape)} observations"
        raise entry.error(message, "Give one value for each, or one for all.")
    if key == "weights":
        if given.constant and given.detail.min() < 0:
            raise entry.error("a weight is negative", "Weights must be zero or more.")
        return given
    if norm != 2:
        raise entry.error("'sigma' is for least squares", "Remove 'norm', or give 'weights' instead.")
    if not given.constant:
        fix = "To fit the scatter too, minimize: sum(((y - model) / s)^2 / 2 + log(s))"
        raise entry.error("'sigma' must be known, so it cannot depend on a variable", fix)
    if not 1e-150 < given.detail.min() <= given.detail.max() < 1e150:
        fix = "Keep it above zero, between 1e-150 and 1e150. For counts, write sqrt(max(counts, 1))."
        worst = given.detail.min() if given.detail.max() < 1e150 else given.detail.max()
        raise entry.error(f"'sigma' cannot be {worst:g}", fix)
    return graph.constant(1 / given.detail**2)


def _predictors(
    scope: Scope, keys: Mapping[str, Entry], lets: Mapping[str, Entry], shape: tuple[int, ...]
) -> dict[str, Node]:
    """It goes by the text, since the graph has folded the lists away."""
    observed = _names(keys["observed"], lets)
    predictors: dict[str, Node] = {}
    for name in _names(keys["model"], lets):
        node = scope.names.get(name)
        if name in observed or name in lets:
            continue
        if isinstance(node, Node) and node.constant:
            predictors[name] = node
        elif column := _column(scope, name):
            # A loop's counter may share its name with a column of words.
            with suppress(ProblemError):
                predictors[shorten(column.header)] = scope.graph.constant(column.numbers())
    return {title: node for title, node in predictors.items() if node.shape == shape}


def _names(entry: Entry, lets: Mapping[str, Entry]) -> dict[str, None]:
    """The names in an entry and in the definitions that it uses, in the order in which they are met."""
    names: dict[str, None] = {}
    waiting = [entry]
    while waiting:
        for name in _DOTTED.findall(" ".join(waiting.pop().texts())):
            if name in lets and name not in names:
                waiting.append(lets[name])
            names[name] = None
    return names


def _column(scope: Scope, name: str) -> Column | None:
    data = scope.data
    if data is None or name in scope.names or name not in data:
        return None
    return data.exactly(name) or data.exactly(next((each for each in data if loose(each) == loose(name)), ""))

"""The `fit` section."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial, reduce

from lspcli.evaluation import Fit
from lspcli.graph import Node, describe
from lspcli.language import NAME, Record, Value
from lspcli.model.arrays import Mask
from lspcli.model.errors import ProblemError
from lspcli.model.labels import Axes
from lspcli.readers.entries import Entry, fold, shorten
from lspcli.readers.faults import AlreadyReported
from lspcli.readers.labelled_tables import Table
from lspcli.readers.limits import MAX_FITS
from lspcli.readers.scope import Scope
from lspcli.readers.sets import aligned

KEYS = ("observed", "model", "norm", "weights", "sigma")
_EXAMPLE = "fit: {observed: y, model: a * x + b}"
_LARGEST = ("max", "inf", ".inf", "infinity", "∞")
_DOTTED = re.compile(rf"{NAME}(?:\.{NAME})?")


def read_fits(
    scope: Scope, entry: Entry, lets: Mapping[str, Entry], named: dict[str, Node]
) -> tuple[Node, tuple[Fit, ...]]:
    """The objective and its fits, whose two sides join `named`.

    `lets` holds each `let`, and each analysis's times, as written.
    """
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
    sides = scope.each(lambda key: _side(scope, keys[key], f"'{key}'"), ("observed", "model"))
    if sides[0].shape and sides[1].shape and sides[0].shape != sides[1].shape:
        message = f"'model' is {describe(sides[1].shape)}, but 'observed' is {describe(sides[0].shape)}"
        raise keys["model"].error(message, "The model must give one value for each observation.")
    with scope.reading(keys["model"], "'model'"):
        axes = scope.builder.algebra.align(sides)
    norm, shape = _norm(scope, keys), sides[0].shape or sides[1].shape
    weights, predictors = _weights(scope, keys, shape, axes, norm), _predictors(scope, keys, lets, shape)
    text = (keys["observed"].text or "observed").strip()
    table, name = _table(scope, text)
    if table and (present := scope.present.get(keys["observed"])) is not None:
        present = table.in_order(present)
        sides = [scope.builder.algebra.take(v, present.nonzero()[0]) if v.shape else v for v in sides]
        weights, shape = weights and _only(scope, weights, present), sides[0].shape
        predictors = {title: _only(scope, node, present) for title, node in predictors.items()}
    is_complex = any(side.imag for side in sides)
    observed, model = (_parts(scope, side, shape) if is_complex else side.node for side in sides)

    # The search recognises these exact forms, and refines them as least squares or least deviations.
    terms = residual = graph.apply("-", observed, model)
    if norm != 2 and is_complex:
        terms = graph.apply("hypot", *(graph.take(residual, part) for part in residual.positions()))
    elif norm != 2:
        terms = graph.apply("abs", residual)
    terms = terms if norm in (1, math.inf) else graph.apply("**", terms, norm)
    terms = graph.apply("*", weights, terms) if weights else terms
    observed, model, weights = (
        graph.broadcast(node, residual.shape) for node in (observed, model, weights or graph.constant(1))
    )
    title = shorten(_title(table, name, text) if table else text)
    fit = Fit(title, observed, model, weights, norm, "sigma" in keys, is_complex, predictors)
    return graph.reduce("max" if norm == math.inf else "sum", terms), fit


def _side(scope: Scope, entry: Entry, what: str) -> Value:
    with scope.reading(entry, what):
        return scope.full(entry, what).numeric()


def _parts(scope: Scope, value: Value, shape: tuple[int, ...]) -> Node:
    graph = scope.graph
    return graph.stack(
        [graph.broadcast(part, shape) for part in (value.node, value.imag or graph.constant(0))]
    )


def _only(scope: Scope, node: Node, present: Mask) -> Node:
    return scope.graph.take(node, present.nonzero()[0]) if node.shape else node


def _norm(scope: Scope, keys: Mapping[str, Entry]) -> float:
    if "norm" not in keys:
        return 2.0
    norm = math.inf if fold(keys["norm"].text or "") in _LARGEST else scope.number(keys["norm"], "'norm'")
    if norm <= 0:
        raise keys["norm"].error(f"'norm' cannot be {norm:g}", "Give a number above zero, or 'max'.")
    return norm


def _weights(
    scope: Scope, keys: Mapping[str, Entry], shape: tuple[int, ...], axes: Axes, norm: float
) -> Node | None:
    if "sigma" in keys and "weights" in keys:
        fix = "Keep one. 'sigma: s' is the same as 'weights: 1 / s^2'."
        raise keys["sigma"].error("the fit has both 'sigma' and 'weights'", fix)
    key = "sigma" if "sigma" in keys else "weights"
    if key not in keys:
        return None
    entry, graph = keys[key], scope.graph
    with scope.reading(entry, f"'{key}'"):
        given = aligned(scope, scope.full(entry, f"'{key}'"), axes, entry, f"'{key}'").real()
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
        bound, (table, column) = scope.names.get(name), _table(scope, name)
        if name in observed or name in lets:
            continue
        if table:
            # A loop's counter may share its name with a column of words.
            with suppress(ProblemError):
                name, bound = shorten(_title(table, column, name)), table[column]()
        if isinstance(bound, Value) and bound.node.constant and not (bound.is_text or bound.imag):
            predictors[name] = bound.node
    return {title: node for title, node in predictors.items() if node.shape == shape}


def _names(entry: Entry, lets: Mapping[str, Entry]) -> dict[str, None]:
    """The names in an entry and in the definitions that it uses, in the order in which they are met."""
    names: dict[str, None] = {}
    waiting = [entry]
    while waiting:
        for name in _DOTTED.findall(" ".join(waiting.pop().texts())):
            if (head := name.partition(".")[0]) in lets and name not in names:
                waiting.append(lets[head])
            names[name] = None
    return names


def _table(scope: Scope, text: str) -> tuple[Table | None, str]:
    """The table that has the column `text`, and the column's name there."""
    head, _, name = text.rpartition(".")
    bound = scope.names.get(head or name)
    table = bound.fields if head and isinstance(bound, Record) else None if head or bound else scope.data
    return (table if isinstance(table, Table) and _DOTTED.fullmatch(text) and name in table else None), name


def _title(table: Table, name: str, text: str) -> str:
    return text.removesuffix(name) + table.column(name).header

"""What each operation of the graph means, in NumPy and in numexpr.

Every array carries the batch as its last axis, so that a scalar broadcasts against a vector for free.
A condition is a float, 0 or 1, because numexpr's arithmetic on booleans is not NumPy's.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Mask

Function = Callable[..., Floats]


class Elementwise(NamedTuple):
    numpy: Function
    text: str | None = None
    """The numexpr form, if it has one that agrees with NumPy."""
    dear: bool = False
    """Whether NumPy's SIMD version is so much quicker that it pays to use it on long vectors."""


def _erf(x: Floats) -> Floats:
    from scipy.special import erf  # a third of a second to import, so only when it is used

    return erf(x)


def _test(compare: Callable[..., Any], a: Floats, b: Floats) -> Floats:
    return compare(a, b).astype(np.float64)


def _where(condition: Floats, a: Floats, b: Floats) -> Floats:
    return np.where(condition != 0, a, b)


TESTS = {"<": np.less, "<=": np.less_equal, "==": np.equal, "!=": np.not_equal}
_TRANSCENDENTAL = "exp expm1 log log10 log2 log1p sin cos tan arcsin arccos arctan sinh cosh tanh"
_TRANSCENDENTAL += " arcsinh arccosh arctanh"

ELEMENTWISE: dict[str, Elementwise] = {
    "+": Elementwise(np.add, "({} + {})"),
    "-": Elementwise(np.subtract, "({} - {})"),
    "*": Elementwise(np.multiply, "({} * {})"),
    "/": Elementwise(np.divide, "({} / {})"),
    "**": Elementwise(np.power, "({} ** {})", dear=True),
    "%": Elementwise(np.mod),
    "neg": Elementwise(np.negative, "(-{})"),
    "abs": Elementwise(np.abs, "abs({})"),
    "sqrt": Elementwise(np.sqrt, "sqrt({})"),
    "floor": Elementwise(np.floor, "floor({})"),
    "ceil": Elementwise(np.ceil, "ceil({})"),
    "round": Elementwise(np.rint),
    "sign": Elementwise(np.sign),
    "cbrt": Elementwise(np.cbrt),
    "erf": Elementwise(_erf),
    "hypot": Elementwise(np.hypot),
    "arctan2": Elementwise(np.arctan2, "arctan2({}, {})", dear=True),
    "maximum": Elementwise(np.maximum, "maximum({}, {})"),
    "minimum": Elementwise(np.minimum, "minimum({}, {})"),
    "where": Elementwise(_where, "where({} != 0.0, {}, {})"),
    **{op: Elementwise(partial(_test, f), f"where({{}} {op} {{}}, 1.0, 0.0)") for op, f in TESTS.items()},
    **{op: Elementwise(getattr(np, op), op + "({})", dear=True) for op in _TRANSCENDENTAL.split()},
}

REDUCTIONS: dict[str, Any] = {"sum": np.add, "prod": np.multiply, "max": np.maximum, "min": np.minimum}


def implement(op: str, detail: Any, shape: tuple[int, ...]) -> Function:
    """The NumPy function from a node's arguments to its value."""
    if op in ELEMENTWISE:
        return ELEMENTWISE[op].numpy
    if op in REDUCTIONS:
        return partial(REDUCTIONS[op].reduce, axis=detail - 1)
    if op == "call":
        return detail
    if op == "take":
        return _taker(detail)
    if op == "concat":
        return partial(_concat, detail)
    if op == "cumsum":
        return partial(np.cumsum, axis=-2)
    if op == "matrix":
        return partial(np.matmul, detail)
    if op == "interp":
        return lambda x: np.interp(x, detail[0], detail[1])
    return partial({"lookup": _lookup, "blend": _blend}[op], shape)


def _taker(index: Any) -> Function:
    flat = index.ravel()
    first = int(flat[0])
    if index.ndim == 0:
        return lambda a: a[first] if a.ndim == 2 else a.reshape(-1, a.shape[-1])[first]
    if np.array_equal(flat, np.arange(first, first + flat.size)):
        run, shape = slice(first, first + flat.size), (*index.shape, -1)
        return lambda a: a.reshape(-1, a.shape[-1])[run].reshape(shape)
    return lambda a: a.reshape(-1, a.shape[-1]).take(index, axis=0)


def _concat(sizes: Any, *parts: Floats) -> Floats:
    out = np.empty((int(sizes.sum()), max(part.shape[-1] for part in parts)))
    at = 0
    for size, part in zip(sizes.tolist(), parts, strict=True):
        out[at : at + size] = part if part.ndim < 3 else part.reshape(size, -1)
        at += size
    return out


def _rows(shape: tuple[int, ...], table: Floats, index: Floats) -> Floats:
    """Row `index` of the table, for each point. `index` must be whole and within the table."""
    rows = table.reshape(len(table), -1, table.shape[-1])
    which = index.astype(np.intp).reshape(-1, 1, index.shape[-1])
    return np.take_along_axis(rows, which, axis=0).reshape(*shape, -1)


def _per_row(table: Floats, values: Floats | Mask) -> Any:
    return values.reshape(*values.shape[:-1], *[1] * (table.ndim - 2), -1)


def _lookup(shape: tuple[int, ...], table: Floats, index: Floats) -> Floats:
    whole = np.rint(index)
    valid = (np.abs(index - whole) < 1e-9) & (whole >= 0) & (whole < len(table))
    return np.where(_per_row(table, valid), _rows(shape, table, np.where(valid, whole, 0)), np.nan)


def _blend(shape: tuple[int, ...], table: Floats, index: Floats) -> Floats:
    """A look-up that runs straight from row to row, for when integers are relaxed."""
    index = np.clip(np.nan_to_num(index), 0, len(table) - 1)
    below = np.floor(index)
    low, high = _rows(shape, table, below), _rows(shape, table, np.ceil(index))
    return low + _per_row(table, index - below) * (high - low)

"""What each node of the graph means in NumPy, the operations on whole arrays among them.

Every array carries the batch as its last axis, so that a scalar broadcasts against a vector for free.
"""

from functools import partial
from typing import Any

import numpy as np

from lspcli.graph.operations import Function, operation
from lspcli.model.arrays import Floats

REDUCTIONS: dict[str, Any] = {"sum": np.add, "prod": np.multiply, "max": np.maximum, "min": np.minimum}


def implement(op: str, detail: Any, shape: tuple[int, ...]) -> Function:
    """The NumPy function from a node's arguments to its value."""
    if found := operation(op, detail):
        return found.value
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
    return partial(_lookup, shape)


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


def _lookup(shape: tuple[int, ...], table: Floats, index: Floats) -> Floats:
    """Row `index` of the table, for each point; NaN where there is no such row."""
    whole = np.rint(index)
    valid = (np.abs(index - whole) < 1e-9) & (whole >= 0) & (whole < len(table))
    which = np.where(valid, whole, 0).astype(np.intp).reshape(-1, 1, index.shape[-1])
    rows = np.take_along_axis(table.reshape(len(table), -1, table.shape[-1]), which, axis=0)
    return np.where(valid.reshape(which.shape), rows, np.nan).reshape(*shape, -1)

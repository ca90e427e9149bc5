"""Compile nodes of the graph to a list of numexpr and NumPy calls, and run them on batches."""

import os
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType
from typing import NamedTuple, cast

import numpy as np

from lspcli.graph import OPERATIONS, Function, Node, ancestry, implement
from lspcli.model.arrays import Floats

# numexpr allows 63 inputs and 255 registers; a multiplied-out power takes several.
_KERNEL_LEAVES = 28
_KERNEL_OPERATIONS = 40
_LONG_VECTOR = 4
# Elements held at once. Larger batches are cut into pieces, which also keeps them in the cache.
_WORKING_SET = 500_000


@contextmanager
def _without(variable: str) -> Iterator[None]:
    value = os.environ.pop(variable, None)
    try:
        yield
    finally:
        if value is not None:
            os.environ[variable] = value


def _import_numexpr() -> ModuleType:
    # numexpr fails on values of this variable that OpenMP allows, such as "4,2".
    with _without("OMP_NUM_THREADS"):
        import numexpr
    return numexpr


_numexpr = _import_numexpr()
# One NumExpr object called from two threads corrupts memory, and its thread count is global.
# An analysis may run a program of its own within another's call.
_running = threading.RLock()


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold numexpr to one thread for a while. Each change starts or joins threads, so it must be rare."""
    with _running:
        threads = _numexpr.set_num_threads(1) if _numexpr.get_num_threads() > 1 else 1
    try:
        yield
    finally:
        if threads > 1:
            with _running:
                _numexpr.set_num_threads(threads)


class _Text(NamedTuple):
    """Generated numexpr source. Its only names are `v` and a node's number."""

    source: str
    leaves: frozenset[Node]
    operations: int


def _leaf(node: Node) -> _Text:
    return _Text(f"v{node.number}", frozenset([node]), 0)


def _plain_power(node: Node) -> bool:
    """Whether numexpr multiplies the power out, which is many times quicker than `pow`."""
    exponent = node.args[1]
    return exponent.constant and not exponent.shape and exponent.detail in (-4, -3, -2, -1, 2, 3, 4, 5, 6)


def _fusable(node: Node) -> bool:
    entry = OPERATIONS.get(node.op)
    if entry is None or entry.text is None:
        return False
    return not entry.slow or node.size < _LONG_VECTOR or (node.op == "**" and _plain_power(node))


def _is_literal(node: Node, position: int) -> bool:
    arg = node.args[position]
    if not arg.constant or arg.shape or not np.isfinite(arg.detail):
        return False
    if node.op == "**":
        return position == 1 and _plain_power(node)
    # numexpr turns division by a literal into a product, so that floor(49 / 49.0) would be 0.
    # It also takes 0.0 and -0.0 for one constant.
    return not (node.op == "/" and position == 1) and not (arg.detail == 0 and np.signbit(arg.detail))


class Program:
    """Computes `outputs` from `inputs` for a whole batch. It is safe to share between threads."""

    def __init__(self, inputs: Sequence[Node], outputs: Sequence[Node]) -> None:
        nodes = ancestry([*inputs, *outputs])
        self._width = sum(node.size for node in outputs)
        self._steps: list[tuple[Function, Sequence[Node], Node]] = []
        self._elements = sum(node.size for node in inputs)

        uses = Counter([arg for node in nodes for arg in node.args] + 2 * list(outputs))
        pending: dict[Node, _Text] = {}
        for node in nodes:
            if not node.args:
                continue
            if _fusable(node):
                text = self._fuse(node, pending)
                if uses[node] == 1:
                    pending[node] = text
                else:
                    self._add_kernel(node, text)
                continue
            for arg in node.args:
                if arg in pending:
                    self._add_kernel(arg, pending.pop(arg))
            self._add(node, implement(node.op, node.detail, node.shape), node.args)
        self._run = self._link(inputs, outputs, nodes)

    def _fuse(self, node: Node, pending: dict[Node, _Text]) -> _Text:
        parts: list[_Text] = []
        for position, arg in enumerate(node.args):
            part = pending.pop(arg, None)
            if _is_literal(node, position):
                part = _Text(f"({float(arg.detail)!r})", frozenset(), 0)
            elif part is not None and (
                # numexpr would repeat a smaller operand's work for every element of the result.
                arg.size != node.size
                or sum(len(p.leaves) for p in [*parts, part]) > _KERNEL_LEAVES
                or sum(p.operations for p in [*parts, part]) > _KERNEL_OPERATIONS
            ):
                self._add_kernel(arg, part)
                part = None
            parts.append(part or _leaf(arg))
        source = str(OPERATIONS[node.op].text).format(*(part.source for part in parts))
        leaves = frozenset().union(*(part.leaves for part in parts))
        return _Text(source, leaves, 1 + sum(part.operations for part in parts))

    def _add_kernel(self, node: Node, text: _Text) -> None:
        if text.operations == 1 and not (node.op == "**" and _plain_power(node)):
            # A lone operation has nothing to fuse with, and a ufunc starts sooner.
            self._add(node, OPERATIONS[node.op].value, node.args)
            return
        leaves = sorted(text.leaves, key=lambda leaf: leaf.number)
        kernel = _numexpr.NumExpr(text.source, [(f"v{leaf.number}", np.float64) for leaf in leaves])
        self._add(node, kernel, leaves)

    def _add(self, node: Node, function: Function, args: Sequence[Node]) -> None:
        self._steps.append((function, args, node))
        self._elements += node.size

    def _link(
        self, inputs: Sequence[Node], outputs: Sequence[Node], nodes: list[Node]
    ) -> Callable[..., None]:
        """One Python function of all the steps: on small batches a loop over them costs as much as they do.

        Its text is made of numbered names and whole numbers alone.
        """
        names: dict[str, object] = {
            f"v{node.number}": node.detail[..., None] for node in nodes if node.constant
        }
        lines, at = ["def run(columns, out):"], 0
        for node in inputs:
            lines.append(f"v{node.number} = columns[{at}:{at + node.size}]")
            at += node.size
        for function, args, node in self._steps:
            words = [f"v{arg.number}" for arg in args]
            if node.op == "take" and not node.shape and len(args[0].shape) == 1:
                lines.append(f"v{node.number} = {words[0]}[{int(node.detail)}]")
                continue
            if isinstance(function, _numexpr.interpreter.NumExpr):
                words.append('order="C", ex_uses_vml=False')
            names[f"f{node.number}"] = function
            lines.append(f"v{node.number} = f{node.number}({', '.join(words)})")
        at = 0
        for node in outputs:
            flat = f".reshape({node.size}, -1)" if len(node.shape) > 1 else ""
            place = f"{at}:{at + node.size}" if node.shape else at
            lines.append(f"out[{place}] = v{node.number}{flat}")
            at += node.size
        exec(compile("\n ".join([*lines, "pass"]), "<model>", "exec"), names)
        return cast(Callable[..., None], names["run"])

    def __call__(self, points: Floats) -> Floats:
        """One row of flattened outputs for each row of flattened inputs."""
        count = len(points)
        out, piece = np.empty((self._width, count)), max(2, _WORKING_SET // self._elements)
        with _running, np.errstate(all="ignore"):
            for start in range(0, count, piece):
                part = points[start : start + piece].T
                if start < count - 1:
                    self._run(np.ascontiguousarray(part), out[:, start : start + piece])
                else:
                    # NumPy sums a single column in another order, so a lone point would round differently.
                    pair = np.empty((self._width, 2))
                    self._run(part.repeat(2, axis=1), pair)
                    out[:, start] = pair[:, 0]
        return out.T

"""The checked form of a problem's expressions: one graph, with constants folded and repeats shared."""

import math
from collections.abc import Callable, Generator, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from lspcli.graph.arrays import implement
from lspcli.graph.operations import OPERATIONS
from lspcli.model.arrays import Floats, Ints, Mask

MAX_ELEMENTS = 2_000_000
MAX_AXES = 8


class GraphError(Exception):
    """An operation cannot be built: (message, fix). The caller knows where it was written."""


@dataclass(eq=False, slots=True, repr=False)
class Node:
    """A value for every point of a batch. `number` is greater than that of any argument."""

    number: int
    op: str
    args: tuple["Node", ...]
    shape: tuple[int, ...]
    detail: Any
    """A constant's value, the flat indices of a `take`, a reduction's (negative) axis, or a table."""
    continuous: bool
    """Whether it depends on a continuous variable."""

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def constant(self) -> bool:
        return self.op == "constant"

    def positions(self) -> Ints:
        """Each element's flat index, in the node's shape. Index this to describe a `take`."""
        return np.arange(self.size).reshape(self.shape)


def describe(shape: tuple[int, ...]) -> str:
    if not shape:
        return "a single number"
    return f"a vector of {shape[0]}" if len(shape) == 1 else f"a {' by '.join(map(str, shape))} table"


class Graph:
    """Makes nodes. Asking twice for the same operation on the same arguments gives the same node."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Node] = {}
        self.elements = 0
        """The size of all nodes together, which is about what one design needs in memory."""
        self.work = 0
        """How many elements have been handled in making them, repeats included."""

    def __len__(self) -> int:
        return len(self._known)

    def _intern(
        self, op: str, args: Sequence[Node], shape: tuple[int, ...], detail: Any, moves: bool
    ) -> Node:
        spelled = (detail.shape, detail.tobytes()) if isinstance(detail, np.ndarray) else detail
        key = (op, tuple(arg.number for arg in args), spelled)
        if isinstance(detail, np.ndarray):
            self.work += detail.size
        if key not in self._known:
            self.elements += math.prod(shape)
            self._known[key] = Node(len(self._known), op, tuple(args), shape, detail, moves)
        return self._known[key]

    def make(self, op: str, args: Sequence[Node], shape: tuple[int, ...], detail: Any = None) -> Node:
        check_size(math.prod(shape))
        if all(arg.constant for arg in args):
            self.work += sum(arg.detail.size for arg in args)
            with np.errstate(all="ignore"):
                return self.constant(
                    implement(op, detail, shape)(*(a.detail[..., None] for a in args))[..., 0]
                )
        if op == "take" and args[0].op == "input":
            moves = bool(args[0].detail[1][detail].any())
        else:
            moves = any(arg.continuous for arg in args)
        return self._intern(op, args, shape, detail, moves)

    def constant(self, value: Any) -> Node:
        array = np.array(value, dtype=np.float64)
        return self._intern("constant", (), array.shape, array, False)

    def input(self, continuous: Mask) -> Node:
        """A new vector that a program is given; `continuous` marks its continuous elements."""
        node = Node(len(self), "input", (), continuous.shape, (len(self), continuous), bool(continuous.any()))
        self._known["input", node.number] = node
        return node

    def apply(self, op: str, *operands: Node | float | Floats) -> Node:
        """An element-by-element operation, with NumPy's broadcasting."""
        args = [arg if isinstance(arg, Node) else self.constant(arg) for arg in operands]
        shape = self.common_shape(args)
        if op == "where" and args[0].constant and not args[0].shape:
            return self.broadcast(args[1] if args[0].detail else args[2], shape)
        return self.make(op, args, shape)

    @staticmethod
    def common_shape(args: Sequence[Node]) -> tuple[int, ...]:
        shapes = {arg.shape for arg in args} - {()}
        if len(shapes) < 2:
            return min(shapes, default=())
        try:
            return np.broadcast_shapes(*shapes)
        except ValueError:
            sizes = " and ".join(describe(arg.shape) for arg in args if arg.shape)
            fix = "Vectors combine element by element, so they must be equally long."
            if any(len(arg.shape) > 1 for arg in args):
                fix = "A vector lines up with each row, and v[:, None] with each column. A.T turns a matrix."
            raise GraphError(f"sizes do not match: {sizes}", fix) from None

    def take(self, source: Node, index: Any) -> Node:
        """The elements of `source` at flat positions `index`, in the shape of `index`."""
        index = np.asarray(index, dtype=np.intp)
        check_size(index.size)
        check_axes(index.ndim)
        if source.constant:
            return self.constant(source.detail.ravel()[index])
        if source.op == "take":
            source, index = source.args[0], np.asarray(source.detail.ravel()[index])
        if source.op == "concat":
            ends = np.cumsum(source.detail)
            part = int(np.searchsorted(ends, index.min(), side="right"))
            if index.max() < ends[part]:
                return self.take(source.args[part], index - (ends[part] - source.detail[part]))
        if index.shape == source.shape and np.array_equal(index, source.positions()):
            return source
        return self.make("take", [source], index.shape, index)

    def reshape(self, node: Node, shape: tuple[int, ...]) -> Node:
        return node if node.shape == shape else self.take(node, node.positions().reshape(shape))

    def broadcast(self, node: Node, shape: tuple[int, ...]) -> Node:
        return node if node.shape == shape else self.take(node, np.broadcast_to(node.positions(), shape))

    def concat(self, parts: Sequence[Node]) -> Node:
        """One vector of all the parts' elements."""
        sizes = np.array([part.size for part in parts])
        check_size(int(sizes.sum()))
        if len(parts) == 1:
            return self.reshape(parts[0], (parts[0].size,))
        if all(part.op == "take" and part.args == parts[0].args for part in parts):
            return self.take(parts[0].args[0], np.concatenate([part.detail.ravel() for part in parts]))
        return self.make("concat", parts, (int(sizes.sum()),), sizes)

    def stack(self, items: Sequence[Node]) -> Node:
        """Equally shaped items along a new first axis."""
        return self.reshape(self.concat(items), (len(items), *items[0].shape))

    def reduce(self, op: str, node: Node, axis: int | None = None) -> Node:
        """A sum, prod, min or max along a negative `axis`, or of all elements."""
        if axis is None:
            return self.reduce(op, self.reshape(node, (node.size,)), -1) if node.shape else node
        shape = list(node.shape)
        del shape[axis]
        return self.make(op, [node], tuple(shape), axis)

    def rebuild(self, node: Node, args: Sequence[Node]) -> Node:
        """The same operation on other arguments of the same shapes."""
        if tuple(args) == node.args:
            return node
        if node.op == "take":
            return self.take(args[0], node.detail)
        if node.op in OPERATIONS:
            return self.apply(node.op, *args)
        return self.make(node.op, args, node.shape, node.detail)

    def substitute(self, outputs: Sequence[Node], replacements: Mapping[Node, Node]) -> list[Node]:
        """The outputs, with some of the nodes that they are made from replaced by others of their shapes."""
        new = dict(replacements)
        for node in ancestry(outputs):
            if node not in new:
                new[node] = self.rebuild(node, [new[arg] for arg in node.args])
        return [new[node] for node in outputs]


def check_axes(count: int) -> None:
    if count > MAX_AXES:
        raise GraphError(f"lists are nested more than {MAX_AXES} deep", "Use vectors and tables.")


def check_size(elements: int) -> None:
    if elements > MAX_ELEMENTS:
        message = f"this has {elements:,} elements, and the limit is {MAX_ELEMENTS:,}"
        raise GraphError(message, "Use shorter vectors.")


def ancestry(outputs: Iterable[Node]) -> list[Node]:
    """The outputs and all they are made from, arguments first."""
    seen = set(outputs)
    pending = list(seen)
    while pending:
        for arg in pending.pop().args:
            if arg not in seen:
                seen.add(arg)
                pending.append(arg)
    return sorted(seen, key=lambda node: node.number)


Key = TypeVar("Key", bound=Hashable)
Visit = Generator[Key, Node, Node]


def recurse(visit: Callable[[Key], Visit[Key]]) -> Callable[[Key], Node]:
    """A memoised recursion that a sum of thousands of terms cannot overflow.

    `visit` calls itself by yielding a key, and is sent the result.
    """
    done: dict[Key, Node] = {}

    def run(root: Key) -> Node:
        stack = [] if root in done else [(root, visit(root))]
        answer: Any = None
        while stack:
            key, call = stack[-1]
            try:
                wanted = call.send(answer)
            except StopIteration as stop:
                answer = done[key] = stop.value
                stack.pop()
                continue
            answer = done.get(wanted)
            if answer is None:
                stack.append((wanted, visit(wanted)))
        return done[root]

    return run

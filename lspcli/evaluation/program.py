"""Compile nodes of the graph to a list of numexpr and NumPy calls, and run them on batches."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextvars import Context
from typing import Any

import numpy as np

from lspcli.evaluation.kernels import MOST_ELEMENTS, MOST_OPERATIONS, kernel, plain_exponent, running
from lspcli.graph import OPERATIONS, Node, ancestry, implement
from lspcli.model.arrays import Floats

# numexpr starts an operation sooner, and NumPy is quicker for each element.
_LONGEST_FUSED = 3
# Elements held at once. Larger batches are cut into pieces, which also keeps them in the cache.
_WORKING_SET = 500_000
# With a longer buffer, NumPy copies an operand that it broadcasts.
_BUFFER = 128

# NumPy keeps its settings in the context, and entering a copy of one takes a tenth of the time of `errstate`.
_SETTINGS = Context()
_SETTINGS.run(np.seterr, all="ignore")
_SETTINGS.run(np.setbufsize, _BUFFER)


class Program:
    """Computes `outputs` from `inputs` for a whole batch. It is safe to share between threads."""

    def __init__(self, inputs: Sequence[Node], outputs: Sequence[Node]) -> None:
        source = _Source(inputs, outputs)
        self._width, self._run = sum(node.size for node in outputs), source.function()
        self._piece = max(2, min(_WORKING_SET // max(source.elements, 1), source.most_points))

    def __call__(self, points: Floats) -> Floats:
        """One row of flattened outputs for each row of flattened inputs."""
        count = len(points)
        if 1 < count <= self._piece:
            out = np.empty((self._width, count))
            with running:
                _SETTINGS.copy().run(self._run, np.ascontiguousarray(points.T, np.float64), out)
            return out.T
        if count == 1:
            # NumPy sums a single column in another order, so a lone point would round differently.
            return self(points.repeat(2, axis=0))[:1].copy()
        out = np.empty((self._width, count))
        for start in range(0, count, self._piece):
            out[:, start : start + self._piece] = self(points[start : start + self._piece]).T
        return out.T


def _groups(nodes: list[Node], outputs: Sequence[Node]) -> dict[Node, list[Node]]:
    """Each node whose value is kept, with those before it that are computed in the same kernel."""
    groups: dict[Node, list[Node]] = {}
    users: dict[Node, set[Node | None]] = defaultdict(set, {node: {None} for node in outputs})
    for node in reversed(nodes):
        if not node.args:
            continue
        entry, root = OPERATIONS.get(node.op), None
        if entry and entry.text and node.size <= _LONGEST_FUSED:
            root = users[node].pop() if len(users[node]) == 1 else None
            # numexpr would repeat a smaller operand's work for every element of the result.
            if root is None or root.size != node.size or len(groups[root]) >= MOST_OPERATIONS:
                root = node
        groups.setdefault(root or node, []).append(node)
        for arg in node.args:
            users[arg].add(root)
    return {root: group[::-1] for root, group in reversed(groups.items())}


def _power(base: Floats, exponent: float) -> Floats:
    """Multiplied out, as numexpr does it."""
    whole, half = divmod(int(2 * abs(exponent)), 2)
    product, square = None, base
    while whole:
        if whole % 2:
            product = square if product is None else product * square
        if whole := whole // 2:
            square = np.square(square)
    if half or product is None:
        product = np.sqrt(base) if product is None else product * np.sqrt(base)
    return product if exponent > 0 else np.reciprocal(product)


class _Source:
    """One Python function of all the steps: on small batches a loop over them costs as much as they do.

    Its text is made of numbered names and numbers alone.
    """

    def __init__(self, inputs: Sequence[Node], outputs: Sequence[Node]) -> None:
        nodes = ancestry([*inputs, *outputs])
        self._uses = Counter([*outputs, *(arg for node in nodes for arg in node.args)])
        self._names: dict[str, Any] = {"power": _power}
        self._lines, at = ["def run(columns, out):"], 0
        self._owned: set[Node] = set()
        """The nodes whose arrays are no view of another's."""
        for node in inputs:
            self._lines.append(f"v{node.number} = columns" + f"[{at}:{at + node.size}]" * (len(inputs) > 1))
            at += node.size
        self.elements, self.most_points = at, _WORKING_SET
        for node, group in _groups(nodes, outputs).items():
            self._lines.append(f"v{node.number} = {self._expression(node, group)}")
            self.elements += node.size
        at = 0
        for node in outputs:
            flat = f".reshape({node.size}, -1)" if len(node.shape) > 1 else ""
            place = f"{at}:{at + node.size}" if node.shape else at
            self._lines.append(f"out[{place}] = {self._value(node)}{flat}")
            at += node.size

    def function(self) -> Callable[[Floats, Floats], None]:
        exec(compile("\n ".join([*self._lines, "pass"]), "<model>", "exec"), self._names)
        return self._names["run"]

    def _name(self, value: Any) -> str:
        self._names[name := f"c{len(self._names)}"] = value
        return name

    def _value(self, node: Node) -> str:
        return self._name(node.detail[..., None]) if node.constant else f"v{node.number}"

    def _expression(self, node: Node, group: list[Node]) -> str:
        args, exponent = node.args, plain_exponent(node)
        if node.op == "take" and len(args[0].shape) == 1 and len(node.shape) < 2:
            first = int(node.detail.flat[0])
            if not node.shape:
                return f"v{args[0].number}[{first}]"
            if node.detail.tolist() == list(range(first, first + node.size)):
                return f"v{args[0].number}[{first}:{first + node.size}]"
            return f"v{args[0].number}.take({self._name(node.detail)}, 0)"
        function = np.square if exponent == 2 else implement(node.op, node.detail, node.shape)
        if len(group) > 1 or (exponent not in (None, 2) and node.size <= _LONGEST_FUSED):
            function, leaves = kernel(group)
            self.most_points = min(self.most_points, MOST_ELEMENTS // node.size)
            # The order in memory decides how a later sum rounds.
            order = ["order='C', ex_uses_vml=False"] * bool(node.shape)
            return f"{self._name(function)}({', '.join([*map(self._value, leaves), *order])})"
        if exponent not in (None, 2):
            self._owned.add(node)
            return f"power(v{args[0].number}, {exponent})"
        if not isinstance(function, np.ufunc):
            return f"{self._name(function)}({', '.join(map(self._value, args))})"
        self._owned.add(node)
        # An array of no axes needs no broadcasting, and an argument that nothing else uses takes the result.
        words = [self._name(a.detail) if a.constant and not a.shape else self._value(a) for a in args]
        spent = [
            f"v{a.number}" for a in args if a in self._owned and self._uses[a] == 1 and a.shape == node.shape
        ]
        target = [f"out={word}" for word in spent[:1]]
        return f"{self._name(function)}({', '.join([*words[: function.nin], *target])})"

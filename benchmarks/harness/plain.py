"""A problem as the NumPy source that a capable user would write, generated from its expression graph.

Vectors stay whole, constants are folded and a repeated subexpression is computed once. With `batched`,
`x` has a row for each variable and a column for each design, as SciPy passes it. Without, it is one design.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import erf

from lspcli.evaluation import Problem
from lspcli.graph import OPERATIONS, Node, ancestry

_FORMS = {
    **{op: f"({{}} {op} {{}})" for op in ("+", "-", "*", "/", "**", "%")},
    **{op: f"(1.0 * ({{}} {op} {{}}))" for op in ("<", "<=", "==", "!=")},
    "neg": "(-{})",
    "round": "np.rint({})",
    "erf": "erf({})",
}
# Python's parser refuses brackets nested 200 deep.
_LONGEST_LINE = 400


class Formulas(NamedTuple):
    """Each element of `excesses` must be at most zero, or zero where `Model.equality` says so."""

    design: Node
    cost: Node
    excesses: list[Node]

    @property
    def nodes(self) -> list[Node]:
        return ancestry([self.cost, *self.excesses])


def formulas(problem: Problem) -> Formulas:
    stated = problem.model.formulation
    return Formulas(stated.design, stated.cost, stated.excesses)


class PlainModel:
    """`cost(x)`, `excess(x)` with a row for each comparison, and `both(x)`, which shares their work."""

    def __init__(self, problem: Problem, *, batched: bool) -> None:
        _, cost, excesses = formulas(problem)
        self.cost = _Writer(batched).function([cost])
        self.excess = _Writer(batched).function([excesses])
        self.both = _Writer(batched).function([cost, excesses])


class _Writer:
    def __init__(self, batched: bool) -> None:
        self.batched = batched
        self.batch = ("x.shape[1]",) if batched else ()
        self.names: dict[str, Any] = {"np": np, "erf": erf, "inf": np.inf, "nan": np.nan}
        self.text: dict[Node, str] = {}

    def function(self, results: Sequence[Node | list[Node]]) -> Callable[..., Any]:
        """A function of `x` that returns `results`, with each list joined into one array."""
        outputs = [node for each in results for node in (each if isinstance(each, list) else [each])]
        nodes, lines = ancestry(outputs), []
        uses = Counter([*outputs, *(arg for node in nodes for arg in node.args)])
        for node in nodes:
            text = self.text[node] = self.expression(node)
            if node.args and (uses[node] > 1 or len(text) > _LONGEST_LINE):
                self.text[node] = f"v{node.number}"
                lines.append(f"v{node.number} = {text}")
        returned = (self.joined(each) if isinstance(each, list) else self.full(each) for each in results)
        exec("\n    ".join(["def model(x):", *lines, "return " + ", ".join(returned)]), self.names)
        return self.names["model"]

    def name(self, value: Any) -> str:
        name = f"c{len(self.names)}"
        self.names[name] = value
        return name

    def shape(self, sizes: Sequence[int]) -> str:
        return "(" + "".join(f"{size}, " for size in (*sizes, *self.batch)) + ")"

    def full(self, node: Node) -> str:
        spread = node.constant and self.batched
        return f"np.full({self.shape(node.shape)}, {self.text[node]})" if spread else self.text[node]

    def flat(self, node: Node) -> str:
        if len(node.shape) == 1:
            return self.full(node)
        return f"{self.full(node)}.reshape({self.shape([node.size])})"

    def joined(self, parts: Sequence[Node]) -> str:
        if not parts:
            return f"np.empty({self.shape([0])})"
        if not any(part.shape for part in parts):
            return f"np.array([{', '.join(map(self.full, parts))}])"
        pieces = [self.flat(part) if part.shape else f"[{self.full(part)}]" for part in parts]
        return pieces[0] if len(pieces) == 1 else f"np.concatenate([{', '.join(pieces)}])"

    def expression(self, node: Node) -> str:
        op, detail, args = node.op, node.detail, [self.text[arg] for arg in node.args]
        if op == "input":
            return "x"
        if op == "constant":
            if not node.shape:
                return f"({float(detail)!r})"
            return self.name(detail[..., None] if self.batched else detail)
        if op in _FORMS:
            return _FORMS[op].format(*args)
        if op in ("sum", "prod", "min", "max"):
            return f"{args[0]}.{op}(axis={detail - self.batched})"
        if op == "cumsum":
            return f"{args[0]}.cumsum(axis={-1 - self.batched})"
        if op == "take":
            return f"{self.flat(node.args[0])}[{self.index(detail)}]"
        if op == "concat":
            return self.joined(node.args)
        if op == "matrix":
            return f"({self.name(detail)} @ {args[0]})"
        if op == "interp":
            return f"np.interp({args[0]}, {self.name(detail[0])}, {self.name(detail[1])})"
        if op == "lookup":
            return self.lookup(*node.args)
        if op == "call":
            return self.analysis(node)
        function = f"np.{op}" if hasattr(np, op) else self.name(OPERATIONS[op].value)
        return f"{function}({', '.join(args)})"

    def index(self, places: np.ndarray) -> str:
        first = int(places.flat[0])
        if places.ndim == 0:
            return str(first)
        if np.array_equal(places, np.arange(first, first + places.size)):
            return f"{first}:{first + places.size}"
        return self.name(places)

    def lookup(self, table: Node, index: Node) -> str:
        rows = f"np.rint({self.text[index]}).astype(int).clip(0, {table.shape[0] - 1})"
        if not self.batched:
            return f"{self.text[table]}[{rows}]"
        if table.constant and len(table.shape) == 1:
            return f"{self.name(table.detail)}[{rows}]"
        picked = f"{self.full(table)}[{rows}, ..., np.arange(x.shape[1])]"
        return f"np.moveaxis({picked}, {len(index.shape)}, -1)"

    def analysis(self, node: Node) -> str:
        """A truss or a network has no formula, so the peers are lent our solver for it."""
        widen = "" if self.batched else "[..., None]"
        args = [
            self.name(arg.detail[..., None]) if arg.constant else self.text[arg] + widen for arg in node.args
        ]
        return f"{self.name(node.detail)}({', '.join(args)})" + ("" if self.batched else "[..., 0]")

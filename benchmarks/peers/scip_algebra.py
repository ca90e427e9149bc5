"""The expression graph in SCIP's algebra, with the usual restatements of kinks, steps and choices."""

import math
import operator
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt.scip import buildGenExprObj

from benchmarks.harness.plain import Formulas
from benchmarks.peers.scaled import Unstatable
from lspcli.evaluation import Problem
from lspcli.graph.nodes import Node
from lspcli.graph.operations import OPERATIONS

# Keeps a strict inequality strict, in spite of SCIP's tolerance.
_MARGIN = 1e-5
# SCIP takes trees, in which a chain of shared values would be written out exponentially often.
_LARGEST_TREE = 200
Term = Any


def is_linear(term: Term) -> bool:
    return isinstance(term, pyscipopt.Expr) and term.degree() <= 1


def _power(base: Term, exponent: Term) -> Term:
    if isinstance(exponent, float):
        # PySCIPOpt would multiply out a power of a polynomial, which hides its convexity and loses digits.
        return buildGenExprObj(base) ** exponent
    return pyscipopt.exp(exponent * (math.log(base) if isinstance(base, float) else pyscipopt.log(base)))


_DIRECT: dict[str, Callable[..., Term]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "**": _power,
    **{name: getattr(pyscipopt, name) for name in ("exp", "log", "sqrt", "sin", "cos")},
    "log10": lambda a: pyscipopt.log(a) / math.log(10),
    "log2": lambda a: pyscipopt.log(a) / math.log(2),
    "log1p": lambda a: pyscipopt.log(1 + a),
    "expm1": lambda a: pyscipopt.exp(a) - 1,
    "tan": lambda a: pyscipopt.sin(a) / pyscipopt.cos(a),
    "sinh": lambda a: (pyscipopt.exp(a) - pyscipopt.exp(-a)) / 2,
    "cosh": lambda a: (pyscipopt.exp(a) + pyscipopt.exp(-a)) / 2,
    "tanh": lambda a: 1 - 2 / (pyscipopt.exp(2 * a) + 1),
    "hypot": lambda a, b: pyscipopt.sqrt(a * a + b * b),
    "where": lambda test, a, b: test * a + (1 - test) * b,
}


def _pressures(stated: Formulas, equality: np.ndarray) -> dict[Node, int]:
    """1 where a smaller value of a node is always better, -1 where a larger one is, and otherwise 0."""
    pressure = {stated.cost: 1}

    def press(node: Node, sign: int) -> None:
        pressure[node] = sign if pressure.get(node, sign) == sign else 0

    row = 0
    for node in stated.excesses:
        press(node, 0 if equality[row] else 1)
        row += node.size
    for node in reversed(stated.nodes):
        signs = [0] * len(node.args)
        if node.op in ("+", "sum", "cumsum", "take", "concat", "max", "min", "maximum", "minimum"):
            signs = [1] * len(node.args)
        elif node.op in ("-", "neg"):
            signs = [1, -1][-len(node.args) :]
        elif node.op in ("*", "/") and (node.args[1].constant or (node.op == "*" and node.args[0].constant)):
            factor = next(arg.detail for arg in node.args if arg.constant)
            signs = [int((factor >= 0).all()) - int((factor <= 0).all())] * 2
        for arg, sign in zip(node.args, signs, strict=True):
            press(arg, sign * pressure[node])
    return pressure


class Algebra:
    """`values` holds an array of numbers and expressions for each node. `small` is the unit of a residual."""

    def __init__(self, model: pyscipopt.Model, problem: Problem, stated: Formulas, small: float) -> None:
        self.model, self._small = model, small
        self._choices: dict[int, tuple[np.ndarray, list[Term]]] = {}
        self.values: dict[Node, np.ndarray] = {stated.design: self.variables(problem)}
        self._picks: dict[tuple[int, int], list[Term]] = {}
        pressure = _pressures(stated, problem.model.equality)
        written_out = {stated.design: 1}
        for node in stated.nodes:
            if node is not stated.design:
                self.values[node] = self.state(node, pressure[node])
                written_out[node] = 1 + sum(written_out[arg] for arg in node.args)
                if written_out[node] > _LARGEST_TREE:
                    self.values[node] = _array(map(self.named, self.values[node].flat), node.shape)
                    written_out[node] = 1

    def named(self, term: Term) -> Term:
        """A variable that stands for a nonlinear term."""
        if isinstance(term, float) or is_linear(term):
            return term
        variable = self.model.addVar(lb=None)
        self.model.addCons(term - variable == 0)
        return variable

    def variables(self, problem: Problem) -> np.ndarray:
        terms = []
        for variable in problem.space.variables:
            for low, high in zip(variable.low.tolist(), variable.high.tolist(), strict=True):
                if low == high:
                    terms.append(low)
                    continue
                # The tolerances are absolute, so a tiny variable is given in a larger unit.
                unit = 1.0 if variable.kind == "integer" else min(1.0, max(-low, high))
                term = unit * self.model.addVar(
                    lb=low / unit, ub=high / unit, vtype="I" if variable.kind == "integer" else "C"
                )
                if variable.choices:
                    picks = self.one_of(len(variable.choices))
                    self.model.addCons(term == _weighted(variable.choices, picks))
                    self._choices[id(term)] = np.array(variable.choices), picks
                elif variable.kind in ("step", "catalogue"):
                    self.model.addCons(term == low + (variable.step or 1.0) * self.model.addVar(vtype="I"))
                terms.append(term)
        return _array(terms, (len(terms),))

    def state(self, node: Node, pressure: int) -> np.ndarray:
        op, shape, args = node.op, node.shape, [self.values[arg] for arg in node.args]
        if op == "constant":
            return _array(node.detail.ravel().tolist(), shape)
        if op == "take":
            return _array(args[0].ravel()[node.detail.ravel()], shape)
        if op == "concat":
            return np.concatenate([arg.ravel() for arg in args])
        if op == "cumsum":
            return args[0].cumsum(axis=-1)
        if op == "matrix":
            return _array((_weighted(row.tolist(), args[0]) for row in node.detail), shape)
        if op == "lookup":
            columns = args[0].reshape(len(args[0]), -1).T
            picks = (self.pick(index, len(args[0])) for index in args[1].flat)
            return _array((_weighted(column, pick) for pick in picks for column in columns), shape)
        if op in ("sum", "prod", "max", "min"):
            lines = np.moveaxis(args[0], node.detail, -1).reshape(node.size, -1)
            return _array((self.combine(op, list(line), pressure) for line in lines), shape)
        if op == "call":
            raise Unstatable("an analysis")
        elements = zip(*(np.broadcast_to(arg, shape).flat for arg in args), strict=True)
        return _array((self.element(node, terms, pressure) for terms in elements), shape)

    def element(self, node: Node, terms: tuple[Term, ...], pressure: int) -> Term:
        op, a = node.op, terms[0]
        varying = [term for term in terms if not isinstance(term, float)]
        if len(varying) == 1 and id(varying[0]) in self._choices and op in OPERATIONS:
            # Any function of one choice is linear in its binaries.
            choices, picks = self._choices[id(varying[0])]
            table = OPERATIONS[op].value(*(choices if term is varying[0] else term for term in terms))
            if np.isfinite(table).all():
                return _weighted(table.tolist(), picks)
        if op == "where" and node.args[0].op not in ("<", "<=", "constant"):
            return _DIRECT[op](self.test(_MARGIN - abs(a), strict=False), *terms[1:])
        if op == "**" and pressure > 0 and isinstance(terms[1], float) and terms[1] == 2:
            # SCIP would multiply out the square of a residual, which hides its convexity and loses digits.
            return self._small**2 * _power(self.named(a * (1 / self._small)), 2.0)
        if op in _DIRECT:
            return _DIRECT[op](*terms)
        if op == "abs":
            return self.combine("max", [a, -a], pressure) if pressure > 0 else abs(a)
        if op in ("maximum", "minimum"):
            return self.combine(op[:3], list(terms), pressure)
        if op in ("<", "<="):
            return self.test(a - terms[1], strict=op == "<")
        if op in ("==", "!="):
            same = self.test(abs(a - terms[1]) - _MARGIN, strict=False)
            return same if op == "==" else 1 - same
        if op == "sign":
            return self.test(-a, strict=True) - self.test(a, strict=True)
        if op in ("floor", "round"):
            return self.floor(a + (0.5 if op == "round" else 0.0))
        if op == "ceil":
            return -self.floor(-a)
        if op == "%":
            return a - terms[1] * self.floor(a / terms[1])
        if op == "interp":
            knots, heights = node.detail
            bends = np.diff([0, *(np.diff(heights) / np.diff(knots)), 0]) / 2
            return float(heights[0]) + _weighted(bends.tolist(), [a - k + abs(a - k) for k in knots.tolist()])
        if op in ("arctan", "arcsin", "arccos"):
            low = 0.0 if op == "arccos" else -math.pi / 2
            angle = self.model.addVar(lb=low, ub=low + math.pi)
            sine, cosine = pyscipopt.sin(angle), pyscipopt.cos(angle)
            self.model.addCons(
                {"arctan": sine - a * cosine, "arcsin": sine - a, "arccos": cosine - a}[op] == 0
            )
            return angle
        raise Unstatable(op)

    def combine(self, op: str, terms: list[Term], pressure: int) -> Term:
        if op in ("sum", "prod"):
            return reduce(operator.add if op == "sum" else operator.mul, terms)
        sign, extreme = 1 if op == "max" else -1, self.model.addVar(lb=None)
        for term in terms:
            self.model.addCons(sign * (extreme - term) >= 0)
        if pressure != sign:
            self.model.addCons(sign * (extreme - _weighted(terms, self.one_of(len(terms)))) <= 0)
        return extreme

    def one_of(self, count: int) -> list[Term]:
        picks = [self.model.addVar(vtype="B") for _ in range(count)]
        self.model.addCons(pyscipopt.quicksum(picks) == 1)
        return picks

    def pick(self, index: Term, count: int) -> list[Term]:
        """The columns of one catalogue share their binaries."""
        if (key := (id(index), count)) not in self._picks:
            self._picks[key] = self.one_of(count)
            self.model.addCons(_weighted(range(count), self._picks[key]) - index == 0)
        return self._picks[key]

    def test(self, difference: Term, *, strict: bool) -> Term:
        """A binary that is 1 where `difference` is below zero, or at zero unless `strict`."""
        holds = self.model.addVar(vtype="B")
        self.model.addCons(holds * (difference + _MARGIN * strict) <= 0)
        self.model.addCons((1 - holds) * (difference - _MARGIN * (not strict)) >= 0)
        return holds

    def floor(self, term: Term) -> Term:
        whole = self.model.addVar(lb=None, vtype="I")
        self.model.addCons(term - whole >= 0)
        self.model.addCons(term - whole <= 1 - _MARGIN)
        return whole


def _weighted(weights: Iterable[Term], terms: Iterable[Term]) -> Term:
    return reduce(operator.add, (weight * term for weight, term in zip(weights, terms, strict=True)))


def _array(terms: Iterable[Term], shape: tuple[int, ...]) -> np.ndarray:
    # Expressions can be iterated over, so `np.array` would try to unpack them.
    return np.fromiter(terms, dtype=object).reshape(shape)

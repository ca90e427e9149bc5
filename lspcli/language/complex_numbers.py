"""Complex arithmetic on pairs of real nodes, so that every pass over the graph needs only real rules."""

import math
from collections.abc import Callable

from lspcli.graph import OPERATIONS, Graph, GraphError, Node

Pair = tuple[Node, Node | None]
"""The real part, and the imaginary part unless the value is real."""

# A whole power up to this is multiplied out, which is exact at zero and on the negative axis.
_MULTIPLIED_UP_TO = 64


def _is_zero(node: Node | None) -> bool:
    return node is None or (node.constant and not node.shape and node.detail == 0)


class ComplexNumbers:
    def __init__(self, graph: Graph) -> None:
        self.graph, self.do = graph, graph.apply

    @property
    def zero(self) -> Node:
        return self.graph.constant(0.0)

    def apply(self, op: str, *args: Pair) -> Pair:
        rules: dict[str, Callable[..., Pair]] = {
            "+": lambda a, b: (self._add(a[0], b[0]), self._add(a[1], b[1])),
            "-": lambda a, b: (self._subtract(a[0], b[0]), self._subtract(a[1], b[1])),
            "neg": lambda z: (self._subtract(None, z[0]), self._subtract(None, z[1])),
            "*": self.multiply,
            "/": self._divide,
            "**": self._power,
            "abs": lambda z: (self.modulus(z), None),
            "sqrt": lambda z: self.polar(self.do("sqrt", self.modulus(z)), self.do("*", 0.5, self.angle(z))),
            "exp": self._exp,
            "log": self._log,
            "log10": lambda z: self._divide(self._log(z), (self.graph.constant(math.log(10)), None)),
            "sin": lambda z: (self._of("sin", "cosh", z), self._of("cos", "sinh", z)),
            "cos": lambda z: (self._of("cos", "cosh", z), self.do("neg", self._of("sin", "sinh", z))),
            "sinh": lambda z: (self._of("sinh", "cos", z), self._of("cosh", "sin", z)),
            "cosh": lambda z: (self._of("cosh", "cos", z), self._of("sinh", "sin", z)),
            "tanh": self._tanh,
            "where": self._where,
        }
        if op not in rules or (op == "where" and args[0][1] is not None):
            names = OPERATIONS[op].names
            what = f"{names[0]}()" if names else f"'{op.removesuffix('imum')}'"
            fix = "Take abs(...), real(...), imag(...) or angle(...) first."
            raise GraphError(f"{what} needs real values, not complex ones", fix)
        return rules[op](*args)

    def modulus(self, z: Pair) -> Node:
        return self.do("hypot", z[0], z[1] or self.zero)

    def angle(self, z: Pair) -> Node:
        return self.do("arctan2", z[1] or self.zero, z[0])

    def polar(self, modulus: Node, angle: Node) -> Pair:
        return self._times(modulus, self.do("cos", angle)), self._times(modulus, self.do("sin", angle))

    def multiply(self, a: Pair, b: Pair) -> Pair:
        real = self._subtract(self._times(a[0], b[0]), self._times(a[1], b[1]))
        return real, self._add(self._times(a[0], b[1]), self._times(a[1], b[0]))

    def _add(self, a: Node | None, b: Node | None) -> Node:
        if a is None or _is_zero(a):
            return b or self.zero
        return a if b is None or _is_zero(b) else self.do("+", a, b)

    def _subtract(self, a: Node | None, b: Node | None) -> Node:
        if b is None or _is_zero(b):
            return a or self.zero
        return self.do("neg", b) if a is None or _is_zero(a) else self.do("-", a, b)

    def _times(self, a: Node | None, b: Node | None) -> Node:
        return self.zero if a is None or b is None or _is_zero(a) or _is_zero(b) else self.do("*", a, b)

    def _of(self, first: str, second: str, z: Pair) -> Node:
        return self._times(self.do(first, z[0]), self.do(second, z[1] or self.zero))

    def _divide(self, a: Pair, b: Pair) -> Pair:
        divisor = b[0]
        if b[1] is not None:
            a = self.multiply(a, (b[0], self._subtract(None, b[1])))
            divisor = self._add(self._times(b[0], b[0]), self._times(b[1], b[1]))
        return self.do("/", a[0], divisor), self.do("/", a[1] or self.zero, divisor)

    def _exp(self, z: Pair) -> Pair:
        return self.polar(self.do("exp", z[0]), z[1] or self.zero)

    def _log(self, z: Pair) -> Pair:
        return self.do("log", self.modulus(z)), self.angle(z)

    def _tanh(self, z: Pair) -> Pair:
        """By the addition formula, which cannot overflow."""
        real, imag = self.do("tanh", z[0]), self.do("tan", z[1] or self.zero)
        return self._divide((real, imag), (self.graph.constant(1.0), self._times(real, imag)))

    def _power(self, base: Pair, exponent: Pair) -> Pair:
        power = exponent[0]
        if exponent[1] is not None:
            return self._exp(self.multiply(exponent, self._log(base)))
        if not power.constant or power.shape or power.detail % 1 or abs(power.detail) > _MULTIPLIED_UP_TO:
            return self.polar(self.do("**", self.modulus(base), power), self.do("*", power, self.angle(base)))
        one: Pair = self.graph.constant(1.0), self.zero
        result = base if power.detail else one
        for digit in f"{abs(int(power.detail)):b}"[1:]:
            result = self.multiply(result, result)
            result = self.multiply(result, base) if digit == "1" else result
        return self._divide(one, result) if power.detail < 0 else result

    def _where(self, test: Pair, a: Pair, b: Pair) -> Pair:
        real, imag = (self.do("where", test[0], a[i] or self.zero, b[i] or self.zero) for i in (0, 1))
        return real, imag

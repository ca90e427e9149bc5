"""The expressions of an `.nl` file: operators by number, each before its operands."""

from collections.abc import Callable
from functools import partial

from lspcli.readers.limits import MAX_NL_OPERATIONS
from lspcli.readers.nl.header import SMALLER
from lspcli.readers.nl.scalars import Scalars
from lspcli.readers.nl.scanner import Scanner

Rule = Callable[..., int]
_LISTED, _PIECEWISE = -1, 64
_SUMS = (0, 54)
_CONSTANTS = {"n": "d", "l": "i", "s": "s"}


def _plain(op: str) -> Rule:
    return lambda s, *args: s.apply(op, *args)


def _swapped(op: str) -> Rule:
    return lambda s, a, b: s.apply(op, b, a)


def _truncated(s: Scalars, x: int) -> int:
    return s.apply("*", s.apply("sign", x), s.apply("floor", s.apply("abs", x)))


def _to_places(whole: Rule, s: Scalars, x: int, places: int) -> int:
    if s.value(places) == 0:
        return whole(s, x)
    scale = s.apply("**", s.constant(10), places)
    return s.apply("/", whole(s, s.apply("*", x, scale)), scale)


def _remainder(s: Scalars, a: int, b: int) -> int:
    """It has the sign of `a`, as in C."""
    return s.apply("*", s.apply("sign", a), s.apply("%", s.apply("abs", a), s.apply("abs", b)))


def _excess(s: Scalars, a: int, b: int) -> int:
    return s.apply("maximum", s.apply("-", a, b), s.constant(0))


def _piecewise(s: Scalars, *args: int) -> int:
    """Slopes and breakpoints by turns, and then the argument. The function is 0 at 0."""
    slopes, knots, x = args[:-1:2], args[1:-1:2], args[-1]
    terms = [s.apply("*", slopes[0], x)]
    for before, after, knot in zip(slopes, slopes[1:], knots, strict=False):
        hinge = s.apply("-", _excess(s, x, knot), _excess(s, s.constant(0), knot))
        terms.append(s.apply("*", s.apply("-", after, before), hinge))
    return s.apply("sum", *terms)


# fmt: off
_SAME = {
    1: {13: "floor", 14: "ceil", 15: "abs", 16: "neg", 37: "tanh", 38: "tan", 39: "sqrt", 40: "sinh",
        41: "sin", 42: "log10", 43: "log", 44: "exp", 45: "cosh", 46: "cos", 47: "arctanh", 49: "arctan",
        50: "arcsinh", 51: "arcsin", 52: "arccosh", 53: "arccos"},
    2: {0: "sum", 1: "-", 2: "*", 3: "/", 5: "**", 20: "maximum", 21: "minimum", 22: "<", 23: "<=", 24: "==",
        30: "!=", 48: "arctan2", 73: "==", 76: "**", 78: "**"},
    3: {35: "where", 72: "where"},
    _LISTED: {11: "min", 12: "max", 54: "sum", 59: "sum", 70: "min", 71: "max"},
}
# fmt: on
_RULES: dict[int, tuple[int, Rule]] = {
    **{code: (arity, _plain(op)) for arity, ops in _SAME.items() for code, op in ops.items()},
    4: (2, _remainder),
    6: (2, _excess),
    28: (2, _swapped("<=")),
    29: (2, _swapped("<")),
    34: (1, lambda s, x: s.apply("==", x, s.constant(0))),
    55: (2, lambda s, a, b: _truncated(s, s.apply("/", a, b))),
    57: (2, partial(_to_places, _plain("round"))),
    58: (2, partial(_to_places, _truncated)),
    _PIECEWISE: (_LISTED, _piecewise),
    77: (1, lambda s, x: s.apply("**", x, s.constant(2))),
}
_LACKING = {
    56: "precision",
    60: "numberof",
    61: "numberof, on text",
    62: "atleast",
    63: "atmost",
    65: "if, with text",
    66: "exactly",
    67: "not atleast",
    68: "not atmost",
    69: "not exactly",
    74: "alldiff",
    75: "not alldiff",
}


class Expressions:
    def __init__(self, scanner: Scanner, scalars: Scalars) -> None:
        self._scanner, self._scalars = scanner, scalars
        self.defined: dict[int, int] = {}
        """The named expressions so far. The file numbers them on from the variables."""
        self._records = 0

    def reference(self, index: int) -> int:
        if 0 <= index < self._scalars.variables:
            return index
        if index not in self.defined:
            raise self._scanner.error(f"there is no variable {index}")
        return self.defined[index]

    def read(self) -> int:
        """Without recursion, since some writers nest a sum as deep as it is long."""
        scanner, scalars = self._scanner, self._scalars
        codes: list[int] = []
        missing: list[int] = []
        operands: list[list[int]] = []
        while True:
            letter, self._records = scanner.letter(), self._records + 1
            if self._records > MAX_NL_OPERATIONS:
                message = f"the expressions pass the limit of {MAX_NL_OPERATIONS:,} operators and operands"
                raise scanner.error(message, SMALLER)
            if letter == "o":
                code, arity = self._operator()
                if code in _SUMS and codes and codes[-1] in _SUMS:
                    missing[-1] += arity - 1
                else:
                    codes.append(code)
                    missing.append(arity)
                    operands.append([])
                continue
            if letter == "v":
                done = self.reference(*scanner.fields("i"))
            elif letter in _CONSTANTS:
                done = self._constant(letter)
            else:
                raise scanner.error("expected an operator, a variable or a number")
            while codes:
                operands[-1].append(done)
                missing[-1] -= 1
                if missing[-1]:
                    break
                missing.pop()
                done = _RULES[codes.pop()][1](scalars, *operands.pop())
            else:
                return done

    def _constant(self, letter: str) -> int:
        try:
            return self._scalars.constant(*self._scanner.fields(_CONSTANTS[letter]))
        except OverflowError:
            raise self._scanner.error("this number is too large") from None

    def _operator(self) -> tuple[int, int]:
        scanner = self._scanner
        (code,) = scanner.fields("i")
        if code in _LACKING:
            message = f"the operation '{_LACKING[code]}' is not supported"
            raise scanner.error(message, "State it with arithmetic and binary variables.")
        if code not in _RULES:
            raise scanner.error(f"there is no operator o{code}")
        arity = _RULES[code][0]
        if arity == _LISTED and (arity := scanner.fields("i")[0]) < 1:
            raise scanner.error("a list needs at least one item")
        return code, 2 * arity if code == _PIECEWISE else arity

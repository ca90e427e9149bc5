"""Algebra in the text that SCIP reads (its CIP format), with the usual restatements of kinks and steps.

Whatever is written is a relaxation: every design keeps a point in it with the same values, so a bound on it
is a bound on the model. At the edge of a step it therefore allows the values of both sides.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

# SCIP's tolerances are absolute. They suit numbers between these sizes, and others are rescaled.
SMALL, LARGE = 0.1, 1e3
# SCIP takes a smaller coefficient for zero, and a larger one makes its zero count.
_LEAST_COEFFICIENT, _MOST_COEFFICIENT = 2e-9, 1e9
_TOO_WIDE = "its numbers span more orders of magnitude than SCIP can tell apart"
# In a factor whose weights differ by more, SCIP has cut off the optimum of a pipe network.
_WIDEST_FACTOR = 1e6
# A product with a binary is written as a linear row if the other factor stays under this.
_MOST_BIG_M = 1e5
# Beyond this an exponential is near what SCIP takes for infinity.
_MOST_EXPONENT = 35.0


class Unstatable(Exception):
    """SCIP cannot be given the model. The text says why, as a clause about it."""


def unit_for(size: float, least: float = SMALL, most: float = LARGE) -> float:
    """The power of two by which to divide, to bring `size` between `least` and `most`."""
    if not 0 < size < math.inf or least <= size <= most:
        return 1.0
    return 2.0 ** (math.floor(math.log2(size / least)) if size < least else math.ceil(math.log2(size / most)))


@dataclass(slots=True, eq=False)
class Term:
    """`constant` plus a weighted sum of `parts`, each of which is a variable or a nonlinear expression.

    `value` is what it is at one known design, and it is always between `low` and `high`.
    """

    writer: "Writer"
    parts: dict[str, float]
    constant: float
    value: float
    low: float = -math.inf
    high: float = math.inf
    whole: bool = False

    @property
    def linear(self) -> bool:
        return all(map(_is_variable, self.parts))

    def __add__(self, other: "Term | float") -> "Term":
        return self.writer.total([(1.0, self), (1.0, self.writer.term(other))])

    def __sub__(self, other: "Term | float") -> "Term":
        return self.writer.total([(1.0, self), (-1.0, self.writer.term(other))])

    def __rsub__(self, other: float) -> "Term":
        return -self + other

    def __neg__(self) -> "Term":
        return self * -1.0

    def __mul__(self, other: "Term | float") -> "Term":
        other = self.writer.term(other)
        if not other.parts or not self.parts:
            number, term = (self, other) if other.parts else (other, self)
            return self.writer.total([(number.constant, term)])
        (a, left), (b, right) = self._factored(), other._factored()
        product = Term(self.writer, {f"{left}*{right}": a * b}, 0.0, self.value * other.value)
        product.whole = self.whole and other.whole
        return product

    def __truediv__(self, other: "Term | float") -> "Term":
        return self * self.writer.term(other) ** -1.0

    def __rtruediv__(self, other: float) -> "Term":
        return self**-1.0 * other

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: "Term | float") -> "Term":
        exponent = self.writer.term(exponent)
        if exponent.parts:
            if self.low <= 0:
                raise Unstatable("it raises a value that may be zero or negative to a variable power")
            return (exponent * self.log()).exp()
        power = exponent.constant
        if power in (0, 1):
            return self if power else self.writer.term(1.0)
        if not self.parts:
            return self.writer.term(np.power(self.constant, power))
        if power < 0 or power % 1:
            self._within_domain(
                self.low > 0 or (self.low == 0 and power > 0) or (self.high < 0 and not power % 1)
            )
        size, text = self._factored(signed=not power % 1)
        parts = {f"({text})^({power!r})": float(np.power(size, power))}
        whole = self.whole and power > 0 and not power % 1
        return Term(self.writer, parts, 0.0, float(np.power(self.value, power)), whole=whole)

    def __abs__(self) -> "Term":
        if self.low >= 0 or self.high <= 0:
            return self if self.low >= 0 else -self
        if self.writer.pressed > 0:
            return self.maximum(-self)
        size, text = self._factored()
        top = max(-self.low, self.high)
        return Term(self.writer, {f"abs({text})": size}, 0.0, abs(self.value), 0.0, top, self.whole)

    def __mod__(self, other: "Term") -> "Term":
        if other.low <= 0:
            raise Unstatable("it takes a remainder by a value that may be zero or negative")
        whole = self.whole and other.whole
        times = self.writer.variable(
            -math.inf, math.inf, np.floor_divide(self.value, other.value), whole=True
        )
        left = self.writer.named(replace(self - other * times, low=0.0, high=other.high - whole))
        self.writer.require(left - other + float(whole))
        return left

    def _within_domain(self, always: bool) -> None:
        """SCIP keeps every expression defined, even one whose value a condition sets aside."""
        if self.writer.conditional and not always:
            raise Unstatable("a condition in it covers a value that may be undefined")

    def _factored(self, *, signed: bool = False) -> tuple[float, str]:
        """A number, positive unless `signed`, and an expression of moderate size that can be a factor."""
        if len(self.parts) == 1 and not self.constant:
            ((text, weight),) = self.parts.items()
            if signed or weight > 0:
                return weight, text
        weights = [abs(weight) for weight in self.parts.values()]
        if max(weights) > _WIDEST_FACTOR * min(weights):
            self.writer.doubt = _TOO_WIDE
        size = unit_for(max(abs(self.constant), *weights), 1 / LARGE)
        return size, f"({self.writer.text(self, 1 / size)})"

    def _through(self, name: str, function: Callable[[float], float]) -> "Term":
        if not self.parts:
            return self.writer.term(function(self.constant))
        return Term(self.writer, {f"{name}({self.writer.text(self)})": 1.0}, 0.0, float(function(self.value)))

    def exp(self) -> "Term":
        shift = self.high if self.high < -math.log(LARGE) else self.low if self.low > math.log(LARGE) else 0.0
        if self.high - shift > _MOST_EXPONENT and self.writer.nested:
            self.writer.doubt = _TOO_WIDE
        power = (self - shift)._through("exp", np.exp)
        return replace(power, low=max(power.low, 0.0)) * float(np.exp(shift))

    def log(self) -> "Term":
        self._within_domain(self.low > 0)
        size = unit_for(max(map(abs, (self.constant, *self.parts.values()))), 1 / LARGE)
        return (self / size)._through("log", np.log) + math.log(size)

    def sin(self) -> "Term":
        return self._through("sin", np.sin)

    def cos(self) -> "Term":
        return self._through("cos", np.cos)

    def tanh(self) -> "Term":
        if self.high > _MOST_EXPONENT / 2:
            self.writer.doubt = _TOO_WIDE
        return 1 - 2 / ((2 * self).exp() + 1)

    def cbrt(self) -> "Term":
        if self.low >= 0:
            return self ** (1 / 3)
        return self.inverted(np.cbrt, lambda root: root**3.0 - self, math.inf)

    def hypot(self, other: "Term") -> "Term":
        return replace(self**2.0 + other**2.0, low=0.0) ** 0.5

    def inverted(
        self, inverse: Callable[[float], float], gap: Callable[["Term"], "Term"], most: float
    ) -> "Term":
        """The value at which `gap` is zero. `inverse` gives it, for values up to `most` in size."""
        self._within_domain(-most <= self.low and self.high <= most)
        ends = sorted(float(inverse(np.clip(end, -most, most))) for end in (self.low, self.high))
        found = self.writer.variable(ends[0], ends[1], inverse(self.value))
        self.writer.require(gap(found), equal=True)
        return found

    def maximum(self, other: "Term", sign: int = 1) -> "Term":
        """With `sign` -1, the minimum."""
        writer, lead = self.writer, (self - other) * sign
        if lead.low >= 0 or lead.high <= 0:
            return self if lead.low >= 0 else other
        pick = max if sign > 0 else min
        ends = pick(self.low, other.low), pick(self.high, other.high)
        extreme = writer.variable(*ends, pick(self.value, other.value))
        for each in (self, other):
            writer.require((each - extreme) * sign)
        if writer.pressed != sign:
            first = writer.variable(0.0, 1.0, lead.value >= 0, whole=True)
            writer.require_if(first, replace((extreme - self) * sign, high=-lead.low))
            writer.require_if(1 - first, replace((extreme - other) * sign, high=lead.high))
        return extreme

    def is_negative(self, *, or_zero: bool = False) -> "Term":
        """1 if it is, and otherwise 0."""
        always, sometimes, now = (
            end <= 0 if or_zero else end < 0 for end in (self.high, self.low, self.value)
        )
        if always or not sometimes:
            return self.writer.term(float(always))
        holds = self.writer.variable(0.0, 1.0, now, whole=True)
        self.writer.require_if(holds, self + float(self.whole and not or_zero))
        self.writer.require_if(1 - holds, float(self.whole and or_zero) - self)
        return holds

    def is_zero(self) -> "Term":
        zero = self.is_negative(or_zero=True) - self.is_negative()
        self.writer.require(-zero)
        return replace(zero, low=max(zero.low, 0.0))

    def choose(self, then: "Term", otherwise: "Term") -> "Term":
        test = self if self.whole and self.low > -1 and self.high < 2 else 1 - self.is_zero()
        return test * then + (1 - test) * otherwise

    def floor(self) -> "Term":
        return self._whole_near(np.floor, 0.0)

    def rounded(self) -> "Term":
        return self._whole_near(np.rint, 0.5)

    def _whole_near(self, function: Callable[[float], float], above: float) -> "Term":
        """A whole number that is at most `above` more than it, and at most the rest of 1 less."""
        if self.whole:
            return self
        near = self.writer.variable(function(self.low), function(self.high), function(self.value), whole=True)
        self.writer.require(near - self - above)
        self.writer.require(self - near - (1 - above))
        return near

    def interpolated(self, knots: list[float], heights: list[float]) -> "Term":
        bends = np.diff([0, *(np.diff(heights) / np.diff(knots)), 0]).tolist()
        writer, pressed, hinges = self.writer, self.writer.pressed, []
        base = self if self.linear else writer.named(self)
        for bend, knot in zip(bends, knots, strict=True):
            writer.pressed = pressed if bend > 0 else -pressed
            hinges += [(bend, (base - knot).maximum(writer.term(0.0)))] if bend else []
        return writer.total(hinges) + heights[0]


def _is_variable(text: str) -> bool:
    return text[0] == "<" and text.find(">") == len(text) - 1


@dataclass(eq=False)
class Writer:
    """Collects variables and rows. The first three fields describe the operation that is being written."""

    pressed: int = 0
    """1 if a smaller value of it is never worse, -1 if a larger one is not, and otherwise 0."""
    conditional: bool = False
    """Whether a design may leave it undefined and still be feasible."""
    nested: bool = False
    """Whether it is the argument of another."""
    doubt: str = ""
    """Why SCIP's bound cannot be relied on, though its designs may be of use."""
    variables: list[tuple[float, float, bool]] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    reach: dict[str, float] = field(default_factory=dict)
    """The greatest size of each part, where that is known."""

    def term(self, value: Term | float) -> Term:
        if isinstance(value, Term):
            return value
        if not math.isfinite(value := float(value)):
            raise Unstatable("it holds a number that is infinite or undefined")
        return Term(self, {}, value, value, value, value, value.is_integer())

    def total(self, weighted: Iterable[tuple[float, Term]]) -> Term:
        parts: dict[str, float] = {}
        constant = value = low = high = 0.0
        whole = True
        for weight, term in weighted:
            if not weight:
                continue
            for text, own in term.parts.items():
                parts[text] = parts.get(text, 0.0) + weight * own
            constant, value = constant + weight * term.constant, value + weight * term.value
            low += weight * (term.low if weight > 0 else term.high)
            high += weight * (term.high if weight > 0 else term.low)
            whole = whole and term.whole and not weight % 1
        if not all(parts.values()):
            parts = {text: weight for text, weight in parts.items() if weight}
        return Term(self, parts, constant, value, low, high, whole) if parts else self.term(constant)

    def variable(
        self, low: float, high: float, value: float, *, whole: bool = False, size: float = 0
    ) -> Term:
        """`size` is its usual size, if its bounds do not tell."""
        if whole:
            low, high = float(np.ceil(low)), float(np.floor(high))
        widest = max(-low, high)
        unit = 1.0 if whole else unit_for(size or (widest if widest < _MOST_BIG_M else abs(value) + 1))
        name = f"<v{len(self.variables)}>"
        self.variables.append((low / unit, high / unit, whole))
        self.values.append(float(value) / unit)
        self.reach[name] = widest / unit
        return Term(self, {name: unit}, 0.0, float(value), low, high, whole)

    def named(self, term: Term) -> Term:
        """A variable that equals the term."""
        variable = self.variable(term.low, term.high, term.value)
        self.require(term - variable, equal=True)
        return replace(variable, whole=term.whole)

    def one_of(self, count: int, chosen: int) -> list[Term]:
        picks = [self.variable(0.0, 1.0, each == chosen, whole=True) for each in range(count)]
        self.require(self.total((1.0, pick) for pick in picks) - 1, equal=True)
        return picks

    def require(self, excess: Term, *, equal: bool = False) -> None:
        """That it be at most zero, or zero."""
        sizes = [abs(weight) for weight in excess.parts.values()] or [1.0]
        # A row is scaled down only as far as leaves its least term clear of the tolerances.
        factor = 1 / min(unit_for(max(sizes), 1.0), unit_for(min(sizes), 0.0, 1.0))
        body = replace(excess, constant=0.0)
        text = self.text(body, factor, "" if body.linear else "*") if body.parts else "0<v0>"
        kind, limit = "linear" if body.linear else "nonlinear", -excess.constant * factor
        if abs(limit) > _MOST_COEFFICIENT**2 and (equal or limit < 0):
            self.doubt = _TOO_WIDE
        self.rows.append(f"[{kind}] <r{len(self.rows)}>: {text} {'==' if equal else '<='} {limit!r};")

    def require_if(self, binary: Term, excess: Term) -> None:
        if excess.high > 0:
            self.require(
                excess - (1 - binary) * excess.high if excess.high < _MOST_BIG_M else binary * excess
            )

    def text(self, term: Term, factor: float = 1.0, times: str = "*") -> str:
        self.check(term, factor)
        words = [f"{weight * factor:+.17g}{times}{text}" for text, weight in term.parts.items()]
        return " ".join([*words, f"{term.constant * factor:+.17g}"] if term.constant else words)

    def check(self, term: Term, factor: float) -> None:
        for text, weight in term.parts.items():
            size = abs(weight * factor)
            if not size < _MOST_COEFFICIENT**2:
                raise Unstatable(_TOO_WIDE)
            lost = size < _LEAST_COEFFICIENT < size * self.reach.get(text, math.inf) / 10
            if lost or size > _MOST_COEFFICIENT:
                self.doubt = _TOO_WIDE

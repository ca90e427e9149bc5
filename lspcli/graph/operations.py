"""The table of element-by-element operations. Each is defined here once, for every pass over the graph.

A condition is a float, 0 or 1, because numexpr's arithmetic on booleans is not NumPy's.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from lspcli.graph import interval_rules as rules
from lspcli.graph import special_functions as functions
from lspcli.graph.interval_rules import Interval, Shape
from lspcli.graph.scip_terms import Term
from lspcli.graph.special_functions import special
from lspcli.model.arrays import Floats

Function = Callable[..., Any]
_LN2, _LN10, _ERF_SLOPE = math.log(2), math.log(10), 2 / math.sqrt(math.pi)


@dataclass(frozen=True)
class Operation:
    """`slopes` and `seconds` are given the arguments and then the value."""

    value: Function
    arguments: str = "x"
    """Their names, as a hint shows them."""
    names: tuple[str, ...] = ()
    """What an expression may call it."""
    text: str | None = None
    """The numexpr form, if it has one that agrees with NumPy."""
    slopes: Callable[..., tuple[Any, ...]] | None = None
    """The derivative by each argument. A step has none."""
    seconds: Callable[..., tuple[Any, ...]] | None = None
    """The second derivatives: (xx,), (aa, ab, bb) and so on. What is straight between its kinks has none."""
    interval: Callable[..., Interval] = rules.anything
    """Holds every value that it takes within its arguments' intervals."""
    narrow: Callable[..., tuple[Interval, ...]] | None = None
    """Given an interval of its value and then its arguments': where each argument must then lie."""
    shape: Callable[..., Shape] = rules.shapeless
    """Its curvature and monotonicity within its arguments' intervals."""
    scip: Callable[..., Term] | None = None
    """Its form for the global solver SCIP, if it has one."""

    @property
    def arity(self) -> int:
        return self.arguments.count(",") + 1


def unary(
    value: Function,
    names: str,
    slope: Callable[[Floats, Floats], Any],
    second: Callable[[Floats, Floats], Any] | None,
    *,
    trend: tuple[int, int] = (1, 1),
    bend: tuple[int, int] = (0, 0),
    domain: tuple[float, float] = (-math.inf, math.inf),
    inverse: Function | None = None,
    numexpr: str | None = None,
    scip: Callable[[Term], Term] | None = None,
) -> Operation:
    """A function that is monotonic on each side of zero.

    `trend` and `bend` give the signs of its slope and its curvature below zero and above, or 0 for neither.
    `inverse` undoes it, above zero if it has a valley there.
    """
    curve = rules.Curve(value, trend, bend, domain, inverse)
    return Operation(
        value,
        names=tuple(names.split()),
        text=numexpr and numexpr + "({})",
        slopes=lambda x, y: (slope(x, y),),
        seconds=second and (lambda x, y: (second(x, y),)),
        interval=curve.interval,
        narrow=curve.narrow,
        shape=curve.shape,
        scip=scip,
    )


def _step(value: Function, name: str, scip: Callable[[Term], Term], text: str | None = None) -> Operation:
    return Operation(
        value, names=(name,), text=text, interval=lambda x: Interval(value(x.low), value(x.high)), scip=scip
    )


def _test(sign: str, compare: Callable[..., Any]) -> Operation:
    return Operation(
        lambda a, b: compare(a, b).astype(np.float64),
        "a, b",
        text=f"where({{}} {sign} {{}}, 1.0, 0.0)",
        interval=partial(rules.within, 0.0, 1.0),
        scip=lambda a, b: _SCIP_TESTS[sign](a - b),
    )


def _logarithm(value: Function, names: str, per: float) -> Operation:
    return unary(
        value,
        names,
        lambda x, y: 1 / (per * x),
        lambda x, y: -1 / (per * x * x),
        bend=(-1, -1),
        domain=(0, math.inf),
        inverse=lambda y: np.exp(per * y),
        numexpr=names.split()[0],
        scip=lambda x: x.log() / per,
    )


def _wave(value: Function, name: str, slope: Function, crest: float) -> Operation:
    return replace(
        unary(value, name, lambda x, y: slope(x), lambda x, y: -y, numexpr=name, scip=getattr(Term, name)),
        interval=partial(rules.wave, value, crest),
        narrow=None,
        shape=partial(rules.wave_shape, value, crest),
    )


def _power_slopes(a: Floats, b: Floats, y: Floats) -> tuple[Floats, Floats]:
    return b * a ** (b - 1), y * np.log(np.where(a > 0, a, 1.0))


def _power_seconds(a: Floats, b: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    log = np.log(np.where(a > 0, a, 1.0))
    return b * (b - 1) * a ** (b - 2), a ** (b - 1) * (1 + b * log), y * log * log


def _angle_seconds(a: Floats, b: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    fourth = (a * a + b * b) ** 2
    return -2 * a * b / fourth, (a * a - b * b) / fourth, 2 * a * b / fourth


def _table(xs: Floats, ys: Floats) -> Operation:
    """`interp` in one table. At a knot it has the slope that follows, and at the last, the one before."""
    rates = np.concatenate([[0.0], np.diff(ys) / np.diff(xs), [0.0]])
    edges = np.append(xs[:-1], np.nextafter(xs[-1], np.inf))
    return Operation(
        lambda x: np.interp(x, xs, ys),
        slopes=lambda x, y: (rates[np.searchsorted(edges, x, side="right")],),
        interval=partial(rules.within, ys.min(), ys.max()),
        shape=partial(rules.table_shape, edges, rates),
        scip=lambda x: x.interpolated(xs.tolist(), ys.tolist()),
    )


TESTS = {"<": np.less, "<=": np.less_equal, "==": np.equal, "!=": np.not_equal}
_SCIP_TESTS: dict[str, Callable[[Term], Term]] = {
    "<": Term.is_negative,
    "<=": lambda x: x.is_negative(or_zero=True),
    "==": Term.is_zero,
    "!=": lambda x: 1 - x.is_zero(),
}
_POSITIVE, _UNIT = (0, math.inf), (-1, 1)
_digamma = special("digamma")

# fmt: off
OPERATIONS: dict[str, Operation] = {
    "+": Operation(np.add, "a, b", text="({} + {})", slopes=lambda a, b, y: (1.0, 1.0),
        interval=rules.add, shape=partial(rules.fixed_shape, 0, (1, 1)), scip=operator.add),
    "-": Operation(np.subtract, "a, b", text="({} - {})", slopes=lambda a, b, y: (1.0, -1.0),
        interval=lambda a, b: rules.add(a, -b), shape=partial(rules.fixed_shape, 0, (1, -1)),
        scip=operator.sub),
    "neg": Operation(np.negative, text="(-{})", slopes=lambda x, y: (-1.0,),
        interval=lambda x: -x, shape=partial(rules.fixed_shape, 0, (-1,)), scip=operator.neg),
    "*": Operation(np.multiply, "a, b", text="({} * {})",
        slopes=lambda a, b, y: (b, a), seconds=lambda a, b, y: (0.0, 1.0, 0.0),
        interval=rules.multiply, narrow=rules.narrow_product, shape=rules.product_shape, scip=operator.mul),
    "/": Operation(np.divide, "a, b", text="({} / {})",
        slopes=lambda a, b, y: (1 / b, -y / b), seconds=lambda a, b, y: (0.0, -1 / (b * b), 2 * y / (b * b)),
        interval=rules.divide, narrow=rules.narrow_quotient, shape=rules.quotient_shape,
        scip=operator.truediv),
    "**": Operation(np.power, "base, exponent", ("pow", "power"), "({} ** {})",
        slopes=_power_slopes, seconds=_power_seconds,
        interval=rules.power, narrow=rules.narrow_power, shape=rules.power_shape, scip=operator.pow),
    "square": unary(np.square, "", lambda x, y: 2 * x, lambda x, y: 2.0,
        trend=(-1, 1), bend=(1, 1), inverse=np.sqrt, scip=lambda x: x**2.0),
    "%": Operation(np.mod, "a, b", slopes=lambda a, b, y: (1.0, -np.floor(a / b)),
        interval=lambda a, b: Interval(np.minimum(b.low, 0), np.maximum(b.high, 0)), scip=operator.mod),
    "abs": unary(np.abs, "abs", lambda x, y: np.sign(x), None,
        trend=(-1, 1), bend=(1, 1), inverse=np.positive, numexpr="abs", scip=abs),
    "maximum": Operation(np.maximum, "a, b", text="maximum({}, {})", slopes=lambda a, b, y: (a >= b, a < b),
        interval=rules.maximum, narrow=rules.narrow_maximum, shape=partial(rules.fixed_shape, 1, (1, 1)),
        scip=Term.maximum),
    "minimum": Operation(np.minimum, "a, b", text="minimum({}, {})", slopes=lambda a, b, y: (a <= b, a > b),
        interval=lambda a, b: -rules.maximum(-a, -b), shape=partial(rules.fixed_shape, -1, (1, 1)),
        narrow=lambda y, a, b: tuple(-each for each in rules.narrow_maximum(-y, -a, -b)),
        scip=lambda a, b: a.maximum(b, -1)),
    "where": Operation(lambda test, a, b: np.where(test != 0, a, b), "condition, a, b", ("where",),
        "where({} != 0.0, {}, {})", slopes=lambda test, a, b, y: (0.0, test != 0, test == 0),
        interval=lambda test, a, b: a.hull(b), shape=partial(rules.fixed_shape, 0, (0, 1, 1)),
        scip=Term.choose),
    **{sign: _test(sign, compare) for sign, compare in TESTS.items()},
    "floor": _step(np.floor, "floor", Term.floor, "floor({})"),
    "ceil": _step(np.ceil, "ceil", lambda x: -(-x).floor(), "ceil({})"),
    "round": _step(np.rint, "round", Term.rounded),
    "sign": _step(np.sign, "sign", lambda x: (-x).is_negative() - x.is_negative()),
    "sqrt": unary(np.sqrt, "sqrt", lambda x, y: 0.5 / y, lambda x, y: -0.25 / (x * y),
        bend=(-1, -1), domain=_POSITIVE, inverse=np.square, numexpr="sqrt", scip=lambda x: x**0.5),
    "cbrt": unary(np.cbrt, "cbrt", lambda x, y: 1 / (3 * y * y), lambda x, y: -2 / (9 * x * y * y),
        bend=(1, -1), inverse=lambda y: y**3, scip=Term.cbrt),
    "exp": unary(np.exp, "exp", lambda x, y: y, lambda x, y: y, bend=(1, 1), inverse=np.log, numexpr="exp",
        scip=Term.exp),
    "expm1": unary(np.expm1, "expm1", lambda x, y: np.exp(x), lambda x, y: np.exp(x),
        bend=(1, 1), inverse=np.log1p, numexpr="expm1", scip=lambda x: x.exp() - 1),
    "log": _logarithm(np.log, "log ln", 1.0),
    "log10": _logarithm(np.log10, "log10", _LN10),
    "log2": _logarithm(np.log2, "log2", _LN2),
    "log1p": unary(np.log1p, "log1p", lambda x, y: 1 / (1 + x), lambda x, y: -1 / (1 + x) ** 2,
        bend=(-1, -1), domain=(-1, math.inf), inverse=np.expm1, numexpr="log1p",
        scip=lambda x: (1 + x).log()),
    "sin": _wave(np.sin, "sin", np.cos, math.pi / 2),
    "cos": _wave(np.cos, "cos", lambda x: -np.sin(x), 0.0),
    "tan": replace(
        unary(np.tan, "tan", lambda x, y: 1 + y * y, lambda x, y: 2 * y * (1 + y * y), numexpr="tan"),
        interval=rules.tangent, narrow=None, shape=rules.shapeless, scip=lambda x: x.sin() / x.cos()),
    "arcsin": unary(np.arcsin, "asin arcsin", lambda x, y: (1 - x * x) ** -0.5,
        lambda x, y: x * (1 - x * x) ** -1.5, bend=(-1, 1), domain=_UNIT, inverse=np.sin, numexpr="arcsin",
        scip=lambda x: x.inverted(np.arcsin, lambda y: y.sin() - x, 1.0)),
    "arccos": unary(np.arccos, "acos arccos", lambda x, y: -((1 - x * x) ** -0.5),
        lambda x, y: -x * (1 - x * x) ** -1.5,
        trend=(-1, -1), bend=(1, -1), domain=_UNIT, inverse=np.cos, numexpr="arccos",
        scip=lambda x: x.inverted(np.arccos, lambda y: y.cos() - x, 1.0)),
    "arctan": unary(np.arctan, "atan arctan", lambda x, y: 1 / (1 + x * x),
        lambda x, y: -2 * x / (1 + x * x) ** 2, bend=(1, -1), inverse=np.tan, numexpr="arctan",
        scip=lambda x: x.inverted(np.arctan, lambda y: y.sin() - x * y.cos(), math.inf)),
    "sinh": unary(np.sinh, "sinh", lambda x, y: np.cosh(x), lambda x, y: y,
        bend=(-1, 1), inverse=np.arcsinh, numexpr="sinh", scip=lambda x: (x.exp() - (-x).exp()) / 2),
    "cosh": unary(np.cosh, "cosh", lambda x, y: np.sinh(x), lambda x, y: y,
        trend=(-1, 1), bend=(1, 1), inverse=np.arccosh, numexpr="cosh",
        scip=lambda x: (x.exp() + (-x).exp()) / 2),
    "tanh": unary(np.tanh, "tanh", lambda x, y: np.cosh(x) ** -2.0, lambda x, y: -2 * y * np.cosh(x) ** -2.0,
        bend=(1, -1), inverse=np.arctanh, numexpr="tanh", scip=Term.tanh),
    "arcsinh": unary(np.arcsinh, "asinh arcsinh", lambda x, y: (1 + x * x) ** -0.5,
        lambda x, y: -x * (1 + x * x) ** -1.5, bend=(1, -1), inverse=np.sinh, numexpr="arcsinh",
        scip=lambda x: x.inverted(np.arcsinh, lambda y: (y.exp() - (-y).exp()) / 2 - x, math.inf)),
    "arccosh": unary(np.arccosh, "acosh arccosh", lambda x, y: (x * x - 1) ** -0.5,
        lambda x, y: -x * (x * x - 1) ** -1.5,
        bend=(-1, -1), domain=(1, math.inf), inverse=np.cosh, numexpr="arccosh",
        scip=lambda x: (x + (x - 1) ** 0.5 * (x + 1) ** 0.5).log()),
    "arctanh": unary(np.arctanh, "atanh arctanh", lambda x, y: 1 / (1 - x * x),
        lambda x, y: 2 * x / (1 - x * x) ** 2,
        bend=(-1, 1), domain=_UNIT, inverse=np.tanh, numexpr="arctanh",
        scip=lambda x: ((1 + x).log() - (1 - x).log()) / 2),
    "erf": unary(special("erf"), "erf", lambda x, y: _ERF_SLOPE * np.exp(-x * x),
        lambda x, y: -2 * _ERF_SLOPE * x * np.exp(-x * x), bend=(1, -1), inverse=special("erfinv")),
    "erfc": unary(special("erfc"), "erfc", lambda x, y: -_ERF_SLOPE * np.exp(-x * x),
        lambda x, y: 2 * _ERF_SLOPE * x * np.exp(-x * x), trend=(-1, -1),
        bend=(-1, 1), inverse=special("erfcinv")),
    "normcdf": unary(special("ndtr"), "normcdf", lambda x, y: functions.bell(x),
        lambda x, y: -x * functions.bell(x), bend=(1, -1), inverse=special("ndtri")),
    "norminv": unary(special("ndtri"), "norminv", lambda x, y: 1 / functions.bell(y),
        lambda x, y: y / functions.bell(y) ** 2, domain=(0, 1), inverse=special("ndtr")),
    "gamma": Operation(special("gamma"), names=("gamma",), slopes=lambda x, y: (y * _digamma(x),),
        seconds=lambda x, y: (y * (_digamma(x) ** 2 + functions.trigamma(x)),),
        interval=partial(functions.gamma_interval, special("gamma")), shape=functions.gamma_shape),
    "lgamma": Operation(special("gammaln"), names=("lgamma",), slopes=lambda x, y: (_digamma(x),),
        seconds=lambda x, y: (functions.trigamma(x),),
        interval=partial(functions.gamma_interval, special("gammaln")), shape=functions.gamma_shape),
    "besselj": Operation(special("jv"), "n, x", ("besselj",),
        slopes=functions.bessel_slopes, seconds=functions.bessel_seconds, interval=functions.bessel_interval),
    "voigt": Operation(functions.voigt, "x, sigma, gamma", ("voigt",), slopes=functions.voigt_slopes,
        seconds=functions.voigt_seconds, interval=functions.voigt_interval),
    "lambertw": unary(functions.lambert, "lambertw", lambda x, y: np.exp(-y) / (1 + y),
        lambda x, y: -np.exp(-2 * y) * (2 + y) / (1 + y) ** 3, bend=(-1, -1),
        domain=(functions.BRANCH_POINT, math.inf), inverse=lambda y: y * np.exp(y)),
    "lambertw_exp": Operation(functions.lambert_exp, "factor, exponent", slopes=functions.lambert_exp_slopes,
        seconds=functions.lambert_exp_seconds, interval=functions.lambert_exp_interval),
    "hypot": Operation(np.hypot, "a, b", ("hypot",), slopes=lambda a, b, y: (a / y, b / y),
        seconds=lambda a, b, y: (b * b / y**3, -a * b / y**3, a * a / y**3),
        interval=rules.hypot, narrow=lambda y, a, b: (Interval(-y.high, y.high),) * 2,
        shape=lambda a, b: Shape(1, (a.sign, b.sign)), scip=Term.hypot),
    "arctan2": Operation(np.arctan2, "y, x", ("atan2", "arctan2"), "arctan2({}, {})",
        slopes=lambda a, b, y: (b / (a * a + b * b), -a / (a * a + b * b)), seconds=_angle_seconds,
        interval=partial(rules.within, -math.pi, math.pi)),
}
# fmt: on


def operation(op: str, detail: Any) -> Operation | None:
    """What a node does, if it works element by element. For `interp` that depends on its table."""
    return _table(*detail) if op == "interp" else OPERATIONS.get(op)

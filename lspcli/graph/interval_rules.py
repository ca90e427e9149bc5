"""Interval arithmetic, and what it shows of curvature, for the entries of the table of operations.

An interval covers the values at which an operation is defined. Ends are not rounded outwards here.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Mask


@dataclass(frozen=True)
class Interval:
    """One interval for each element."""

    low: Floats
    high: Floats

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __getitem__(self, where: Any) -> "Interval":
        return Interval(self.low[where], self.high[where])

    def __abs__(self) -> "Interval":
        return Interval(np.maximum(np.maximum(self.low, -self.high), 0), np.maximum(-self.low, self.high))

    @property
    def sign(self) -> Any:
        """1 where it holds nothing below zero, -1 where nothing above, and otherwise 0."""
        return np.where(self.low >= 0, 1, np.where(self.high <= 0, -1, 0))

    @property
    def fixed(self) -> Mask:
        return self.low == self.high

    def hull(self, other: "Interval") -> "Interval":
        return Interval(np.minimum(self.low, other.low), np.maximum(self.high, other.high))

    def meet(self, other: "Interval") -> "Interval":
        """The common part. An end that is NaN says nothing."""
        return Interval(np.fmax(self.low, other.low), np.fmin(self.high, other.high))

    def only(self, known: Mask) -> "Interval":
        return Interval(np.where(known, self.low, -np.inf), np.where(known, self.high, np.inf))


class Shape(NamedTuple):
    """`bend` is 1 where convex and -1 where concave; `trends` are 1 where it rises with that argument and
    -1 where it falls. 0 is for neither. An argument whose interval is one number counts as a constant.
    """

    bend: Any
    trends: tuple[Any, ...]


def _spanning(*values: Floats) -> Interval:
    return Interval(reduce(np.fmin, values), reduce(np.fmax, values))


def within(low: float, high: float, *args: Interval) -> Interval:
    return Interval(np.full_like(args[0].low, low), np.full_like(args[0].low, high))


def anything(*args: Interval) -> Interval:
    return within(-math.inf, math.inf, *args)


def shapeless(*args: Interval) -> Shape:
    return Shape(0, (0,) * len(args))


def fixed_shape(bend: int, trends: tuple[int, ...], *args: Interval) -> Shape:
    return Shape(bend, trends)


def _by_side(x: Interval, below: Any, above: Any) -> Any:
    return np.where(x.low >= 0, above, np.where(x.high <= 0, below, np.where(below == above, above, 0)))


def _either_sign(size: Interval, x: Interval) -> Interval:
    """Where `x` lies, given the interval of its absolute value."""
    return Interval(
        np.where(x.low > -size.low, size.low, -size.high), np.where(x.high < size.low, -size.low, size.high)
    )


@dataclass(frozen=True)
class Curve:
    """The rules of a function that is monotonic on each side of zero."""

    value: Callable[..., Floats]
    trend: tuple[int, int]
    bend: tuple[int, int]
    domain: tuple[float, float]
    inverse: Callable[..., Floats] | None

    def interval(self, x: Interval) -> Interval:
        low, high = np.clip(x.low, *self.domain), np.clip(x.high, *self.domain)
        return _spanning(self.value(low), self.value(high), self.value(np.clip(0.0, low, high)))

    def narrow(self, y: Interval, x: Interval) -> tuple[Interval]:
        domain = within(*self.domain, x)
        if self.inverse is None:
            return (domain,)
        whole = self.interval(domain)
        y = y.meet(whole)
        # Where the function has all but reached a limit, its rounded value says nothing of the argument.
        reached = np.isclose([y.low, y.high], [whole.low, whole.high], 1e-6, 1e-300)
        ends = np.array([self.inverse(y.low), self.inverse(y.high)])
        low, high = np.where(reached | np.isinf(ends), np.nan, ends)
        if self.trend == (-1, 1):
            return (_either_sign(Interval(np.fmax(low, 0.0), np.fmin(high, np.inf)), x),)
        return (domain.meet(Interval(low, high) if self.trend[1] > 0 else Interval(high, low)),)

    def shape(self, x: Interval) -> Shape:
        return Shape(_by_side(x, *self.bend), (_by_side(x, *self.trend),))


def add(a: Interval, b: Interval) -> Interval:
    return Interval(a.low + b.low, a.high + b.high)


def multiply(a: Interval, b: Interval) -> Interval:
    # An infinite end is never reached, so times zero it gives zero.
    corners = np.array([p * q for p in (a.low, a.high) for q in (b.low, b.high)])
    corners[np.isnan(corners)] = 0.0
    return _spanning(*corners)


def reciprocal(x: Interval) -> Interval:
    # At an upper end of zero a design gets plus infinity, which a function such as tanh makes finite again.
    found = Interval(np.where(x.high == 0, -np.inf, 1 / x.high), np.where(x.low == 0, np.inf, 1 / x.low))
    return found.only((x.low >= 0) | (x.high < 0))


def divide(a: Interval, b: Interval) -> Interval:
    return multiply(a, reciprocal(b))


def _factor(product: Interval, other: Interval) -> Interval:
    nonzero = (product.low > 0) | (product.high < 0) | (other.low > 0) | (other.high < 0)
    return divide(product, other).only(nonzero)


def narrow_product(y: Interval, a: Interval, b: Interval) -> tuple[Interval, Interval]:
    return _factor(y, b), _factor(y, a)


def narrow_quotient(y: Interval, a: Interval, b: Interval) -> tuple[Interval, Interval]:
    # An infinite quotient may vanish again further on, as in 1 / (a / 0).
    return multiply(y, b).only(np.isfinite(y.low) & np.isfinite(y.high) | (b.low * b.high > 0)), _factor(a, y)


def product_shape(a: Interval, b: Interval) -> Shape:
    return Shape(0, (b.sign, a.sign))


def quotient_shape(a: Interval, b: Interval) -> Shape:
    return Shape(a.sign * b.sign * a.fixed, (b.sign, -a.sign * np.abs(b.sign)))


def _parity(exponent: Interval) -> tuple[Mask, Mask]:
    """Where it is one even number, and where one odd number. With any other, a base cannot be negative."""
    return exponent.fixed & (exponent.low % 2 == 0), exponent.fixed & (exponent.low % 2 == 1)


def _positive_power(a: Interval, b: Interval) -> Interval:
    return _spanning(*((np.maximum(p, 0.0) + 0.0) ** q for p in (a.low, a.high) for q in (b.low, b.high)))


def power(a: Interval, b: Interval) -> Interval:
    even, odd = _parity(b)
    above, below, both = (_positive_power(each, b) for each in (a, -a, abs(a)))
    signed = _spanning(
        *(np.where(a.high >= 0, end, np.nan) for end in (above.low, above.high)),
        *(np.where(a.low < 0, -end, np.nan) for end in (below.low, below.high)),
    )
    # An exponent that varies passes through whole numbers, at which a negative base is allowed.
    mixed = (a.low < 0) & ~b.fixed
    return Interval(
        np.select([even, odd, mixed], [both.low, signed.low, -both.high], above.low),
        np.select([even | mixed, odd], [both.high, signed.high], above.high),
    )


def narrow_power(y: Interval, a: Interval, b: Interval) -> tuple[Interval, Interval]:
    even, odd = _parity(b)
    root = Interval(1 / b.low, 1 / b.low)
    size = _positive_power(y, root)
    either = _either_sign(size, a)
    low, high = (np.sign(end) * np.abs(end) ** root.low for end in (y.low, y.high))
    signed = odd & (a.low < 0)
    base = Interval(
        np.select([even, signed], [either.low, low], size.low),
        np.select([even, signed], [either.high, high], size.high),
    )
    exponent = _spanning(*(np.log(np.maximum(end, 0.0)) / np.log(a.low) for end in (y.low, y.high)))
    return (
        # A negative power of a large base rounds to zero.
        base.only(b.fixed & (b.low != 0) & ~((signed | (y.high == 0)) & (b.low < 0))),
        exponent.only(a.fixed & (a.low > 0) & (a.low != 1) & (y.high != 0)),
    )


def power_shape(a: Interval, b: Interval) -> Shape:
    even, odd = _parity(b)
    p, mirror = b.low, np.where(odd, -1, 1)
    bend, trend = np.where(p * (p - 1) >= 0, 1, -1), b.sign
    whole, pole = even | odd, (p < 0) & (a.sign == 0)
    bend = np.where(whole, _by_side(a, mirror * bend, bend) * ~pole, bend)
    trend = np.where(whole, _by_side(a, -mirror * trend, trend) * ~pole, trend * (b.fixed | (a.low >= 0)))
    growth = np.where(a.low >= 1, 1, np.where((a.low >= 0) & (a.high <= 1), -1, 0))
    return Shape(np.where(b.fixed, bend, a.fixed & (a.low > 0)), (trend, growth))


def maximum(a: Interval, b: Interval) -> Interval:
    return Interval(np.maximum(a.low, b.low), np.maximum(a.high, b.high))


def narrow_maximum(y: Interval, a: Interval, b: Interval) -> tuple[Interval, Interval]:
    first, second = (Interval(np.where(other.high < y.low, y.low, -np.inf), y.high) for other in (b, a))
    return first, second


def hypot(a: Interval, b: Interval) -> Interval:
    return Interval(np.hypot(abs(a).low, abs(b).low), np.hypot(abs(a).high, abs(b).high))


def _passes(x: Interval, phase: float, period: float) -> Mask:
    """Whether it may hold `phase` plus some whole number of periods."""
    rounding = 4e-16 * (abs(x).high + period)
    return ~(np.ceil((x.low - rounding - phase) / period) > (x.high + rounding - phase) / period)


def wave(value: Callable[..., Floats], crest: float, x: Interval) -> Interval:
    ends = _spanning(value(x.low), value(x.high))
    return Interval(
        np.where(_passes(x, crest + math.pi, math.tau), -1.0, ends.low),
        np.where(_passes(x, crest, math.tau), 1.0, ends.high),
    )


def wave_shape(value: Callable[..., Floats], crest: float, x: Interval) -> Shape:
    trend = np.where(_passes(x, crest, math.pi), 0, np.sign(value(x.high) - value(x.low)))
    return Shape(-wave(value, crest, x).sign, (trend,))


def tangent(x: Interval) -> Interval:
    return Interval(np.tan(x.low), np.tan(x.high)).only(~_passes(x, math.pi / 2, math.pi))


def table_shape(edges: Floats, rates: Floats, x: Interval) -> Shape:
    """`rates` are the slopes of the segments that `edges` part."""
    first = np.searchsorted(edges, x.low, side="right")
    last = np.maximum(np.searchsorted(edges, x.high, side="left"), first)

    def sign(values: Floats, end: Any) -> Any:
        rises, falls = (np.concatenate([[0], np.cumsum(each)]) for each in (values > 0, values < 0))
        return np.where(falls[end] == falls[first], 1, np.where(rises[end] == rises[first], -1, 0))

    return Shape(sign(np.diff(rates), last), (sign(rates, last + 1),))

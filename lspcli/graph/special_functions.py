"""Values, derivatives and intervals of special functions, for the table of operations."""

import math
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from lspcli.graph.interval_rules import Interval, Shape, within
from lspcli.model.arrays import Floats

BRANCH_POINT = -math.exp(-1)
_LEAST_GAMMA_AT = 1.4616321449683623
# This many widths out, the Voigt profile's recurrence loses digits and its series is good to rounding.
_VOIGT_FAR, _VOIGT_TERMS = 12.0, 16
# A Bessel function's slopes by its order have no closed form, so they are central differences of sixth order.
_ORDER_STEP = 0.005
_FIRST = (-1 / 60, 3 / 20, -3 / 4, 0, 3 / 4, -3 / 20, 1 / 60)
_SECOND = (1 / 90, -3 / 20, 3 / 2, -49 / 18, 3 / 2, -3 / 20, 1 / 90)


def special(name: str) -> Callable[..., Any]:
    """A function of `scipy.special`, which takes a third of a second to import, so only when it is used."""
    return lambda *args: getattr(import_module("scipy.special"), name)(*args)


def bell(x: Floats) -> Any:
    return np.exp(-x * x / 2) / math.sqrt(math.tau)


def trigamma(x: Floats) -> Any:
    """Below zero by reflection, since SciPy would add a term for each unit of the distance."""
    mirrored = special("zeta")(2, np.where(x > 0, x, 1 - x))
    return np.where(x > 0, mirrored, (math.pi / np.sin(math.pi * x)) ** 2 - mirrored)


def gamma_interval(value: Callable[..., Any], x: Interval) -> Interval:
    """Above zero it has one valley. Below, it has a pole at each whole number."""
    # SciPy's logarithm of gamma is NaN or infinite at infinity, by version.
    low, high = (np.clip(end, 0.0, 1e300) + 0.0 for end in (x.low, x.high))
    highest = np.where(x.high > 1e300, np.inf, np.maximum(value(low), value(high)))
    return Interval(value(np.clip(_LEAST_GAMMA_AT, low, high)), highest).only(x.low >= 0)


def gamma_shape(x: Interval) -> Shape:
    falls = (x.low >= 0) & (x.high <= _LEAST_GAMMA_AT)
    return Shape(1 * (x.low >= 0), (np.where(x.low >= _LEAST_GAMMA_AT, 1, -1 * falls),))


def _bessel_by_x(n: Floats, x: Floats) -> Any:
    return (special("jv")(n - 1, x) - special("jv")(n + 1, x)) / 2


def _by_order(function: Callable[..., Any], n: Floats, x: Floats, weights: tuple[float, ...]) -> Any:
    steps = (np.arange(7) - 3) * _ORDER_STEP
    return sum(w * function(n + step, x) for step, w in zip(steps, weights, strict=True) if w) / _ORDER_STEP


def bessel_slopes(n: Floats, x: Floats, y: Floats) -> tuple[Any, ...]:
    return _by_order(special("jv"), n, x, _FIRST), _bessel_by_x(n, x)


def bessel_seconds(n: Floats, x: Floats, y: Floats) -> tuple[Any, ...]:
    by_x = (special("jv")(n - 2, x) - 2 * y + special("jv")(n + 2, x)) / 4
    return _by_order(special("jv"), n, x, _SECOND) / _ORDER_STEP, _by_order(_bessel_by_x, n, x, _FIRST), by_x


def bessel_interval(n: Interval, x: Interval) -> Interval:
    return within(-1.0, 1.0, x).only((n.low >= 0) | (n.fixed & (n.low % 1 == 0)))


def voigt(x: Floats, sigma: Floats, gamma: Floats) -> Any:
    return np.where((sigma < 0) | (gamma < 0), np.nan, special("voigt_profile")(x, sigma, gamma))


def voigt_interval(x: Interval, sigma: Interval, gamma: Interval) -> Interval:
    """Its peak is highest where it is narrowest."""
    peak = voigt(np.zeros_like(x.low), np.maximum(sigma.low, 0.0), np.maximum(gamma.low, 0.0))
    return Interval(np.zeros_like(peak), peak)


def _voigt_derivatives(x: Floats, sigma: Floats, gamma: Floats, most: int) -> list[Any]:
    """The profile is the real part of a function F of z = x + i gamma. These are F and its derivatives.

    F solves sigma^2 F' = i / pi - z F, and by the heat equation its slope by sigma is sigma F''.
    """
    z, variance = x + 1j * gamma, sigma * sigma
    near = [special("wofz")(z / (sigma * math.sqrt(2))) / (sigma * math.sqrt(math.tau))]
    for n in range(most):
        near.append((-z * near[n] - (n * near[n - 1] if n else -1j / math.pi)) / variance)
    far = np.abs(z) > _VOIGT_FAR * sigma
    inverse = 1 / np.broadcast_to(z, far.shape)[far]
    ratio = np.broadcast_to(variance, far.shape)[far] * inverse * inverse
    for n in range(1, most + 1):
        terms = [math.prod(range(1, 2 * k, 2)) * float(math.perm(2 * k + n, n)) for k in range(_VOIGT_TERMS)]
        near[n][far] = -1j / math.pi * (-inverse) ** (n + 1) * np.polyval(terms[::-1], ratio)
    return near


def voigt_slopes(x: Floats, sigma: Floats, gamma: Floats, y: Floats) -> tuple[Any, ...]:
    _, first, second = _voigt_derivatives(x, sigma, gamma, 2)
    return first.real, sigma * second.real, -first.imag


def voigt_seconds(x: Floats, sigma: Floats, gamma: Floats, y: Floats) -> tuple[Any, ...]:
    _, _, second, third, fourth = _voigt_derivatives(x, sigma, gamma, 4)
    by_sigma = second.real + sigma * sigma * fourth.real
    return second.real, sigma * third.real, -second.imag, by_sigma, -sigma * third.imag, -second.real


def lambert(x: Floats) -> Any:
    """The principal branch."""
    return np.where(x > BRANCH_POINT, special("lambertw")(x).real, np.where(x == BRANCH_POINT, -1.0, np.nan))


def lambert_exp(factor: Floats, exponent: Floats) -> Any:
    """W(factor * exp(exponent)), by Wright's omega function, which does not overflow."""
    logarithm = np.log(np.abs(factor)) + exponent
    value = special("wrightomega")(logarithm)
    return np.where(factor < 0, lambert(-np.exp(logarithm)), value) if np.any(factor < 0) else value


def _lambert_by_factor(factor: Floats, exponent: Floats, w: Floats) -> Any:
    return np.where(np.abs(w) > 1e-100, w / factor, np.exp(exponent)) / (1 + w)


def lambert_exp_slopes(factor: Floats, exponent: Floats, w: Floats) -> tuple[Any, ...]:
    return _lambert_by_factor(factor, exponent, w), w / (1 + w)


def lambert_exp_seconds(factor: Floats, exponent: Floats, w: Floats) -> tuple[Any, ...]:
    slope = _lambert_by_factor(factor, exponent, w)
    return -slope * slope * (2 + w) / (1 + w), slope / (1 + w) ** 2, w / (1 + w) ** 3


def lambert_exp_interval(factor: Interval, exponent: Interval) -> Interval:
    low = lambert_exp(factor.low, np.where(factor.low < 0, exponent.high, exponent.low))
    high = lambert_exp(factor.high, np.where(factor.high < 0, exponent.low, exponent.high))
    return Interval(np.fmax(low, -1.0), np.fmin(high, np.inf))

"""Every entry of the table of operations, against its own values. A new one needs no change here."""

from itertools import combinations_with_replacement

import numexpr
import numpy as np
import pytest
from numpy.testing import assert_allclose

from lspcli.graph import OPERATIONS, Interval, operation

KNOTS = {"zigzag": [[-2, -1, 0.5, 3], [1, -2, 4, 0]], "bowl": [[-2, -1, 0.5, 3], [1, 1, 2, 9]]}
ENTRIES = OPERATIONS | {name: operation("interp", np.array(knots, float)) for name, knots in KNOTS.items()}
SPECIAL = [0.0, 0.0, 1.0, -1.0, 2.0, -2.0, 3.0, -3.0, 0.5, -0.5, np.pi / 2, np.pi]
COUNT = 4000
# What the passes over intervals add to each end.
ROUNDING = 1e-13


@pytest.fixture(params=ENTRIES)
def entry(request):
    return ENTRIES[request.param]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def numbers(rng, also=()):
    ordinary = rng.normal(size=COUNT) * 10 ** rng.uniform(-2, 2, COUNT)
    return np.where(rng.random(COUNT) < 0.4, rng.choice([*SPECIAL, *also], COUNT), ordinary)


def intervals(rng):
    """Wide, open, narrow and of one number."""
    low, high = np.sort([numbers(rng), numbers(rng)], axis=0)
    kind = rng.random((3, COUNT))
    high = np.select([kind[0] < 0.25, kind[0] < 0.5], [low, low + rng.random(COUNT)], high)
    return Interval(np.where(kind[1] < 0.1, -np.inf, low), np.where(kind[2] < 0.1, np.inf, high))


def inside(rng, x):
    """At an end, at a special number or anywhere."""
    low = np.where(np.isinf(x.low), np.minimum(x.high, 0) - 10 ** rng.uniform(-2, 3, COUNT), x.low)
    high = np.where(np.isinf(x.high), np.maximum(x.low, 0) + 10 ** rng.uniform(-2, 3, COUNT), x.high)
    anywhere = low + rng.uniform(-0.1, 1.1, COUNT) * (high - low)
    return np.clip(np.where(rng.random(COUNT) < 0.3, numbers(rng), anywhere), low, high)


def outside(values, x):
    """An end that is NaN says nothing."""
    room = ROUNDING * np.abs(values)
    return (values < x.low - room) | (values > x.high + room)


def assert_none(wrong, *shown):
    assert not wrong.any(), [each[wrong.argmax()] for each in shown]


def nudged(args, at, by):
    return [arg + by * (place == at) for place, arg in enumerate(args)]


@pytest.mark.parametrize("name", [name for name, entry in OPERATIONS.items() if entry.text])
def test_the_numexpr_form_gives_the_same_values(name, rng):
    entry = OPERATIONS[name]
    args = {letter: numbers(rng, [np.nan, np.inf, -np.inf]) for letter in "abc"[: entry.arity]}
    found = numexpr.evaluate(entry.text.format(*args), args)
    assert_allclose(found, entry.value(*args.values()), rtol=1e-15)


def test_slopes_and_seconds_match_differences(entry, rng, differentiate):
    args = list(rng.uniform(-3, 3, (entry.arity, 400)))

    def slopes(args):
        found = entry.slopes(*args, entry.value(*args)) if entry.slopes else [0] * entry.arity
        return [each + 0 * entry.value(*args) for each in found]

    def check(found, function, at):
        expected, smooth = differentiate(lambda t: function(nudged(args, at, t)))
        assert smooth.sum() > 50
        assert_allclose((found + 0 * expected)[smooth], expected[smooth], rtol=1e-8, atol=1e-8)

    for at, slope in enumerate(slopes(args)):
        check(slope, lambda args: entry.value(*args), at)
    pairs = list(combinations_with_replacement(range(entry.arity), 2))
    seconds = entry.seconds(*args, entry.value(*args)) if entry.seconds else [0] * len(pairs)
    for (first, at), second in zip(pairs, seconds, strict=True):
        check(second, lambda args, first=first: slopes(args)[first], at)


def test_the_interval_holds_every_value(entry, rng):
    boxes = [intervals(rng) for _ in range(entry.arity)]
    found = entry.interval(*boxes)
    for _ in range(4):
        args = [inside(rng, box) for box in boxes]
        value = entry.value(*args)
        assert_none(np.isfinite(value) & outside(value, found), *args, value, *boxes, found)


@pytest.mark.parametrize("name", [name for name, entry in OPERATIONS.items() if entry.narrow])
def test_narrowing_keeps_every_point_whose_value_is_wanted(name, rng):
    entry = OPERATIONS[name]
    for _ in range(4):
        boxes = [intervals(rng) for _ in range(entry.arity)]
        args = [inside(rng, box) for box in boxes]
        value, other = entry.value(*args), intervals(rng)
        room = ROUNDING * np.abs(value) + 1e-300 * (value != 0)
        tight = Interval(value - room, value + room)
        for wanted in (tight, tight.hull(other)):
            for arg, found in zip(args, entry.narrow(wanted, *boxes), strict=True):
                assert_none(np.isfinite(value) & outside(arg, found), *args, wanted, *boxes, found)


def test_the_shape_holds_between_any_two_points(entry, rng):
    boxes = [intervals(rng) for _ in range(entry.arity)]
    bend, trends = entry.shape(*boxes)
    for _ in range(4):
        a, b = ([inside(rng, box) for box in boxes] for _ in "ab")
        start, end = entry.value(*a), entry.value(*b)
        middle = entry.value(*((p + q) / 2 for p, q in zip(a, b, strict=True)))
        room = 1e-11 * (np.abs(start) + np.abs(end) + np.abs(middle))
        assert_none(bend * (middle - (start + end) / 2) > room, *a, *b, *boxes)
        for at, trend in enumerate(trends):
            moved = entry.value(*a[:at], b[at], *a[at + 1 :])
            against = trend * np.sign(b[at] - a[at]) * (start - moved)
            assert_none(against > 1e-11 * (np.abs(start) + np.abs(moved)), *a, b[at], *boxes)

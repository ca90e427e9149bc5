"""Reading open bounds, `min`, `max` and `initial`."""

import json
from math import inf, nan

import numpy as np
import pytest
import yaml
from jsonschema import Draft7Validator

from lspcli.readers.schema import problem_schema

FORMS = [
    *((f"[0, {word}]", [0], [inf]) for word in ("inf", ".inf", "+.Inf", "Infinity", "∞", "null", "None")),
    *((f"[{word}, 2]", [-inf], [2]) for word in ("-inf", "-.inf", "−∞", "-INFINITY", "null")),
    ("free", [-inf], [inf]),
    ("{bounds: Free, size: 2}", [-inf, -inf], [inf, inf]),
    ("{min: 1}", [1], [inf]),
    ("{max: 2 * 3}", [-inf], [6]),
    ("{lower: -1, upper: inf}", [-1], [inf]),
    ("{min: 0, max: [inf, 5]}", [0, 0], [inf, 5]),
    ("[[-inf, 1], 4]", [-inf, 1], [4, 4]),
    ("[[0, inf], [1, 5], free]", [0, 1, -inf], [inf, 5, inf]),
    ("[free, [0, 1]]", [-inf, 0], [inf, 1]),
    ("{bounds: [0.5, inf], type: integer}", [1], [inf]),
    ("{max: -2.5, type: integer}", [-inf], [-3]),
    ("{min: 1, type: binary}", [1], [1]),
    ("{min: 0.5, step: 0.25}", [0.5], [inf]),
    ("{bounds: [0, inf], scale: log}", [0], [inf]),
    ("{max: 10, scale: log}", [0], [10]),
]


def problem_with(form):
    return f"variables:\n  x: {form}\nminimize: sum(x)\n"


@pytest.mark.parametrize(("form", "low", "high"), FORMS, ids=[form[0] for form in FORMS])
def test_a_form_is_read_and_fits_the_schema(desk, form, low, high):
    space = desk.read(problem_with(form)).problem.space
    assert (space.low.tolist(), space.high.tolist()) == (low, high)
    assert Draft7Validator(problem_schema()).is_valid(yaml.safe_load(problem_with(form)))


def test_json_can_say_it_too(desk):
    content = {"variables": {"x": [0, None], "y": [-inf, 1]}, "minimize": "x - y"}
    space = desk.read(json.dumps(content)).problem.space
    assert (space.low.tolist(), space.high.tolist()) == ([0, -inf], [inf, 1])


def test_the_users_own_names_win(desk):
    space = desk.read(
        "constants: {inf: 7, free: [1, 2]}\n"
        "variables: {x: [-inf, inf], y: free, z: [inf, .inf]}\nminimize: x + y + z"
    ).problem.space
    assert (space.low.tolist(), space.high.tolist()) == ([-7, 1, 7], [7, 2, inf])


INITIALS = """
constants: {top: 9}
variables:
  a: {min: 0, max: top, initial: 3}
  v: {bounds: free, size: 2, initial: -1e20}
  beam: {catalogue: {name: [W8, W10], mass: [19, 33]}, initial: W10}
  b: free
minimize: a + sum(v) + beam.mass + b
"""


@pytest.mark.parametrize(
    ("start", "last"),
    [("", [nan]), ("start: {a: 3, b: 5}", [5]), ("start: [{b: 5}, {b: 6}]", [5, 6])],
)
def test_initial_values_complete_each_start(desk, start, last):
    starts = desk.read(INITIALS + start).problem.starts
    np.testing.assert_array_equal(starts, [[3, -1e20, -1e20, 1, b] for b in last])


def test_a_start_may_not_contradict_an_initial_value(desk):
    error = desk.refusal(INITIALS + "start: {b: 1, 'v[1]': 4}")
    assert (error.message, error.location.line) == ("'start' and 'initial' give 'v' different values", 9)


def test_an_initial_value_that_no_longer_fits_is_left_out(desk):
    document = desk.read(INITIALS, set={"top": 2})
    np.testing.assert_array_equal(document.problem.starts, [[nan, -1e20, -1e20, 1, nan]])
    assert "a cannot be 3" in document.warnings[0].message


def test_designs_may_lie_anywhere_within_open_bounds(desk):
    document = desk.read(
        "variables: {n: {bounds: free, type: integer}, t: {min: 0.5, step: 0.1}, v: {min: 0, size: 2}}\n"
        "minimize: n + t + sum(v)",
        set={"v[1]": 1e200},
    )
    assert document.design({"n": -12345678, "t": 1000.3, "v[0]": 0}).tolist() == [-12345678, 1000.3, 0, 1e200]


def test_a_model_in_the_words_of_pyomo_and_ampl(desk):
    space = desk.read(
        "constants: {N: 3}\nsets: {T: 2..N}\nminimize: a[3] + b + c + d\nvariables:\n"
        "  a: {over: T, domain: NonNegativeReals}\n  b: {within: PositiveIntegers, ub: 4, initialize: 2}\n"
        "  c: {domain: Binary}\n  d: [-np.inf, 1]"
    ).problem.space
    assert list(space.columns) == ["a[2]", "a[3]", "b", "c", "d"]
    assert space.low.tolist() == [0, 0, 1, 0, -float("inf")]
    assert space.high.tolist() == [float("inf"), float("inf"), 4, 1, 1]
    assert space.discrete.tolist() == [False, False, True, True, False]

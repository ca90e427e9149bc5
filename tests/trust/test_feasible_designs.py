"""What `feasible` means, one promise of the manual at a time."""

import math

import pytest

WHOLE_TIMES = ", ".join(f"{name}: {{bounds: [1700000000, 1700000200], type: integer}}" for name in "ab")


def violation(report):
    return report["design"]["violation"]


def test_the_formula(check):
    # g = x^2 + 3 * n - 7 = 3, its continuous term is 4, x * dg/dx is 8, and the other terms are 6 and 7.
    report = check("x: [0, 5], n: {bounds: [0, 5], type: integer}", "x^2 + 3 * n <= 7", x=2, n=2)
    assert violation(report) == pytest.approx(3 / (4 + 8 + 13e-5), rel=1e-7)


def test_a_let_is_expanded(check):
    inline = check("x: [0, 5], y: [0, 5]", "x - y <= 0", x=2.001, y=2)
    named = check("x: [0, 5], y: [0, 5]", "gap <= 0", "let: {gap: x - y}", x=2.001, y=2)
    assert violation(named) == pytest.approx(violation(inline), rel=1e-9)


@pytest.mark.parametrize(("x", "feasible"), [(2 + 2e-10, True), (2 + 2e-7, False)])
def test_one_part_in_a_billion_is_forgiven(check, x, feasible):
    assert check("x: [0, 5]", "x^3 <= 8", x=x)["feasible"] is feasible


@pytest.mark.parametrize("constraint", ["exp(x) <= y", "x^9 <= y", "x * y == 2"])
def test_bounds_play_no_part(check, constraint):
    reports = [check(f"x: [0, {top}], y: [0, {top}]", constraint, x=1.685, y=2) for top in (2, 80, 1e12)]
    assert [report["feasible"] for report in reports] == [False] * 3
    assert len(set(map(violation, reports))) == 1


@pytest.mark.parametrize("factor", [1e-8, 1e-100, 1e15])
def test_units_play_no_part(check, factor):
    plain = check("x: [0, 5]", "x^2 + 1 <= 5", x=2.000001)
    scaled = check("x: [0, 5]", f"{factor} * (x^2 + 1) <= {factor} * 5", x=2.000001)
    assert not scaled["feasible"]
    assert violation(scaled) == pytest.approx(violation(plain), rel=1e-4)


@pytest.mark.parametrize(("apart", "feasible"), [(60, True), (59, False)])
def test_large_whole_numbers_spend_no_tolerance(check, apart, feasible):
    assert check(WHOLE_TIMES, "b - a >= 60", a=1700000000, b=1700000000 + apart)["feasible"] is feasible


@pytest.mark.parametrize(("n", "feasible"), [(3, True), (4, False)])
def test_whole_numbers_are_allowed_rounding(check, n, feasible):
    assert check("n: {bounds: [0, 9], type: integer}", "0.1 * n <= 0.3", n=n)["feasible"] is feasible


@pytest.mark.parametrize(("x", "feasible"), [(math.pi, True), (3.1416, False)])
def test_a_comparison_with_zero_can_be_met(check, x, feasible):
    assert check("x: [3, 4]", "sin(x) == 0", x=x)["feasible"] is feasible


@pytest.mark.parametrize(("x", "feasible"), [(math.sqrt(2), True), (1.4142, False)])
def test_a_residual_of_the_users_code_can_be_zero(check, write, x, feasible):
    write("sim.py", "def run(x):\n    return {'residual': x * x - 2}\n")
    analysis = "analyses: {sim: {python: 'sim.py:run', inputs: [x]}}"
    assert check("x: [0, 2]", "sim.residual == 0", analysis, x=x)["feasible"] is feasible


@pytest.mark.parametrize(
    ("constraint", "x"),
    [
        ("floor(x) >= 5", 4.9999999999),
        ("floor(x) >= 2000000000", 1999999999.5),
        ("where(x >= 5, 1, 0) >= 1", 4.9999999999),
        ("sqrt(x - 1) >= 5", 1),
        ("sqrt(x - 1) >= 5", 1 + 2.3e-16),
        ("1 / (x - 1) <= 5", 1 + 1e-12),
    ],
)
def test_a_step_or_an_infinite_slope_excuses_nothing(check, constraint, x):
    assert check("x: [1, 1e10]", constraint, x=x)["feasible"] is False


def test_nothing_over_nothing_is_no_violation(check):
    report = check("x: [0, 1], y: [0, 1]", "x * y == 0", x=0, y=0)
    assert (report["feasible"], violation(report)) == (True, 0)


def test_a_row_that_should_vanish_must_be_exactly_zero(check):
    assert check("x: [0, 1], y: [0, 1]", "x * y == 0", x=1e-20, y=1)["feasible"] is False


def test_the_search_makes_such_a_row_exactly_zero(solve):
    best = solve(
        "variables: {x: [-3, 3], y: [-3, 3]}\nminimize: (x - 1)^2 + (y - 2)^2\nconstraints: [x * y == 0]"
    ).best
    assert best.x == {"x": 0, "y": pytest.approx(2, abs=1e-6)}


def test_an_optimum_does_not_spend_the_tolerance(solve):
    best = solve("variables: {x: [0, 9], y: [0, 9]}\nmaximize: x + y\nconstraints: [x^2 + y^2 <= 2]").best
    assert 2 - 1e-8 < best.objective <= 2 + 1e-14


def test_a_condition_on_an_undefined_value_is_false(check):
    assert check("x: [-2, 2]", "where(log(x) > 0, 1, 0) == 0", x=-1)["feasible"] is True


def test_an_optimum_that_rests_on_such_a_condition_has_a_note(solve):
    result = solve("variables: {x: [-2, 2]}\nminimize: (x + 1)^2 + where(log(x) > -9, 5, 0)")
    assert result.best.x["x"] == pytest.approx(-1, abs=1e-6)
    assert "undefined_condition" in [note.code for note in result.diagnostics]

"""Linear, convex and large sparse models, against answers that are known without `lsp`."""

import itertools
import math

import numpy as np
import pytest

BATTERY = """
    constants: {{n: {steps}}}
    variables:
      charge: {{bounds: [0, 1], size: n}}
      discharge: {{bounds: [0, 1], size: n}}
      bought: {{min: 0, size: n}}
    let:
      price: 2 + (-1)^range(n)
      stored: cumsum(charge - discharge)
    minimize: sum(price * bought)
    constraints:
      level: 0 <= stored <= 0.5
      balance: bought == 1 + charge - discharge
"""
CHAIN = """
    constants: {n: 150}
    variables:
      x: {bounds: [-1, 1], size: n - 1}
      y: {bounds: [-1, 1], size: n - 1}
    let:
      xs: concat([0], x, [0.6])
      ys: concat([0], y, [0])
    minimize: mean((ys[1:] + ys[:-1]) / 2)
    constraints:
      link: (xs[1:] - xs[:-1])^2 + (ys[1:] - ys[:-1])^2 <= 1 / n^2
"""


def claim(result):
    return result.status, result.assurance, result.proof and result.proof.by


def notes(result):
    return {each.code for each in result.diagnostics}


def hanging_height(links):
    """By statics: the slope of each link grows evenly along the chain."""
    places, low, high = (np.arange(links) + 0.5) / links - 0.5, 0.0, 100.0
    for _ in range(100):
        angles = np.arctan((middle := (low + high) / 2) * places)
        low, high = (middle, high) if np.cos(angles).mean() > 0.6 else (low, middle)
    rises = np.sin(angles) / links
    return np.mean(np.cumsum(rises) - rises / 2)


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_a_linear_program_is_proved_and_priced_in_any_unit(solve, unit):
    result = solve(f"""
        variables: {{x: {{min: 0}}, y: {{min: 0}}}}
        maximize: 3 * x + 5 * y / {unit}
        constraints: {{a: x <= 4, b: 2 * y <= 12 * {unit}, c: 3 * x * {unit} + 2 * y <= 18 * {unit}}}
    """)
    assert claim(result) == ("converged", "proved", "highs")
    assert result.best.x == pytest.approx({"x": 2, "y": 6 * unit}, rel=1e-12)
    assert [each.shadow_price for each in result.constraints[1:]] == pytest.approx([1.5 / unit, 1 / unit])


def test_a_linear_ridge_is_one_optimum_with_its_range(solve):
    result = solve("{variables: {x: [0, 3], y: [0, 3]}, maximize: x + y, constraints: [x + y <= 4]}")
    assert len(result.optima) == 1 and "ridge" in notes(result)
    assert result.acceptance_set.ranges["x"] == pytest.approx([1, 3], abs=0.02)


@pytest.mark.parametrize("kind", ["", ", type: integer"])
def test_linear_verdicts_are_proved(solve, kind):
    model = f"variables: {{x: {{min: 0{kind}}}, y: {{min: 0}}}}\nmaximize: x + y\nconstraints: "
    unbounded = solve(model + "[x - y <= 1, y - 2 * x <= 1]")
    assert (unbounded.status, unbounded.assurance) == ("unbounded", "proved")
    infeasible = solve(model + "[x - y >= 1, y - x >= 1]")
    assert (infeasible.status, infeasible.assurance) == ("infeasible", "proved")


def test_what_is_feasible_within_the_tolerance_is_not_called_infeasible(solve):
    model = "{variables: {x: [0, 9], y: [0, 9]}, minimize: x, constraints: [x + y >= 5.001, x + y <= 5]}"
    assert solve(model, feasibility=1e-2).status == "converged"


@pytest.mark.parametrize(("sense", "best"), [("minimize", min), ("maximize", max)])
def test_kinks_are_lifted_whichever_way_they_are_pressed(solve, sense, best):
    result = solve(f"""
        variables: {{x: {{bounds: [0, 5], size: 3}}}}
        {sense}: sum(abs(x - [1, 1, 2])) + max(x) - min(x)
        constraints: [sum(x) == 3]
    """)
    grid = np.array([x for x in itertools.product(range(19), repeat=3) if sum(x) == 18]) / 6
    assert claim(result) == ("converged", "proved", "highs")
    assert result.best.objective == pytest.approx(
        best(np.abs(grid - [1, 1, 2]).sum(axis=1) + np.ptp(grid, axis=1))
    )


def test_every_tie_of_an_integer_program_too_large_to_enumerate_is_listed(solve):
    result = solve("""
        variables: {n: {min: 0, type: integer, size: 5}}
        minimize: sum(n)
        constraints: ["[7, 11, 13, 17, 19] @ n == 500"]
    """)
    rests = {n: 500 - 7 * n[0] - 11 * n[1] - 13 * n[2] - 17 * n[3] for n in np.ndindex(5, 7, 9, 30)}
    ways = [(*n, rest // 19) for n, rest in rests.items() if rest >= 0 and rest % 19 == 0]
    fewest = min(map(sum, ways))
    assert claim(result) == ("converged", "proved", "highs")
    assert {tuple(each.x["n"]) for each in result.optima} == {n for n in ways if sum(n) == fewest}
    assert not result.evidence.still_finding_optima


def test_grids_and_choices_hold_in_a_mixed_program(solve):
    result = solve("""
        variables: {a: {bounds: [0.1, 5], step: 0.7}, b: {choices: [1, 2.5, 7]}, c: [0, 1]}
        minimize: 2 * a + b + 5 * c
        constraints: [a + b + c >= 4.2]
    """)
    assert claim(result) == ("converged", "proved", "highs")
    assert result.best.x == pytest.approx({"a": 1.5, "b": 2.5, "c": 0.2})


def test_a_long_running_sum_under_a_time_limit(solve):
    """Each dear hour but the first is half met from the cheap hour before it."""
    result = solve(BATTERY.format(steps=1000), max_time=100)
    assert claim(result) == ("converged", "proved", "highs")
    assert result.best.objective == pytest.approx(2000 - 499)
    assert min(row.best for row in result.history) == result.best.objective
    assert len(result.acceptance_set.points) > 3


def test_the_callers_own_use_of_highs_changes_nothing(solve):
    import highspy

    before = solve(BATTERY.format(steps=40))
    own = highspy.Highs()
    own.setOptionValue("output_flag", False)
    own.setOptionValue("threads", 4)
    own.maximize(own.addIntegral(0, 3))
    after = solve(BATTERY.format(steps=40))
    assert own.getObjectiveValue() == 3 and claim(after) == ("converged", "proved", "highs")
    assert (after.best, after.acceptance_set) == (before.best, before.acceptance_set)


@pytest.mark.parametrize(
    ("objective", "constraint", "best"),
    [
        ("x^2 + x * y + y^2", "x + y >= 2", 3),
        ("exp(x) + exp(y)", "x + y == 2", 2 * math.e),
        ("x + y", "x^2 + y^2 <= 2", -2),
        ("norm([x - 1, y - 1])", "x + y <= 0", math.sqrt(2)),
        ("log(exp(x) + exp(y))", "x + y == 0", math.log(2)),
        ("max(abs(x), abs(y)) + (x - y)^2", "x + y >= 2", 1),
    ],
)
def test_a_convex_model_with_no_bounds_is_proved(solve, objective, constraint, best):
    result = solve(f"variables: {{x: free, y: free}}\nminimize: {objective}\nconstraints:\n- {constraint}")
    assert claim(result) == ("converged", "proved", "convexity")
    assert (result.best.objective, result.proof.bound) == pytest.approx((best, best), rel=1e-9)


@pytest.mark.parametrize(
    ("objective", "constraint"),
    [
        ("x^2 + 2.1 * x * y + y^2 + 0.01 * x", "x <= 5"),
        ("(x^2 - 1)^2 + 0.1 * x + y^2", "x <= 5"),
        ("x^2 + y^2 + 0.1 * x", "x^2 + 2 * y^2 == 1"),
        ("x^2 + y^2 + 0.1 * x", "abs(x) >= 1"),
        ("sqrt(x^2 + 1) - sqrt(4 * y^2 + 1) + 0.1 * y", "x <= 5"),
        ("(x + 3) * log((y + 3) / (x + 3))", "x <= 5"),
    ],
)
def test_what_is_not_convex_is_not_proved_so(solve, objective, constraint):
    result = solve(
        f"variables: {{x: [-2, 3], y: [-2, 3]}}\nminimize: {objective}\nconstraints:\n- {constraint}"
    )
    assert result.status == "converged" and claim(result)[2] != "convexity"


def test_a_slight_slope_towards_an_open_bound_is_no_proof(solve):
    result = solve("{variables: {x: free, y: free}, minimize: (x - 1)^2 + 1 + 1e-10 * y}")
    assert claim(result)[:2] != ("converged", "proved")


def test_many_kinks_are_solved_and_priced(solve):
    """The optimum shrinks every target by one amount, and twice that is the price."""
    targets = 2 * np.sin(np.arange(200))
    cap = np.maximum(np.abs(targets) - 1.5, 0).sum()
    result = solve(f"""
        variables: {{x: {{bounds: [-inf, inf], size: 200}}}}
        minimize: sum((x - 2 * sin(range(200)))^2)
        constraints: [sum(abs(x)) <= {cap}]
    """)
    assert claim(result) == ("converged", "proved", "convexity")
    assert result.best.objective == pytest.approx((np.minimum(np.abs(targets), 1.5) ** 2).sum(), rel=1e-10)
    assert result.constraints[0].shadow_price == pytest.approx(-3)


def test_a_sparse_chain_comes_with_its_prices_and_its_set(solve):
    result = solve(CHAIN)
    assert claim(result) == ("converged", "proved", "convexity")
    assert result.best.objective == pytest.approx(hanging_height(150), rel=1e-9)
    assert all(each.shadow_price < 0 for each in result.constraints)
    assert len(result.acceptance_set.points) > 3


def test_a_large_convex_ridge_is_seen_and_repeated_rows_have_no_price(solve):
    result = solve("""
        variables: {a: {bounds: [0, 2], size: 80}, b: {bounds: [0, 2], size: 80}}
        minimize: sum((a + b - 2)^2)
        constraints: {all: sum(a + b) <= 80, again: mean(a + b) <= 1}
    """)
    assert result.best.objective == pytest.approx(80) and "ridge" in notes(result)
    assert [each.shadow_price for each in result.constraints] == [None, None]


def test_a_large_model_that_is_not_convex_is_found_again(solve):
    result = solve("""
        variables: {angle: {bounds: [-1.55, 1.55], size: 500}}
        let: {rise: sin(angle) / 500}
        minimize: mean(cumsum(rise) - rise / 2)
        constraints: [mean(cos(angle)) == 0.6, sum(rise) == 0]
    """)
    assert (result.status, result.assurance) == ("converged", "repeated")
    assert result.best.objective == pytest.approx(hanging_height(500), rel=1e-9)

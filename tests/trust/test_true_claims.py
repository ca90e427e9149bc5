"""A result claims no more than is so, on problems whose answers are known on paper."""

import math

import pytest


@pytest.mark.parametrize("top", [80, 1e6])
def test_wide_bounds_do_not_widen_a_near_optimal_set(solve, top):
    text = f"variables: {{x: [0, {top}], y: [1, 10]}}\nminimize: y\nconstraints: [exp(x) <= y]"
    accepted = solve(text, within=1).acceptance_set
    assert accepted.ranges["x"][1] == pytest.approx(math.log(2), abs=1e-6)
    assert all(math.exp(each.x["x"]) <= each.x["y"] * (1 + 1e-8) for each in accepted.points)


def test_enumeration_proves_the_true_optimum(lsp, repository):
    path = repository / "specs/trust/two-over-budget.yaml"
    result = lsp("solve", path, "--format", "json").json
    assert sorted((each["x"]["n"], each["x"]["m"]) for each in result["optima"]) == [(0, 1), (1, 0)]
    assert (result["assurance"], result["proof"]["bound"], result["proof"]["gap"]) == ("proved", 1, 0)
    prose = lsp("solve", path).prose
    assert "Optimal, proved: the maximum is 1 " in prose
    assert "1 more only exchanges like parts" in prose
    assert "not a proof" not in prose


@pytest.mark.parametrize(
    "goal",
    [
        "minimize: log(x) + y",
        "minimize: log(x - 1) + y",
        "maximize: 1 / x + y",
        "minimize: y - 1 / (x - 0.7)^2",
        "maximize: tan(x) - y",
        "minimize: y - 1 / sqrt(x)",
    ],
)
def test_an_objective_with_no_best_value_is_unbounded(solve, goal):
    result = solve(f"variables: {{x: [0, 2], y: [0, 1]}}\n{goal}")
    assert result.status == "unbounded"
    assert result.best.violation == 0
    assert result.proof is None


@pytest.mark.parametrize(
    ("objective", "least"),
    [
        ("-1 / ((x - 0.3)^2 + 1e-12)", -1e12),
        ("log(x + 1e-30)", math.log(1e-30)),
        ("log((x - 0.3)^2 + 1e-14)", math.log(1e-14)),
        ("-1e200 * exp(-(x - 1)^2)", -1e200),
        ("x * log(x)", -1 / math.e),
        ("-x * log(x / 9)", 0),
        ("sqrt(x - 0.3)", 0),
        ("-sin(x) / x", -1),
    ],
)
def test_a_deep_pit_or_a_finite_limit_is_not_unbounded(solve, objective, least):
    result = solve(f"variables: {{x: [0, 2]}}\nminimize: {objective}")
    assert result.status == "converged"
    assert result.best.objective == pytest.approx(least, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    ("goal", "status"),
    [
        ("maximize: sqrt(n) - x", "unbounded"),
        ("minimize: x^2 - n^3", "unbounded"),
        ("maximize: 1.5^n - x", "unbounded"),
        ("minimize: x + (n - 123456789.4)^2", "converged"),
    ],
)
def test_a_whole_number_is_followed_far_along_an_open_bound(solve, goal, status):
    text = f"variables: {{n: {{min: 1, type: integer}}, x: [0, 1]}}\n{goal}"
    assert solve(text, max_evals=100_000, prove=False).status == status


def test_a_pole_that_a_constraint_shuts_out_is_not_unbounded(solve):
    result = solve("variables: {x: [0, 2]}\nminimize: log(x)\nconstraints: [x^2 >= 1e-12]")
    assert (result.status, result.best.objective) == ("converged", pytest.approx(math.log(1e-6)))


@pytest.mark.parametrize("seed", range(3))
def test_a_price_that_varies_along_a_ridge_is_not_given(solve, seed):
    result = solve("variables: {x: [1, 5], y: [-1, 1]}\nminimize: x * y\nconstraints: [y >= 0]", seed=seed)
    assert result.best.objective == pytest.approx(0, abs=1e-12)
    assert result.constraints[0].shadow_price is None


def test_a_price_that_is_the_same_all_along_a_ridge_is_given(solve):
    result = solve("variables: {x: [0, 5], y: [0, 5]}\nminimize: 3 * (x + y)\nconstraints: [x + y >= 4]")
    assert result.constraints[0].shadow_price == pytest.approx(3, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_convex_problem_has_no_local_optimum(lsp, repository, seed):
    path = repository / "specs/wide/reformer-equilibrium.yaml"
    result = lsp("solve", path, "--seed", seed, "--format", "json").json
    assert (len(result["optima"]), result["local_optima"]) == (1, [])


def test_every_root_ties_at_zero(solve):
    result = solve("variables: {x: [0.5, 5.5]}\nminimize: abs(exp(2 * x) * sin(pi * x))")
    assert sorted(each.x["x"] for each in result.optima) == pytest.approx([1, 2, 3, 4, 5], abs=1e-6)
    # The objective rises from the lower bound.
    assert [each.x["x"] for each in result.local_optima] in ([], [0.5])

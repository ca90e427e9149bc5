"""Shadow prices, against solving again with the limit moved."""

import pytest
from pytest import approx

PLANE = "variables: {x: [-5, 5], y: [-5, 5]}\n"


def prices(result):
    limits = {state.name: state.shadow_price for state in result.constraints}
    return limits | {(bound.name, bound.side): bound.shadow_price for bound in result.bounds}


@pytest.mark.parametrize("goal", ["minimize: {}", "maximize: 7 - ({})"])
@pytest.mark.parametrize(
    "rule", ["x^2 + 2 * y^2 <= b", "b >= x^2 + 2 * y^2", "-x - y^3 >= b - 3", "x + y^3 == b"]
)
def test_a_price_is_the_slope_of_the_optimum(solved, goal, rule):
    goal = goal.format("(x - 3)^2 + exp(-y) + (y - 2)^2")
    text = f"constants: {{b: 2}}\n{PLANE}{goal}\nconstraints: {{c: {rule}}}"
    above, below = (solved(text, set={"b": 2 + shift}).best.objective for shift in (1e-3, -1e-3))
    # With the constant on the left, adding to the right-hand side is taking from the constant.
    side = -1 if rule.startswith("b") else 1
    assert prices(solved(text))["c"] == approx(side * (above - below) / 2e-3, rel=1e-3)


def test_bounds_chains_and_units(solved):
    result = solved(
        """
        variables: {x: [2, 5], y: [0, 3e6], z: [-9, 9], k: {bounds: [1e-9, 1e-3], scale: log}}
        maximize: -x^3 + 2e-6 * y - 4 * z - log(k)
        constraints: {band: 1 <= z <= 4, loose: x <= 4}
        """
    )
    assert prices(result) == {
        "band (lower)": approx(-4),
        "band (upper)": None,
        "loose": None,
        ("x", "lower"): approx(-12),
        ("y", "upper"): approx(2e-6),
        ("k", "lower"): approx(-1e9),
    }
    assert "shadow_price" not in result.to_dict()["constraints"][2]


@pytest.mark.parametrize(
    "rest",
    [
        pytest.param("minimize: y + max(x, 3 * x - 2)\nconstraints: {c: x >= 1}", id="kink"),
        pytest.param("minimize: y + x + ceil(x)\nconstraints: {c: x >= 1}", id="step"),
        pytest.param("minimize: y + x\nconstraints: {c: x >= 1, twice: 2 * x >= 2}", id="twice"),
        pytest.param("minimize: y + x\nconstraints: {c: x >= -5}", id="on a bound"),
        pytest.param("minimize: y - x^2\nconstraints: {c: x <= 2, d: x >= -2}", id="tied optima"),
    ],
)
def test_only_the_limit_without_a_single_price_loses_it(solved, rest):
    found = prices(solved(PLANE + rest))
    assert found.pop(("y", "lower")) == approx(1)
    assert set(found.values()) == {None}


@pytest.mark.parametrize(
    "rest",
    [
        pytest.param(
            "minimize: x + y^2\nconstraints: {c: (x - 1)^2 <= 0}\nstart: {x: 1, y: 0}", id="no slope"
        ),
        pytest.param(
            "minimize: y\nconstraints: {c: (x - 1)^2 + y^2 <= 1, d: (x + 1)^2 + y^2 <= 1}\n"
            "start: {x: 0, y: 0}",
            id="tangent",
        ),
        pytest.param(
            "minimize: sqrt(x - 1) + y^2\nconstraints: {c: x >= 1}\nstart: {x: 1, y: 0}", id="infinite"
        ),
    ],
)
def test_no_price_where_the_optimum_has_no_slope(solved, rest):
    result = solved(PLANE + rest)
    assert result.status == "converged" and set(prices(result).values()) == {None}


def test_discrete_variables_are_held_or_leave_no_price(lsp, write, solved):
    whole = "variables: {n: {bounds: [0, 9], type: integer}}\nminimize: n\nconstraints: {c: n >= 3}"
    assert prices(solved(whole)) == {"c": None}
    mixed = """
        variables: {n: {bounds: [1, 9], type: integer}, x: [0, 99]}
        minimize: n + x
        constraints: {demand: n * x >= 16}
        """
    shown = lsp("solve", write("mixed.yaml", mixed)).prose
    assert "demand 16 >= 16 100% active 0.25 " in shown and "The discrete variables are held fixed." in shown

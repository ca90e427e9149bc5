"""Models on which a careless bound or reduction would prove what is false."""

import math

import numpy as np
import pytest

import lspcli
from lspcli.graph import everything, scip_statement


def test_the_tip_of_a_cone_is_no_proof(solve):
    # The search starts on the first of three points, and the shortest sum of distances is to Fermat's point.
    result = solve("""
        variables: {x: [0, 8], y: [0, 8]}
        minimize: sqrt((x - 4)^2 + (y - 4)^2 + 1e-40) + hypot(x - 7, y - 4) + hypot(x - 4, y - 8)
    """)
    least = math.sqrt(25 + 12 * math.sqrt(3))
    assert result.best.objective == pytest.approx(least)
    assert result.proof.bound <= least * (1 + 1e-9)


@pytest.mark.parametrize(("low", "rest", "least"), [(-1, "5 - x", 2), (-3, "10 - x * y", 1)])
def test_a_huge_penalty_hides_neither_a_slope_nor_a_bend(solve, low, rest, least):
    result = solve(f"variables: {{x: [{low}, 3], y: [{low}, 3]}}\nminimize: 1e14 * (x - y)^2 + {rest}")
    assert result.best.objective == pytest.approx(least)


def test_branching_that_gives_up_proves_nothing_infeasible():
    rng = np.random.default_rng(0)
    weights = rng.integers(0, 100, (4, 32))
    model = {
        "constants": {"w": weights, "total": weights @ (rng.random(32) < 0.5)},
        "variables": {"x": {"type": "binary", "size": 32}, "z": {"min": 0}},
        "maximize": "z",
        "constraints": ["w @ x == total"],
    }
    result = lspcli.solve(lspcli.load(model), max_evals=20)
    assert (result.status, result.assurance) != ("infeasible", "proved")


@pytest.mark.parametrize("rows", ["x + 0 * log(y) <= 3", "x + y <= 3, x + y + 0 * log(y) <= 4"])
def test_a_term_times_zero_keeps_its_domain(solve, rows):
    result = solve(f"variables: {{x: [0, 5], y: [-1, 1]}}\nminimize: y - x\nconstraints: [{rows}]")
    assert (result.status, result.best.objective) == ("converged", pytest.approx(-3))


@pytest.mark.parametrize(
    "stated",
    [
        "variables: {x: free, y: free}\nminimize: -x + 1000 * (y - x^2)^2",
        "variables: {x: [3, inf]}\nmaximize: log(log(x))",
    ],
)
def test_a_cost_that_falls_for_ever_gets_no_proof_of_a_best_value(solve, stated):
    result = solve(stated, max_evals=30_000)
    assert result.proof is None
    assert result.status == "unbounded" or result.assurance == "unconfirmed"
    values = [each.objective for each in result.optima]
    assert values == pytest.approx(values[:1] * len(values), rel=1e-4)


@pytest.mark.parametrize(("widest", "doubted"), [(14, False), (24, True)])
def test_scips_bound_is_doubted_where_a_factors_weights_span_millions(widest, doubted):
    variables = {"d": {"choices": [1, 2, widest]}, "q": [1, 9]}
    stated = lspcli.load(
        {"variables": variables, "minimize": "sin(q) / d^4.87 + q^2 * d^-4.87"}
    ).model.formulation
    assert bool(scip_statement(stated, everything(stated)).doubt) == doubted

"""Each reduction before a search, alone, and then a solve through all of them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import lspcli
from lspcli.evaluation import Model
from lspcli.reductions import eliminate_variables, presolved
from lspcli.reductions.bound_rows import absorb_bound_rows
from lspcli.reductions.fixed_variables import substitute_fixed
from lspcli.reductions.repeated_rows import drop_repeated_rows
from lspcli.reductions.tightening import tighten_bounds

BOX = "x: [-2, 3], y: [-1, 2], z: [1, 4], v: {bounds: [0, 1], size: 3}"


@pytest.fixture
def model_of(stated):
    def model_of(*rows, cost="x * y + z + sum(v)", variables=BOX):
        return stated(f"variables: {{{variables}}}\nminimize: '{cost}'\nconstraints: {list(rows)}").model

    return model_of


def meets(model, x):
    cost, excess = model(x)
    held = np.where(model.equality, np.abs(excess), excess) <= 1e-11
    return held.all(axis=1) & np.isfinite(cost) & model.space.allows(x)


def check(model, reduced):
    """The same designs are feasible, at the same cost, and the way back never leaves the bounds."""
    after = Model(reduced.formulation, model.probed)
    x = after.space.survey(2000)
    restored, feasible = reduced.restore(x), meets(after, x)
    assert feasible.any() and model.space.allows(restored).all()
    assert np.array_equal(meets(model, restored), feasible)
    assert_allclose(model(restored).cost[feasible], after(x).cost[feasible], atol=1e-11)
    assert after.space.allows(model.survey[meets(model, model.survey)]).all()
    return after


def test_a_row_in_one_variable_becomes_a_bound(model_of):
    model = model_of("2 * x <= 1", "-y <= 0", "z / 2 == 1", "[v[0], v[1] + v[2]] <= 0.5", "x^2 <= 3")
    after = check(model, absorb_bound_rows(model.formulation))
    assert (after.space.low.tolist(), after.space.high.tolist()) == (
        [-2, 0, 2, 0, 0, 0],
        [0.5, 2, 2, 0.5, 1, 1],
    )
    assert len(after.equality) == 2


def test_limits_that_cross_stay_rows(model_of):
    assert absorb_bound_rows(model_of("x <= 0", "x >= 1", "y >= 5").formulation) is None


def test_a_product_with_a_fixed_variable_becomes_linear(model_of):
    model = model_of(
        "x * y <= v[1] / x", variables="x: [2, 2], y: [-1, 2], z: [1, 4], v: {bounds: [0, 1], size: 3}"
    )
    assert check(model, substitute_fixed(model.formulation)).formulation.factorable.linear.all()


def test_fixed_variables_that_all_but_meet_a_row_keep_its_tolerance(stated):
    problem = stated("variables: {a: [2, 2], y: [0, 1]}\nminimize: a * y\nconstraints: [a^2 == 4.000000001]")
    assert lspcli.solve(problem).status == "converged"


def test_the_tightest_of_repeated_rows_is_kept(model_of):
    model = model_of("x + y^2 <= 2", "2 * y^2 <= 3 - 2 * x", "x + y^2 >= 0", "-x - y^2 <= 1", "x + y <= 9")
    after = check(model, drop_repeated_rows(model.formulation))
    assert after(np.zeros((1, 6))).excess.tolist() == [[-3, 0, -9]]


@pytest.mark.parametrize(
    "rows", [("x + y <= 1", "2 * x + 2 * y >= 2"), ("x + y == 1", "y + x == 1", "x + y <= 2")]
)
def test_rows_that_leave_no_room_are_one_equality(model_of, rows):
    assert drop_repeated_rows(model_of(*rows).formulation).formulation.equality.tolist() == [True]


def test_repeated_rows_that_contradict_each_other_all_stay(model_of):
    assert drop_repeated_rows(model_of("x + y == 1", "x + y == 2").formulation) is None


def test_tightening_keeps_every_feasible_design(model_of):
    model = model_of("x^2 + y^2 <= 1", "z * (1 + v[0]) <= 2")
    assert check(model, tighten_bounds(model.formulation)).space.high[:3] == approx([1, 1, 2], abs=0.01)


@pytest.mark.parametrize(
    ("rows", "cost"),
    [
        (["z == x^2 + y"], "z"),
        (["v == [x, y, x * y]^2"], "sum(v^2)"),
        (["v[0] == sqrt(x / 4)"], "y"),
        (["v[0] == sqrt(x / 4)"], "where(v[0] > 0.5, 1, y)"),
    ],
)
def test_a_variable_that_one_equality_defines_is_eliminated(model_of, rows, cost):
    model = model_of(*rows, cost=cost)
    assert not check(model, eliminate_variables(model.formulation)).equality.any()


def test_a_chain_of_balances_stays_sparse(model_of):
    model = model_of("v[1:] == v[:-1]^2", "sum(v) <= 2")
    assert eliminate_variables(model.formulation) is None


@pytest.mark.parametrize(
    "rows",
    [
        ["x + y + z == 3", "x - y + z == 2", "sum(v) == x + y - z + 1"],
        ["x + y + z == 3", "x - y + z == 2", "(x + z) / 3 == 2.5 / 3"],
        ["x + y == z^2 / 4", "x - 3 * y == v[0] * v[1]"],
        ["v[1:] == v[:-1]^2 + 0.1", "sum(v) <= 2"],
        ["x * z == y^2", "x^2 + z^2 <= 12"],
        ["x^2 + y^2 + 2 * z^2 == 9"],
        ["x^2 - 3 * z^-1.5 == y^2", "sqrt(v[0]) + v[1]^3 == y^2"],
    ],
)
def test_every_equality_that_can_be_solved_is_eliminated_on_request(model_of, rows):
    model = model_of(*rows)
    assert not check(model, eliminate_variables(model.formulation, every=True)).equality.any()


@pytest.mark.parametrize("row", ["x * (y - 1) == 0", "x^2 + y^2 == 1", "z^2 + z^3 == 9"])
def test_an_equality_with_several_branches_is_kept(model_of, row):
    assert eliminate_variables(model_of(row).formulation, every=True) is None


def test_the_result_is_that_of_the_model_as_written(stated):
    problem = stated("""
        variables: {x: [0, 9], y: [0, 9], k: [2, 2], area: free}
        maximize: area
        constraints: {area_is: area == k * x * y, narrow: 2 * x <= 2, fence: x + y <= 4, again: x + y <= 5}
    """)
    assert len(presolved(problem.model.formulation).formulation.equality) == 1
    result = lspcli.solve(problem)
    assert (result.status, result.best.x) == ("converged", approx({"x": 1, "y": 3, "k": 2, "area": 6}))
    prices = {row.name: abs(row.shadow_price or 0) for row in result.constraints}
    assert prices == approx({"area_is": 1, "narrow": 2, "fence": 2, "again": 0}, rel=1e-5)

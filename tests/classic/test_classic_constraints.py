"""Relaxation, the penalty and the thesis's count, and what each status promises."""

import pytest
from pytest import approx

# Half of the box is feasible. The optimum is 2, at (1, 1).
HALF = "variables: {x: [-4, 6], y: [-4, 6]}\nminimize: x^2 + y^2\nconstraints: [x + y >= 2]"
# A disc of 3 millionths of the box. The optimum is 4.9.
DISC = "variables: {x: [-50, 50], y: [-50, 50]}\nminimize: x\nconstraints: [(x - 5)^2 + y^2 <= 0.01]"
SPHERE = "variables: {x: {bounds: [-2, 2], size: 5}}\nminimize: sum(x)\nconstraints: ['sum(x^2) == 1']"


def codes(result):
    return [each.code for each in result.diagnostics]


def test_a_roomy_feasible_region_is_not_relaxed(classic):
    result = classic(HALF, keep=40)
    assert result.history == classic(HALF, keep=40, relax="off").history
    assert result.history != classic(HALF, keep=40, relax="on").history
    assert result.best.objective == approx(2, abs=0.01)
    assert all(each.x["x"] + each.x["y"] >= 2 - 1e-8 for each in result.acceptance_set.points)


def test_relaxation_finds_a_region_that_blind_draws_do_not(classic):
    result = classic(DISC, keep=40, penalty_floor=1e5)
    x, y = result.best.x.values()
    assert (result.status, result.best.objective) == ("converged", approx(4.9, abs=0.01))
    assert (x - 5) ** 2 + y**2 <= 0.01 + 1e-9
    assert result.best.objective == x

    blind = classic(DISC, relax="off")
    assert (blind.status, codes(blind)[0]) == ("limit", "vanishing")
    assert result.evaluations < blind.evaluations / 10


def test_an_equality_is_met_within_the_tolerance_that_was_asked(classic):
    text = "variables: {x: [0, 3], y: [0, 3]}\nminimize: x + y\nconstraints: [x * y == 1]"
    result = classic(text, keep=60, feasibility=1e-4, eliminate=False)
    assert (result.status, result.best.objective) == ("converged", approx(2, abs=0.01))
    assert result.best.x["x"] * result.best.x["y"] == approx(1, abs=2.1e-4)


def test_equalities_are_eliminated_unless_that_is_turned_off(classic):
    text = """
    variables: {x: [0.1, 3], y: [0.1, 3], r: [0, 5], s: free}
    minimize: s
    constraints: [x * y == 1, r^2 == x^2 + y^2, s == 2 * r]
    """
    result = classic(text, keep=40)
    x, y, r, s = result.best.x.values()
    assert (result.status, s) == ("converged", approx(8**0.5, abs=1e-3))
    assert (x * y, r**2, s) == approx((1, x**2 + y**2, 2 * r), rel=1e-12)
    assert result.evaluations < 2000
    assert classic(text, keep=40, max_evals=2000, eliminate=False).optima == []


@pytest.mark.parametrize(
    ("name", "value"), [("exponential-fit-residuals", 13390.102), ("alkylation", 1161.33)]
)
def test_the_thesiss_values_are_reached_at_the_default_feasibility(thesis, name, value):
    (result,) = thesis(name, 1)
    assert (result.status, result.best.objective) == ("converged", approx(value, abs=0.01))


def test_a_band_that_cannot_be_closed_is_a_limit_with_advice(classic):
    result = classic(SPHERE, least_share=1e-3)
    assert (result.status, result.optima) == ("limit", [])
    assert codes(result) == ["vanishing", "relaxed"]
    assert "--feasibility" in result.diagnostics[1].message


def test_a_penalty_below_the_multiplier_strands_the_set_outside(classic):
    fixed = {"relax": "on", "slack": 1e30, "relax_factor": 1, "keep": 40}
    exact = classic(HALF, **fixed)
    assert (exact.status, exact.best.objective) == ("converged", approx(2, abs=0.02))
    for weak in ({"penalty": "off"}, {"penalty_start": 100, "penalty_factor": 0.1, "penalty_floor": 1}):
        result = classic(HALF, **fixed, **weak)
        assert (result.status, "relaxed" in codes(result)) == ("limit", True)
        assert sum(result.best.x.values()) >= 2
    unfallen = classic(HALF, **fixed, penalty_start=100, penalty_factor=1, penalty_floor=1)
    assert unfallen.status == "converged"


@pytest.mark.parametrize("options", [{}, {"relax": "off", "least_share": 1e-3}, {"max_evals": 50}])
def test_failing_to_find_a_feasible_design_is_never_called_infeasibility(classic, options):
    needle = "variables: {x: [0, 1]}\nminimize: x\nconstraints: ['where(abs(x - 0.7) < 1e-12, 2, x) >= 2']"
    result = classic(needle, **options)
    assert (result.status, result.optima) == ("limit", [])
    assert result.best.x["x"] > 0.9


def test_only_a_proof_makes_the_status_infeasible(classic):
    result = classic("variables: {x: [0, 1]}\nminimize: x\nconstraints: [x >= 2]", max_evals=50)
    assert (result.status, result.assurance) == ("infeasible", "proved")


def test_a_model_that_is_nowhere_defined_ends(classic):
    result = classic("variables: {x: [0, 1]}\nminimize: sqrt(x - 2)", least_share=1e-3)
    assert (result.status, codes(result)) == ("limit", ["vanishing", "undefined"])


def test_nf_counts_one_for_each_test(classic):
    free = "variables: {x: [0, 1]}\nminimize: x"
    options = {"keep": 500, "max_evals": 2000, "clusters": "off"}
    assert classic(free, **options).nf == 2000
    # Every draw passes this constraint, and so goes on to the objective.
    assert classic(free + "\nconstraints: [x <= 2]", **options).nf == 4000


def test_the_order_of_tests_changes_nf_and_nothing_else(classic):
    # The constraint rejects nothing, while the level rejects the corners of every cuboid.
    text = "variables: {x: {bounds: [-1, 1], size: 4}}\nminimize: sum(x^2)\nconstraints: ['sum(x) <= 9']"
    usual, level, stricter = (classic(text, test_first=test) for test in ("feasibility", "level", "stricter"))
    assert usual.history == level.history == stricter.history
    assert level.nf <= stricter.nf < 0.9 * usual.nf


@pytest.mark.parametrize("budget", [1, 19, 500])
def test_the_budget_is_used_but_never_exceeded(classic, budget):
    result = classic(HALF, max_evals=budget, stop_at=0)
    assert (result.status, result.evaluations) == ("limit", budget)

import itertools
import math

import numpy as np
import pytest
from pytest import approx


def codes(result):
    return {each.code for each in result.diagnostics}


def test_lists_each_of_a_lattice_of_optima_once(solve):
    result = solve("variables: {x: [0.1, 4.9], y: [0.1, 3.9]}\nmaximize: cos(2*pi*x) + cos(2*pi*y)")
    found = sorted((round(design.x["x"], 5), round(design.x["y"], 5)) for design in result.optima)
    assert found == list(itertools.product((1, 2, 3, 4), (1, 2, 3)))
    assert "ridge" not in codes(result)


def test_optima_close_together_in_wide_bounds_stay_apart(solve):
    result = solve("variables: {x: [-1000, 1000]}\nminimize: ((x - 3) * (x - 3.01))^2")
    assert sorted(design.x["x"] for design in result.optima) == approx([3, 3.01], abs=1e-6)


def test_a_flat_bowl_is_one_optimum(solve):
    assert len(solve("variables: {x: [-2, 2], y: [-2, 2]}\nminimize: (x - 1)^4 + y^6").optima) == 1


@pytest.mark.parametrize(
    "text",
    [
        "minimize: (x^2 + y^2 - 1)^2",
        "maximize: x^2 + y^2\nconstraints: [x^2 + y^2 <= 1]",
        "minimize: 3 + 0 * x\nconstraints: [x^2 + y^2 == 1]",
    ],
)
def test_a_ring_is_one_optimum_and_the_set_spreads_along_it(solve, text):
    result = solve("variables: {x: [-2, 2], y: [-2, 2]}\n" + text)
    assert len(result.optima) == 1
    assert "ridge" in codes(result)
    assert np.ptp(result.acceptance_set.ranges["x"]) > 1.5


def test_two_ridges_with_worse_designs_between_are_two_optima(solve):
    result = solve("variables: {x: [-2, 2], y: [-2, 2]}\nminimize: ((x - y)^2 - 1)^2")
    assert sorted(design.x["x"] - design.x["y"] for design in result.optima) == approx([-1, 1])


def test_a_nearly_equal_basin_is_a_local_optimum(solve):
    result = solve("variables: {x: [-2, 2]}\nminimize: 5 + (x^2 - 1)^2 + 1e-4 * x")
    assert [design.x["x"] for design in result.optima] == approx([-1], abs=1e-4)
    assert [design.x["x"] for design in result.local_optima] == approx([1], abs=1e-4)


def test_lists_all_ties_of_a_discrete_problem_too_large_to_enumerate(solve):
    result = solve("""
        variables: {n: {bounds: [0, 20], type: integer, size: 8}}
        minimize: sum(n^2)
        constraints: [sum(n) == 43]
    """)
    assert not result.evidence.exhaustive
    assert {tuple(sorted(design.x["n"])) for design in result.optima} == {(5,) * 5 + (6,) * 3}
    assert len({tuple(design.x["n"]) for design in result.optima}) == len(result.optima) == math.comb(8, 3)


def test_a_small_discrete_problem_is_enumerated(solve):
    result = solve(
        "variables: {n: {bounds: [1, 40], type: integer, size: 2}}\nminimize: abs(n[0] * n[1] - 36)"
    )
    assert result.evidence.exhaustive
    assert sorted(design.x["n"][0] for design in result.optima) == [1, 2, 3, 4, 6, 9, 12, 18, 36]


def test_max_optima_caps_the_list(solve):
    result = solve("variables: {x: [0.1, 19.9]}\nmaximize: cos(2*pi*x)", max_optima=5)
    assert [design.objective for design in result.optima] == approx([1] * 5)


def test_the_acceptance_set_is_feasible_under_its_level_and_true(solve):
    result = solve("variables: {x: [0, 5], y: [0, 5]}\nminimize: x + 2*y\nconstraints: [x * y == 2, x <= 4]")
    points = result.acceptance_set.points
    x, y, objective = np.array([[each.x["x"], each.x["y"], each.objective] for each in points]).T
    assert len(points) > 30
    assert x * y == approx(2, rel=1e-9)
    assert objective == approx(x + 2 * y, rel=1e-14)
    assert objective[0] == approx(4)
    assert (np.diff(objective) >= 0).all()
    assert objective[-1] <= result.acceptance_set.level


def test_a_gentle_slope_is_no_local_optimum(solve):
    result = solve("""
        data: {hours: [1, 2, 4, 8, 12], dose: [7.9, 6.1, 3.8, 1.4, 0.5]}
        variables: {initial: [0, 1000], rate: {bounds: [1e-6, 100], scale: log}}
        fit: {observed: dose, model: initial * exp(-rate * hours)}
    """)
    assert [design for design in result.local_optima if design.x["rate"] < 0.1] == []

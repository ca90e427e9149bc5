"""Each part of the published method does what the thesis says, and stops doing it when switched off."""

from itertools import pairwise
from statistics import mean, median

import pytest
from pytest import approx

BOWL = "variables: {x: [-5, 5], y: [-5, 5]}\nminimize: (x - 1)^2 + (y + 2)^2 + 3"
LINE = "variables: {x: [0, 1]}\nminimize: x"
VALLEY = "variables: {x: [-5, 5], y: [-5, 5]}\nminimize: 1e4 * (x - y)^2 + (x + y - 2)^2"


def test_a_bowl_is_solved_to_about_three_digits_and_not_refined(classic):
    result = classic(BOWL)
    assert (result.status, result.method, len(result.optima)) == ("converged", "classic", 1)
    assert 3 + 1e-12 < result.best.objective < 3.002
    assert result.best.x == approx({"x": 1, "y": -2}, abs=0.05)
    assert all(each.objective <= result.acceptance_set.level for each in result.acceptance_set.points)


def test_the_level_falls_to_the_mean_and_the_variance_is_taken_about_the_level(classic):
    # Values uniform under c have the mean c / 2, and the mean square distance c^2 / 3 from c.
    rows = classic(LINE, keep=2000, clusters="off").history[:-1]
    assert [after.level / before.level for before, after in pairwise(rows)] == approx(
        [0.5] * (len(rows) - 1), abs=0.04
    )
    assert [row.variance / row.level**2 for row in rows] == approx([1 / 3] * len(rows), abs=0.03)
    assert rows[-1].variance <= 1e-6 < rows[-2].variance


@pytest.mark.parametrize("share", [0.2, 0.8])
def test_other_cuts_leave_their_share(classic, share):
    rows = classic(LINE, keep=1000, clusters="off", survivors=share).history[:-1]
    assert mean(after.level / before.level for before, after in pairwise(rows)) == approx(share, abs=0.03)


@pytest.mark.parametrize(
    ("stop", "at", "radius"),
    [
        ("side", 0.01, 0.05),
        ("sides", 0.002, 0.005),
        ("volume", 1e-2, 0.5),
        ("level", 5e-7, 1e-3),
        ("variance", 1e-16 / 3, 1e-4),
    ],
)
def test_each_stop_ends_the_search_at_its_own_size(classic, stop, at, radius):
    result = classic(BOWL, keep=100, stop=stop, stop_at=at)
    assert radius / 2 < (result.acceptance_set.level - 3) ** 0.5 < 1.2 * radius


def test_without_a_stop_the_search_ends_at_rounding(classic):
    result = classic(BOWL, keep=60, stop_at=0)
    assert (result.status, result.best.objective) == ("converged", approx(3, abs=1e-12))


@pytest.mark.parametrize(("size", "keep"), [(1, 10), (6, 60), (38, 160)])
def test_the_published_keep(classic, size, keep):
    text = f"variables: {{x: {{bounds: [0, 1], size: {size}}}}}\nminimize: sum(x)"
    assert classic(text, stop_at=1e9).history[0].evaluations == keep


def test_the_taper_runs_from_a_third_more_to_a_third_less(classic):
    result = classic(BOWL, keep=30, taper=True, stop_at=1e-14)
    assert result.history[0].evaluations == 39
    assert len(result.acceptance_set.points) in (20, 21)
    assert len(classic(BOWL, keep=30, stop_at=1e-14).acceptance_set.points) in (30, 31)


def test_stretch_and_skew_each_keep_the_cuboid_on_an_optimum_in_a_corner(classic):
    text = "variables: {x: {bounds: [0, 1], size: 3}}\nminimize: sum(x)"
    none = {"stretch": "off", "skew": "off"}

    def miss(**parts):
        return median(
            classic(text, seed=seed, clusters="off", **none | parts).best.objective for seed in range(5)
        )

    bare = miss()
    assert bare > 0.03
    assert miss(stretch="on") < bare / 2
    assert miss(skew="on") < bare / 2
    assert miss(skew="on", skew_threshold=1) == bare


def test_the_rhombohedron_saves_draws_in_a_diagonal_valley(classic):
    def cost(**options):
        return median(classic(VALLEY, seed=seed, keep=30, **options).evaluations for seed in range(3))

    assert 3 * cost() < cost(rhombohedron=False) == cost(correlation=1)
    assert classic(VALLEY, keep=60).best.x == approx({"x": 1, "y": 1}, abs=0.03)


def has_both(result):
    corners = sorted((each.x["x1"], each.x["x2"]) for each in result.optima)
    return corners == [approx((0, 0), abs=0.01), approx((10, 10), abs=0.01)]


def test_clusters_part_the_two_corners_cheaply(thesis):
    results = thesis("two-corners", 5, keep=30)
    assert all(each.status == "converged" and each.evaluations < 20_000 for each in results)
    assert all(each.best.objective < 0.01 for each in results)
    assert any(has_both(each) for each in results)
    assert results[0].history[-1].clusters == 2


@pytest.mark.parametrize("no_split", [{"clusters": "off"}, {"cluster_ratio": 1e9}])
def test_without_clusters_the_level_set_vanishes_and_the_search_says_so(thesis, no_split):
    # The skew would pull the one cuboid off a corner, and the other alone is easy.
    plain = {"rhombohedron": "off", "skew": "off"}
    (result,) = thesis("two-corners", 1, keep=60, least_share=1e-3, **plain, **no_split)
    assert (result.status, result.history[-1].clusters) == ("limit", 1)
    assert "vanishing" in [each.code for each in result.diagnostics]
    assert result.best.objective < 10


def test_clusters_are_used_beyond_four_variables_only_on_request(classic):
    text = "variables: {x: [-2, 2], y: {bounds: [-1, 1], size: 4}}\nminimize: (x^2 - 1)^2 + sum(y^2)"
    options = {"keep": 200, "stop_at": 1e-5, "skew": "off"}
    assert classic(text, **options).history[-1].clusters == 1
    assert sorted(each.x["x"] for each in classic(text, clusters="on", **options).optima) == approx(
        [-1, 1], abs=0.05
    )


HIMMELBLAU = "variables: {x: [-6, 6], y: [-6, 6]}\nminimize: (x^2 + y - 11)^2 + (x + y^2 - 7)^2\n"


def test_a_number_of_clusters_is_split_off_once_they_stand_apart(classic):
    result = classic(HIMMELBLAU + "solver: {method: classic, clusters: 4}", keep=100)
    assert {row.clusters for row in result.history} == {1, 4}
    found = sorted(tuple(each.x.values()) for each in result.optima)
    known = [(-3.7793, -3.2832), (-2.8051, 3.1313), (3, 2), (3.5844, -1.8481)]
    assert found == [approx(each, abs=0.01) for each in known]


def test_a_ratio_of_one_splits_at_once_and_one_cluster_never(classic):
    rows = classic(HIMMELBLAU, keep=60, clusters=3, cluster_ratio=1, max_evals=1000).history
    assert [row.clusters for row in rows[:3]] == [1, 3, 3]
    assert {row.clusters for row in classic(HIMMELBLAU, clusters=1, max_evals=9000).history} == {1}


def test_the_cuboid_closes_in_on_many_discrete_variables(classic):
    text = "variables: {n: {bounds: [0, 4], type: integer, size: 20}}\nminimize: sum((n - 1)^2)"
    result = classic(text, max_evals=100_000)
    assert (result.status, result.best.objective) == ("converged", 0)


def test_a_worse_cluster_is_a_local_optimum(classic):
    result = classic("variables: {x: [-2, 2]}\nminimize: min(50 * (x - 1)^2, 50 * (x + 1)^2 + 0.1)", keep=60)
    assert [each.x["x"] for each in result.optima] == approx([1], abs=0.01)
    assert [each.x["x"] for each in result.local_optima] == approx([-1], abs=0.01)


def test_ripples_do_not_hide_the_optimum(thesis):
    assert sum(each.best.objective <= -1.99 for each in thesis("rastrigin-cos18", 5)) >= 3


def test_discrete_designs_that_tie_are_distinct_optima(classic):
    result = classic(
        """
        variables: {n: {bounds: [0, 20], type: integer}, d: {choices: [1, 2.5, 4, 9]}}
        minimize: abs(n - 6.5) + abs(d - 3)
        """,
        keep=40,
    )
    assert sorted((each.x["n"], each.x["d"]) for each in result.optima) == [(6, 2.5), (7, 2.5)]


def test_mixed_variables_and_a_maximum(classic):
    result = classic(
        """
        variables: {n: {bounds: [0, 9], type: integer}, k: {bounds: [1e-6, 1], scale: log}, c: [2, 2]}
        maximize: c - (n - 3.2)^2 - (log10(k) + n)^2
        """,
        keep=60,
    )
    assert result.best.x == {"n": 3, "k": approx(1e-3, rel=0.05), "c": 2}
    assert result.best.objective == approx(1.96, abs=1e-3)


def test_the_answer_is_no_worse_than_a_start(classic):
    result = classic("variables: {x: [0, 1]}\nminimize: where(abs(x - 0.7) < 1e-3, -1, x)\nstart: {x: 0.7}")
    assert result.best.objective == -1


@pytest.mark.parametrize("text", ["{x: [0, 1]}\nminimize: floor(x / 2)", "{x: [3, 3]}\nminimize: x - 3"])
def test_a_constant_objective_ends_at_once(classic, text):
    result = classic("variables: " + text, stop="volume")
    assert (result.status, result.best.objective) == ("converged", 0)
    assert result.evaluations < 30


@pytest.mark.parametrize("seed", range(4))
def test_neighbouring_clusters_do_not_find_each_other_again(classic, seed):
    result = classic("variables: {x: [-5, 5], a: {type: binary}}\nminimize: x^2 + 0 * a", keep=60, seed=seed)
    assert sorted(each.x["a"] for each in result.optima) == [0, 1]
    assert result.history[-1].clusters <= 2
    assert result.iterations < 50

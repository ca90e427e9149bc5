"""A case for each part of the search that `benchmarks.ablation` can turn off, which fails without it.

Enumeration, screening and the noise estimate have theirs in the files beside this.
"""

import numpy as np
import pytest
from pytest import approx

import lspcli
from lspcli.model.options import settle_options
from lspcli.readers import read
from lspcli.solvers import choose_starts
from lspcli.studies.search import run

SEEDS = range(3)


def test_the_walk_refills_the_set_under_a_falling_level(solve):
    result = solve("variables: {x: {bounds: [-5, 5], size: 3}}\nminimize: sum(x^2 - cos(3 * x))", prove=False)
    levels = [row.level for row in result.history if row.round == 1][:3]
    assert len(levels) == 3 and levels[0] > levels[1] > levels[2] > -3


def test_nearest_better_clustering_gives_each_basin_a_start():
    best_first = np.array([[0.2], [0.21], [0.19], [0.22], [0.8], [0.23], [0.81]])
    assert sorted(choose_starts(best_first, np.empty((0, 1)), 2)[0]) == [0, 4]


@pytest.mark.parametrize("seed", SEEDS)
def test_sampling_towards_zero_finds_a_basin_far_smaller_than_the_bounds(solve, seed):
    result = solve(
        """
        variables: {x: [0, 1000], y: [0, 1000]}
        minimize: ((x - 500)^2 + (y - 500)^2) / 1e6 - exp(-((x - 1)^2 + (y - 2)^2) / 4)
        """,
        seed=seed,
        prove=False,
    )
    assert result.best.objective == approx(0.497 - 1, abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_sampling_at_one_magnitude_finds_where_many_free_variables_are_all_moderate(solve, seed):
    text = "variables: {x: {bounds: [-inf, inf], size: 40}}\nminimize: cos(x[0]) - log(100 - x @ x)"
    assert solve(text, seed=seed, prove=False, max_evals=3000).best.objective < -np.log(100)


def test_repair_makes_the_first_set_feasible_under_an_equality(solve):
    text = "variables: {x: [-2, 2], y: [-2, 2]}\nminimize: x * y\nconstraints: [x^2 + y^4 == 1]"
    assert solve(text, prove=False).history[0].best is not None


def test_recombination_completes_a_lattice_of_unequal_basins(repository):
    problem = lspcli.load(repository / "specs/niching/f09-vincent-3d.yaml")
    result = lspcli.solve(problem, prove=False)
    assert len(result.optima) == 6**3 and result.evidence.rounds <= 5


def test_the_neighbours_of_ties_fill_a_plateau_at_once(solve):
    result = solve(
        """
        variables: {n: {bounds: [0, 50], type: integer, size: 6}}
        minimize: max(0, sum(diff(n)^2) + (n[0] - 20)^2 - 2)
        """,
        prove=False,
    )
    # At most two of six differences are 1 or -1.
    assert len(result.optima) == 1 + 6 * 2 + 15 * 4 and result.evidence.rounds <= 4


@pytest.mark.parametrize(
    ("part", "name"),
    [
        ("axis scan", "three-tones"),
        ("basin hopping", "square-root-transport"),
        ("exact Hessian", "square-root-transport"),
        ("MILP search", "lot-sizing-setups"),
    ],
)
def test_the_first_round_reaches_the_optimum(repository, part, name):
    def stop_after_one_round(row, _):
        if row.round > 1:
            raise KeyboardInterrupt

    document = read(repository / f"specs/hard/{name}.yaml")
    result = run(document.problem, settle_options({"prove": False}), stop_after_one_round)
    assert result.best.objective == approx(document.expectation.objective, rel=1e-6, abs=1e-6), part


def test_neighbourhood_descent_settles_the_whole_numbers_of_a_black_box(solve, write):
    write("box.py", "def run(n):\n    return ((n - [3, 14, 15, 92, 65, 35]) ** 2).sum(axis=1)\n")
    text = """
    variables: {n: {bounds: [0, 99], type: integer, size: 6}}
    analyses: {box: {python: "box.py:run", inputs: [n], batch: 1000}}
    minimize: box.value
    """
    assert solve(text, allow_code=True, max_evals=2500).best.objective == 0


def test_branch_and_bound_finds_the_whole_numbers_in_a_narrow_valley():
    rng = np.random.default_rng(0)
    mix = np.geomspace(1, 1e3, 10)[:, None] * np.linalg.qr(rng.normal(size=(10, 10)))[0]
    stated = {
        "constants": {"A": mix, "target": rng.integers(100, 900, 10)},
        "variables": {"n": {"bounds": [0, 1000], "type": "integer", "size": 10}},
        "minimize": "log(1 + sum((A @ (n - target))^2))",
    }
    assert lspcli.solve(lspcli.load(stated), prove=False, max_evals=30_000).best.objective == 0


def test_a_second_order_correction_follows_a_curved_valley():
    t = np.linspace(0, 1.15, 24)
    stated = {
        "constants": {"t": t, "y": 0.1 * np.exp(-t) + 0.9 * np.exp(-3 * t) + 1.6 * np.exp(-5 * t)},
        "variables": {"a": {"bounds": [0, 5], "size": 3}, "k": {"bounds": [0, 10], "size": 3}},
        "fit": {"observed": "y", "model": "sum(a[i] * exp(-k[i] * t) for i in range(3))"},
    }
    assert lspcli.solve(lspcli.load(stated), prove=False, max_evals=700).best.objective < 1e-20


def test_merging_starts_that_reach_one_optimum_saves_evaluations(repository, monkeypatch):
    problem = lspcli.load(repository / "specs/design/welded-beam.yaml")
    merged = lspcli.solve(problem, prove=False)
    monkeypatch.setattr("lspcli.solvers.local.sqp._has_arrived", lambda *arguments: arguments[-1])
    assert merged.evaluations < lspcli.solve(problem, prove=False).evaluations

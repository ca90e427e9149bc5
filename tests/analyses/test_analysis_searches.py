"""Whole searches through each kind of analysis, on the files that users are shown."""

import itertools
import re

import numpy as np
import pytest

import lspcli


@pytest.mark.parametrize(
    ("name", "published"), [("ten-bar-truss-geometry", 1593.18), ("twenty-five-bar-tower", 545.16)]
)
def test_trusses_reach_their_published_weights(repository, name, published):
    result = lspcli.solve(lspcli.load(repository / f"specs/analyses/{name}.yaml"), max_evals=20_000)
    assert result.best.objective == pytest.approx(published, abs=0.005)


def test_the_network_example_reaches_the_cheapest_of_all_its_designs(repository):
    problem = lspcli.load(repository / "lspcli/examples/network.yaml")
    every = problem.model(np.array(list(itertools.product([80.0, 100, 150, 200, 250], repeat=5))))
    assert lspcli.solve(problem).best.objective == every.cost[(every.excess <= 0).all(axis=1)].min()


def test_the_truss_example_reaches_the_optimum_of_virtual_work(repository):
    # With only the sag active, the least volume is (sum of L sqrt(F f))**2 / (E * sag).
    height = np.linspace(500, 4000, 35_001)
    rafters = 2 * np.sqrt(40_000 * 0.5) * (3000**2 + height**2) / height
    ties = 2 * np.sqrt(40_000 * 0.5) * 3000**2 / height
    least = 7.85e-6 * ((rafters + ties + np.sqrt(20_000) * height) ** 2).min() / (210_000 * 6)
    result = lspcli.solve(lspcli.load(repository / "lspcli/examples/truss.yaml"))
    assert result.best.objective == pytest.approx(least, rel=1e-7)


def test_the_simulator_example_meets_its_constraints(repository):
    problem = lspcli.load(repository / "lspcli/examples/simulator.yaml", allow_code=True)
    excess = problem.model(np.array([[25.0, 35], [19.8, 45]])).excess
    assert (excess[0] < 0).all()
    # In a vacuum the second throw would just reach 40 m.
    assert 5 < excess[1, 0] < 15


def test_the_manual_s_simulator_works_as_printed(repository, write, lsp):
    manual = (repository / "docs/own-code.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"```\w+\n# (\S+)\n(.*?)```", manual, re.DOTALL):
        write(name, text)
    ran = lsp("solve", "beam.yaml", "--allow-code", "--format", "json", "--max-evals", 1500)
    assert ran.json["best"]["x"] == pytest.approx({"width": 20, "depth": 100}, rel=1e-5)

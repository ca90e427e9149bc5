"""A run that is cut short, on each solver's path, keeps the best that it had and claims no more."""

import itertools
import time

import numpy as np
import pytest

import lspcli

WEIGHTS = 1 + np.arange(150).reshape(2, 75) % 7
LINEAR = {
    "constants": {"w": WEIGHTS},
    "maximize": "sum(x * sqrt(1 + range(75)))",
    "constraints": ["w @ x <= 99.5"],
}
MODELS = {
    "linear": LINEAR | {"variables": {"x": {"bounds": [0, 1], "size": 75}}},
    "integer": LINEAR | {"variables": {"x": {"type": "binary", "size": 75}}},
    "convex": LINEAR | {"variables": {"x": {"bounds": [0, 0.5], "size": 75}}, "maximize": "sum(log(1 + x))"},
    "sparse": {
        "variables": {"x": {"bounds": [-2, 2], "size": 400}},
        "maximize": "sum(x^2 - x^4 - x / 10) - sum(diff(x)^2)",
        "constraints": ["sum(x^2) <= 100"],
    },
    "general": {
        "variables": {"x": {"bounds": [-2, 2], "size": 4}},
        "maximize": "sum(sin(3 * x))",
        "constraints": ["sum(x^2) <= 3"],
    },
}


@pytest.mark.parametrize(
    ("kind", "readings"), [("linear", 8), ("integer", 8), ("convex", 30), ("sparse", 50), ("general", 30)]
)
def test_a_run_out_of_time_is_no_worse_than_its_history(monkeypatch, kind, readings):
    problem = lspcli.load(MODELS[kind])
    # Each reading of this clock takes a minute, so the run stops at the same place on any machine.
    monkeypatch.setattr(time, "perf_counter", itertools.count(0.0, 60.0).__next__)
    result = lspcli.solve(problem, max_time=60 * readings)
    assert result.status == "limit"
    assert result.best.violation <= 1e-9
    assert (
        result.best.objective
        > {"linear": 200, "integer": 200, "convex": 20, "sparse": 10, "general": 2}[kind]
    )
    assert all(row.best is None or row.best <= result.best.objective for row in result.history)
    assert result.proof is None or result.proof.bound >= result.best.objective * (1 - 1e-9)


def test_a_descent_out_of_evaluations_keeps_its_progress():
    result = lspcli.solve(lspcli.load(MODELS["sparse"]), max_evals=30)
    # It starts at zero, where the objective is zero.
    assert (result.status, result.evaluations <= 30, result.best.objective > 10) == ("limit", True, True)


def test_a_limit_before_any_feasible_design_does_not_read_as_a_verdict(lsp, write):
    text = "variables: {x: [0, 9], y: [0, 9]}\nminimize: x\nconstraints: [x * sin(x * y) == cos(x + y) + 3]"
    ran = lsp("solve", write("p.yaml", text), "--max-evals", 3, "--no-prove")
    assert ran.code == 3
    assert "Stopped by a limit: no feasible design" in ran.prose and "Infeasible" not in ran.prose

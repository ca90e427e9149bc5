"""What a run with SCIP claims, also when SCIP is wrong or fails."""

import itertools
import json
import os
import time

import numpy as np
import pytest

import lspcli
from lspcli.solvers.proof import asking, tuning
from lspcli.workers import scip

CAMEL = -1.0316284534898774
CONFLICTING = {
    "variables": {"x": [0, 3], "y": [0, 5], "z": [0, 1], "n": {"bounds": [0, 5], "type": "integer"}},
    "minimize": "x + y + z",
    # The greatest x * y in the disc is 2.
    "constraints": {"other": "z + n >= 0.5", "disc": "x^2 + y^2 <= 4", "area": "x*y - z >= 2.2"},
}


def notes(result):
    return {each.code: each.message for each in result.diagnostics}


def test_a_default_run_proves_a_maximum_and_no_prove_does_not_try(pooling, monkeypatch):
    result = lspcli.solve(lspcli.load(pooling))
    assert (result.assurance, result.proof.by) == ("proved", "scip")
    assert result.best.objective == pytest.approx(400)
    assert 400 - 1e-7 <= result.proof.bound <= 400.0004
    monkeypatch.setattr(asking, "advance", lambda *_: pytest.fail("SCIP was run"))
    assert lspcli.solve(lspcli.load(pooling | {"solver": {"prove": False}})).assurance == "repeated"


def test_ties_are_still_listed_after_a_proof(camel):
    result = lspcli.solve(camel, prove=True)
    assert (result.assurance, len(result.optima)) == ("proved", 2)
    assert CAMEL * (1 + 1e-6) <= result.proof.bound <= CAMEL + 1e-9


def test_a_wider_gap_is_closed_sooner(camel):
    result = lspcli.solve(camel, prove=True, gap=0.2)
    assert result.assurance == "proved"
    assert 1e-3 < result.proof.gap <= 0.2


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_change_the_proof(unit):
    variables = {"x": [0, 4 * unit], "y": [0, 4 * unit]}
    stated = {"variables": variables, "maximize": "x + 1.1*y", "constraints": [f"x * y <= {unit**2}"]}
    result = lspcli.solve(lspcli.load(stated), prove=True)
    assert result.assurance == "proved"
    assert result.proof.bound / unit == pytest.approx(4.65, rel=2e-6)


def test_scip_finds_a_design_that_the_search_misses():
    """The one factoring of 9973 * 7919, which no slope leads to."""
    whole = {"bounds": [2, 20_000], "type": "integer"}
    stated = {"variables": {"p": whole, "q": whole}, "minimize": "p", "constraints": ["p * q == 78976187"]}
    result = lspcli.solve(lspcli.load(stated), prove=True)
    assert (result.assurance, result.best.x) == ("proved", {"p": 7919, "q": 9973})


@pytest.mark.parametrize("bound", [1e9, np.inf])
def test_a_bound_that_a_design_beats_is_dropped_with_a_note(camel, monkeypatch, bound):
    honest = scip.advance
    monkeypatch.setattr(asking, "advance", lambda *given: honest(*given)._replace(bound=bound))
    result = lspcli.solve(camel)
    assert (result.status, result.assurance) == ("converged", "repeated")
    assert result.proof is None or result.proof.bound < CAMEL
    assert all(row.bound is None or row.bound < CAMEL for row in result.history)
    assert "shows to be wrong" in notes(result)["no_proof"]


@pytest.mark.parametrize("fault", [(os._exit, 9), (time.sleep, 600), (int, "trouble")])
def test_a_crash_or_a_hang_costs_only_the_proof(camel, monkeypatch, fault):
    call = scip.Child.call
    monkeypatch.setattr(scip.Child, "call", lambda child, _, __, seconds: call(child, *fault, seconds))
    monkeypatch.setattr(tuning, "PATIENCE", (0.2 if fault[0] is time.sleep else 60, 0.0))
    result = lspcli.solve(camel)
    assert (result.status, result.assurance, len(result.optima)) == ("converged", "repeated", 2)
    assert "SCIP failed" in notes(result)["no_proof"]


def test_only_prove_names_what_stands_in_the_way():
    problem = lspcli.load({"variables": {"x": [-2, 2]}, "minimize": "erf(x) * x + sin(3 * x)"})
    assert "no_proof" not in notes(lspcli.solve(problem))
    assert "'erf'" in notes(lspcli.solve(problem, prove=True))["no_proof"]


def test_a_conflict_holds_only_what_it_needs():
    result = lspcli.solve(lspcli.load(CONFLICTING))
    assert (result.status, result.assurance) == ("infeasible", "proved")
    assert notes(result)["conflict"].startswith(
        "These conflict: 'disc', 'area' and the bound z >= 0. Without"
    )


def test_a_miss_within_the_tolerance_is_no_proof_of_infeasibility():
    rows = ["x^2 + y^2 <= 4", "x*y >= 2.001"]
    result = lspcli.solve(lspcli.load(CONFLICTING | {"constraints": rows}), feasibility=1e-3)
    assert result.status == "converged"


def test_an_interrupted_proof_resumes_to_the_same_result(lsp, repository, monkeypatch):
    command = ("solve", repository / "specs/cec2006/g10.yaml", "--prove", "--gap", "1e-3", "--format", "json")
    monkeypatch.setattr(tuning, "STEP_WORK", (0.05, 0.05))
    whole, honest, calls = lsp(*command).json, scip.advance, itertools.count()

    def interrupted(*given):
        if next(calls) == 3:
            raise KeyboardInterrupt
        return honest(*given)

    monkeypatch.setattr(asking, "advance", interrupted)
    first = lsp(*command, "--save", "run.lsp").json
    assert (first["status"], first["proof"]["by"]) == ("interrupted", "scip")
    # The child that knew the earlier steps is gone, as it would be in another process.
    scip.release(np.inf)
    resumed = lsp("solve", "--resume", "run.lsp", "--format", "json").json
    assert whole["assurance"] == "proved"
    assert json.dumps(resumed | {"seconds": 0}) == json.dumps(whole | {"seconds": 0})

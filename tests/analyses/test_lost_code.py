"""Code that stops working or hangs ends a run, and code that fails only in places does not."""

import json
import os
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import lspcli
from lspcli.analyses import Code, Input, Simulator
from lspcli.model.stops import Limit
from lspcli.workers import open_pool

PROBLEM = """
variables: {x: [0, 1], y: [0, 1]}
analyses:
  sim: {KIND, inputs: [x, y]}
minimize: sim.cost
"""
PYTHON = 'python: "model.py:run"'
COMMAND = f"command: [{json.dumps(sys.executable)}, -S, model.py]"
# The least cost is 1, at (0.3, 0.6). Each call leaves a line, with its process.
MODEL = """
import json, os, random, sys, time
if os.path.exists("lapsed"): raise RuntimeError("no licence")
def run(x, y):
    with open("calls", "a+") as file:
        print(os.getpid(), x, y, file=file)
        file.seek(0)
        calls = len(file.readlines())
    FAULT
    return {"cost": 1 + (x - 0.3) ** 2 + (y - 0.6) ** 2, "calls": calls}
if __name__ == "__main__":
    print(json.dumps(run(**json.load(sys.stdin))))
"""


@pytest.fixture
def faulty(write):
    def faulty(fault, kind=PYTHON):
        write("model.py", MODEL.replace("FAULT", fault))
        write("calls", "")
        return lspcli.load(write("problem.yaml", PROBLEM.replace("KIND", kind)), allow_code=True)

    return faulty


def calls():
    """A row for each: process, x, y."""
    return np.loadtxt("calls", ndmin=2)


def costs(rows):
    return 1 + (rows[:, 1] - 0.3) ** 2 + (rows[:, 2] - 0.6) ** 2


def notes(result):
    return {each.code: each.message for each in result.diagnostics}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("if calls > 5: raise RuntimeError('no licence')", "RuntimeError: no licence"),
        ("if calls > 60: raise RuntimeError('no licence')", "RuntimeError: no licence"),
        ("if calls > 60: return {'cost': float('nan'), 'calls': calls}", "no finite number"),
        ("if calls > 60: open('lapsed', 'w'); os._exit(1)", "cannot import model.py"),
    ],
)
def test_code_that_stops_working_fails_the_run(faulty, fault, cause):
    result = lspcli.solve(faulty(fault))
    assert result.status == "failed"
    assert cause in notes(result)["failed"]
    x = result.best.x
    assert result.best.objective == 1 + (x["x"] - 0.3) ** 2 + (x["y"] - 0.6) ** 2


def test_a_lapse_spares_what_was_answered_and_the_next_run(faulty):
    model = faulty("if os.path.exists('lapsed'): raise RuntimeError('no licence')").model
    x = np.random.default_rng(0).random((40, 2))
    before = model(x[:10]).cost
    Path("lapsed").touch()
    for new in (x[10:39], x[39:]):
        with pytest.raises(Limit, match="failed"):
            model(new)
    assert np.array_equal(model(x[:10]).cost, before)
    Path("lapsed").unlink()
    model.attach(None)
    assert np.isfinite(model(x).cost).all()


@pytest.mark.parametrize(
    ("fault", "least"),
    [
        ("assert abs(x - 0.3) < 0.1 and abs(y - 0.6) < 0.2", 1),
        ("assert x >= 0.5", 1.04),
        ("assert random.Random(calls).random() < 0.7", 1),
    ],
    ids=["nearly everywhere", "beside the optimum", "at random"],
)
def test_code_that_fails_in_places_is_searched_around(faulty, fault, least):
    result = lspcli.solve(faulty(fault))
    assert result.status == "converged"
    assert result.best.objective == pytest.approx(least, abs=1e-3)


def test_the_same_points_are_repeated_with_any_number_of_workers(faulty):
    x, made = np.linspace([0, 0], [1, 1], 100), []
    for workers in (1, 2):
        model = faulty("assert x < 0.5").model
        with open_pool(workers, None) as pool:
            model.attach(pool)
            for part in np.split(x, 5):
                model(part)
        made.append(sorted(calls()[:, 1].tolist()))
    assert made[0] == made[1]
    # The last two parts fail throughout, and each costs one repeat.
    assert len(made[0]) == model.probes + len(x) + 2


@pytest.mark.parametrize(("kind", "answered"), [(PYTHON, 4), (PYTHON, 60), (COMMAND, 4)])
def test_max_time_ends_code_that_hangs(faulty, until, running, kind, answered):
    result = lspcli.solve(faulty(f"if calls > {answered}: time.sleep(600)", kind), max_time=2)
    assert result.status == "limit"
    assert "--max-time" in notes(result)["limit"]
    assert result.best.objective in costs(calls()[:answered]).tolist()
    until(lambda: not running(int(calls()[-1, 0])))


def test_after_the_deadline_only_new_points_are_refused(faulty):
    model = faulty("if x == 2: time.sleep(600)").model
    x = np.array([[0.3, 0.6], [0.3, 1.6], [2, 0], [0, 0]])
    model.attach(None, time.perf_counter() + 1)
    model(x[:1])
    for new in (x, x[3:]):
        with pytest.raises(Limit, match="max_time"):
            model(new)
    assert model(x[:2]).cost == pytest.approx([1, 2])


def test_max_time_ends_code_that_hangs_while_it_is_loaded(write, lsp, until, running, monkeypatch):
    monkeypatch.setattr("lspcli.analyses.simulator._LEAST_SECONDS_TO_PROBE", 0)
    write("model.py", MODEL.replace("FAULT", "time.sleep(600)"))
    ran = lsp(
        "solve", write("problem.yaml", PROBLEM.replace("KIND", PYTHON)), "--allow-code", "--max-time", 2
    )
    assert ran.code == 2
    assert "analysis 'sim' gave no first answer within 2 s" in ran.err
    until(lambda: not running(int(calls()[-1, 0])))


def test_a_lapse_too_late_for_a_streak_is_found_when_the_end_is_confirmed(write):
    source = "import os\ndef run(x):\n    assert x < 1 and not os.path.exists('lapsed')\n    return x"
    code = Code(os.getcwd(), {write("model.py", source): source.encode()}, (Input("x", (), False),), "run")
    simulator = Simulator("sim", None, code)
    assert simulator.probe(np.zeros(1))
    simulator(np.array([0.5, 2]))
    simulator.confirm()
    assert simulator.rechecks == 1
    Path("lapsed").touch()
    simulator(np.array([0.25]))
    with pytest.raises(Limit, match="failed"):
        simulator.confirm()

"""`--save` and `--resume`."""

import errno
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from lspcli.solvers.evaluator import Evaluator

JSON = ("--format", "json")
METHODS = {"auto": (), "classic": ("--method", "classic", "--keep", 30)}
# Saves at every iteration, and dies without warning in the middle of one.
KILLED = """
import os, signal, sys
from lspcli.cli import app, saved
from lspcli.solvers.evaluator import Evaluator

saved._SECONDS_BETWEEN_SAVES = saved._TIME_PER_SAVE = 0
measure = Evaluator.measure

def doomed(self, *args):
    if self.tally.evaluations > int(sys.argv[1]):
        os.kill(os.getpid(), signal.SIGKILL)
    return measure(self, *args)

Evaluator.measure = doomed
app.run(sys.argv[2:])
"""


def outcome(ran):
    return ran.json | {"seconds": 0}


def interrupt_after(patch, evaluations):
    measure = Evaluator.measure

    def interrupted(self, *args):
        if self.tally.evaluations > evaluations:
            raise KeyboardInterrupt
        return measure(self, *args)

    patch.setattr(Evaluator, "measure", interrupted)


@pytest.mark.parametrize("method", METHODS)
def test_a_run_killed_at_a_random_moment_ends_as_the_unbroken_one(lsp, beam, method):
    flags = [*map(str, METHODS[method]), *JSON]
    whole = lsp("solve", beam, *flags)
    unbroken = outcome(whole)
    history = unbroken["history"]
    moment = random.randrange(history[0]["evaluations"], history[-2]["evaluations"] - 1)
    killed = subprocess.run(
        [sys.executable, "-c", KILLED, str(moment), "solve", beam, *flags, "--save", "run"]
    )
    assert killed.returncode == -signal.SIGKILL
    assert 1 <= lsp("show", "run", *JSON).json["iterations"] < len(history)
    Path(beam).unlink()
    Path("sections.csv").unlink()
    resumed = lsp("solve", "--resume", "run", *JSON)
    assert (outcome(resumed), resumed.err) == (unbroken, whole.err), f"killed after {moment} evaluations"


@pytest.mark.parametrize("method", METHODS)
def test_a_run_interrupted_again_and_again_ends_as_the_unbroken_one(lsp, plate, monkeypatch, method):
    flags = (*METHODS[method], "--set", "load=7", "--seed", 4)
    unbroken = outcome(lsp("solve", plate, *flags, *JSON))
    for share in (0, 0.2, 0.5, 0.7):
        with monkeypatch.context() as patch:
            interrupt_after(patch, share * unbroken["history"][-1]["evaluations"] - 1)
            assert lsp("solve", plate, *flags, "--save", "run").code == 130
        flags = ("--resume", "run")
    assert outcome(lsp("solve", plate, "--resume", "run", "--save", "run", *JSON)) == unbroken
    assert outcome(lsp("solve", "--resume", "run", *JSON)) == unbroken


@pytest.mark.parametrize("flags", [("--max-time", 0.001), (*METHODS["classic"], "--max-evals", 400)])
def test_the_limit_that_stopped_a_run_is_lifted(lsp, plate, flags):
    assert lsp("solve", plate, *flags, "--save", "run").code == 4
    resumed = lsp("solve", "--resume", "run", *JSON)
    assert f"without the {flags[-2]}" in resumed.err
    assert outcome(resumed) == outcome(lsp("solve", plate, *flags[:-2], *JSON))


def test_a_raised_budget_counts_what_was_spent(lsp, plate):
    first = lsp("solve", plate, "--max-evals", 300, "--save", "run", *JSON).json
    second = lsp("solve", "--resume", "run", "--max-evals", 500, *JSON).json
    assert first["evaluations"] < second["evaluations"] <= 500
    assert second["best"]["objective"] <= first["best"]["objective"]
    assert second["history"][: first["iterations"]] == first["history"]
    refused = lsp("solve", "--resume", "run", "--max-evals", 100)
    assert refused.code == 2 and "already used" in refused.err


def test_a_changed_problem_starts_from_the_saved_designs_evaluated_afresh(lsp, plate, write):
    before = lsp("solve", plate, "--save", "run", *JSON).json["best"]
    write(plate, Path(plate).read_text().replace("minimize: ", "minimize: 10 + "))
    after = lsp("solve", plate, "--resume", "run", "--max-evals", 1, *JSON)
    assert "The problem has changed" in after.err
    assert after.json["best"]["x"] == before["x"]
    assert after.json["best"]["objective"] == approx(before["objective"] + 10)


@pytest.mark.parametrize(
    ("flags", "said"), [(("--set", "load=9"), "problem has changed"), (("--seed", 5), "--seed has changed")]
)
def test_a_changed_setting_is_obeyed(lsp, plate, flags, said):
    lsp("solve", plate, "--max-evals", 500, "--save", "run")
    resumed = lsp("solve", "--resume", "run", *flags, *JSON)
    assert said in resumed.err
    assert resumed.json["best"]["objective"] == approx(
        lsp("solve", plate, *flags, *JSON).json["best"]["objective"]
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'"round_bests"', b'"retired"'), (b'"lspcli.solvers.points", "Points"', b'"subprocess", "Popen"')],
)
def test_a_state_that_does_not_fit_still_shows_and_resumes(lsp, plate, rewrite, old, new):
    result = lsp("solve", plate, "--save", "run", *JSON).json
    rewrite("run", "state.json", lambda content: content.replace(old, new))
    assert lsp("show", "run", *JSON).json == result
    resumed = lsp("solve", "--resume", "run", "--max-evals", 1, *JSON)
    assert "another release" in resumed.err and resumed.json["best"] == result["best"]


def test_a_full_disk_leaves_the_last_good_save_and_the_result(lsp, plate, monkeypatch, tmp_path):
    sync, syncs = os.fsync, []

    def filling(descriptor):
        syncs.append(descriptor)
        if len(syncs) > 1:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", filling)
    ran = lsp("solve", plate, "--save", "run", *JSON)
    assert (ran.code, ran.json["status"]) == (2, "converged") and "no space left" in ran.err
    assert lsp("show", "run", *JSON).json["iterations"] == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plate.yaml", "run"]


def test_saved_code_runs_only_when_allowed(lsp, write):
    write("model/m.py", "open('ran', 'w').close()\ndef run(x):\n    return {'y': (x - 1) ** 2}\n")
    file = write(
        "model/p.yaml",
        "variables: {x: [0, 3]}\nanalyses: {m: {python: 'm.py:run', inputs: [x]}}\nminimize: m.y",
    )
    lsp("solve", file, "--allow-code", "--max-evals", 60, "--save", "run")
    Path("model/ran").unlink()
    for command in (("show", "run"), ("show", "run", "--iteration", 1), ("report", "run", "-o", "page.html")):
        assert lsp(*command).code == 0
    for command in (
        ("solve", "--resume", "run"),
        ("show", "run", "--within", 1),
        ("show", "run", "--cluster", 1),
    ):
        refused = lsp(*command)
        assert refused.code == 2 and "--allow-code" in refused.err
    assert not list(Path().rglob("ran"))
    assert lsp("solve", "--resume", "run", "--allow-code", *JSON).json["best"]["x"]["x"] == approx(
        1, abs=1e-4
    )
    assert Path("model/ran").exists()

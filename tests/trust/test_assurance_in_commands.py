"""The status and the assurance, as each command shows them and turns them into an exit code."""

import csv
import io
import json
import re
from pathlib import Path

import pytest

COUNTED = "constants: {c: 3}\nvariables: {n: {bounds: [0, 9], type: integer}}\nminimize: (n - c)^2 + 1"
# Nothing can be proved about the user's own code.
BOWL = """
constants: {c: 3}
variables: {x: [0, 9]}
analyses: {sim: {python: "bowl.py:run", inputs: [x]}}
minimize: sim.y + c
"""
LAPSING = """
from itertools import count

calls = count()

def run(x):
    if next(calls) > 30:
        raise RuntimeError("the licence has lapsed")
    return {"y": (x - 4) ** 2}
"""
# Unbounded for c <= 0; otherwise least at x = c.
SLOPE = "constants: {c: 0}\nvariables: {x: [c, 2]}\nminimize: log(x)\n"


@pytest.fixture
def counted(write):
    return write("counted.yaml", COUNTED)


@pytest.fixture
def bowl(write):
    write("bowl.py", "def run(x):\n    return {'y': (x - 4) ** 2}\n")
    return write("bowl.yaml", BOWL)


@pytest.fixture
def lapsing(bowl, write):
    write("bowl.py", LAPSING)
    return bowl


def first_line(page):
    return re.search('class="headline">(.*?)<', Path(page).read_text(encoding="utf-8"))[1]


@pytest.mark.parametrize("required", ["repeated", "proved"])
def test_a_proof_meets_either_requirement(lsp, counted, required):
    ran = lsp("solve", counted, "--require", required, "--report", "r.html")
    assert (ran.code, ran.out.splitlines()[0]) == (0, "Optimal, proved: the minimum is 1")
    assert first_line("r.html") == "Optimal, proved: the minimum is 1"


def test_agreement_is_not_a_proof(lsp, bowl):
    ran = lsp("solve", bowl, "--allow-code", "--require", "repeated")
    assert (ran.code, ran.out.splitlines()[0]) == (0, "Best found, and found again: the objective is 3")
    assert "not a proof" in ran.prose
    assert "scout" not in ran.out


def test_a_run_that_falls_short_still_writes_its_result(lsp, bowl):
    ran = lsp("solve", bowl, "--allow-code", "--require", "proved", "--quiet", "-o", "r.json")
    assert (ran.code, ran.err) == (1, "bowl: the assurance is repeated, but --require asks for proved\n")
    assert json.loads(Path("r.json").read_text())["best"]["objective"] == pytest.approx(3)


def test_a_lucky_start_is_not_confirmed(lsp, write):
    write("needle.py", "def run(x):\n    return {'y': -1.0 if x == 1.25 else (x - 4) ** 2}\n")
    file = write("needle.yaml", BOWL.replace("bowl.py", "needle.py") + "start: {x: 1.25}")
    ran = lsp("solve", file, "--allow-code", "--require", "repeated", "--format", "json")
    assert (ran.code, ran.json["status"], ran.json["assurance"]) == (1, "converged", "unconfirmed")
    assert "needle: Best found, not confirmed: the objective is 2\n" in ran.err


def test_require_leaves_other_exit_codes_alone(lsp, bowl):
    ran = lsp("solve", bowl, "--allow-code", "--require", "proved", "--max-evals", 5)
    assert ran.code == 4
    assert re.search(r"Stopped by a limit: the best objective so far is \S+ \(not confirmed\)", ran.prose)


def test_an_unknown_requirement_is_refused(lsp, counted):
    ran = lsp("solve", counted, "--require", "proven")
    assert (ran.code, ran.out) == (2, "")
    assert "'proved'" in ran.err


def test_a_proof_that_nothing_is_feasible(lsp, write):
    ran = lsp("solve", write("p.yaml", COUNTED + "\nconstraints: [n^2 == 7]"))
    assert (ran.code, ran.out.splitlines()[0]) == (3, "Infeasible, proved: no design is feasible.")
    assert "not a proof" not in ran.prose


def test_no_feasible_design_found_is_no_proof(lsp, bowl, write):
    ran = lsp("solve", write("p.yaml", BOWL + "constraints: [sim.y <= -1]"), "--allow-code")
    assert (ran.code, ran.out.splitlines()[0]) == (3, "Infeasible, not proved: no feasible design was found.")


def test_an_unbounded_run_offers_no_best_design(lsp, write):
    ran = lsp("solve", write("p.yaml", SLOPE), "--report", "r.html", "--save", "r.run")
    assert ran.code == 5
    assert re.match("Unbounded, (not )?proved: the objective falls", first_line("r.html"))
    assert first_line("r.html") in ran.prose
    assert "Best design" not in ran.out
    assert lsp("show", "r.run").out == ran.out


def test_a_model_that_stops_answering_has_failed(lsp, lapsing):
    ran = lsp("solve", lapsing, "--allow-code")
    assert ran.code == 6
    assert "Failed: the model stopped answering; the best objective so far is" in ran.prose


@pytest.mark.parametrize(("required", "code"), [("repeated", 0), ("proved", 1)])
def test_a_sweep_requires_it_of_each_step(lsp, bowl, required, code):
    ran = lsp("sweep", bowl, "--allow-code", "--vary", "c=1:2:2", "--require", required, "--format", "json")
    assert (ran.code, [step["assurance"] for step in ran.json["steps"]]) == (code, ["repeated"] * 2)
    assert ("c=2: the assurance is repeated" in ran.err) == bool(code)


def test_an_unbounded_step_is_a_row_with_no_design(lsp, write):
    sweep = ["sweep", write("p.yaml", SLOPE), "--vary", "c=-1:1:3"]
    ran = lsp(*sweep, "--format", "csv", "--report", "r.html")
    rows = list(csv.DictReader(io.StringIO(ran.out)))
    assert ran.code == 0
    assert [(row["status"], row["x"], row["objective"], row["jump"]) for row in rows] == [
        ("unbounded", "", "", "0"),
        ("unbounded", "", "", "0"),
        ("converged", "1.0", "0.0", "0"),
    ]
    assert first_line("r.html") == "The minimum found is 0 at c = 1"
    assert "unbounded: the objective improves without end" in lsp(*sweep).prose


def test_a_sweep_that_is_unbounded_throughout(lsp, write):
    assert lsp("sweep", write("p.yaml", SLOPE), "--vary", "c=-1:0:2").code == 5


def test_a_sweep_with_a_failed_step(lsp, lapsing):
    ran = lsp("sweep", lapsing, "--allow-code", "--vary", "c=1:2:2", "--format", "json")
    assert (ran.code, ran.json["steps"][0]["status"]) == (6, "failed")


def test_a_bench_fails_the_runs_that_fall_short(lsp, counted, bowl):
    ran = lsp("bench", counted, bowl, "--allow-code", "--require", "proved", "--format", "json")
    runs = [problem["runs"][0] for problem in ran.json["problems"]]
    assert ran.code == 1
    assert [(run["assurance"], run["passed"]) for run in runs] == [("proved", True), ("repeated", False)]
    assert "bowl, seed 0: the assurance is repeated" in ran.err


@pytest.mark.parametrize(
    ("expect", "failure"),
    [("{status: unbounded}", None), ("{objective: -5}", "the status is unbounded, expected converged")],
)
def test_a_bench_judges_an_unbounded_run_by_its_status(lsp, write, expect, failure):
    ran = lsp("bench", write("p.yaml", f"{SLOPE}expect: {expect}"), "--format", "json")
    (run,) = ran.json["problems"][0]["runs"]
    assert (ran.code, run["failure"], run["gap"]) == (int(bool(failure)), failure, None)


def test_a_bench_can_expect_a_failure(lsp, lapsing, write):
    assert lsp("bench", lapsing, "--allow-code").code == 1
    assert lsp("bench", write("p.yaml", BOWL + "expect: {status: failed}"), "--allow-code").code == 0


def test_one_cluster_proves_nothing_about_the_whole_problem(lsp, counted):
    lsp("solve", counted, "--save", "r.run")
    ran = lsp("show", "r.run", "--cluster", 1, "--require", "repeated", "--format", "json")
    assert (ran.code, ran.json["assurance"], ran.json["proof"]) == (1, "unconfirmed", None)


def test_a_set_within_a_margin_takes_a_requirement(lsp, bowl):
    lsp("solve", bowl, "--allow-code", "--save", "r.run")
    show = ["show", "r.run", "--allow-code", "--within", 1, "--require"]
    assert (lsp(*show, "repeated").code, lsp(*show, "proved").code) == (0, 1)


def test_an_old_run_is_shown_as_it_was_saved(lsp, repository):
    run = repository / "tests/runs/format-1.run"
    assert lsp("show", run, "--format", "json").json["assurance"] is None
    assert not re.search("proved|found again|confirmed", lsp("show", run).out)
    assert lsp("show", run, "--require", "repeated").code == 2

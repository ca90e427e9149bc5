"""Open bounds in what each command prints and saves."""

import json
import re
import zipfile

import pytest

OPEN = """
constants: {c: 40}
variables:
  flow: [0, inf]
  shift: free
  k: {bounds: [0, inf], scale: log}
  n: {max: 10, type: integer}
minimize: (flow - c)^2 + (shift + 7)^2 + (log10(k) + 3)^2 + 2 * (n + 2)^2 + 1
"""
BEST = {"flow": 40, "shift": -7, "k": 1e-3, "n": -2}


@pytest.fixture
def file(write):
    return write("open.yaml", OPEN)


def test_check_shows_open_ends(lsp, file):
    bounds = [variable["bounds"] for variable in lsp("check", file, "--format", "json").json["variables"]]
    assert bounds == [[0, None], [None, None], [0, None], [None, 10]]
    prose = lsp("check", file).prose
    assert "flow continuous 0 to inf shift continuous -inf to inf" in prose
    assert "n integer -inf to 10" in prose


def test_check_evaluates_a_design(lsp, file):
    flags = [f"--at={name}={value}" for name, value in BEST.items()]
    assert "Feasible: the objective is 1\n" in lsp("check", file, *flags).out


def test_a_bar_ends_beyond_the_range_where_the_bound_is_open(lsp, file):
    out = lsp("solve", file, "--within", 1).out
    assert re.search(r"\nflow +39 to 41 +0 ·+━*●━*·+ inf\n", out), out
    assert re.search(r"\nshift +-8 to -6 +-inf ·+━+●━+·+ inf\n", out), out


def test_a_set_with_no_end_has_an_open_range(lsp, write):
    file = write("p.yaml", "variables: {x: [0, inf]}\nminimize: 1 - x * exp(1 - x)")
    ran = lsp("solve", file, "--within", 2, "--save", "p.run", "--report", "p.html", "--format", "json")
    assert ran.json["acceptance_set"]["ranges"]["x"] == [0, None]
    assert re.search(r"\nx +0 to inf +0 [━●]+ inf\n", lsp("show", "p.run").out)


def test_a_saved_run_is_strict_json_and_opens_again(lsp, file):
    solved = lsp("solve", file, "--save", "open.run")
    with zipfile.ZipFile("open.run") as archive:
        head = json.loads(archive.read("run.json"), parse_constant=pytest.fail)
    assert [variable["low"] for variable in head["outline"]["variables"]] == [[0], [None], [0], [None]]
    assert lsp("show", "open.run").out == solved.out
    assert "-inf" in lsp("show", "open.run", "--iteration", 1).out
    for command in (["solve", "--resume", "open.run"], ["show", "open.run", "--cluster", 1]):
        assert lsp(*command, "--format", "json").json["best"]["x"] == pytest.approx(BEST, rel=1e-5)


def test_a_sweep_follows_the_optimum(lsp, file):
    ran = lsp("sweep", file, "--vary", "c=-1000:1000:3", "--format", "json", "--report", "sweep.html")
    assert [step["best"]["x"]["flow"] for step in ran.json["steps"]] == pytest.approx([0, 0, 1000], abs=1e-3)


def test_a_bench_accepts_the_design(lsp, write):
    assert lsp("bench", write("p.yaml", OPEN + "expect: {objective: 1, optima: 1}")).code == 0


def test_an_objective_that_runs_away_is_shown_and_saved(lsp, write):
    file = write("p.yaml", "variables: {x: free, n: {min: 0, type: integer}}\nmaximize: n - x")
    ran = lsp("solve", file, "--save", "p.run", "--report", "p.html")
    assert ran.code == 5
    assert "the objective rises" in lsp("show", "p.run").out

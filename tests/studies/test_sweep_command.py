import csv
import io
import math
from pathlib import Path

import pytest
from pytest import approx

import lspcli


@pytest.fixture
def wells(write):
    """The optimum is at x = -2 with t^2 while t < 0.25, and then at x = 2 with (t - 0.5)^2."""
    return write(
        "wells.yaml",
        """
        constants: {t: 0}
        variables: {x: [-4, 4], y: [-4, 4]}
        minimize: min((x + 2)^2 + t^2, (x - 2)^2 + (t - 0.5)^2) + (y - t)^2
        """,
    )


@pytest.fixture
def disc(write):
    """The least x + y is -sqrt(2 * r), and there is none for a negative r."""
    return write(
        "disc.yaml",
        """
        constants: {r: 1}
        variables: {x: [-9, 9], y: [-9, 9]}
        minimize: x + y
        constraints: {inside: x^2 + y^2 <= r}
        """,
    )


def test_a_jump_to_another_basin_is_caught_and_marked(lsp, wells):
    steps = lsp("sweep", wells, "--vary", "t=0:0.7:8", "--format", "json").json["steps"]
    assert [step["value"] for step in steps] == [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert [step["best"]["x"]["x"] for step in steps] == approx([-2] * 3 + [2] * 5, abs=1e-5)
    assert [step["value"] for step in steps if step["jump"]] == [0.3]


@pytest.mark.parametrize("name", ["basin", "disc"])
def test_a_sweep_equals_independent_solves_with_fewer_evaluations(lsp, repository, disc, name):
    file, vary = (disc, "r") if name == "disc" else (repository / "specs/thesis/treatment-basin.yaml", "flow")
    # A convex model takes one descent from any start, so only its rim leaves work for a sweep to save.
    Path(disc).write_text(Path(disc).read_text().replace("<=", "=="))
    swept = lsp("sweep", file, "--vary", f"{vary}=10:40:4", "--format", "json").json
    alone = [lspcli.solve(lspcli.load(file, set={vary: value})) for value in range(10, 41, 10)]
    assert [step["best"]["objective"] for step in swept["steps"]] == approx(
        [result.best.objective for result in alone], rel=1e-8
    )
    assert swept["evaluations"] == sum(step["evaluations"] for step in swept["steps"])
    assert swept["evaluations"] < sum(result.evaluations for result in alone)
    assert not any(step["jump"] for step in swept["steps"])


def test_infeasible_steps_are_rows_and_limits_are_for_each_step(lsp, disc):
    ran = lsp("sweep", disc, "--vary", "r=-2:8:3", "--format", "csv", "--max-evals", 20_000)
    rows = list(csv.DictReader(io.StringIO(ran.out)))
    assert list(rows[0]) == ["r", "x", "y", "objective", "status", "jump", "evaluations", "assurance"]
    assert (rows[0]["status"], rows[0]["objective"], rows[0]["x"]) == ("infeasible", "", "")
    assert [float(row["objective"]) for row in rows[1:]] == approx([-math.sqrt(6), -4])
    assert all(int(row["evaluations"]) <= 20_000 for row in rows)
    assert ran.code == 0


def test_the_table_plots_the_objective_and_the_report_is_written(lsp, wells, tmp_path):
    ran = lsp("sweep", wells, "--vary", "t=0.2:0.8:3", "--report", "sweep.html")
    rows = [line for line in ran.out.splitlines() if "●" in line]
    middle, least, most = (row.count("·") for row in rows)
    assert least == 0 and middle / most == approx(0.04 / 0.09, abs=0.05)
    assert ["jump" in row for row in rows] == [False, True, False]
    assert "wells" in (tmp_path / "sweep.html").read_text(encoding="utf-8")


def test_a_size_can_be_varied_and_a_variable_pinned(lsp, write, disc):
    file = write("n.yaml", "constants: {n: 1}\nvariables: {x: {bounds: [1, 2], size: n}}\nminimize: sum(x)")
    rows = list(csv.DictReader(io.StringIO(lsp("sweep", file, "--vary", "n=1:3:3", "--format", "csv").out)))
    assert [(row["x[2]"], float(row["objective"])) for row in rows] == [("", 1), ("", 2), ("1.0", 3)]
    steps = lsp("sweep", disc, "--vary", "x=0:0.6:2", "--format", "json").json["steps"]
    assert [step["best"]["objective"] for step in steps] == approx([-1, -0.2])


@pytest.mark.parametrize(
    ("vary", "said"),
    [
        ("r=1:2", "NAME=START:STOP:COUNT"),
        ("r=a:2:3", "numbers for START and STOP"),
        ("r=1:inf:3", "numbers for START and STOP"),
        ("r=1:2:1", "at least 2"),
        ("r=1,,2", "numbers in its list"),
        ("r=1:2:2.5", "whole number"),
        ("rr=1:2:3", "Did you mean 'r'?"),
        ("x=0:20:3", "--vary"),
    ],
)
def test_a_bad_range_is_refused(lsp, disc, vary, said):
    ran = lsp("sweep", disc, "--vary", vary)
    assert (ran.code, ran.out) == (2, "") and said in ran.err


def test_a_list_of_values(lsp, disc):
    swept = lsp("sweep", disc, "--vary", "r=2, 0.5,8", "--format", "json").json
    assert (swept["vary"], [step["value"] for step in swept["steps"]]) == ("r", [2, 0.5, 8])
    assert [step["best"]["objective"] for step in swept["steps"]] == approx([-2, -1, -4])


def test_a_grid_marks_jumps_only_within_its_lines(lsp, wells, tmp_path):
    grid = ("sweep", wells, "--vary", "y=0,1", "--vary", "t=0:0.4:3")
    swept = lsp(*grid, "--format", "json", "--report", "grid.html").json
    pairs = [[y, t] for y in (0, 1) for t in (0, 0.2, 0.4)]
    assert (swept["vary"], [step["value"] for step in swept["steps"]]) == (["y", "t"], pairs)
    least = [min(t**2, (t - 0.5) ** 2) + (y - t) ** 2 for y, t in pairs]
    assert [step["best"]["objective"] for step in swept["steps"]] == approx(least, abs=1e-9)
    assert [step["jump"] for step in swept["steps"]] == [False, False, True] * 2
    assert "0.4, with y=1" in (tmp_path / "grid.html").read_text(encoding="utf-8")
    assert lsp(*grid, "--max-evals", 5, "--format", "csv").out.startswith("y,t,x,objective,")

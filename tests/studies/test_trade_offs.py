"""Several objectives, against fronts that are known in closed form or by listing every design."""

import csv
import io
from itertools import permutations, product
from pathlib import Path

import jsonschema
import numpy as np
import openpyxl
import pytest
import yaml

import lspcli
from lspcli.model.options import Options
from lspcli.studies import study

PARABOLAS = """
    variables: {x: [-1, 3]}
    minimize: {near: x^2, far: (x - 2)^2}
    """


def solved(variables, constraints=(), constants=None, options=None, **objectives):
    stated = {"variables": variables, "constraints": list(constraints), "constants": constants, **objectives}
    result = lspcli.solve(lspcli.load({k: v for k, v in stated.items() if v}), **(options or {}))
    return result, np.array([list(design.objectives.values()) for design in result.front])


def unbeaten(costs):
    costs = np.unique(costs, axis=0)
    return {tuple(row) for row in costs if (costs <= row).all(axis=1).sum() == 1}


def test_a_concave_front_on_an_equality_is_even_from_end_to_end():
    result, values = solved({"x": [0, 2], "y": [0, 2]}, ["x^2 + y^2 == 1"], minimize={"a": "x", "b": "y"})
    assert (result.status, result.assurance, result.knee) == ("converged", "repeated", None)
    assert np.hypot(*values.T) == pytest.approx(1, abs=1e-9)
    assert np.arctan2(*values.T) == pytest.approx(np.linspace(0, np.pi / 2, 100), abs=3e-3)


def test_maximize_beside_minimize_and_the_best_of_designs_that_tie():
    variables = {"x": [0, 4], "y": [0, 1]}
    result, values = solved(variables, minimize="x", maximize={"gain": "sqrt(x) - y"}, options={"keep": 12})
    assert result.senses == {"x": "minimize", "gain": "maximize"}
    assert len(values) == 12
    assert values[:, 1] == pytest.approx(np.sqrt(values[:, 0]), abs=1e-7)
    assert values[[0, -1]] == pytest.approx(np.array([[0, 0], [4, 2]]), abs=1e-7)
    assert result.best == result.front[0]
    assert all(
        each.objectives["x"] == each.objective for each in result.acceptance_set.points + result.optima
    )
    # The first objective's bound is closed, but says nothing of the front.
    assert (result.proof.gap, result.assurance) == (0, "repeated")


def test_a_broken_front_has_every_piece_and_nothing_between():
    def curve(x):
        return 1 - np.sqrt(x) - x * np.sin(10 * np.pi * x)

    second = "1 - sqrt(x) - x * sin(10 * pi * x) + y^2"
    _, values = solved({"x": [0, 1], "y": [-1, 1]}, minimize={"a": "x", "b": second})
    grid = np.linspace(0, 1, 100_001)
    least = np.minimum.accumulate(curve(grid))
    assert values[:, 1] == pytest.approx(np.interp(values[:, 0], grid, least), abs=1e-3)
    assert np.abs(grid[curve(grid) == least][:, None] - values[:, 0]).min(axis=1).max() < 0.01


def test_three_objectives_cover_a_triangle_whatever_their_units():
    objectives = {"a": "x[0]", "b": "1e6 * x[1]", "c": "1e-6 * x[2]"}
    _, values = solved({"x": {"bounds": [0, "inf"], "size": 3}}, ["sum(x) <= 1"], maximize=objectives)
    x = values / [1, 1e6, 1e-6]
    assert x.sum(axis=1) == pytest.approx(1, abs=1e-9)
    anywhere = np.vstack([np.eye(3), np.random.default_rng(0).dirichlet([1, 1, 1], 500)])
    assert np.linalg.norm(anywhere[:, None] - x, axis=2).min(axis=1).max() < 0.12


def test_a_concave_surface_has_no_holes():
    objectives = {"a": "cos(u) * cos(v)", "b": "cos(u) * sin(v)", "c": "sin(u)"}
    _, values = solved({"u": [0, np.pi / 2], "v": [0, np.pi / 2]}, minimize=objectives)
    anywhere = np.abs(np.random.default_rng(0).normal(size=(2000, 3)))
    anywhere /= np.linalg.norm(anywhere, axis=1, keepdims=True)
    assert np.linalg.norm(anywhere[:, None] - values, axis=2).min(axis=1).max() < 0.15


def test_each_design_takes_the_best_row_of_a_catalogue():
    kind = {"catalogue": {"name": ["light", "poor", "heavy"], "base": [0, 1, 2], "rate": [8, 9, 2]}}
    objectives = {"cost": "kind.base + x", "loss": "kind.rate / x"}
    result, values = solved({"x": [1, 4], "kind": kind}, minimize=objectives, options={"keep": 30})
    cost = values[:, 0]
    heavy = np.where(cost >= 3, 2 / np.maximum(cost - 2, 1), np.inf)
    assert values[:, 1] == pytest.approx(np.minimum(8 / np.minimum(cost, 4), heavy), rel=1e-7)
    assert {design.x["kind"] for design in result.front} == {"light", "heavy"}


def test_only_a_front_of_every_design_is_proved():
    whole = {"bounds": [0, 6], "type": "integer"}
    objectives = {"a": "n^2 + m", "b": "(n - 5)^2 - 2 * m"}
    result, values = solved({"n": whole, "m": whole}, ["n + m <= 8"], minimize=objectives)
    every = [(n * n + m, (n - 5) ** 2 - 2 * m) for n, m in product(range(7), repeat=2) if n + m <= 8]
    assert (result.assurance, set(map(tuple, values))) == ("proved", unbeaten(every))


def test_an_assignment_has_its_whole_front():
    a, b = np.random.default_rng(1).integers(1, 30, (2, 6, 6))
    _, values = solved(
        {"x": {"bounds": [0, 1], "type": "integer", "size": [6, 6]}},
        ["sum(x, axis=0) == 1", "sum(x, axis=1) == 1"],
        {"A": a, "B": b},
        minimize={"a": "sum(A * x)", "b": "sum(B * x)"},
    )
    every = [(a[range(6), order].sum(), b[range(6), order].sum()) for order in permutations(range(6))]
    assert set(map(tuple, values)) == unbeaten(every)


@pytest.mark.parametrize(
    ("bounds", "second", "constraints", "claim", "designs"),
    [
        ([0, 1], "-x", ["x >= 2"], ("infeasible", "proved"), 0),
        ([0, "inf"], "-x", [], ("unbounded", "proved"), 0),
        ([1, 2], "x^2", [], ("converged", "repeated"), 1),
        ([-3, 4], "-sqrt(x)", [], ("converged", "repeated"), 100),
        ([0, 10], "1 / x", [], ("converged", "unconfirmed"), None),
        ([1, "inf"], "1 / x", [], ("converged", "unconfirmed"), None),
    ],
)
def test_statuses_speak_of_every_objective(bounds, second, constraints, claim, designs):
    result, values = solved({"x": bounds}, constraints, minimize={"a": "x", "b": second})
    assert (result.status, result.assurance) == claim
    assert designs in (None, len(values))
    assert np.isfinite(values).all()


@pytest.mark.parametrize("budget", [1, 40, 1500])
def test_a_budget_is_kept_and_leaves_the_front_unconfirmed(budget):
    objectives = {"a": "x^2", "b": "(x - 2)^2"}
    result, values = solved({"x": [-1, 3]}, minimize=objectives, options={"max_evals": budget})
    assert (result.status, result.assurance) == ("limit", "unconfirmed")
    assert result.evaluations <= budget
    assert 0 < len(values) == len(unbeaten(values))


def test_ctrl_c_keeps_the_front_so_far(write):
    def interrupt(row, _):
        if row.level and row.level > 3.9:
            seen.append(row)
            raise KeyboardInterrupt

    seen = []
    result = study(lspcli.load(write("p.yaml", PARABOLAS)), Options(), observe=interrupt).result
    assert seen and (result.status, result.assurance) == ("interrupted", "unconfirmed")
    assert len(result.front) > 50


def test_only_the_second_objective_runs_the_users_code(write):
    write("sim.py", "def run(x):\n    assert x < 1.5, 'no mesh'\n    return {'loss': (x - 2) ** 2}\n")
    text = """
        variables: {x: [-1, 3]}
        analyses: {sim: {python: "sim.py:run", inputs: [x]}}
        minimize: {size: x^2, loss: sim.loss}
        """
    result = lspcli.solve(lspcli.load(write("p.yaml", text), allow_code=True), keep=8, max_evals=900)
    x = np.array([design.x["x"] for design in result.front])
    assert len(x) == 8 and x.min() == pytest.approx(0, abs=1e-4) and 1.4 < x.max() < 1.5
    assert [design.objectives["loss"] for design in result.front] == pytest.approx((x - 2) ** 2)
    assert any("no mesh" in note.message for note in result.diagnostics)


def test_the_summary_the_files_and_a_saved_run_hold_the_front(lsp, write):
    ran = lsp("solve", write("p.yaml", PARABOLAS), "--keep", 11, "--save", "a.run")
    assert "11 designs trade off near and far" in ran.prose
    assert "Least near Knee Least far" in ran.prose and "x 0 1 2 " in ran.prose
    front = lsp("show", "a.run", "--format", "json").json["front"]
    rows = [[each["x"]["x"], *each["objectives"].values()] for each in front]
    header, *lines = csv.reader(io.StringIO(lsp("show", "a.run", "--format", "csv").out))
    assert (header, [list(map(float, line)) for line in lines]) == (["x", "near", "far"], rows)
    lsp("show", "a.run", "-o", "a.xlsx")
    assert list(map(list, openpyxl.load_workbook("a.xlsx")["Front"].values)) == [header, *rows]
    resumed = lsp("solve", "--resume", "a.run", "--format", "json", "--require", "proved")
    assert (resumed.code, len(resumed.json["front"])) == (1, 11)
    assert "needs a single objective" in lsp("show", "a.run", "--within", "1").err


def test_check_and_the_schema_know_each_objective(lsp, write):
    assert "minimize near and minimize far over 1 variable" in lsp("check", write("p.yaml", PARABOLAS)).prose
    assert "near is 9 and far is 1" in lsp("check", "p.yaml", "--at", "x=3").prose
    stated = yaml.safe_load(Path("p.yaml").read_text(encoding="utf-8"))
    jsonschema.validate(stated | {"maximize": "x"}, lsp("schema").json)


@pytest.mark.parametrize(
    ("command", "more", "message"),
    [
        (["solve", "--within", "1%"], "", "--within needs a single objective"),
        (["solve", "--method", "classic"], "", "--method classic needs a single objective"),
        (["sweep", "--vary", "k=1,2"], "constants: {k: 1}", "a sweep needs a single objective"),
        (["check"], "maximize: {c: x, d: x}", "p.yaml:3:18: the file has 4 objectives"),
        (["check"], "maximize: {far: x}", "p.yaml:3:12: two objectives are named 'far'"),
        (["check"], "maximize: {c: x < 1}", "objective 'c' is a comparison"),
    ],
)
def test_what_cannot_be_done_is_refused(lsp, write, command, more, message):
    ran = lsp(command[0], write("p.yaml", PARABOLAS + more), *command[1:])
    assert ran.code == 2 and message in ran.err

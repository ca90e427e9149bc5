"""`--within`, against sets whose shape is known on paper."""

import itertools
import json
import math
from traceback import walk_stack

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import lspcli
from lspcli.evaluation import Function, Model
from lspcli.graph import Derivatives

PLANE = "variables: {x: [-5, 5], y: [-5, 5]}\n"


def column(result, name):
    return np.array([design.x[name] for design in result.acceptance_set.points])


def test_a_tilted_ellipsoid_has_its_exact_ranges_and_an_even_spread(solved):
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(8, 8)))[0]
    hessian = turn @ np.diag(np.geomspace(1, 1000, 8)) @ turn.T
    result = solved(
        f"""
        constants: {{H: {hessian.tolist()}}}
        variables: {{x: {{bounds: [-5, 6], size: 8}}}}
        minimize: 3 + x @ (H @ x)
        """,
        within=0.5,
    )
    accepted, x = result.acceptance_set, column(result, "x")
    half = np.sqrt(0.5 * np.diag(np.linalg.inv(hessian)))
    assert np.array(accepted.ranges["x"]) == approx(np.column_stack([-half, half]), rel=1e-3)
    rise = np.einsum("ki,ij,kj->k", x, hessian, x) / 0.5
    assert 0.7 < rise.mean() < 0.9 and rise.max() <= 1 + 1e-9
    assert len(np.unique(x, axis=0)) >= 100
    # An even spread over a ball in n dimensions has a variance of 1 / (n + 2) along every axis.
    spread = np.linalg.eigvalsh(np.cov((x @ np.linalg.cholesky(hessian / 0.5)).T))
    assert spread.min() > 0.05 and spread.max() < 0.17
    assert (accepted.level, accepted.margin, len(accepted.pieces)) == (approx(3.5), 0.5, 1)


def test_ranges_and_points_follow_a_circle(solved):
    result = solved(PLANE + "minimize: x\nconstraints: [x^2 + y^2 == 1]", within=0.5)
    x, y = column(result, "x"), column(result, "y")
    assert result.acceptance_set.ranges == {
        "x": approx([-1, -0.5], rel=1e-6),
        "y": approx([-math.sqrt(0.75), math.sqrt(0.75)], rel=1e-6),
    }
    assert np.hypot(x, y) == approx(1, abs=1e-9)
    counts = np.histogram(np.arctan2(y, -x), 4, (-math.pi / 3, math.pi / 3))[0]
    assert counts.sum() >= 100 and counts.min() > 0.15 * counts.sum()


def test_two_arcs_of_one_circle_are_two_pieces(solved):
    result = solved(PLANE + "minimize: x^2\nconstraints: [x^2 + y^2 == 1]", within=0.25)
    heights = sorted(piece.ranges["y"] for piece in result.acceptance_set.pieces)
    assert heights == [approx([-1, -math.sqrt(0.75)], rel=1e-6), approx([math.sqrt(0.75), 1], rel=1e-6)]


def test_a_narrow_basin_with_a_local_optimum_is_a_piece_of_its_own(solved):
    wells = "minimize: min(x^2 + y^2, 0.3 + 100 * ((x - 3)^2 + (y - 3)^2))"
    accepted = solved(PLANE + wells, within=0.5).acceptance_set
    wide, narrow = accepted.pieces
    assert wide.ranges["x"] == approx([-math.sqrt(0.5), math.sqrt(0.5)], rel=1e-6)
    assert narrow.ranges["y"] == approx([3 - math.sqrt(0.002), 3 + math.sqrt(0.002)], rel=1e-6)
    assert narrow.best.objective == approx(0.3)
    assert accepted.ranges["x"] == [wide.ranges["x"][0], narrow.ranges["x"][1]]
    assert sorted(wide.points + narrow.points) == list(range(len(accepted.points)))
    assert 1 < len(narrow.points) < len(wide.points) / 10
    assert all(accepted.points[at].x["x"] > 2.9 for at in narrow.points)
    assert len(solved(PLANE + wells, within=0.29).acceptance_set.pieces) == 1


@pytest.mark.parametrize(("margin", "pieces"), [(0.95, 2), (1.05, 1)])
def test_basins_are_one_piece_once_the_level_passes_the_saddle(solved, margin, pieces):
    result = solved(PLANE + "minimize: (x^2 - 1)^2 + y^2", within=margin)
    assert len(result.acceptance_set.pieces) == pieces


def test_a_ring_is_one_piece(solved):
    accepted = solved(PLANE + "minimize: (x^2 + y^2 - 4)^2", within=0.09).acceptance_set
    assert len(accepted.pieces) == 1
    assert accepted.ranges["y"] == approx([-math.sqrt(4.3), math.sqrt(4.3)], rel=1e-6)


def test_a_share_of_a_maximum_over_a_polytope_matches_linear_programs(solved):
    rng = np.random.default_rng(3)
    use, gain = rng.uniform(0.1, 1, (4, 6)).round(2), rng.uniform(1, 2, 6).round(2)
    result = solved(
        f"""
        constants: {{use: {use.tolist()}, gain: {gain.tolist()}}}
        variables: {{x: {{bounds: [0, 10], size: 6}}}}
        maximize: gain @ x
        constraints: [use @ x <= 5]
        """,
        within="5%",
    )
    level = -0.95 * linprog(-gain, use, [5] * 4, bounds=(0, 10)).fun
    rows, limits = np.vstack([use, -gain]), [5, 5, 5, 5, -level]
    exact = [[s * linprog(s * each, rows, limits, bounds=(0, 10)).fun for s in (1, -1)] for each in np.eye(6)]
    assert np.array(result.acceptance_set.ranges["x"]) == approx(np.array(exact), abs=1e-5)
    assert len(result.acceptance_set.points) >= 100
    assert (column(result, "x") @ rows.T <= np.array(limits) + 1e-8).all()


def test_ranges_end_in_kinks_and_cross_steps(solved):
    kinks = solved(PLANE + "minimize: abs(x - y) + abs(x + y) + abs(x)", within=1).acceptance_set
    assert kinks.ranges == {"x": approx([-1 / 3, 1 / 3], rel=1e-5), "y": approx([-0.5, 0.5], rel=1e-5)}
    steps = solved("variables: {x: [0, 10]}\nminimize: 0.1 * floor(x) + 0.01 * x", within=0.35).acceptance_set
    assert steps.ranges["x"] == approx([0, 4], abs=1e-6)


def test_discrete_alternatives_are_listed_in_full(solved):
    result = solved(
        "variables: {n: {bounds: [-4, 4], type: integer, size: 3}}\n"
        "minimize: sum(n^2)\nconstraints: ['n[0] >= 0']",
        within=3,
    )
    cube = itertools.product(range(5), range(-4, 5), range(-4, 5))
    assert sorted(map(tuple, column(result, "n").tolist())) == [n for n in cube if np.dot(n, n) <= 3]
    assert result.acceptance_set.ranges["n"] == [[0, 1], [-1, 1], [-1, 1]]


def test_each_discrete_choice_has_its_own_ranges(solved):
    result = solved(
        "variables: {x: [-50, 50], n: {bounds: [0, 40], type: integer}}\n"
        "minimize: (x - n)^2 + 0.3 * abs(n - 20)",
        within=0.7,
    )
    found = {piece.best.x["n"]: piece.ranges["x"] for piece in result.acceptance_set.pieces}
    half = {n: math.sqrt(0.7 - 0.3 * abs(n - 20)) for n in range(18, 23)}
    assert found == {n: approx([n - width, n + width], rel=1e-6) for n, width in half.items()}
    assert set(column(result, "n")) == set(half)


@pytest.mark.parametrize("budget", [1, 40, 700, 3000])
def test_the_budget_covers_every_evaluation(write, monkeypatch, budget):
    problem = lspcli.load(write("p.yaml", PLANE + "minimize: x^2 + y\nconstraints: [y >= 1]"))
    seen = []

    def note(x):
        # The judge is free, where it runs none of the user's code.
        if not any(frame.f_globals["__name__"].startswith("lspcli.verify") for frame, _ in walk_stack(None)):
            seen.append(len(x))
        return x

    values, linearise, smooth = Model.__call__, Derivatives.linearise, Function.values
    monkeypatch.setattr(Model, "__call__", lambda self, x: values(self, note(x)))
    monkeypatch.setattr(Derivatives, "linearise", lambda self, x, *rest: linearise(self, note(x), *rest))
    monkeypatch.setattr(Function, "values", lambda self, x: smooth.func(self)(note(x)))
    result = lspcli.solve(problem, within=1, max_evals=budget)
    assert 0 < sum(seen) <= result.evaluations <= budget
    assert all(design.objective <= result.acceptance_set.level for design in result.acceptance_set.points)


def test_a_share_of_zero_says_what_to_do(solved):
    result = solved(PLANE + "minimize: x^2 + y^2", within="1%")
    assert any("Give --within an amount" in each.message for each in result.diagnostics)


def test_python_and_the_command_line_agree(lsp, write):
    file = write("p.yaml", PLANE + "minimize: x^2 + y\nconstraints: {floor: y >= 1}")
    ours = json.loads(json.dumps(lspcli.solve(lspcli.load(file), within="10%").to_dict()))
    theirs = lsp("solve", file, "--within", "10%", "--format", "json").json
    assert ours | {"seconds": 0} == theirs | {"seconds": 0}
    assert theirs["constraints"][0]["shadow_price"] == approx(1)


def test_the_summary_draws_each_range_within_its_bounds(lsp, write):
    shown = lsp("solve", write("p.yaml", PLANE + "minimize: (x^2 - 9)^2 + y^2"), "--within", "4")
    bars = {line[0]: line.split()[-2] for line in shown.out.splitlines() if "━" in line}
    covered = {name: np.array([mark != "·" for mark in bar]) for name, bar in bars.items()}
    places = np.linspace(-5, 5, len(bars["y"]))
    assert covered["y"][abs(places) < 1.8].all() and not covered["y"][abs(places) > 2.2].any()
    assert covered["x"][abs(abs(places) - 3) < 0.2].all() and not covered["x"][abs(places) < 2.4].any()
    assert "2 separate pieces" in shown.out and "those that differ most" in shown.out
    assert max(map(len, shown.out.splitlines())) <= 80

"""Recurrences against plain loops, and differential equations against SciPy and closed forms."""

import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import lspcli
from lspcli.evaluation import Meter

DECAY = """
constants: {first: 2}
variables: {k: [0.01, 3]}
analyses:
  a:
    ode: {at: [1, 2], start: {y: first}, rates: {y: -k * y}, tolerance: 1e-9}
fit: {observed: "2 * exp(-0.7 * [1, 2])", model: a.y}
"""


@pytest.mark.parametrize(
    ("start", "rates", "times", "function"),
    [
        (
            [1, 0, 0],
            "p: -0.04 * v * p + 1e4 * q * r, q: 0.04 * v * p - 1e4 * q * r - 3e7 * q^2, r: 3e7 * q^2",
            [0, 0.4, 40, 4e8],
            lambda t, p, q, r: [1e4 * q * r - 0.06 * p, 0.06 * p - 1e4 * q * r - 3e7 * q**2, 3e7 * q**2],
        ),
        (
            [2, 0, 1],
            "p: q, q: v * (1 - p^2) * q - p + sin(t), r: -r * t",
            [0.5, 2, 3],
            lambda t, p, q, r: [q, 1.5 * (1 - p**2) * q - p + np.sin(t), -r * t],
        ),
    ],
    ids=["stiff", "forced"],
)
def test_the_states_are_those_of_scipy(outputs, start, rates, times, function):
    body = f"at: {times}\nstart: {dict(zip('pqr', start, strict=True))}\nrates: {{{rates}}}"
    found = outputs("ode", body, "p q r", 1.5)
    wanted = solve_ivp(
        lambda t, y: function(t, *y), (0, times[-1]), start, "LSODA", times, rtol=1e-12, atol=1e-18
    )
    assert np.array([found[name] for name in "pqr"]) == pytest.approx(wanted.y, rel=1e-7, abs=1e-15)


def test_inputs_that_jump_times_in_any_order_and_a_let(outputs):
    body = "from: 1\nat: [4, 1, 2.5]\nstart: {y: 0}\nlet:\n  feed: v[floor(t - 1)]\nrates: {y: feed}"
    found = outputs("ode", body, "y feed", [0.5, 2, 1])
    assert found["y"] == pytest.approx([3.5, 0, 1.5], abs=1e-10)
    assert found["feed"].tolist() == [1, 0.5, 2]


def test_the_last_time_may_be_a_variable(outputs):
    found = outputs("ode", "at: 2 * v\nstart: {y: [1, 2]}\nrates: {y: -t * y}", "y", 0.75)
    assert found["y"] == pytest.approx(np.exp(-(1.5**2) / 2) * np.array([1, 2]), rel=1e-8)


def test_a_tank_that_runs_dry_stays_empty_within_few_steps(outputs):
    body = "at: [0.5, 30]\nsteps: 100\nstart: {h: 1}\nrates:\n  h: -v * sqrt(max(h, 0))"
    assert outputs("ode", body, "h", 2)["h"] == pytest.approx([0.25, 0], abs=1e-9)


def test_derivatives_are_those_of_the_closed_form(write):
    text = "variables: {k: [0, 3], c: [0, 3]}\nminimize: a.y\nanalyses:\n"
    text += "  a: {ode: {at: 2, start: {y: c}, rates: {y: -k * y^2}}}"
    model, x = lspcli.load(write("p.yaml", text)).model, np.array([[0.5, 2.0], [3.0, 0.1]])
    k, c = x.T
    found = (
        model.function.differential(model.space.real)
        .sparse(x, Meter(), lambda: pytest.fail("differences"))
        .jacobian
    )
    assert found == pytest.approx(np.array([-2 * c**2, c * 0 + 1]) / (1 + 2 * k * c) ** 2, rel=1e-7)


def test_a_design_that_blows_up_is_undefined_and_changes_no_other(write):
    text = (
        "variables: {c: [0, 3]}\nminimize: a.y\nanalyses: {a: {ode: {at: 1, start: {y: c}, rates: {y: y^2}}}}"
    )
    model = lspcli.load(write("p.yaml", text)).model
    # A copy is what a worker gets, and remembers no design.
    alone = pickle.loads(pickle.dumps(model))(np.array([[0.5]])).cost
    together = model(np.array([[2.0], [0.5], [1.01]])).cost
    assert np.isnan(together[[0, 2]]).all()
    assert together[1] == alone[0] == pytest.approx(1, rel=1e-8)


def test_a_fit_in_every_command(lsp, write):
    file = write("p.yaml", DECAY)
    result = lsp("solve", file, "--format", "json", "--save", "p.run").json
    assert result["best"]["x"]["k"] == pytest.approx(0.7, rel=1e-6)
    assert result["values"] == {"a.y": pytest.approx(2 * np.exp([-0.7, -1.4]))}
    assert "a.y[1] 0.9931706 a.y[2] 0.4931939" in lsp("show", "p.run").prose
    tried = lsp("check", file, "--at", "k=1", "--set", "first=3", "--format", "json").json
    assert tried["values"]["a.y"] == pytest.approx(3 * np.exp([-1, -2]))


def test_every_next_sees_the_old_values(outputs):
    body = "for: k in range(3)\nstart: {p: 1, q: 2}\nlet:\n  gain: v[k] * q\nnext: {p: p + gain, q: p}"
    found = outputs("recurrence", body, "p q gain", [0.5, 2, 1])
    assert [found[name].tolist() for name in ("p", "q", "gain")] == [[1, 2, 4, 6], [2, 1, 2, 4], [1, 2, 2]]


def test_sets_label_the_steps_and_the_states(lsp, write):
    text = """
    sets: {seasons: [wet, dry], tanks: [high, low]}
    constants: {rain: {dry: 1, wet: 5}, t: 2}
    variables: {use: {over: seasons, bounds: [0, 9]}}
    analyses:
      lake:
        recurrence:
          for: s in seasons
          start: {level: 10}
          next:
            level: level + rain[s] - use[s]
      pair:
        ode: {at: [1, 2], start: {h: {low: 0, high: 8}}, rates: {h: {low: t, high: -t}}}
    minimize: lake.level[-1] + pair.h[-1, "low"]
    """
    shown = lsp("check", write("p.yaml", text), "--at", "use=[2, 3]").prose.replace("─", "")
    assert "seasons use lake.level  start 10 wet 2 13 dry 3 11" in shown
    assert "pair.h high low  1 6 2 2 4 4" in shown


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ("ode: {at: 1, start: {y: 1}, rates: {z: v}}", "'z' is not a state"),
        ("ode: {at: 1, start: {y: 1}, rates: {dy/dt: v}}", "the state's own name here: y"),
        ("ode: {at: 1, start: {y: 1, z: 1}, rates: {y: v}}", "'z' is missing from 'rates'"),
        ("ode: {at: [-1, 1], start: {y: 1}, rates: {y: v}}", "before ode 'a' starts"),
        ("ode: {at: 1, start: {y: 0}, rates: {y: v / y}}", "undefined at its start"),
        ("ode: {at: 1, start: {y: 1}, rates: {y: v * range(3)}}", "is a vector of 3"),
        ("ode: {at: 1, start: {y: range(101)}, rates: {y: v}}", "the limit is 100"),
        ("recurrence: {for: range(3), start: {y: 1}, next: {y: v}}", "must name a counter"),
        ("recurrence: {for: k in range(10001), start: {y: 1}, next: {y: v}}", "the limit is 10,000"),
    ],
)
def test_faults_are_located(lsp, write, analysis, message):
    ran = lsp(
        "check",
        write("p.yaml", f"variables: {{v: [1, 2]}}\nminimize: sum(a.y)\nanalyses:\n  a:\n    {analysis}"),
    )
    assert ran.code == 2
    assert message in ran.err
    assert "p.yaml:5:" in ran.err


def test_an_output_can_be_held_at_zero():
    throw = {"at": "T", "start": {"y": 0, "w": 10}, "rates": {"y": "w", "w": -9.81}}
    stated = {"variables": {"T": [0.1, 20]}, "analyses": {"ball": {"ode": throw}}}
    result = lspcli.solve(lspcli.load(stated | {"minimize": "T", "constraints": ["ball.y == 0"]}))
    assert (result.best.objective, result.assurance) == (pytest.approx(20 / 9.81), "repeated")

"""Real Pyomo, with `lsp` as its solver. The answers are known on paper."""

import os
import subprocess
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.opt import TerminationCondition

from lspcli.cli.app import run


@pytest.fixture
def solver(lsp_script, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(lsp_script).parent}{os.pathsep}{os.environ['PATH']}")
    return pyo.SolverFactory("asl:lsp")


@pytest.fixture
def quick(solver, monkeypatch):
    """The same, with the command that Pyomo gives run in this process."""
    real = subprocess.run

    def in_process(command, **options):
        if "-AMPL" not in command:
            return real(command, **options)
        monkeypatch.setenv("lsp_options", options["env"]["lsp_options"])
        return subprocess.CompletedProcess(command, run(command[1:]))

    monkeypatch.setattr(subprocess, "run", in_process)
    monkeypatch.setattr(solver, "_get_version", lambda: (0,))
    return solver


def model(**bounds):
    m = pyo.ConcreteModel()
    for name, pair in bounds.items():
        m.add_component(name, pyo.Var(bounds=pair))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def test_a_pen_beside_a_wall_through_the_installed_command(solver):
    m = model(length=(0, None), depth=(0, None))
    m.area = pyo.Objective(expr=m.length * m.depth, sense=pyo.maximize)
    m.fence = pyo.Constraint(expr=m.length + 2 * m.depth <= 40)
    m.plot = pyo.Constraint(expr=(1, m.length - m.depth, 90))
    assert solver.available()
    assert pyo.check_optimal_termination(solver.solve(m, options={"seed": 3, "max_time": 100}))
    assert (m.length.value, m.depth.value) == pytest.approx((20, 10))
    assert (m.dual[m.fence], m.dual[m.plot]) == pytest.approx((10, 0))


def test_the_global_optimum_from_a_start_in_another_valley(quick):
    m = model(x=(-3, 3), y=(None, None))
    m.x.value = 1
    m.cost = pyo.Objective(expr=(m.x**2 - 1) ** 2 + (m.x + 1) ** 2 / 10 + m.y**2)
    m.floor = pyo.Constraint(expr=(2, m.y, 5))
    assert pyo.check_optimal_termination(quick.solve(m))
    assert (m.x.value, m.y.value, m.dual[m.floor]) == pytest.approx((-1, 2, 4), rel=1e-6)


def test_integers_of_every_group_stay_whole(quick):
    m = model(r1=(0, 9), r2=(0, 9), r3=(0, 9), r4=(0, 9))
    m.n = pyo.Var(range(4), domain=pyo.Integers, bounds=(0, 9))
    m.b = pyo.Var(domain=pyo.Binary)
    nonlinear = (m.n[0] - 1.3) ** 2 + (m.r1 - 1.3) ** 2 + (m.n[2] - 3.6) ** 2 + (m.r3 - 3.6) ** 2
    m.cost = pyo.Objective(expr=nonlinear + m.n[1] + m.r2 + m.n[3] + m.r4 + m.b)
    m.c = pyo.ConstraintList()
    for row in (m.n[0] * m.r1 <= 50, m.n[1] ** 2 >= 6.25, m.r2**2 >= 6.25, m.n[3] >= 0.5, m.r4 >= 0.5):
        m.c.add(row)
    m.c.add(m.b >= 0.1)
    assert pyo.check_optimal_termination(quick.solve(m))
    assert [m.n[i].value for i in range(4)] + [m.b.value] == [1, 3, 4, 1, 1]
    assert [m.r1.value, m.r2.value, m.r3.value, m.r4.value] == pytest.approx([1.3, 2.5, 3.6, 0.5])


def test_duals_that_are_not_unique_are_still_valid(quick):
    m = model(x=(None, None), y=(None, None))
    m.cost = pyo.Objective(expr=2 * m.x + 3 * m.y)
    m.a, m.b, m.c = (pyo.Constraint(expr=row) for row in (m.x >= 1, -m.y <= -1, m.x + m.y == 2))
    quick.solve(m)
    a, b, c = (m.dual[row] for row in (m.a, m.b, m.c))
    assert (a + c, c - b) == pytest.approx((2, 3))
    assert a >= 0 >= b


@pytest.mark.parametrize(
    ("bounds", "limit", "options", "condition"),
    [
        ((0, 1), 2, {}, TerminationCondition.infeasible),
        ((3, 2), 0, {}, TerminationCondition.infeasible),
        ((0, None), 2, {}, TerminationCondition.unbounded),
        ((0, 9), 2, {"max_evals": 3}, TerminationCondition.maxIterations),
    ],
)
def test_other_endings(quick, bounds, limit, options, condition):
    m = model(x=bounds)
    m.gain = pyo.Objective(expr=m.x + pyo.sin(3 * m.x) / 2, sense=pyo.maximize)
    m.reach = pyo.Constraint(expr=m.x >= limit)
    assert quick.solve(m, options=options, load_solutions=False).solver.termination_condition == condition


def test_as_ampl_calls_it(lsp, monkeypatch):
    m = model(x=(0, 9))
    m.cost = pyo.Objective(expr=(m.x - 2) ** 2)
    m.write("stub.nl")
    monkeypatch.setenv("lsp_options", "max_evals 2 seed = 4")
    assert lsp("stub", "-AMPL").code == 0
    assert Path("stub.sol").read_text().endswith("objno 0 400\n")
    assert "the search knows" in lsp("stub", "-AMPL", "max_evals=1e6", "outlev=1").out
    *_, x, ending = Path("stub.sol").read_text().splitlines()
    assert float(x) == pytest.approx(2)
    assert ending in ("objno 0 0", "objno 0 1")
    refused = lsp("stub", "-AMPL", "max_eval=2")
    assert (refused.code, "Did you mean 'max_evals'" in refused.err) == (2, True)

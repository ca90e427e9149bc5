"""SCIP's statement of a model, against the model's own values."""

import numpy as np
import pyscipopt
import pytest

import lspcli
from lspcli.graph import OPERATIONS, Unstatable, everything, scip_statement
from lspcli.workers.scip import read

CALLS = [
    f"{entry.names[0]}({', '.join(['x', 'y', 'x + 1'][: entry.arity])})"
    for name, entry in OPERATIONS.items()
    if entry.scip and entry.names and name not in ("**", "where", "arccosh")
]
OTHERS = [
    *("x * y", "x / y", "y^x", "(x - y)^3", "(-y)^-2", "acosh(1 + y)", "x % y", "n % 3", "(n + m) % m"),
    *("max(x, y - 1, 0.1)", "min(x, y - 1)", "cbrt(x - y)", "abs(x - y)", "floor(7 * x) + round(n / 3 + m)"),
    *(f"where({a} {sign} {b}, x, 2 * y)" for sign in ("<", "<=") for a, b in (("x", "y - 1"), ("n", "m"))),
    *("where(n == m, x, y)", "where(n != m, x, y)", "sign(n - m)", "interp(x, [-0.5, 0, 0.6], [1, -2, 3])"),
    *(
        "gamma(n + 2) * x",
        "erf(size) * y",
        "size^-2.5 * y",
        "1e-12 * x * y",
        "log(1e-7 * y) * exp(x - 30) * 1e13",
    ),
]
VARIABLES = {
    "x": [-0.9, 0.9],
    "y": [0.2, 2],
    "n": {"bounds": [-1, 5], "type": "integer"},
    "m": {"bounds": [2, 4], "type": "integer"},
    "size": {"choices": [0.5, 0.8, 3]},
}


@pytest.mark.parametrize("expression", CALLS + OTHERS)
def test_with_the_variables_held_the_bound_is_the_value(expression):
    """Held by rows and not by bounds, so that the whole form is written and then solved, from both sides."""
    for sense, x in (("minimize", [0.37, 1.21, 3, 3, 0.8]), ("maximize", [0.62, 0.45, 4, 2, 3])):
        held = [f"{name} == {value}" for name, value in zip(VARIABLES, x, strict=True)]
        model = lspcli.load({"variables": VARIABLES, sense: expression, "constraints": held}).model
        design = np.array(x, dtype=float)
        statement = scip_statement(model.formulation, everything(model.formulation), design, design)
        solver = pyscipopt.Model()
        solver.hideOutput()
        variables, solution = read(solver, statement.text), solver.createOrigSol()
        for variable, value in zip(variables, statement.values, strict=True):
            solution[variable] = value
        assert solver.checkSol(solution, printreason=False, original=True)
        solver.optimize()
        cost = model(design[None]).cost[0]
        assert solver.getDualbound() == pytest.approx(cost * statement.factor, rel=1e-5, abs=1e-5)
        found = statement.designs([[solver.getVal(each) for each in variables]])
        assert found[0] == pytest.approx(design)


@pytest.mark.parametrize(
    "expression", ["where(x > 0, log(x), -5)", "where(sqrt(x) > 0.5, 1, x)", "(x - 1)^n"]
)
def test_a_form_that_would_cut_off_designs_is_refused(expression):
    stated = lspcli.load({"variables": VARIABLES, "minimize": f"{expression} + y"}).model.formulation
    with pytest.raises(Unstatable):
        scip_statement(stated, everything(stated))


@pytest.mark.parametrize("expression", ["1 / (1 + exp(100 * x))", "tanh(60 * x)", "y / (1 + 1 / n)"])
def test_values_that_scip_takes_for_infinite_cast_doubt(expression):
    stated = lspcli.load({"variables": VARIABLES, "minimize": expression}).model.formulation
    assert scip_statement(stated, everything(stated)).doubt

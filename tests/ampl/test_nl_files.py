"""`.nl` files: those that Pyomo writes, and the forms that only AMPL does."""

import math
import struct
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

import lspcli
from lspcli.readers import reread

# Minimize EXPRESSION + 2 * v1, with 1 <= v0 * v1 + 3 * v0 <= 9. Each record is its letter and its fields.
BEFORE = [("S", 4, 1, "scale"), ("", 0, 0.5), ("V", 2, 1, 0), ("", 0, 3.0), ("o", 2), ("v", 0), ("v", 1)]
BEFORE += [("C", 0), ("v", 2), ("O", 0, 0)]
AFTER = [("d", 1), ("", 0, 1.0), ("x", 1), ("", 1, 2.0), ("r",), ("0", 1.0, 9.0), ("b",), ("0", -9.0, 9.0)]
AFTER += [("2", 0.0), ("k", 1), ("", 1), ("J", 0, 2), ("", 0, 0.0), ("", 1, 0.0), ("G", 0, 1), ("", 1, 2.0)]
COUNTS = "3 1 1 0\n 2 1 1 1 0\n 1 1\n 0 0\n 2 2 2\n 0 0 {} 1\n 0 0 0 0 0\n 2 1\n 0 0\n 0 1 0 0 0\n"


def text(expression="v0"):
    def lines(records):
        return "".join(f"{letter}{' '.join(map(str, fields))}\t# note\n" for letter, *fields in records)

    return (
        "g" + COUNTS.format(0) + lines(BEFORE) + "\n".join(expression.split()) + "\n" + lines(AFTER)
    ).encode()


def binary(order):
    def packed(field):
        if isinstance(field, str):
            return packed(len(field)) + field.encode()
        return struct.pack(order + ("i" if isinstance(field, int) else "d"), field)

    expression = [("o", 54), ("", 3), ("v", 0), ("l", 70_000), ("n", 0.25)]
    records = (letter.encode() + b"".join(map(packed, rest)) for letter, *rest in BEFORE + expression + AFTER)
    return ("b" + COUNTS.format(" <>".index(order))).encode() + b"".join(records)


def load(content):
    return reread({"problem/m.nl": content}).problem


def refusal(content):
    with pytest.raises(lspcli.ProblemError) as caught:
        load(content)
    assert caught.value.location
    assert caught.value.fix
    return caught.value.message


@pytest.mark.parametrize(
    "content",
    [binary("<"), binary(">"), text("o54 3 v0 l70000 n.25"), text("o0 v0 n70000.25").replace(b"\n", b"\r\n")],
    ids=["little-endian", "big-endian", "text", "crlf"],
)
def test_each_form_gives_the_same_model(content):
    problem = load(content)
    cost, excess = problem.model(np.array([[2.0, 5.0]]))
    assert cost.tolist() == [70_012.25]
    assert dict(zip((row.name for row in problem.rows), excess[0], strict=True)) == {
        "c0 (lower)": -15,
        "c0 (upper)": 7,
    }
    assert (problem.space.high.tolist(), problem.starts[0, 1]) == ([9, math.inf], 2)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("o4 v0 n2", -1.5),
        ("o55 v0 n2", -3),
        ("o6 n1 v0", 8.5),
        ("o57 o3 v0 n7 n2", -1.07),
        ("o58 v0 s0", -7),
        ("o11 3 n1 v0 v1", -7.5),
        ("o12 3 n1 v0 v1", 1),
        ("o48 v0 n1", math.atan2(-7.5, 1)),
        ("o35 o20 o29 v0 n0 o34 o30 v1 n0 n3 n4", 3),
        ("o35 o21 o28 v0 n0 o24 v1 n0 n3 n4", 4),
        ("o59 3 o22 v0 n0 o22 v1 n0 o23 v1 n0", 2),
        ("o64 3 n-2 n-5 n1 n3 n9 v0", 0),
        ("o77 v2", 22.5**2),
        ("o1 " * 1500 + "v0" + " n1" * 1500, -1507.5),
    ],
    ids=lambda each: str(each)[:12],
)
def test_operators_that_only_ampl_writes(expression, value):
    assert load(text(expression)).model(np.array([[-7.5, 0.0]])).cost[0] == pytest.approx(value)


@pytest.mark.parametrize("size", [2, 40])
def test_a_model_has_the_values_that_pyomo_gives_it(tmp_path, size):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(size), bounds=(0.1, 0.9))
    m.e = pyo.Expression(range(size), rule=lambda m, i: m.x[i] * m.x[(i + 1) % size] / 2 + m.x[0] / 9)
    m.c = pyo.ConstraintList()
    names = "sin cos tan asin acos atan sinh cosh tanh asinh atanh exp log log10 sqrt floor ceil"
    functions = [getattr(pyo, name) for name in names.split()] + [abs, lambda x: pyo.acosh(1 + x)]
    for i in range(size):
        x, e = m.x[i], m.e[i]
        m.c.add(sum(k * f(e) for k, f in enumerate(functions, 1)) + x <= i)
        m.c.add(sum((j + i) * m.x[j] for j in range(i % 3 + 1) if j < size) + x == 1)
        m.c.add(2**x + x**e + x ** (2 + i % 2) + pyo.Expr_if(x <= 0.5, e, 1 / x) >= -i)
    m.gain = pyo.Objective(expr=sum((m.e[i] - i) ** 2 + m.x[i] for i in range(size)) + 7, sense=pyo.maximize)
    m.write(str(tmp_path / "m.nl"), io_options={"symbolic_solver_labels": True})
    problem = lspcli.load(tmp_path / "m.nl")
    x = problem.space.survey(1)
    for name, value in zip(problem.space.columns, x[0].tolist(), strict=True):
        m.find_component(name).value = value
    cost, excess = problem.model(x)
    assert problem.objective(cost[0]) == pytest.approx(m.gain())
    rows = [(m.find_component(row.name), row.relation) for row in problem.rows]
    assert len(rows) == 3 * size
    assert excess[0] == pytest.approx(
        [c.lb - c() if relation == ">=" else c() - c.ub for c, relation in rows]
    )


def test_a_large_model_needs_few_nodes(tmp_path):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(60), bounds=(0, 1))
    m.cost = pyo.Objective(expr=sum((i + j + 2) * m.x[i] * m.x[j] for i in range(60) for j in range(i)))
    m.c = pyo.Constraint(range(50), rule=lambda m, i: sum((i + j + 1) * m.x[j] for j in range(60)) >= 1)
    m.write(str(tmp_path / "m.nl"))
    assert len(lspcli.load(tmp_path / "m.nl").model.formulation.graph) < 100


@pytest.mark.parametrize("content", [text("o2 n1.5 v0"), binary("<")], ids=["text", "binary"])
def test_a_file_cut_off_anywhere_is_refused(content):
    assert all("cut off" in refusal(content[:end]) for end in range(1, len(content)))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (text("o74 2 v0 v1"), "'alldiff' is not supported"),
        (text("o99 v0"), "no operator o99"),
        (text("v7"), "no variable 7"),
        (text("nnan"), "expected a number"),
        (text("o54 999999999999 v0"), "expected an operator"),
        (text().replace(b"scale", b"sosno"), "special ordered sets"),
        (text() + b"F0 0 1 steam\n", "function 'steam'"),
        (text() + b"C0\nn1\n", "given twice"),
        (text().replace(b" 1 1\n", b" 1 1 1 0\n"), "complementarity"),
        (text().replace(b" 2 1 1 1 0", b" 2 1 1 1 0 4"), "logical"),
        (text().replace(b" 2 1 1 1 0", b" 2000000000 1 1 1 0"), "the limit is 10,000"),
        (text().replace(b" 0 0 0 0 0", b" 5 0 0 0 0"), "do not add up"),
        (b"variables: {x: [0, 1]}\n", "not an .nl file"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_cannot_be_used_is_named(content, words):
    assert words in refusal(content)


def test_the_commands_take_such_a_file(lsp):
    Path("models").mkdir()
    Path("models/m.nl").write_bytes(text("o5 o1 v0 n4 n2"))
    Path("models/m.col").write_text("x[1]\ny['a b']\n")
    Path("models/m.row").write_text("span\ncost\n")
    solved = lsp("solve", "models/m.nl", "--format", "json", "--save", "m.run").json
    assert solved["best"]["x"] == pytest.approx({"x[1]": 3, "y['a b']": 0})
    assert "span (upper)" in lsp("show", "m.run").out
    assert lsp("solve", "--resume", "m.run", "--report", "m.html").code == 0
    checked = lsp("check", "models/m.nl", "--set", "x[1]=1", "--at", "y['a b']=2", "--format", "json").json
    assert checked["design"]["objective"] == 13
    assert lsp("bench", "models").code == 0
    Path("models/m.col").write_text("a\nb\nc\n")
    assert "do not fit this model" in lsp("check", "models/m.nl").err

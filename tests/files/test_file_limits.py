"""Large inputs work up to the limits, and are refused past them."""

import numpy as np
import pytest

X = "variables: {x: [0, 1]}\n"
GOAL = X + "minimize: x\n"
LAUGHS = "".join(f"  a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]\n" for n in range(9))

PAST = {
    "brackets": (GOAL + "constants: {a: " + "[" * 100_000 + "}", "nesting"),
    "dashes": (GOAL + "constraints:\n" + "- " * 100_000 + "x", "nesting"),
    "aliases": (GOAL + "constants:\n  a0: &a0 [1, 1]\n" + LAUGHS, "aliases"),
    "alias cycle": (GOAL + "constants: {a: &a [*a]}", "refers to nothing"),
    "parentheses": (X + "minimize: " + "(" * 5000 + "x" + ")" * 5000, "nesting"),
    "signs": (X + "minimize: " + "-" * 10_000 + "x", "nesting"),
    "indices": (X + "minimize: " + "(" * 40 + "[x]" + ("[:]" * 40 + ")") * 40, "nesting"),
    "terms": (X + "minimize: " + "x+" * 60_000 + "x", "100,000"),
    "name": (X + "minimize: " + "x" * 100_000, "longer than"),
    "size": ("variables: {x: {bounds: [0, 1], size: 1e9}}\nminimize: sum(x)", "10,000"),
    "variables": ("variables: {x: [0, 1 + range(20000)]}\nminimize: sum(x)", "10,000"),
    "range": (X + "minimize: x * sum(range(1e12))", "2,000,000"),
    "loop": (X + "minimize: sum(sum([x, i]) for i in range(1e6))", "500,000"),
    "loops": (X + "minimize: sum(x * i for i in range(3000) for j in range(3000))", "2,000,000"),
    "labels": (GOAL + "sets: {s: range(100001)}", "100,000"),
    "matrix": ("variables: {x: {bounds: [0, 1], size: [101, 100]}}\nminimize: sum(x)", "10,000"),
    "table": (X + "minimize: x * sum([range(1e6) * x + 1][0 * range(1e6)])", "2,000,000"),
    "work": (X + "minimize: x * sum(sum(range(1e6) + i) for i in range(1000))", "20,000,000"),
    "starts": (GOAL + "start: [" + "{x: 0}, " * 1001 + "]", "1,000"),
    "comparisons": (GOAL + "constraints: x <= range(1e6)", "50,000"),
}


@pytest.mark.parametrize(("content", "words"), PAST.values(), ids=PAST)
def test_past_a_limit(desk, content, words):
    assert words in str(desk.refusal(content))


def test_a_file_that_is_too_large(desk, lsp):
    ran = lsp("check", desk.write(GOAL + "#" * 2_000_000))
    assert ran.code == 2
    assert "limit of 2 MB" in ran.err


@pytest.mark.parametrize(
    ("content", "words"),
    [("t\n" + "1\n" * 600_000, "rows"), ("t," * 3000, "columns")],
    ids=["rows", "columns"],
)
def test_a_table_that_is_too_large(desk, content, words):
    desk.write(content, "d.csv")
    assert desk.refusal(GOAL + "data: d.csv").message.endswith(words)


def test_a_long_sum(desk):
    terms = " + ".join(f"{k} * sin({k} * x)" for k in range(1500))
    k = np.arange(1500)
    assert desk.objective(f"{X}minimize: {terms}", x=0.3) == pytest.approx(k @ np.sin(k * 0.3))


def test_many_named_variables(desk):
    names = [f"x{k}" for k in range(500)]
    text = "variables:\n" + "".join(f"  {name}: [0, 500]\n" for name in names)
    text += "minimize: " + " + ".join(f"{name}^2" for name in names)
    assert desk.objective(text, **{name: k for k, name in enumerate(names)}) == 499 * 500 * 999 / 6


def test_a_fit_to_many_rows(desk):
    desk.write("t,y\n" + "".join(f"{k},{2 * k + 1}\n" for k in range(100_000)), "d.csv")
    problem = desk.read("data: d.csv\nvariables: {b: [0, 9]}\nfit: {observed: y, model: 2 * t + b}").problem
    b = np.arange(10.0)
    assert problem.model(b[:, None]).cost.tolist() == (100_000 * (b - 1) ** 2).tolist()

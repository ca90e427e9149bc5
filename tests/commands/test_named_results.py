"""What a result says of the quantities that the user named, of constraints' sides, and of like optima."""

import pytest
from openpyxl import load_workbook

import lspcli

STORE = """
variables: {fill: {bounds: [0, 9], size: 24}}
analyses:
  tank:
    recurrence:
      for: k in range(24)
      start: {level: 0, age: 0}
      next: {level: "level + fill[k]", age: age + 1}
let: {twice: 2 * fill, last: "tank.level[-1]", nowhere: log(last - 99), long: last * range(200)}
minimize: sum((fill - 2)^2)
constraints: {room: -5 <= last <= 24}
"""


def test_values_and_sides(lsp, write):
    result = lsp("solve", write("p.yaml", STORE), "--format", "json", "--save", "p.run").json
    values = result["values"]
    assert list(values) == ["tank.level", "twice", "last", "nowhere", "long"]
    assert values["tank.level"] == pytest.approx(range(25), abs=1e-5)
    assert (values["last"], values["nowhere"]) == (pytest.approx(24), None)
    sides = [(each["left"], each["right"]) for each in result["constraints"]]
    assert sides == [(values["last"], -5), (values["last"], 24)]

    shown = lsp("show", "p.run")
    lines = [line.split() for line in shown.out.splitlines()]
    head = lines.index(["Index", "fill", "Range", "tank.level", "twice"])
    assert [line[0] for line in lines[head + 2 : head + 27]] == [str(hour) for hour in range(25)]
    assert lines[head + 26] == ["24", "24"]
    assert "nowhere undefined long 200 values, from 0 to 4776 --format json" in shown.prose


def test_a_matrix_is_a_grid_and_a_large_one_says_where_the_rest_is(lsp, write):
    text = "variables: {x: [0, 9]}\nminimize: x\n"
    text += "let:\n  m: '[[x * i + j for j in range(%d)] for i in range(%d)]'"
    small, large = (lsp("check", write("p.yaml", text % size), "--at", "x=5") for size in ((3, 2), (40, 40)))
    assert [line.split() for line in small.out.splitlines()[-2:]] == [
        ["0", "0", "1", "2"],
        ["1", "5", "6", "7"],
    ]
    assert "more values; --format json lists them all" in large.out
    assert max(map(len, large.out.splitlines())) <= 80


def test_a_bound_of_zero_is_no_news(lsp, write):
    assert "Notes" not in lsp("solve", write("p.yaml", "variables: {x: [0, 2]}\nminimize: (x + 1)^2")).out


def test_like_terms_of_a_fit_are_one_family_whatever_their_names(lsp, write):
    text = """
    constants: {t: range(9) / 2}
    variables: {a: [0, 5], fast: [0.1, 4], b: [0, 6], slow: [0.1, 3]}
    fit: {observed: 3 * exp(-2 * t) + exp(-t / 2), model: a * exp(-fast * t) + b * exp(-slow * t)}
    """
    result = lsp("solve", write("p.yaml", text), "--format", "json", "--save", "p.run").json
    assert [each["family"] for each in result["optima"]] == [1, 1]
    assert result["diagnostics"] == []
    shown = lsp("show", "p.run").prose
    assert "1 more only exchanges like parts" in shown
    assert "global optima" not in shown


BINARY = "variables: {x: {type: binary, size: 4}}\n"


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("variables: {x: [-5, 5]}\nminimize: (x^2 - 4)^2", [1, 1]),
        # The values are exchanged, but the parts are not alike.
        ("variables: {x: [0, 3], y: [0, 3]}\nminimize: (x + y - 3)^2 + 2 * ((x - 1) * (x - 2))^2", [1, 1]),
        (BINARY + "minimize: abs(sum([1, 2, 3, 4] * x) - 5)", [1, 1]),
        (BINARY + "minimize: abs(sum([0.1, 0.7, 0.1, 0.7] * x) - 0.8)", [4]),
        # On a path of four, the two outer pairs mirror each other, and the pair of ends is like neither.
        (BINARY + "maximize: sum(x)\nconstraints: ['x[:-1] + x[1:] <= 1']", [1, 2]),
    ],
)
def test_only_a_symmetry_of_the_model_makes_a_family(write, text, sizes):
    numbers = [each.family for each in lspcli.solve(lspcli.load(write("p.yaml", text))).optima]
    assert sorted(map(numbers.count, set(numbers))) == sizes


def test_constant_lists_take_a_line_and_the_workbook_has_every_element(lsp, write):
    text = "description: Ramp  study\nvariables: {x: [1, 2]}\nlet: {s: range(9), y: x * s}\nminimize: sum(y)"
    lsp("solve", write("p.yaml", text), "--save", "p.run", "-o", "p.xlsx")
    shown = lsp("show", "p.run").prose
    assert "s 9 values, from 0 to 8" in shown
    assert "Index y ─" in shown
    assert "Ramp study" in shown
    cells = {row[0]: row[1] for row in load_workbook("p.xlsx")["Answer"].values}
    assert [cells[f"y[{at}]"] for at in range(9)] == pytest.approx(range(9))


def test_equations_have_solutions_and_no_optima_or_prices(lsp, write):
    lsp("solve", write("p.yaml", "variables: {x: [-9, 9]}\nconstraints: x^2 == 4"), "--save", "p.run")
    shown = lsp("show", "p.run").prose
    assert shown.startswith("Solved: 2 separate designs meet every constraint")
    assert not any(word in shown for word in ("objective", "optim", "Price"))


def test_a_sweep_takes_percentages_and_a_label_with_an_equals_sign(lsp, write):
    text = "sets: {g: [age>=65, rest]}\nconstants: {r: {age>=65: 1, rest: 2}}\nvariables: {x: [1, 2]}\n"
    write("p.yaml", text + "minimize: x * sum(r)")
    steps = lsp("sweep", "p.yaml", "--vary", "r[age>=65]=0.7%,50%", "--format", "json").json["steps"]
    assert [(step["value"], step["best"]["objective"]) for step in steps] == [(0.007, 2.007), (0.5, 2.5)]

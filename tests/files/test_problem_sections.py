"""What each section of a problem file means."""

import io
import sys

import numpy as np
import pytest

import lspcli
from lspcli.readers.loader import read, reread

BEAMS = "name,Area (cm²),mass,supplier\nW8,10,1.5,North\nW10,20,2.5,South\nW12,40,4,\n"
XY = "variables: {x: [-9, 9], y: [-9, 9]}\nminimize: x + y\n"


def designs(desk, variable, count=200):
    space = desk.read(f"constants: {{r: [2, 3]}}\nvariables:\n  q: {variable}\nminimize: 0").problem.space
    return [space.named(space.decode(np.full(space.size, u)))["q"] for u in np.linspace(0, 1, count)]


@pytest.mark.parametrize(
    ("variable", "values"),
    [
        ("{type: binary}", [0, 1]),
        ("{bounds: [-0.5, 2.5], type: Integer}", [0, 1, 2]),
        ("{bounds: [0, 0.35], step: 0.1}", [0, 0.1, 0.2, 0.3]),
        ("{bounds: [0.1, 0.7], step: 0.2}", [0.1, 0.3, 0.5, 0.7]),
        ("{choices: [12, 4, 2 * 3, 4]}", [4, 6, 12]),
        ("{choices: r / 4}", [0.5, 0.75]),
        ("[pi, pi]", [np.pi]),
        ("{catalogue: {grade: [A, B], k: [1, 2]}}", ["A", "B"]),
        ("{catalogue: [{d: 50, k: 1}, {k: 2, d: 62.5}]}", [50, 62.5]),
        ("{catalog: {code: [007, 010], k: [1, 2]}}", ["007", "010"]),
    ],
)
def test_a_discrete_variable_takes_exactly_its_values(desk, variable, values):
    assert list(dict.fromkeys(designs(desk, variable))) == values


@pytest.mark.parametrize(
    ("variable", "low", "middle", "high"),
    [
        ("[-pi, pi]", -np.pi, 0, np.pi),
        ("{bounds: [1e-4, 1], scale: log}", 1e-4, 1e-2, 1),
        ("{bounds: [0, 4], size: len(r)}", [0, 0], [2, 2], [4, 4]),
        ("{bounds: [0, 4], size: 1}", [0], [2], [4]),
        ("[0, r]", [0, 0], [1, 1.5], [2, 3]),
        ("[[0, 1], [2, 6]]", [0, 2], [0.5, 4], [1, 6]),
        ("[[-k, k] for k in r]", [-2, -3], [0, 0], [2, 3]),
        ("{choices: [1, 2, 5], size: 2}", [1, 1], [2, 2], [5, 5]),
    ],
)
def test_bounds(desk, variable, low, middle, high):
    assert designs(desk, variable, 3) == [low, pytest.approx(middle), high]


def test_catalogues_give_their_columns_by_label(desk):
    desk.write(BEAMS, "beams.csv")
    text = (
        "variables: {beam: {catalogue: beams.csv}, posts: {catalogue: beams.csv, size: 2}}\n"
        "minimize: beam.area + 100 * sum(posts.mass) + 1000 * posts[1].Area"
    )
    assert desk.objective(text, beam="w10", posts="[W8, W12]") == 20 + 550 + 40_000
    assert desk.read(text, set={"beam": "W12"}).design({"posts": "W10"}).tolist() == [2, 1, 1]
    with pytest.raises(lspcli.ProblemError, match="'W9' is not in the catalogue"):
        desk.read(text).design({"beam": "W9", "posts": "W8"})
    assert "beam.Area" in desk.refusal(text.replace("beam.area", "beam")).fix
    assert "'mass'" in desk.refusal(text.replace("beam.area", "beam.mas")).fix


@pytest.mark.parametrize(
    ("constraint", "rows"),
    [
        ("1 <= x / y <= 4", {"c (lower)": -1, "c (upper)": -2}),
        ("4 >= x > 1", {"c (upper)": 2, "c (lower)": -5}),
        ("0 <= x <= y <= 9", {"c (1)": -6, "c (2)": 3, "c (3)": -6}),
        ("0 <= [x, y] <= 4", {"c[0] (lower)": -6, "c[1] (lower)": -3, "c[0] (upper)": 2, "c[1] (upper)": -1}),
        ("[[x, y]] <= 1", {"c[0][0]": 5, "c[0][1]": 2}),
        ("x <= 1 and 0 <= y <= 1", {"c (1)": 5, "c (2, lower)": -3, "c (2, upper)": 2}),
        ("[x <= 1, y <= 1]", {"c (1)": 5, "c (2)": 2}),
        ("x <= 1 or y >= 7", {"c": 4}),
        ("x == 8 or y >= 7", {"c": 2}),
        ("x <= 0 or 4 <= y <= 5", {"c": 1}),
        ("not (2 < x < 7)", {"c": 1}),
        ("not (x > 1 or y > 1)", {"c (1)": 5, "c (2)": 2}),
    ],
)
def test_constraint_rows(desk, constraint, rows):
    assert desk.values(f"{XY}constraints:\n  c: {constraint}", x=6, y=3)[1] == rows


def test_relations_put_each_limit_on_the_right(desk):
    problem = desk.read(XY + "constraints: [x = y, x > 1, 0 <= y <= 1]").problem
    assert [row.relation for row in problem.rows] == ["==", ">=", ">=", "<="]
    assert problem.model.equality.tolist() == [True, False, False, False]


FIT = "data: {t: [1, 2, 3], y: [3, 2, 9]}\nvariables: {a: [0, 5]}\nfit: {observed: y, model: max(a, 0) * t"


@pytest.mark.parametrize(
    ("extra", "value"),
    [
        ("", 14),
        (", norm: 1", 6),
        (", norm: 3", 36),
        (", norm: Max", 3),
        (", weights: t", 36),
        (", norm: max, weights: [5, 1, 1]", 5),
        (", norm: 0.5, weights: 2", 2 + 8**0.5 + 12**0.5),
    ],
)
def test_fit_norms(desk, extra, value):
    assert desk.objective(FIT + extra + "}", a=2) == pytest.approx(value)


def test_a_fit_names_its_two_sides(desk):
    assert desk.let(FIT + "}", "the observed values", a=2) == [3, 2, 9]
    assert desk.let(FIT + "}", "the fitted model", a=2) == [2, 4, 6]


@pytest.mark.parametrize(
    ("extra", "words"),
    [("[1:]", "one value for each"), (", norm: 0", "above zero"), (", weights: -t", "negative")],
)
def test_a_bad_fit(desk, extra, words):
    assert words in str(desk.refusal(FIT + extra + "}"))


def test_start_solver_and_expect(desk):
    document = desk.read(
        XY + "start: [{x: 1, y: 2}, {y: -1}]\nsolver: {Max-Evals: 1e4, seed: 12345678901234567891}\n"
        "expect: {objective: -18, tolerance: 1e-6, optima: 1, x: {x: -9, y: -9}}"
    )
    np.testing.assert_array_equal(document.problem.starts, [[1, 2], [np.nan, -1]])
    assert document.problem.solver == {"max_evals": 10_000, "seed": 12345678901234567891}
    expected = document.expectation
    assert (expected.objective, expected.tolerance, expected.optima, *expected.x) == (-18, 1e-6, 1, -9, -9)


SIZED = """
constants: {n: 2, top: 2 * n}
variables: {v: {bounds: [0, top], size: n}, k: {bounds: [0, 3], type: integer}}
minimize: sum(v) + k
start: {v: [1, 1], k: 1}
"""


def test_set_changes_a_constant_and_all_that_follows_from_it(desk):
    document = desk.read(SIZED, set={"n": 3})
    assert document.problem.space.high.tolist() == [6, 6, 6, 3]
    assert document.constants == {"n": 3, "top": 6}
    assert len(document.problem.starts) == 0
    assert "left out a start" in document.warnings[0].message


def test_set_pins_a_variable_or_an_element(desk):
    document = desk.read(SIZED, set={"k": np.int64(2), "v[1]": "top / 8"})
    assert document.problem.space.free.tolist() == [True, False, False]
    assert document.problem.starts.tolist() == [[1, 0.5, 2]]
    assert desk.read(SIZED, set={"v": "[1, 2] + [0, 1]"}).design({"k": 0}).tolist() == [1, 3, 0]
    assert desk.read(SIZED, set={"v": np.array([1.5, 2])}).design({"k": "0"}).tolist() == [1.5, 2, 0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"tpo": 1}, "'top'"),
        ({"k": 1.5}, "nearest allowed"),
        ({"k": 7}, "0 to 3"),
        ({"top": "1,5"}, "decimal"),
    ],
)
def test_a_bad_setting(desk, settings, words):
    error = desk.refusal(SIZED, set=settings)
    assert words in error.fix
    assert error.location.file == "--set"


@pytest.mark.parametrize(
    ("at", "words"),
    [
        ({"v[0]": "1", "k": "1"}, r"no value for v\[1\]"),
        ({"v": "1", "k": "1", "n": "2"}, "not a variable"),
        ({"v": "1", "v[0]": "1"}, "twice"),
        ({"v[2]": "1"}, "start at 0"),
    ],
)
def test_a_bad_design(desk, at, words):
    with pytest.raises(lspcli.ProblemError, match=words):
        desk.read(SIZED).design(at)


def test_standard_input_finds_data_in_the_current_folder(desk, monkeypatch):
    desk.write("t\n1\n2\n", "d.csv")
    monkeypatch.chdir(desk.folder)
    content = b"data: d.csv\nvariables: {x: [0, t]}\nminimize: sum(x)"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    problem = read("-").problem
    assert (problem.name, problem.space.high.tolist(), problem.inputs) == ("problem", [1, 2], ("d.csv",))


def test_a_document_is_read_again_from_its_files_alone(desk):
    (desk.folder / "sub").mkdir()
    paths = [desk.folder / "p.yaml", desk.write("t\n1\n2\n", "sub/d.csv"), desk.write(BEAMS, "beams.csv")]
    first = desk.read(
        "constants: {k: 1}\ndata: sub\\d.csv\nvariables: {b: {catalogue: beams.csv}}\n"
        "minimize: k * b.mass * sum(t)"
    )
    assert first.problem.inputs == tuple(map(str, paths))
    assert list(first.files.values()) == [path.read_bytes() for path in paths]
    for path in paths:
        path.unlink()
    again = reread(dict(sorted(first.files.items())), set={"k": 10})
    assert (again.problem.name, again.files) == ("p", first.files)
    assert again.problem.model(again.design({"b": "W12"})[None]).cost == [120]

"""Sets, values by label, tables, matrices and repeated constraints."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

SETS = """
sets: {plants: [Leeds, York], towns: [Hull, Bath, St Ives], years: 'range(2030, 2033)', big: [Bath]}
constants:
  supply: {York: 600, Leeds: 350}
  need: {St Ives: 275, Hull: 325, Bath: 300}
  km: {York: {Bath: 370, Hull: 60, St Ives: 240}, Leeds: {Hull: 95, Bath: 340, St Ives: 230}}
  growth: [1, 2, 4]
  home: {Hull: York, Bath: Leeds, St Ives: York}
variables:
  ship: {over: [plants, towns], bounds: [0, inf]}
  build: {over: years, bounds: [0, 9], type: integer}
"""
MODEL = SETS + "minimize: sum(ship) + sum(build)\n"
SHIP, BUILD = np.array([[1.0, 2, 3], [5, 7, 11]]), np.array([2.0, 0, 1])
KM, SUPPLY, NEED = np.array([[95, 340, 230], [60, 370, 240]]), np.array([350, 600]), np.array([325, 300, 275])
AT = {"ship": SHIP, "build": BUILD}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sum(km[p, t] * ship[p, t] for p in plants for t in towns)", (KM * SHIP).sum()),
        ("sum(km[p][t] * ship[p, t] for t in towns, p in plants)", (KM * SHIP).sum()),
        ("km[p, t] * ship[p, t] for t in towns for p in plants", (KM * SHIP).T),
        ("sum(ship[p, t] for t in towns if km[p, t] > 235) for p in plants", [2, 18]),
        ("prod(ship[p, t] for t in towns if km[p, t] > 350) for p in plants", [1, 7]),
        ("max(-ship[p, t] for t in towns if km[p, t] > 235) for p in plants", [-2, -7]),
        ("mean(ship[p, t] for t in towns) for p in plants", SHIP.mean(1)),
        ("sum(ship[p] for p in plants)", SHIP.sum(0)),
        ("ship[York, \"St Ives\"] + ship['Leeds'][0]", 12),
        ("sum(ship[:, t] for t in big)", [2, 7]),
        ("sum(ship[0, t] for t in towns if t not in big)", 4),
        ("sum(need[a] * need[b] for a in towns for b in towns if a < b)", 325 * 575 + 300 * 275),
        ('ship[0, t - 1] if t != "Hull" else 0 for t in towns', [0, 1, 2]),
        ("ship[home[t], t] for t in towns", [5, 2, 11]),
        ("growth[t] * ship[0, t] for t in towns", [1, 4, 12]),
        ("build[y] - build[y - 1] for y in years if y > years[0]", [-2, 1]),
        ("sum(growth[y] * (y - 2030) for y in years) + build[2030] + build[-1]", 13),
        ("growth[y - 1] for y in years[1:]", [1, 2]),
        ("ship[:, 1:] - ship[:, :-1]", np.diff(SHIP)),
        ("ship / supply[:, None] + need", SHIP / SUPPLY[:, None] + NEED),
        ("ship.T @ supply", SHIP.T @ SUPPLY),
        ("ship @ km.T", SHIP @ KM.T),
        ("outer(supply, ship[1])[York, Bath]", 4200),
        ("trace(ship @ ship.T) + diag(ship) + diag(ship[0])[1, :2]", (SHIP**2).sum() + np.array([1, 9])),
        ("sum(ship, axis=plants) + max(ship, axis=0)", SHIP.sum(0) + SHIP.max(0)),
        ("prod(ship, axis=1) + min(ship, axis=-1) + mean(ship, axis=1)", [9, 390 + 23 / 3]),
        ("cumsum(ship, axis=0) + cumsum(ship, axis=1)", SHIP.cumsum(0) + SHIP.cumsum(1)),
        ("ship[[1, 0], [2, 1]]", [11, 2]),
        ("km[build[2032], build[2030]] + km[:, build[2031]]", 240 + KM[:, 0]),
        ("ship[p, build[2030]] for p in plants", [3, 11]),
        ("ship[:, build]", SHIP[:, [2, 0, 1]]),
        ("km[0, build[2030] + 1]", np.nan),
    ],
)
def test_an_expression(desk, text, expected):
    assert_allclose(desk.let(f"{MODEL}let:\n  v: {text}", "v", **AT), expected)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sum(ship[p, t] for t in towns) <= supply[p] for p in plants", {"c[Leeds]": -344, "c[York]": -577}),
        ("sum(ship, axis=0)[:2] >= need[:2]", {"c[Hull]": 319, "c[Bath]": 291}),
        (
            "ship[p, t] <= 1 for p in plants for t in towns if km[p, t] > 300",
            {"c[Leeds, Bath]": 1, "c[York, Bath]": 6},
        ),
        (
            "ship[p, 1:] <= supply[p] for p in plants",
            {
                "c[Leeds, Bath]": -348,
                "c[Leeds, St Ives]": -347,
                "c[York, Bath]": -593,
                "c[York, St Ives]": -589,
            },
        ),
        ("1 <= ship[0, i] <= 5 for i in range(2, 3)", {"c[2] (lower)": -2, "c[2] (upper)": -2}),
        ("build[y] == 0 or build[y] >= 2 for y in years", {"c[2030]": 0, "c[2031]": 0, "c[2032]": 1}),
        ("ship[p, 0] <= 1 for p in plants if supply[p] > 1000", {}),
    ],
)
def test_rows_are_named_by_label(desk, text, rows):
    assert desk.values(f"{MODEL}constraints:\n  c: {text}", **AT)[1] == rows


@pytest.mark.parametrize(
    ("keys", "high"),
    [
        ("bounds: [0, supply]", [[350] * 3, [600] * 3]),
        ("min: 0, max: need", [NEED, NEED]),
        ("min: 0, max: km.T", KM),
        ("min: 0, max: {Bath: 2, Hull: 1, St Ives: 3}", [[1, 2, 3]] * 2),
        ("min: 0, max: {York: inf, Leeds: 5}", [[5] * 3, [np.inf] * 3]),
        ("bounds: {York: [0, 2], Leeds: [0, need]}", [NEED, [2] * 3]),
        ("bounds: [0, [[1, 2, 3], [4, inf, 6]]]", [[1, 2, 3], [4, np.inf, 6]]),
    ],
)
def test_bounds_follow_their_labels(desk, keys, high):
    space = desk.read(MODEL.replace("bounds: [0, inf]", keys)).problem.space
    assert space.high[:6].tolist() == np.ravel(high).tolist()


def test_designs_and_settings_take_labels(desk):
    text = MODEL + "start: {ship: {York: {Bath: 4}}, 'build[2031]': 3}"
    settings = {"supply[York]": 7, "km": {"Leeds": {"Bath": 1}}, "need": [4, 5, 6], "ship[Leeds, St Ives]": 2}
    document = desk.read(text, set=settings)
    assert_allclose(document.problem.starts[0], [np.nan, np.nan, 2, np.nan, 4, np.nan, np.nan, 3, np.nan])
    assert document.constants["supply"].tolist() == [350, 7]
    assert document.constants["km"].tolist() == [[95, 1, 230], [60, 370, 240]]
    at = {"ship[:, Hull]": "{York: 8, Leeds: 9}", "ship[:, Bath]": 1, "ship[1][2]": 5, "build": 0}
    assert document.design(at).tolist() == [9, 1, 2, 8, 1, 5, 0, 0, 0]


def test_tables_take_the_order_of_their_set(desk):
    desk.write("name,need,zone\nEly,3,south\nHull,1,north\nBath,2,south\n", "towns.csv")
    desk.write("from,Bath,Ely,Hull\nYork,20,30,10\nLeeds,2,3,1\n", "km.csv")
    text = """
tables: {sites: towns.csv, km: km.csv, plants: {name: [Leeds, York], size: [1, 2]}}
sets: {towns: [Hull, Bath, Ely], plants: plants.name, zones: sites.zone}
variables: {x: {over: towns, bounds: [0, sites.need]}}
let:
  far: km[p, t] * plants.size[p] for p in plants for t in towns
  zoned: sum(x[t] for t in towns if sites.zone[t] == z) for z in zones
minimize: sum(x)
"""
    assert desk.let(text, "far", x=1) == [[1, 2, 3], [20, 40, 60]]
    assert desk.let(text, "zoned", x=[1, 2, 3]) == [1, 5]


def test_a_recurrence_runs_over_a_set(desk):
    text = MODEL + (
        "analyses:\n  s:\n    recurrence: {for: t in towns, start: {a: 1}, next: {a: 'a + ship[0, t]'}}\n"
        "let: {v: 's.a[t] - s.a[\"start\"] for t in towns'}"
    )
    assert desk.let(text, "v", **AT) == [1, 3, 6]


def test_a_loop_is_as_few_nodes_however_large_its_sets(desk):
    def nodes(size):
        text = f"""
sets: {{a: 'range({size})', b: 'range({size + 1})'}}
variables: {{x: {{over: [a, b], bounds: [0, 1]}}}}
minimize: sum((i + 0.5 * j) * x[i, j]^2 for i in a for j in b)
constraints:
  - sum(x[i, j] for j in b if j != i) <= 1 for i in a
  - x[i, j] <= (x[i - 1, j] if i > 0 else 0.5) for i in a for j in b
"""
        return len(desk.read(text).problem.model.formulation.graph)

    assert nodes(30) == nodes(5)


@pytest.mark.parametrize(
    ("old", "new", "mark", "words"),
    [
        ("York: 600, ", "", "{Leeds: 350}", "no value for York"),
        ("York: 600", "Yrok: 600", "Yrok", "Did you mean 'York'"),
        ("{York: 600, Leeds: 350}", "{a: 1}", "{a: 1}", "labels of no set"),
        ("[Leeds, York]", "[Leeds, York, Leeds]", "Leeds", "twice"),
        ("[Leeds, York]", "3..1", "3..1", "1..12"),
        ("[Leeds, York]", "[1..3]", "1..3", "range(1, 13)"),
        ("sum(ship)", "supply[p]", "p", "for p in plants"),
        ("over: years", "over: yaers", "yaers", "'years'"),
        ("over: years", "size: years", "years", "'over'"),
        ("[0, 9]", "[0, supply]", "supply", "over 'years', not 'plants'"),
        ("sum(ship)", "ship[York, Bth]", "Bth", "Did you mean 'Bath'"),
        ("sum(ship)", 'ship["Bath", "York"]', '"Bath"', "[plants, towns]"),
        ("sum(ship)", "sum(supply[t] for t in towns)", "t", "Loop over 'plants'"),
        ("sum(ship)", "sum(ship * supply)", "ship * supply", "[:, None]"),
        ("sum(ship)", "sum(need * build)", "need * build", "over 'years'"),
        ("sum(ship)", "sum(2 * p for p in plants)", "2 * p", "not a number"),
        ("sum(ship)", 'sum(1 for p in plants if p != "Yrk")', 'p != "Yrk"', "'York'"),
        ("sum(ship)", "sum(1 for p in plants if p != York)", "York", "in quotes"),
        ("sum(ship)", "sum(need[t - 1] for t in towns)", "t - 1", "no label before 'Hull'"),
        ("sum(ship)", "sum(build[y - 1] for y in years)", "y - 1", "if t > 2030"),
        ("sum(ship)", "build[0]", "0", "a number is a label"),
        ("sum(ship)", "ship[0, 1, 2]", "2", "too many indices"),
        ("sum(ship)", "sum(ship, axis=2)", "sum(ship, axis=2)", "no axis 2"),
        ("sum(ship)", "sum(1 for p, t in plants)", "p", "its own loop"),
        ("sum(ship)", "ship.trace()", "ship.trace", "trace(A)"),
        ("sum(build)", "sum(build)\nstart: {ship: {Hull: 1}}", "Hull", "not in 'plants'"),
    ],
)
def test_a_fault_is_located(desk, old, new, mark, words):
    error = desk.refusal(MODEL.replace(old, new))
    at = error.location
    assert (at.text[at.column - 1 :][: at.width], words in str(error)) == (mark, True), str(error)
    assert not hasattr(error, "errors")


def test_the_transport_example_from_file_to_saved_run(lsp):
    lsp("init", "transport")
    flags = ("--set", "supply[York]=500", "--save", "t.run", "-o", "t.csv", "--report", "t.html")
    assert lsp("solve", "transport.yaml", *flags).code == 0
    best = json.loads(lsp("show", "t.run", "--format", "json").out)["optima"][0]
    # Leeds must serve Bath. York, nearer to Hull by more than it is further from Ely, serves Hull first.
    assert_allclose(best["x"]["ship"], [[0, 300, 150], [325, 0, 125]], atol=1e-6)
    assert "ship[Leeds, Hull]" in Path("t.csv").read_text(encoding="utf-8-sig")

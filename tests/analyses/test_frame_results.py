"""Frames against closed forms and anaStruct, and the faults of their files."""

from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lspcli
from lspcli.evaluation import Meter

NAMES = "displacement ux uy rotation reaction axial shear moment max_moment stress"
L, W, P, EI, A, S = 6, 5, 12, 200 * 3, 4, 0.5
SECTION = f"modulus: 200\ninertia: 3\narea: {A} * v\nsection_modulus: {S}\n"
UNIFORM, POINT = f"{{uniform: [0, -{W}]}}", f"{{point: [0, -{P}], at: 1/3}}"


@pytest.fixture
def beam(outputs):
    def beam(supports, load, more="", end=f"[{L}, 0]", names=NAMES):
        body = f"nodes: {{a: [0, 0], b: {end}}}\nmembers: [[a, b]]\nsupports: {{{supports}}}\n"
        return outputs("frame", f"{body}loads: {{members: {{1: {load}}}}}\n{SECTION}{more}", names)

    return beam


@pytest.mark.parametrize(
    ("supports", "hinges", "load", "moments", "most", "lifts"),
    [
        ("a: pinned, b: roller", "", UNIFORM, [0, 0], W * L**2 / 8, [W * L / 2] * 2),
        ("a: fixed, b: fixed", "", UNIFORM, [-W * L**2 / 12] * 2, W * L**2 / 12, [W * L / 2] * 2),
        (
            "a: fixed, b: roller",
            "",
            UNIFORM,
            [-W * L**2 / 8, 0],
            W * L**2 / 8,
            [5 * W * L / 8, 3 * W * L / 8],
        ),
        (
            "a: fixed, b: fixed",
            "a",
            UNIFORM,
            [0, -W * L**2 / 8],
            W * L**2 / 8,
            [3 * W * L / 8, 5 * W * L / 8],
        ),
        ("a: pinned, b: y", "a, b", POINT, [0, 0], 2 * P * L / 9, [2 * P / 3, P / 3]),
        ("a: fixed", "", POINT, [-P * L / 3, 0], P * L / 3, [P, 0]),
        (
            "a: xyr, b: xyr",
            "",
            POINT,
            [-P * L * 4 / 27, -P * L * 2 / 27],
            P * L * 4 / 27,
            [P * 20 / 27, P * 7 / 27],
        ),
        # The shear vanishes beyond the point load, 19 / W from the far end.
        ("a: pinned, b: roller", "", f"[{UNIFORM}, {POINT}]", [0, 0], 19**2 / (2 * W), [23, 19]),
    ],
)
def test_single_spans(beam, supports, hinges, load, moments, most, lifts):
    found = beam(supports, load, f"hinges: [{hinges}]")
    assert_allclose(found["moment"], [moments], atol=1e-10)
    assert_allclose([found["max_moment"], found["stress"] * S], most)
    assert_allclose(found["reaction"][:, 1], lifts, atol=1e-10)
    assert_allclose(found["shear"], [[lifts[0], -lifts[1]]], atol=1e-10)


def test_a_cantilever_deflects_and_turns(beam):
    found = beam("a: fixed", UNIFORM)
    assert_allclose([found["uy"][1], found["rotation"][1]], [-W * L**4 / (8 * EI), -W * L**3 / (6 * EI)])
    assert_allclose(found["reaction"], [[0, W * L, W * L**2 / 2], [0, 0, 0]], atol=1e-10)


@pytest.mark.parametrize(
    ("load", "force"),
    [("{uniform: [1, -2]}", [5, -10]), ("{projected: [1, -2]}", [3, -8]), ("{normal: 2}", [-6, 8])],
)
def test_loads_on_a_slope(beam, load, force):
    assert_allclose(-beam("a: fixed", load, end="[4, 3]")["reaction"][0, :2], force)


@pytest.mark.parametrize("seed", range(6))
def test_the_greatest_stress_is_that_of_the_worst_of_many_sections(beam, seed):
    rng = np.random.default_rng(seed)
    (p, q), points, places = rng.normal(size=2) * [8, 3], rng.normal(size=(3, 2)) * [20, 3], rng.random(3)
    loads = [f"{{point: {each.tolist()}, at: {at}}}" for each, at in zip(points, places, strict=True)]
    found = beam("a: pinned, b: roller", f"[{{uniform: [{p}, {q}]}}, {', '.join(loads)}]")
    x = np.r_[np.linspace(0, L, 20001), L * places - 1e-9, L * places + 1e-9][:, None]
    lever = np.minimum(x * (1 - places), (L - x) * places)
    moment = -q * x[:, 0] * (L - x[:, 0]) / 2 - lever @ points[:, 1]
    axial = p * (L - x[:, 0]) + (x < L * places) @ points[:, 0]
    assert_allclose(found["max_moment"], np.abs(moment).max(), rtol=1e-7)
    assert_allclose(found["stress"], (np.abs(axial) / A + np.abs(moment) / S).max(), rtol=1e-7)


def test_a_three_hinged_arch_under_two_load_cases(outputs):
    body = """
nodes: {a: [0, 0], b: [4, 3], c: [8, 0]}
members: [[a, b], [b, c]]
supports: {a: pinned, c: pinned}
hinges: [b]
density: 0.25
loads: [{b: [0, -12]}, {gravity: 2}]
"""
    found = outputs("frame", body + SECTION, NAMES + " mass")
    assert_allclose(found["axial"][0], -10)
    assert_allclose(found["reaction"][:, 0], [[8, 6, 0], [20 / 3, 10, 0]], atol=1e-10)
    assert_allclose(found["max_moment"], [[0, 0], [5, 5]], atol=1e-10)
    assert_allclose(found["mass"], 10)


GABLE = """
nodes: {1: [0, 0], 2: [0, 4], 3: [3 * v, 5.5], 4: [7, 4], 5: [7, 0], 6: [11, 4]}
members: [[1, 2], [2, 3], [3, 4], [4, 5], {from: 4, to: 6, hinges: [4]}]
supports: {1: fixed, 5: pinned, 6: roller}
modulus: 1000
area: [30, 20, 25 * v, 35, 15]
inertia: [4, 3 * v, 2, 5, 1]
section_modulus: 2 * v
loads:
  2: [9 * v, 0]
  3: [0, -7, 4]
  members: {2: {normal: -3}, 5: {uniform: [0, -2]}}
"""


def test_a_gable_frame_with_a_lean_to_matches_anastruct(outputs):
    system = pytest.importorskip("anastruct").SystemElements(mesh=2001, invert_y_loads=False)
    places = [[0, 0], [0, 4], [3, 5.5], [7, 4], [7, 0]]
    for ends, area, inertia in zip(pairwise(places), [30, 20, 25, 35], [4, 3, 2, 5], strict=True):
        system.add_element(list(ends), EA=1000 * area, EI=1000 * inertia)
    system.add_element([[7, 4], [11, 4]], EA=15000, EI=1000, spring={1: 0})
    system.add_support_fixed(1)
    system.add_support_hinged(5)
    system.add_support_roll(6)
    system.point_load(2, Fx=9)
    system.point_load(3, Fy=7)
    system.moment_load(3, Tz=4)
    system.q_load(3, 2, "element")
    system.q_load(2, 5, "element")
    system.solve()
    found, nodes = outputs("frame", GABLE, NAMES), system.get_node_displacements()
    members = system.get_element_results()
    # anaStruct keeps coordinates in single precision, and its rotations are clockwise.
    close = partial(assert_allclose, rtol=2e-6, atol=1e-9)
    close(found["displacement"], [[node["ux"], node["uy"]] for node in nodes])
    close(found["rotation"][:5], [-node["phi_z"] for node in nodes[:5]])
    close(found["reaction"], [[-at["Fx"], -at["Fy"], -at["Tz"]] for at in system.get_node_results_system()])
    close(found["axial"].max(axis=1), [each["Nmax"] for each in members])
    close(found["shear"].max(axis=1), [-each["Qmin"] for each in members])
    close(found["max_moment"], [max(each["Mmax"], -each["Mmin"]) for each in members])
    # The lean-to is simply supported, on a column that shortens.
    close(found["rotation"][5], 2 * 4**3 / (24 * 1000) - found["uy"][3] / 4)


@pytest.mark.parametrize("weight", [1, 40], ids=["a peak at a vertex", "a peak under a moving load"])
def test_derivatives_by_sections_geometry_and_loads_match_differences(outputs, weight):
    loads = (
        f"[{{normal: -3, point: [1, -2], at: 0.7}}, {{projected: [1, -v], point: [v, -{weight}], at: v / 3}}]"
    )
    outputs("frame", GABLE.replace("{normal: -3}", loads), NAMES)
    with open("analysis.yaml", "a") as file:
        file.write("constraints:\n" + "".join(f"  - {name} <= 0\n" for name in NAMES.split()))
    model, x = lspcli.load("analysis.yaml").model, np.array([[0.8], [1.3]])
    differential = model.function.differential(model.space.free)
    found = differential.dense(differential.sparse(x, Meter(), None))[..., 0]
    assert_allclose(
        found, (model.function.values(x + 1e-6) - model.function.values(x - 1e-6)) / 2e-6, 1e-5, 1e-6
    )


def test_a_design_with_a_load_off_its_member_is_rejected(outputs):
    body = GABLE.replace("{normal: -3}", "{point: [0, -1], at: v}")
    assert np.isnan(outputs("frame", body, "stress", v=1.1)["stress"]).all()
    assert np.isfinite(outputs("frame", body, "stress", v=0.9)["stress"]).all()


def test_the_lightest_beam_is_fully_stressed(write):
    text = """
variables: {depth: [0.1, 2]}
analyses:
  a:
    frame:
      nodes: [[0, 0], [6, 0]]
      members: [[1, 2]]
      supports: {1: pinned, 2: roller}
      loads: {members: {1: {uniform: [0, -8]}}}
      area: depth
      inertia: depth^3 / 12
      section_modulus: depth^2 / 6
      modulus: 1000
minimize: a.volume
constraints: [a.stress <= 600]
"""
    assert lspcli.solve(lspcli.load(write("beam.yaml", text))).best.objective == pytest.approx(6 * 0.6)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "1: fixed, 5: pinned",
            "1: roller, 5: roller",
            r"frame 'a' is a mechanism: node '\d' is free to move in x",
        ),
        (", 6: roller", "", "mechanism: node '6' is free to move in y"),
        ("6: roller", "6: rolling", r"(?s)yaml:8:.*unknown support 'rolling'.*'roller'"),
        ("{1: fixed, 5: pinned, 6: roller}", "[1, 5]", "'supports' must be a mapping"),
        ("hinges: [4]", "hinges: [3]", "node '3' is not an end of member '5'"),
        ("modulus: 1000", "modulus: 1000\nhinges: [3]", "has a moment, which a hinge cannot carry"),
        ("1: [0, 0]", "1: [0, 0, 0]", r"(?s)node '1' is a vector of 3.*Give every node \[x, y\]\."),
        ("inertia: [4, 3 * v, 2, 5, 1]", "", "member '1' has no 'inertia'"),
        ("section_modulus: 2 * v", "", "the stress needs a 'section_modulus'"),
        ("2: [9 * v, 0]", "2: 9", "the load on node '2' is a single number"),
        ("2: [9 * v, 0]", "2: {uniform: [0, 1]}", "Put a member's loads under 'members'"),
        ("2: [9 * v, 0]", "gravity: 9.81", "'gravity' needs a 'density'"),
        ("{2: {normal", "{7: {normal", "unknown member '7'"),
        ("normal: -3", "uniform: -3", "a load on member '2' is a single number"),
        ("normal: -3", "point: [0, 1]", "needs both 'point' and 'at'"),
        ("normal: -3", "point: [0, 1], at: 2", "(?s)'at' cannot be 2.*a share of the member's length"),
    ],
)
def test_faults_are_named(outputs, old, new, message):
    assert old in GABLE
    with pytest.raises(lspcli.ProblemError, match=message):
        outputs("frame", GABLE.replace(old, new), NAMES)


OVERHANG = """
sets: {parts: [span, overhang], joints: [A, B, C]}
variables: {h: {over: parts, bounds: [0.1, 1]}}
analyses:
  b:
    frame:
      nodes: {A: [0, 0], B: [6, 0], C: [8, 0]}
      members: {span: [A, B], overhang: [B, C]}
      supports: {A: pinned, B: roller}
      loads: [{members: {span: {uniform: [0, -10]}}}, {C: [0, -5]}]
      area: h
      inertia: h^3
      modulus: 1e6
let:
  found: '[b.max_moment[0, "span"], b.moment[1, "overhang", 0], b.reaction[0, "B", 1]]'
minimize: b.volume
"""


def test_a_set_of_the_members_or_nodes_labels_the_outputs(write):
    named = lspcli.load(write("p.yaml", OVERHANG)).model.named(np.array([0.5, 0.5]))
    assert named["found"] == pytest.approx([10 * 6**2 / 8, -5 * 2, 30])


@pytest.mark.parametrize(
    ("old", "new"), [("span, overhang", "overhang, span"), ("overhang]", "overhng]"), ("A, B, C", "C, B, A")]
)
def test_labels_that_differ_from_the_names_are_not_paired_by_position(write, old, new):
    with pytest.raises(lspcli.ProblemError, match="same names in the same order"):
        lspcli.load(write("p.yaml", OVERHANG.replace(old, new, 1)))

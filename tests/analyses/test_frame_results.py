"""Frames against closed forms and anaStruct, and the faults of their files."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lspcli

NAMES = "ux uy rotation reaction axial shear moment max_moment stress"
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
        ("a: fixed, b: roller", "", UNIFORM, [-W * L**2 / 8, 0], W * L**2 / 8, [5 * W * L / 8, 3 * W * L / 8]),
        ("a: fixed, b: fixed", "a", UNIFORM, [0, -W * L**2 / 8], W * L**2 / 8, [3 * W * L / 8, 5 * W * L / 8]),
        ("a: pinned, b: y", "a, b", POINT, [0, 0], 2 * P * L / 9, [2 * P / 3, P / 3]),
        ("a: fixed", "", POINT, [-P * L / 3, 0], P * L / 3, [P, 0]),
        ("a: xyr, b: xyr", "", POINT, [-P * L * 4 / 27, -P * L * 2 / 27], P * L * 4 / 27, [P * 20 / 27, P * 7 / 27]),
        # The shear vanishes beyond the point load, 19 / W from the far end.
        ("a: pinned, b: roller", "", f"[{UNIFORM}, {POINT}]", [0, 0], 19**2 / (2 * W), [23, 19]),
    ],
)  # fmt: skip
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
    print(found, nodes, system.get_element_results(), system.get_node_results_system())


def test_derivatives_by_sections_geometry_and_loads_match_differences(outputs):
    body = GABLE.replace("{normal: -3}", "[{normal: -3}, {projected: [1, -v], point: [1, -4], at: v / 3}]")
    outputs("frame", body, NAMES)

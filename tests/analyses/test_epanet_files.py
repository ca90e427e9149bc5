"""EPANET input files: read as EPANET reads them, or handed to its toolkit."""

import pickle
import sys
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lspcli

TOWN = """\
[TITLE]
Two sources; "three" loops

[JUNCTIONS]
;ID  Elev  Demand  Pattern
 A   10    20
 B   12    15      day
 C   8     99      ; replaced under [DEMANDS]
 D   15    -4
 E   11

[RESERVOIRS]
 High  70
 Low   50  tide

[TANKS]

[PIPES]
 1  High  A    900   {wide}    {rough}  2.5  Open
 2  A     B    600   {narrow}  {rough}
 3  A     C    700   {narrow}  {rough}  0.5
 4  B     D    500   {narrow}  {rough}
 5  C     D    400   {narrow}  {rough}  Open
 6  Low   D    1200  {narrow}  {rough}
 7  B     C    300   {narrow}  {rough}  0    Closed
 8  D     E    200   {narrow}  {rough}
 9  A     D    800   {wide}    {rough}

[PUMPS]
;ID Node1 Node2

[DEMANDS]
 C  10  day  ;homes
 C  6

[STATUS]
 9  Closed

[PATTERNS]
 1     1.0  1.1  1.2
 day   0.5  0.8
 day   1.5
 tide  1    1    1.1

[TIMES]
 Duration          0
 Pattern Timestep  0:30
 Pattern Start     60 MIN

[OPTIONS]
 Units              {units}
 Headloss           {formula}
 Specific Gravity   0.9
 Viscosity          {viscosity}
 Demand Multiplier  {multiplier}
 Accuracy           1e-8

[COORDINATES]
 A  0  0

[END]
"""
# The size of each unit in litres a second, roughly, so that every case has like flows.
US = {"CFS": 28, "GPM": 0.063, "MGD": 44, "IMGD": 53, "AFD": 14}
METRIC = {"LPS": 1, "LPM": 0.017, "MLD": 12, "CMH": 0.28, "CMD": 0.012}
NAMES = "flow velocity head pressure demand"


def town(units="LPS", formula="H-W", viscosity=1.0):
    wide, narrow = (12, 8) if units in US else (300, 200)
    rough, multiplier = 110 if formula == "H-W" else 0.3, 1 / (US | METRIC).get(units, 1000)
    return TOWN.format(**locals())


@pytest.fixture
def network(outputs):
    def network(content, more="", names=NAMES, v=1.0):
        Path("town.inp").write_bytes(content.encode() if isinstance(content, str) else content)
        return outputs("pipes", f"inp: town.inp\n{more}", names, v)

    return network


@pytest.fixture
def epanet():
    """EPANET 2.2's own reading of town.inp, in the file's units; with `hours`, a row for each hour."""
    # The two libraries have one name, and the newer cannot be loaded second.
    pytest.importorskip("epanet.toolkit", reason="the epanet extra is not installed")
    toolkit = pytest.importorskip("wntr.epanet.toolkit", reason="wntr, which ships EPANET, is not installed")

    def epanet(nodes, links, hours=0):
        engine, rows = toolkit.ENepanet(), []
        engine.ENopen("town.inp", "town.rpt", "")
        engine.ENsettimeparam(0, 3600 * hours)
        engine.ENopenH()
        engine.ENinitH(0)
        nodes, links = list(map(engine.ENgetnodeindex, nodes)), list(map(engine.ENgetlinkindex, links))
        while not rows or engine.ENnextH():
            if engine.ENrunH() % 3600 == 0:
                rows.append(
                    {
                        name: [engine.ENgetnodevalue(node, code) for node in nodes]
                        for name, code in {"demand": 9, "head": 10, "pressure": 11}.items()
                    }
                    | {
                        name: [engine.ENgetlinkvalue(link, code) for link in links]
                        for name, code in {"flow": 8, "velocity": 9}.items()
                    }
                )
        engine.ENcloseH()
        engine.ENclose()
        return {name: np.array([row[name] for row in rows]) for name in rows[0]} if hours else rows[0]

    return epanet


def assert_agree(ours, theirs, share=2e-4):
    """EPANET rounds its unit factors to five digits."""
    for name, values in theirs.items():
        assert_allclose(ours[name], values, atol=share * np.abs(values).max(), rtol=0, err_msg=name)


@pytest.mark.parametrize("formula", ["H-W", "D-W"])
@pytest.mark.parametrize("units", US | METRIC)
def test_every_flow_unit_and_formula_matches_epanet(network, epanet, units, formula):
    assert_agree(network(town(units, formula)), epanet("ABCDE", "123456789"))


@pytest.mark.parametrize("step", ["0.33334", "0." + "0" * 320 + "1"], ids=["a third", "almost nothing"])
def test_times_are_whole_seconds_as_in_epanet(network, epanet, step):
    assert_agree(network(town().replace("0:30", step)), epanet("ABCDE", "123456789"))


@pytest.mark.parametrize("viscosity", [40, 70, 300, 5e-5])
def test_laminar_and_transitional_flow_match_epanet(network, epanet, viscosity):
    assert_agree(network(town("LPS", "D-W", viscosity)), epanet("ABCDE", "123456789"))


def test_a_grid_of_unlike_pipes_matches_epanet(network, epanet):
    rng, side = np.random.default_rng(1), 8
    nodes = [f"n{at}" for at in range(side**2)]
    ends = [(at, at + 1) for at in range(side**2) if (at + 1) % side]
    ends = [(nodes[a], nodes[b]) for a, b in [*ends, *((at, at + side) for at in range(side**2 - side))]]
    ends += [("R", "n0"), ("n63", "S"), ("T", "n20")]
    lines = ["[JUNCTIONS]", *(f"{node} {rng.uniform(0, 20)} {rng.uniform(0, 3)}" for node in nodes)]
    lines += ["[RESERVOIRS]", "R 90", "S 70", "T 80", "[PIPES]"]
    for at, (a, b) in enumerate(ends):
        lines.append(f"p{at} {a} {b} {rng.uniform(50, 900)} {rng.choice([25, 80, 150, 600])} 120")
    ours = network("\n".join([*lines, "[OPTIONS]", "Units LPS", "Accuracy 1e-8", "[END]"]))
    assert_agree(ours, epanet(nodes, [f"p{at}" for at in range(len(ends))]))


def test_cubic_metres_a_second(network):
    assert_allclose(network(town("CMS"))["head"], network(town("LPS"))["head"], rtol=1e-12)


def test_the_problem_file_changes_single_parts(network):
    edited = town().replace("600   200", "600   150").replace("High  70", "High  75").replace("E   11", "E 9")
    more = "links: {2: {diameter: 100 * v}}\nreservoirs: {High: 50 * v}\nnodes: {E: {elevation: 9}}"
    assert_allclose(network(town(), more, v=1.5)["pressure"], network(edited)["pressure"], rtol=1e-12)


def test_the_problem_file_sizes_all_pipes_in_its_own_units(network):
    sized = network(town(), "diameter: 0.2 * v\nunits: {diameter: m, flow: m3/h}")
    edited = network(town().replace(" 300    110", " 200    110"))
    assert_allclose(sized["head"], edited["head"], rtol=1e-12)
    assert_allclose(sized["flow"], 3.6 * edited["flow"], atol=1e-10)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").replace("  ", "\t").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("Two sources", "Réseau").encode("cp1252"),
        lambda text: text.lower(),
        lambda text: text.replace("High", '"High lake"').replace("[END]", ""),
    ],
)
def test_other_ways_to_save_the_file(network, save):
    assert_allclose(network(save(town()))["head"], network(town())["head"], rtol=1e-14)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[TANKS]", "[EMITTERS]\n B 0"),
        (" Low   50  tide\n\n[TANKS]", "[TANKS]\n Low 50 tide"),
        (" C  6", " C  6\n MULTIPLY 2\n Low 3"),
        ("[END]", "[DEMANDS]\n MULTIPLY 2\n[END]"),
        ("[END]", "[ROUGHNESS]\n 2 50\n[END]"),
        ("[END]\n", "[END]\0\0\x01\x81 [PUMPS]"),
        (" 9  Closed", " 3 4 Closed\n 2 0.5"),
        ("60 MIN", "12:30 AM"),
        ("60 MIN", "2:30 PM"),
        ("Accuracy", "Htol 0.001\n Qtol 0.001\n RQtol 1e-7\n Accuracy"),
    ],
)
def test_rarer_forms_match_epanet_without_the_toolkit(network, epanet, monkeypatch, old, new):
    assert old in town()
    monkeypatch.setitem(sys.modules, "epanet", None)
    assert_agree(network(town().replace(old, new).encode("latin-1")), epanet("ABCDE", "123456789"))


def test_a_pipe_with_a_c_of_zero_is_closed_unless_it_is_given_another(network):
    blocked = town().replace("600   200  110", "600 200 0")
    closed = network(town().replace(" 9  Closed", " 9 Closed\n 2 Closed"))
    assert_allclose(network(blocked)["head"], closed["head"])
    assert_allclose(network(blocked, "roughness: 110")["head"], network(town())["head"])


def test_a_smooth_pipe_matches_epanet(network, epanet):
    smooth = town(formula="D-W").replace("600   200  0.3", "600 200 0")
    assert_agree(network(smooth), epanet("ABCDE", "123456789"))
    assert_agree(network(smooth.replace("2.5  Open", "2.5 CV")), epanet("ABCDE", "123456789"))


@pytest.mark.parametrize("pressure", ["PSI", "kPa", "Meters"])
@pytest.mark.parametrize("units", ["LPS", "GPM"])
def test_the_pressure_option_matches_epanet(network, epanet, units, pressure):
    ours = network(town(units).replace("Accuracy", f"Pressure {pressure}\n Accuracy"))
    assert_agree(ours, epanet("ABCDE", "123456789"))


BEYOND = {
    "town.inp:30:2: pump 'P9'": (";ID Node1 Node2", " P9 Low E HEAD 1\n[CURVES]\n 1 20 30"),
    "tank 'Low'": (" Low   50  tide\n\n[TANKS]", "[TANKS]\n Low 50 5 0 9 20 0"),
    "valve 'V1'": ("[PUMPS]", "[VALVES]\nV1 A E 100 FCV 9"),
    "the control on link '2'": ("[PUMPS]", "[CONTROLS]\nLINK 2 CLOSED AT TIME 0"),
    "rule 'x'": ("[PUMPS]", "[RULES]\nRULE x\nIF SYSTEM TIME > 1\nTHEN PIPE 2 STATUS IS CLOSED"),
    "the emitter at junction 'B'": ("[PUMPS]", "[EMITTERS]\nB 50"),
    "the check valve on pipe '6'": ("1200  8  110", "1200  8  110  0  CV"),
    "the Chezy-Manning formula": ("H-W", "C-M"),
    "pressure-driven demand": ("Accuracy", "Demand Model PDA\nRequired Pressure 40\nAccuracy"),
    "the closed branch to node 'E'": (" 9  Closed", " 8  Closed"),
}


@pytest.mark.parametrize("what", BEYOND)
def test_the_toolkit_solves_the_rest_or_is_asked_for(network, epanet, monkeypatch, what):
    text = town("GPM").replace(*BEYOND[what])
    text = text.replace("  110", " 0.012") if "Manning" in what else text
    assert_agree(network(text), epanet("ABCDE", "123456789"))
    monkeypatch.setitem(sys.modules, "epanet", None)
    with pytest.raises(lspcli.ProblemError, match=rf"(?s){what} needs EPANET's.*lspcli\[epanet\]"):
        network(text)


@pytest.mark.parametrize(
    "more",
    [
        "diameter: 0.2 * v\nminor_loss: 3\nunits: {diameter: m, flow: m3/h, length: ft, pressure: bar}",
        "nodes: {B: {demand: 7 * v}, C: {demand: 3, elevation: 2}}\nreservoirs: {Low: 58 * v}",
        "links: {2: {diameter: 0}, 3: {second: {length: 300, diameter: 150, roughness: 90}}}",
        "coefficient: 10.5\ndiameter_exponent: 4.87",
        "headloss: darcy-weisbach\nroughness: v\nviscosity: 2e-6",
    ],
)
def test_the_keys_mean_the_same_to_the_toolkit(network, epanet, more):
    text, names = town().replace("Multiplier  1.0", "Multiplier 1.3"), f"{NAMES} headloss"
    text = text.replace("High", '"High lake"')
    assert_agree(network(text.replace("2.5  Open", "2.5 CV"), more, names), network(text, more, names))


def test_a_design_that_cuts_a_node_off_is_rejected_by_the_toolkit_too(network, epanet):
    text, more = town().replace("2.5  Open", "2.5 CV"), "links: {8: {diameter: 100 * (v - 1)}}"
    assert np.isnan(network(text, more)["head"]).all()
    assert np.isfinite(network(text, more, v=2.0)["head"]).all()


@pytest.mark.parametrize(("name", "hours"), [("Net1", 0), ("Net1", 24), ("Net3", 24), ("ky4", 0)])
def test_real_networks_have_epanets_heads(network, epanet, name, hours):
    text = files("wntr").joinpath(f"library/networks/{name}.inp").read_text()
    ours = network(text, f"duration: {hours}" if hours else "", "head")
    rows = text.partition("[JUNCTIONS]")[2].partition("[")[0].splitlines()
    junctions = [words[0] for row in rows if (words := row.partition(";")[0].split())]
    assert_allclose(ours["head"], epanet(junctions, [], hours)["head"], atol=0.01, rtol=0)


@pytest.fixture
def village(repository):
    return (repository / "specs/analyses/pumped-village.inp").read_text()


def test_a_day_with_a_changed_design_matches_the_edited_file(network, epanet, village):
    text = village.replace("[CONTROLS]", "[CONTROLS]\n LINK 7 CLOSED IF NODE Farm BELOW 30")
    more = "duration: 24\nlinks: {3: {diameter: 90 * v}}\nnodes: {Farm: {demand: 5 * v, elevation: 131}}"
    ours = network(text, more, f"{NAMES} time tank_level pump_flow pump_head pump_power energy")
    edited = text.replace("School  520   200", "School 520 90").replace("Farm    124   3", "Farm 131 5")
    Path("town.inp").write_text(edited)
    assert_agree(ours, epanet(["Works", "Mill", "Square", "School", "Church", "Farm"], "12345678", 24))
    theirs = epanet(["Well", "Works", "Tower"], ["Lift"], 24)
    assert_allclose(ours["time"], range(25))
    assert_allclose(ours["tank_level"][:, 0], theirs["head"][:, 2] - 160, atol=1e-3)
    assert_allclose(ours["pump_head"][:, 0], theirs["head"][:, 1] - theirs["head"][:, 0], atol=1e-3)
    assert_allclose(ours["pump_flow"], theirs["flow"], atol=1e-2)
    # EPANET's pumps are 75% efficient unless the file says otherwise.
    assert_allclose(ours["pump_power"], 9.81e-3 * ours["pump_flow"] * ours["pump_head"] / 0.75, rtol=2e-3)
    assert_allclose(ours["energy"], ours["pump_power"][:-1].sum(), rtol=0.05)


def test_a_design_does_not_depend_on_its_batch_or_its_process(repository, epanet):
    model = lspcli.load(repository / "specs/analyses/pumped-village.yaml").model
    x = model.survey[:12]
    assert np.isfinite(model(x).excess).all()
    assert (model(x).excess == pickle.loads(pickle.dumps(model))(x[::-1]).excess[::-1]).all()


def test_an_input_file_makes_the_toolkit_write_nothing(network, epanet, village):
    text = village.replace("[OPTIONS]", "[REPORT]\nFile notes.txt\n[OPTIONS]\nHydraulics SAVE flows.bin")
    network(text, "duration: 2")
    assert sorted(path.name for path in Path().iterdir()) == ["analysis.yaml", "town.inp"]


@pytest.mark.parametrize(
    ("old", "new", "more", "message"),
    [
        ("HEAD Duty", "HEAD Dty", "", r"town.inp:\d+:2: EPANET refuses this: undefined curve Dty"),
        ("HEAD Duty", "SPEED 1", "", r"town.inp:\d+:2: EPANET refuses this: no head curve .* Lift"),
        ("[CONTROLS]", "[CONTROLS]\nLINK 1 OPEN AT TIME 1:2:3:4", "", "'1:2:3:4' is not a time"),
        ("", "", "duration: 0", "'duration' cannot be 0"),
        ("", "", "duration: 24\nstep: 5", "not a whole number of steps of 5 hours"),
        ("", "", "step: 1", "has no 'duration'"),
        ("", "", "flow_exponent: 2", "'flow_exponent' is fixed in EPANET, .* because of pump 'Lift'"),
    ],
)
def test_what_the_toolkit_cannot_take_is_named(network, epanet, village, old, new, more, message):
    with pytest.raises(lspcli.ProblemError, match=message):
        network(village.replace(old, new), more)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[TANKS]", "[PUMP]", r"(?s)unknown section \[PUMP\].*Did you mean 'PUMPS'"),
        ("Units ", "Untis ", "unknown option 'Untis'"),
        ("LPS", "LPH", "unknown flow unit 'LPH'"),
        ("2.5", "2,5", "town.inp:19:.* must be a number, not '2,5'"),
        ("900", "-900", "a length cannot be -900"),
        ("600   200  110", "600   200", r"\[PIPES\] has too few values"),
        (" 8  D     E", " 8  D     F", "unknown node 'F' in pipe '8'"),
        (" 8  D     E", " 7  D     E", "'7' is given twice; it is also on line 25"),
        (
            " 9  Closed",
            " 1 Closed\n 6 Closed",
            "town.inp:6:2: no open link leads from a reservoir to node 'A'",
        ),
        ("50  tide", "50  tied", "unknown pattern 'tied'"),
        ("60 MIN", "noon", "'noon' is not a time"),
        (" High  70\n Low   50  tide\n", "", r"has no \[RESERVOIRS\]"),
    ],
)
def test_what_cannot_be_modelled_or_read_is_named(network, old, new, message):
    assert old in town()
    with pytest.raises(lspcli.ProblemError, match=message):
        network(town().replace(old, new))


def test_what_is_assumed_or_left_out_is_said(network, lsp):
    network(town("GPM").replace("Units", ";") + "[PUMPS]\n")
    said = lsp("check", "analysis.yaml").err
    assert "multiplier at time zero of pattern 'day' is used: 1.5" in said
    assert "no units are given" in said
    assert "after [END]" in said

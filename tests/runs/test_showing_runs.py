"""`lsp show`, and the file that it reads."""

import csv
import io
import json
import zipfile
from pathlib import Path

import pytest
from pytest import approx

from lspcli.runs import file

JSON = ("--format", "json")
FIRST_FORMAT = Path(__file__).with_name("format-1.run")


@pytest.fixture
def run(tmp_path):
    """The problem of the `beam` fixture, solved with --within 2% by the release that began the format."""
    (tmp_path / "run").write_bytes(FIRST_FORMAT.read_bytes())
    return tmp_path / "run"


def without_later_keys(shown, saved):
    if isinstance(saved, dict):
        return {key: without_later_keys(shown[key], value) for key, value in saved.items()}
    if isinstance(saved, list):
        return [without_later_keys(*pair) for pair in zip(shown, saved, strict=True)]
    return shown


def test_a_run_of_the_first_format_opens_whole(lsp, run):
    with zipfile.ZipFile(run) as archive:
        saved = json.loads(archive.read("run.json"))["result"]
    shown = lsp("show", run, *JSON).json
    assert without_later_keys(shown, saved) == saved
    last = lsp("show", run, "--iteration", saved["iterations"], *JSON).json
    assert last["acceptance_set"]["points"][0] == saved["best"]
    assert "Shadow prices" in lsp("show", run).out
    assert lsp("report", run, "-o", "page.html").code == 0
    resumed = lsp("solve", "--resume", run, "--set", "load=6", "--within", 0, *JSON).json
    assert resumed["best"]["objective"] == approx(saved["best"]["objective"])


def test_show_repeats_the_result_in_every_format(lsp, beam):
    for format in ("table", "json", "csv"):
        solved = lsp("solve", beam, "--max-evals", 2000, "--save", "run", "--format", format)
        assert lsp("show", "run", "--format", format).out == solved.out


def test_show_within_equals_solve_within(lsp, plate):
    lsp("solve", plate, "--save", "run")
    later, at_once = (
        lsp(*command, "--within", "3%", *JSON).json for command in (("show", "run"), ("solve", plate))
    )
    assert later["acceptance_set"] == at_once["acceptance_set"]


def test_an_iterations_set_holds_true_values_under_its_level(lsp, write):
    hill = write("hill.yaml", "variables: {x: [-5, 5], y: [-5, 5]}\nmaximize: 9 - x^2 - abs(y)^0.5")
    history = lsp("solve", hill, "--save", "run", *JSON).json["history"]
    shown = lsp("show", "run", "--iteration", 2, *JSON).json
    rows = list(csv.DictReader(io.StringIO(lsp("show", "run", "--iteration", 2, "--format", "csv").out)))
    values = [float(row["objective"]) for row in rows]
    assert shown["iteration"] == history[1]
    assert values == [design["objective"] for design in shown["acceptance_set"]["points"]]
    assert values == approx([9 - float(row["x"]) ** 2 - abs(float(row["y"])) ** 0.5 for row in rows])
    assert values == sorted(values, reverse=True) and values[-1] >= history[1]["level"]
    assert f"Iteration 2 of {len(history)}" in lsp("show", "run", "--iteration", 2).out
    assert f"Give 1 to {len(history)}." in lsp("show", "run", "--iteration", 999).err


def test_one_cluster_can_be_searched_alone(lsp, write):
    wells = write("wells.yaml", "variables: {x: [-5, 5]}\nminimize: min((x + 3)^2, 0.01 + (x - 3)^2)")
    lsp("solve", wells, "--save", "run", "--keep", 200)
    clusters = lsp("show", "run", "--iteration", 2, *JSON).json["clusters"]
    right = max(range(len(clusters)), key=lambda at: (clusters[at]["best"]["x"]["x"] > 0, -at)) + 1
    for choice in (("--iteration", 2, "--cluster", right), ("--within", 1, "--cluster", 2)):
        alone = lsp("show", "run", *choice, *JSON).json
        assert (alone["best"]["x"]["x"], alone["best"]["objective"]) == approx((3, 0.01), abs=1e-6)
    assert lsp("show", "run", "--cluster", 500).code == 2


def test_large_sets_are_thinned_and_every_iteration_stays(lsp, plate, monkeypatch):
    monkeypatch.setattr(file, "MOST_SET_BYTES", 2000)
    iterations = lsp("solve", plate, "--save", "run", *JSON).json["iterations"]
    with zipfile.ZipFile("run") as archive:
        assert 1000 < archive.getinfo("sets.bin").file_size <= 2000
    assert lsp("show", "run", "--iteration", iterations, *JSON).json["acceptance_set"]["points"]


def flipped(content):
    return content[:2000] + bytes([content[2000] ^ 1]) + content[2001:]


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda content: content[: len(content) // 2], "damaged or cut off"),
        (lambda content: content[:-1], "damaged or cut off"),
        (flipped, "damaged or cut off"),
        (lambda content: content.replace(b"\n", b"\r\n"), "damaged or cut off"),
        (lambda content: b"variables: {x: [0, 1]}", "is not a saved run"),
        (("run.json", b'"lsp-run": 1', b'"lsp-run": 2'), "newer lsp"),
        (("run.json", b'"status": "converged"', b'"status": 3'), "damaged"),
        (("run.json", b'"section": "', b'"sector": "'), "damaged"),
        (("run.json", b'"seed": 0', b'"seed": -1'), "damaged"),
    ],
)
def test_a_bad_file_is_refused_and_left_alone(lsp, plate, run, rewrite, spoil, said):
    if callable(spoil):
        run.write_bytes(spoil(run.read_bytes()))
    else:
        rewrite(run, spoil[0], lambda content: content.replace(*spoil[1:]))
    before = run.read_bytes()
    for command in (
        ("show", run),
        ("solve", "--resume", run, "--save", run),
        ("solve", plate, "--save", run),
    ):
        ran = lsp(*command)
        assert (ran.code, ran.out) == (2, "") and said in ran.err
    assert run.read_bytes() == before


def test_outputs_never_replace_the_run_or_the_problem(lsp, beam, run):
    for command in (
        ("show", run, "-o", run, *JSON),
        ("solve", "--resume", run, "--report", run),
        ("solve", beam, "--save", "sections.csv"),
        ("solve", beam, "--save", "same", "--report", "same"),
    ):
        ran = lsp(*command)
        assert (ran.code, ran.out) == (2, "") and "will not overwrite" in ran.err

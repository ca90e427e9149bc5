import json
import os
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("name", "start"), [("r.json", "{"), ("r.CSV", "length,depth,objective\n"), ("r.txt", "Optimal, proved")]
)
def test_the_extension_chooses_the_format(lsp, fence, name, start):
    ran = lsp("solve", fence, "-o", name)
    assert (ran.code, ran.out) == (0, "")
    assert Path(name).read_text(encoding="utf-8").startswith(start)
    assert sorted(os.listdir()) == [fence, name]


def test_format_beats_the_extension_and_an_old_result_is_replaced(lsp, fence, write):
    lsp("check", fence, "-o", write("r.txt", "old"), "--format", "json")
    assert json.loads(Path("r.txt").read_text())["problem"] == "fence"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("missing/r.json", "folder does not exist"), ("taken.json", "it is a folder"), ("r.xyz", "--format")],
)
def test_an_unusable_path_is_found_before_the_search(lsp, endless, name, cause):
    os.mkdir("taken.json")
    ran = lsp("solve", endless, "-o", name, "--max-evals", 100)
    # Had the search run, its result would have gone to standard output instead.
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err


@pytest.mark.parametrize("command", ["solve", "check", "bench"])
@pytest.mark.parametrize("target", ["fit.yaml", "./readings.csv", "soft.csv", "hard.csv"])
def test_an_output_never_overwrites_an_input(lsp, write, command, target):
    write("readings.csv", "t,y\n1,2\n2,4\n")
    file = write("fit.yaml", "data: readings.csv\nvariables: {k: [0, 5]}\nfit: {observed: y, model: k * t}")
    os.symlink("readings.csv", "soft.csv")
    os.link("readings.csv", "hard.csv")
    before = Path(target).read_bytes()
    ran = lsp(command, file, "-o", target, "--format", "json")
    assert ran.code == 2
    assert "will not overwrite" in ran.err
    assert Path(target).read_bytes() == before


def test_an_output_never_overwrites_standard_input(lsp_process, fence):
    with open(fence) as problem:
        ran = lsp_process("solve", "-", "-o", fence, "--format", "json", stdin=problem)
    assert ran.code == 2
    assert Path(fence).read_text().startswith("constants")


def test_two_outputs_cannot_share_a_file(lsp, fence):
    ran = lsp("bench", fence, "-o", "r.json", "--junit", "r.json")
    assert ran.code == 2
    assert "another output" in ran.err

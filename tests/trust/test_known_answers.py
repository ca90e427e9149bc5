"""Each file in specs/trust meets its `expect`. A value better than the truth is as wrong as a worse one."""

from pathlib import Path

import pytest
import yaml

FILES = sorted((Path(__file__).parents[2] / "specs" / "trust").glob("*.yaml"))
EXITS = {"converged": 0, "infeasible": 3, "unbounded": 5}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_neither_worse_nor_better_than_the_truth(lsp, path, seed):
    expect = yaml.safe_load(path.read_text(encoding="utf-8"))["expect"]
    status = expect.get("status", "converged")
    ran = lsp("solve", path, "--seed", seed, "--format", "json")
    assert (ran.json["status"], ran.code) == (status, EXITS[status])
    if "objective" in expect:
        tolerance = float(expect["tolerance"])
        assert ran.json["best"]["objective"] == pytest.approx(
            expect["objective"], rel=tolerance, abs=tolerance
        )
    if "optima" in expect:
        assert len(ran.json["optima"]) == expect["optima"]

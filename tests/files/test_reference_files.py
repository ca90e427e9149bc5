"""Every reference problem loads, and has its published objective at its published design."""

from pathlib import Path

import numpy as np
import pytest

from lspcli.graph import term_sizes
from lspcli.model.problem import breaches
from lspcli.readers.loader import read

CHECKOUT = Path(__file__).parents[2]
SPECS = sorted((CHECKOUT / "specs").rglob("*.yaml"))
SHARED = sorted((CHECKOUT.parent / "shared" / "problems").rglob("*.yaml"))
_COPIED = {path.read_bytes() for path in SPECS}
ABSENT = [pytest.param(None, marks=pytest.mark.skip(reason="no ../shared/problems"))]
FILES = SPECS + ([path for path in SHARED if path.read_bytes() not in _COPIED] if SHARED else ABSENT)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path and f"{path.parent.name}/{path.stem}")
def test_the_expected_design_gives_the_expected_objective(path):
    if b"lspcli[epanet]" in path.read_bytes():
        pytest.importorskip("epanet.toolkit", reason="the epanet extra is not installed")
    document = read(path, allow_code=True)
    problem, expected = document.problem, document.expectation
    if expected.x is None or expected.objective is None:
        assert np.isfinite(problem.model(problem.space.survey(64)).cost).any()
        return
    values = problem.model(expected.x[None])
    slack = expected.tolerance * max(1, abs(expected.objective))
    assert problem.objective(values.cost[0]) == pytest.approx(expected.objective, abs=slack)
    stated = problem.model.formulation
    size_of = term_sizes(stated.graph, lambda term: stated.graph.apply("abs", term))
    sizes = problem.model.compile([*map(size_of, stated.excesses)])(expected.x[None])
    assert (breaches(values.excess, problem.model.equality) <= 1e-3 * np.maximum(sizes, 1)).all()

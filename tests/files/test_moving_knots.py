"""`interp` through positions that depend on variables."""

import numpy as np
import pytest

import lspcli

PROBLEM = "variables: {k: [-1, 3]}\nminimize: interp(AT, [0, k, 2], [1, 0, 4])"


@pytest.mark.parametrize("at", [-5, 0.5, 1.5, 5])
def test_the_table_is_undefined_unless_its_positions_rise(desk, at):
    model = desk.read(PROBLEM.replace("AT", str(at))).problem.model
    assert np.isnan(model(np.array([[-1.0], [0], [2], [3]])).cost).all()
    for k in (0.25, 1, 1.75):
        assert model(np.array([[k]], dtype=float)).cost == pytest.approx(np.interp(at, [0, k, 2], [1, 0, 4]))


def test_a_search_keeps_the_positions_in_order(desk):
    text = "variables: {k: [-1, 3]}\nminimize: (interp(1, [0, k, 2], [0, 4, 0]) - 3)^2 + (k - 1.5)^2 / 1e3"
    best = lspcli.solve(desk.read(text).problem).best
    assert best.x["k"] == pytest.approx(4 / 3, abs=1e-3)
    furthest = lspcli.solve(desk.read(PROBLEM.replace("AT", "-5") + " - k").problem).best
    assert 1.99 < furthest.x["k"] < 2

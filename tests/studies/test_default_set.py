"""The default acceptance set, against level sets whose shapes are known."""

import numpy as np
import pytest
from pytest import approx

import lspcli


def solved_from(options=None, **problem):
    return lspcli.solve(lspcli.load(problem), **(options or {})).acceptance_set


def column(accepted, name):
    return np.array([design.x[name] for design in accepted.points])


@pytest.mark.parametrize("size", [2, 12])
def test_a_tilted_ellipsoid_is_filled_evenly_to_its_ends(size):
    tilt = np.random.default_rng(size).standard_normal((size, size)) + 2 * np.eye(size)
    accepted = solved_from(
        constants={"A": tilt},
        variables={"x": {"bounds": [-50, 50], "size": size}},
        minimize="1 + sum((A @ (x - 3))^2)",
    )
    shape, x = np.linalg.inv(tilt.T @ tilt), column(accepted, "x")
    spread = np.sqrt(np.diag(shape))
    assert accepted.fair and 180 <= len(x) == len(np.unique(x, axis=0))
    assert accepted.level == approx(1 + accepted.margin)
    assert np.ptp(accepted.ranges["x"], axis=1) == approx(2 * spread * accepted.margin**0.5, rel=0.02)
    assert np.corrcoef(x.T) == approx(shape / np.outer(spread, spread), abs=0.25)
    # The share of the volume under each design is uniform.
    shares = ((((x - 3) @ tilt.T) ** 2).sum(axis=1) / accepted.margin) ** (size / 2)
    assert np.quantile(shares, [0.25, 0.5, 0.75]) == approx([0.28, 0.55, 0.8], abs=0.12)


def test_a_cap_under_a_curved_limit_is_filled():
    accepted = solved_from(
        variables={"x": [-2, 2], "y": [-2, 2]}, maximize="y", constraints=["x^2 + y^2 <= 1"]
    )
    half = np.sqrt(1 - accepted.level**2)
    assert accepted.fair and accepted.ranges["x"] == approx([-half, half], rel=0.1)
    # The centroid of a thin cap is three fifths of the way down from its top.
    assert np.mean(1 - column(accepted, "y")) / accepted.margin == approx(0.6, abs=0.06)


def test_a_kink_is_walked():
    accepted = solved_from(
        variables={"x": [-5, 5], "y": [-5, 5]}, minimize="1 + abs(x - y) + abs(x + y - 1) / 9"
    )
    x, y = column(accepted, "x"), column(accepted, "y")
    assert accepted.fair and np.ptp(x) == approx(9 * accepted.margin, rel=0.1)
    assert np.mean(abs(x - y) + abs(x + y - 1) / 9) / accepted.margin == approx(2 / 3, abs=0.07)


def test_tied_optima_share_the_sample_by_volume():
    accepted = solved_from(variables={"x": [-5, 5]}, minimize="1 + min((x + 2)^2, 9 * (x - 2)^2)")
    assert accepted.fair and np.mean(column(accepted, "x") < 0) == approx(0.75, abs=0.1)


@pytest.mark.parametrize(("options", "count"), [({}, 1), ({"within": 10}, 8)])
def test_no_design_is_listed_twice(options, count):
    accepted = solved_from(
        options,
        variables={"n": {"bounds": [1, 9], "type": "integer"}, "x": [0, 50]},
        minimize="3 * n + x",
        constraints=["n * x == 24"],
    )
    assert len(accepted.points) == len(set(column(accepted, "n"))) == count


@pytest.mark.parametrize("options", [{"method": "classic"}, {"max_evals": 150}])
def test_the_searchs_own_set_is_not_called_fair(options):
    accepted = solved_from(
        options, variables={"x": [-5, 5], "y": [-5, 5]}, minimize="2 + cos(3 * x) + y^2 + x / 9"
    )
    assert accepted.points and not accepted.fair

"""The tangents of trusses and pipe networks, against central differences and closed forms."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lspcli.analyses import DarcyWeisbach, HazenWilliams, Network, Truss, find_loops

BATCH, DIRECTIONS = 3, 4
# Junctions 0 to 4, of which the last is a dead end, and reservoirs 5 and 6.
MESH = [[5, 0], [0, 1], [0, 2], [1, 2], [1, 3], [2, 3], [6, 3], [3, 4]]
BRANCHES = [[5, 0], [0, 1], [0, 2], [6, 3], [3, 4]]
LAWS = {"hazen-williams": (HazenWilliams(), 120), "darcy-weisbach": (DarcyWeisbach(), 1e-3)}


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def around(rng, value, *shape):
    return value * rng.uniform(0.7, 1.3, (*shape, BATCH))


def check(analysis, args, rng, step=1e-6):
    """Move each argument alone, and then all at once, in proportion to their values."""
    every = [arg[..., None, :] * rng.normal(size=(*arg.shape[:-1], DIRECTIONS, BATCH)) for arg in args]
    for chosen in [*([at] for at in range(len(args))), range(len(args))]:
        moves = [move if at in chosen else None for at, move in enumerate(every)]
        found = analysis.tangents(args, moves)
        assert found.shape == (len(analysis(*args)), DIRECTIONS, BATCH)
        for direction in range(DIRECTIONS):
            steps = [0 if move is None else step * move[..., direction, :] for move in moves]
            up, down = (
                analysis(*(a + sign * s for a, s in zip(args, steps, strict=True))) for sign in (1, -1)
            )
            rounding = 1e-13 / step * (np.abs(up) + 1e-4 * np.abs(up).max())
            expected = (up - down) / (2 * step)
            assert (np.abs(found[:, direction] - expected) <= 1e-5 * np.abs(expected) + rounding).all()


def truss(rng, dimensions):
    """Six nodes that are all joined, of which three are pinned and one is on a roller."""
    ends = np.array(list(itertools.combinations(range(6), 2)))
    fixed = np.zeros((6, dimensions), dtype=bool)
    fixed[:3], fixed[3, 0] = True, True
    span = np.diff(rng.normal(size=(6, dimensions, BATCH))[ends], axis=1)[:, 0]
    direction = span / np.linalg.norm(span, axis=1, keepdims=True)
    args = [around(rng, 1e3, len(ends)), direction, rng.normal(size=(2, 6, dimensions, BATCH))]
    return Truss("frame", None, "abcdef", ends, fixed), args


def pipes(ends, junctions, law, closed=()):
    ends, shut = np.array(ends), np.isin(np.arange(len(ends)), closed)
    return Network(
        "net", None, ends, shut, find_loops(ends, junctions, ends.max() + 1 - junctions, ~shut), law
    )


def network(rng, law, ends=MESH, closed=(), series=2, demand=0.02):
    friction, roughness = LAWS[law]
    args = [around(rng, value, series, len(ends)) for value in (300, 0.15, roughness)]
    heads = (2 + around(rng, 100 * demand**2, 2)) * 20
    args += [around(rng, 5, len(ends)), around(rng, demand, 5), heads]
    return pipes(ends, 5, friction, closed), args


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("shared", [(), (1, 2), (0, 1), (0, 1, 2)])
def test_trusses(rng, dimensions, shared):
    analysis, args = truss(rng, dimensions)
    check(analysis, [arg[..., :1] if at in shared else arg for at, arg in enumerate(args)], rng)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("layout", [{}, {"series": 1}, {"closed": [1]}, {"ends": BRANCHES}], ids=str)
def test_networks(rng, law, layout):
    check(*network(rng, law, **layout), rng)


@pytest.mark.parametrize("demand", [3e-4, 3e-5], ids=["transitional", "laminar"])
def test_slow_flow(rng, demand):
    analysis, args = network(rng, "darcy-weisbach", demand=demand)
    args[5] = args[5] - 40
    check(analysis, args, rng)


@pytest.mark.parametrize("law", LAWS)
def test_a_removed_link_a_dead_end_and_shared_arguments(rng, law):
    analysis, args = network(rng, law)
    args[1][:, 1, 0] = args[4][4] = 0
    check(analysis, [arg if at == 1 else arg[..., :1] for at, arg in enumerate(args)], rng)


@pytest.mark.parametrize("law", LAWS)
def test_a_loop_without_flow_only_follows_the_head_that_it_hangs_from(rng, law):
    analysis, args = network(rng, law, ends=[[5, 0], [6, 0], [0, 1], [1, 2], [2, 3], [3, 4], [4, 1]])
    args[4][2:] = 0
    moves = [None, rng.normal(size=(2, 7, DIRECTIONS, BATCH)), None, None, None, None]
    found = analysis.tangents(args, moves)
    assert_allclose(found[3:7], 0, atol=1e-8)
    assert_allclose(found[9:], found[[8, 8, 8]], rtol=1e-8)


def test_a_second_pipe_of_no_length_has_the_loss_of_its_first_metre():
    analysis = pipes([[1, 0]], 1, HazenWilliams())
    args = [[[100], [0]], [[0.3], [0.2]], [[120], [90]], [0], [0.05], [50]]
    longer = np.array([0.0, 1]).reshape(2, 1, 1, 1)
    found = analysis.tangents([np.array(arg, dtype=float)[..., None] for arg in args], [longer, *[None] * 5])
    assert found.ravel() == pytest.approx([0, -10.667 * (0.05 / 90) ** 1.852 / 0.2**4.871], rel=1e-12)


@pytest.mark.parametrize("kind", ["truss", *LAWS])
def test_points_do_not_depend_on_their_batch_even_beside_one_that_is_rejected(rng, monkeypatch, kind):
    analysis, args = truss(rng, 2) if kind == "truss" else network(rng, kind)
    assert analysis.exact
    moves = [rng.normal(size=(*arg.shape[:-1], DIRECTIONS, 1)) for arg in args]
    whole = analysis.tangents(args, moves)
    args[0][..., 1] *= -1
    for room in (10**6, 1):
        monkeypatch.setattr("lspcli.analyses.analysis._WORKING_SET", room)
        found = analysis.tangents(args, moves)
        assert np.isnan(found[..., 1]).all()
        assert_allclose(found[..., [0, 2]], whole[..., [0, 2]], rtol=1e-12)

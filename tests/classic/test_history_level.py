"""The loop that both methods share records a level only once it is a value of the objective."""

from itertools import pairwise

import pytest

import lspcli


# Within its tightened bounds, over a third of the speed reducer's draws are feasible, and fill its first set.
@pytest.mark.parametrize(
    ("name", "seeks"),
    [("crescent", True), ("speed-reducer", False), ("wong-seven-variable", True), ("hexagon", True)],
)
def test_the_level_never_rises_while_a_round_is_cut(repository, name, seeks):
    rows = lspcli.solve(lspcli.load(repository / f"specs/thesis/{name}.yaml")).history[:-1]
    assert not seeks or any(row.level is None and row.best is not None for row in rows)
    assert all((row.level is None) == (row.variance is None) for row in rows)
    for before, after in pairwise(rows):
        if before.round == after.round and before.level is not None:
            assert after.level <= before.level

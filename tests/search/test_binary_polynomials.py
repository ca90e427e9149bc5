import numpy as np
import pytest

import lspcli

SIZE = 60


@pytest.mark.parametrize("carried", [False, True])
def test_a_planted_optimum_is_found_with_few_evaluations(carried):
    """Every term is least at the planted design, which meets the row."""
    rng = np.random.default_rng(0)
    planted = rng.integers(2, size=SIZE)
    spins = [f"(2*x[{i}] - 1)" for i in range(SIZE)]
    picks = [rng.choice(SIZE, 2 + i % 2, replace=False) for i in range(4 * SIZE)]
    cost = " + ".join(
        f"{-np.prod(2 * planted[own] - 1)} * " + "*".join(spins[i] for i in own) for own in picks
    )
    stated = {"variables": {"x": {"type": "binary", "size": SIZE}}, "minimize": cost}
    stated["constraints"] = [f"sum(x) == {planted.sum()}"]
    if carried:
        stated["variables"]["top"], stated["minimize"] = "free", "top"
        stated["constraints"].append(f"top >= {cost}")
    result = lspcli.solve(lspcli.load(stated), prove=False, max_evals=100)
    assert (result.best.objective, result.best.x["x"]) == (pytest.approx(-4 * SIZE), planted.tolist())

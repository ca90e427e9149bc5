"""Small models, and derivatives that owe nothing to the graph."""

from textwrap import dedent

import numpy as np
import pytest

from lspcli.readers.loader import reread

# The central difference of the eighth order.
OFFSETS = np.array([-4, -3, -2, -1, 1, 2, 3, 4])
WEIGHTS = np.array([3, -32, 168, -672, 672, -168, 32, -3]) / 840


@pytest.fixture(autouse=True)
def undefined_values_are_expected():
    with np.errstate(all="ignore"):
        yield


@pytest.fixture
def stated():
    """The problem of a file's text."""
    return lambda text: reread({"problem/p.yaml": dedent(text).encode()}).problem


@pytest.fixture
def differentiate():
    """The derivative of `along(t)` at 0, and where it is smooth enough for two steps to agree on it."""

    def differentiate(along, step=1e-3):
        found = []
        for each in (step, step / 3):
            values = np.array([along(each * offset) for offset in OFFSETS], dtype=float)
            found.append(np.tensordot(WEIGHTS, values, 1) / each)
        # Central differences of any step agree on a symmetric kink, which the second difference shows.
        outer, inner = (values[i] + values[-1 - i] - 2 * along(0.0) for i in (2, 3))
        size = 1 + np.abs(found[0])
        smooth = (np.abs(found[0] - found[1]) < 1e-9 * size) & (
            np.abs(outer - 4 * inner) < 1e-4 * step * size
        )
        return found[0], smooth & (1e-16 * np.abs(values[0]) / step < 1e-9 * size)

    return differentiate

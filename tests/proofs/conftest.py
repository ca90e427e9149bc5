import pytest

import lspcli


@pytest.fixture
def camel():
    """The six-hump camel function, whose two minima intervals and convexity cannot prove."""
    return lspcli.load(
        {
            "variables": {"x": [-3, 3], "y": [-2, 2]},
            "minimize": "(4 - 2.1*x^2 + x^4/3)*x^2 + x*y + (4*y^2 - 4)*y^2",
        }
    )


@pytest.fixture
def pooling():
    """Haverly's pooling problem, whose greatest profit is 400, with a local optimum at 100."""
    return {
        "variables": {"a": [0, 300], "b": [0, 300], "cx": [0, 100], "cy": [0, 200]}
        | {"px": [0, 100], "py": [0, 200], "q": [1, 3]},
        "maximize": "9*(px + cx) + 15*(py + cy) - 6*a - 16*b - 10*(cx + cy)",
        "constraints": [
            "a + b == px + py",
            "3*a + b == q*(px + py)",
            "q*px + 2*cx <= 2.5*(px + cx)",
            "q*py + 2*cy <= 1.5*(py + cy)",
            "px + cx <= 100",
            "py + cy <= 200",
        ],
    }

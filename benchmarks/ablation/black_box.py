"""A problem file with its algebra hidden in the user's own code."""

from pathlib import Path

import yaml

from lspcli.evaluation import Problem
from lspcli.readers.loader import load

_CODE = """
import numpy as np, lspcli
problem = lspcli.load({file!r})
def run(**inputs):
    x = np.column_stack([inputs[each.name] for each in problem.space.variables]).astype(float)
    with np.errstate(all="ignore"):
        cost, excess = problem.model(x)
    cost = cost * (1 + {noise} * np.sin(1e9 * np.sin(x).sum(axis=1)))
    equal, spare = problem.model.equality, np.zeros((len(x), 1))
    g, h = np.hstack([excess[:, ~equal], spare - 1]), np.hstack([excess[:, equal], spare])
    return dict(cost=cost, g=g, h=h)
"""
_MOST_VARIABLES = 20


def can_hide(problem: Problem) -> bool:
    plain = all(each.kind != "catalogue" and not each.matrix for each in problem.space.variables)
    return plain and problem.model.algebraic and problem.space.size <= _MOST_VARIABLES


def hidden(file: Path, problem: Problem, folder: Path, noise: float) -> Problem:
    """It has the same costs as `problem`, but for a relative `noise`, as from a simulator's last digits."""
    (folder / "hidden.py").write_text(_CODE.format(file=str(file), noise=noise))
    written = yaml.safe_load(file.read_text(encoding="utf-8"))
    inputs = [each.name for each in problem.space.variables]
    stated = {key: written[key] for key in ("constants", "variables") if key in written} | {
        "analyses": {"box": {"python": "hidden.py:run", "inputs": inputs, "batch": 4096}},
        "minimize": "box.cost",
        "constraints": ["box.g <= 0", *["box.h == 0"] * bool(problem.model.equality.any())],
    }
    (folder / "hidden.yaml").write_text(yaml.safe_dump(stated, sort_keys=False))
    return load(folder / "hidden.yaml", allow_code=True)

"""What every view of a trade-off shares. Nothing here may import Rich."""

from typing import Any

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.result import Design, Result
from lspcli.model.variables import Space


def objective_values(result: Result) -> Floats:
    """A row for each design of the front."""
    return np.array([list((design.objectives or {}).values()) for design in result.front or []], dtype=float)


def landmarks(result: Result) -> dict[int, str]:
    """The titles of the ends and the knee, or else the middle, by their positions in the front."""
    if len(result.front or []) == 1:
        return {0: "Design"}
    senses = result.senses or {}
    titles: dict[int, str] = {}
    for (name, sense), values in zip(senses.items(), objective_values(result).T, strict=True):
        at, word = (values.argmin(), "least") if sense == "minimize" else (values.argmax(), "most")
        titles[int(at)] = f"{titles[at]}, {word} {name}" if at in titles else f"{word.capitalize()} {name}"
    if result.knee is not None:
        titles[result.knee] = "Knee"
    else:
        costs = objective_values(result) * [1 if sense == "minimize" else -1 for sense in senses.values()]
        shares = (costs - costs.min(axis=0)) / np.maximum(np.ptp(costs, axis=0), 1e-300)
        titles.setdefault(int(shares.max(axis=1).argmin()), "Middle")
    return dict(sorted(titles.items())) if len(senses) == 2 else titles


def objective_columns(space: Space, result: Result) -> list[str]:
    """Headers for a table that has a column for each variable too."""
    return [name + " (objective)" * (name in space.columns) for name in result.senses or ["objective"]]


def objective_cells(design: Design) -> list[Any]:
    return list(design.objectives.values()) if design.objectives else [design.objective]

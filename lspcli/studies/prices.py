"""Shadow prices: what each active constraint and bound costs, in the user's own units and sense."""

from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats
from lspcli.model.result import ActiveBound, Result, finite
from lspcli.model.stops import Limit
from lspcli.solvers import Evaluator, unseen
from lspcli.studies.describe import rows_of
from lspcli.studies.multipliers import at_bounds, multipliers

_MOST_RIVALS = 12
# How many other designs of a ridge are asked, and how far in the unit cube they must be from the best.
_MOST_ALONG, _APART = 2, 1e-3


def with_prices(
    problem: Problem, evaluator: Evaluator, result: Result, ties: Floats, *, priced: bool
) -> Result:
    """`result` with the bounds that its best design is at and, if `priced`, every price that there is.

    A price must hold at all optima, and all along a ridge, of which `ties` may hold more designs.
    """
    if not result.optima:
        return result
    space = problem.space
    optima = rows_of(space, result.optima)
    x, rows = optima[0], len(problem.rows)
    sides = at_bounds(evaluator, x)
    limited = np.any(sides) or any(state.active for state in result.constraints)
    rivals = optima[(optima == x)[:, space.discrete].all(axis=1)]
    ties = ties[(ties == x)[:, space.discrete].all(axis=1)]
    apart = np.abs(space.encode(ties) - space.encode(x)).max(axis=1)
    along = ties[np.argsort(-apart)[: min(_MOST_ALONG, (apart > _APART).sum())]]
    prices = np.full(rows + 2 * space.size, np.nan)
    if priced and limited and space.continuous.any() and len(rivals) <= _MOST_RIVALS:
        with suppress(Limit):
            prices = _shared_prices(
                problem, evaluator, np.concatenate([rivals, along[unseen(rivals, along)]])
            )
    shown = [finite(problem.objective(price)) for price in prices.tolist()]
    names: tuple[Literal["lower", "upper"], ...] = ("lower", "upper")
    return replace(
        result,
        constraints=[
            replace(state, shadow_price=price if state.active else None)
            for state, price in zip(result.constraints, shown, strict=False)
        ],
        bounds=[
            ActiveBound(space.columns[i], names[side], float(x[i]), shown[rows + side * space.size + i])
            for i, side in np.argwhere(np.transpose(sides)).tolist()
        ],
    )


def _shared_prices(problem: Problem, evaluator: Evaluator, optima: Floats) -> Floats:
    """Where tied optima disagree, moving the limit breaks the tie, and the price depends on the direction."""
    towards = np.array([1.0 if row.relation == ">=" else -1.0 for row in problem.rows])
    actives = evaluator.judge.active(evaluator.judge(optima, thorough=True))
    found = (multipliers(evaluator, x, active) for x, active in zip(optima, actives, strict=True))
    prices = np.array([np.concatenate([towards * each.rows, each.lower, each.upper]) for each in found])
    return np.where(np.ptp(prices, axis=0) <= 5e-4 * np.abs(prices[0]), prices[0], np.nan)

"""Show that a linear program has no feasible design, or no least cost, by a certificate that is checked."""

import numpy as np

from lspcli.graph import Interval, Sparse
from lspcli.model.arrays import Floats
from lspcli.solvers.exact.program import Highs, Program

# A ray may climb a row by this share of its terms, which is rounding, and must descend the cost by far more.
_ROUNDING, _DESCENT = 1e-13, 1e-9


def closest(program: Program, highs: Highs, tolerance: float, *, refuted: bool) -> tuple[Floats | None, bool]:
    """The point that breaks the rows least, and whether no point is feasible even within `tolerance`.

    `highs` is empty, and is given the program with a variable for each breach. `refuted` tells whether
    HiGHS has already found the program infeasible.
    """
    matrix, (rows, size), equality = program.matrix, program.matrix.shape, program.equality
    owners = np.append(np.arange(rows), np.flatnonzero(equality))
    highs.add_columns(program.box, 0.0, program.whole)
    breaches = highs.add_columns(Interval(np.zeros(len(owners)), np.full(len(owners), np.inf)), 1.0)
    elastic = Sparse.of(
        np.append(matrix.rows, owners),
        np.append(matrix.columns, breaches),
        np.concatenate([matrix.values, -np.ones(rows), np.ones(len(owners) - rows)]),
        (rows, highs.size),
    )
    # The rows that only define an added variable hold exactly.
    defining = owners >= program.stated_rows
    highs.set_box(
        Interval(
            np.append(program.box.low, np.zeros(len(owners))),
            np.append(program.box.high, np.where(defining, 0.0, np.inf)),
        )
    )
    highs.add_rows(elastic, Interval(np.where(equality, program.limit, -np.inf), program.limit))
    point = highs.solve().point
    if point is None:
        return None, False
    sizes = matrix.row_sums(np.abs(matrix.values * point[matrix.columns])) + np.abs(program.limit)
    if program.whole.any():
        # Branching may have been cut short, and then the breach at this point is not the least.
        broken = np.bincount(owners, point[size:], rows)
        shown = refuted or highs.bound >= broken.sum() / 2
        return point[:size], program.trusted and shown and bool((broken > 8 * tolerance * sizes).any())
    multipliers = highs.multipliers
    excused = 8 * max(tolerance, _ROUNDING) * np.abs(multipliers) @ sizes
    return point[:size], bool(program.bound(multipliers, 0.0) > excused)


def ray(program: Program) -> Floats | None:
    """A direction in which every row and bound holds for ever, and the cost falls."""
    highs, matrix = program.highs(relaxed=True), program.matrix
    box = Interval(-1.0 * np.isinf(program.box.low), 1.0 * np.isinf(program.box.high))
    highs.set_box(box)
    highs.set_limits(Interval(np.where(program.equality, 0.0, -np.inf), np.zeros(matrix.shape[0])))
    if (way := highs.solve().point) is None:
        return None
    way = np.clip(way, box.low, box.high) * (np.abs(way) > _ROUNDING)
    climbs, sizes = matrix.times(way), matrix.row_sums(np.abs(matrix.values * way[matrix.columns]))
    holds = (np.where(program.equality, np.abs(climbs), climbs) <= _ROUNDING * sizes).all()
    return way if holds and program.cost @ way < -_DESCENT * np.abs(program.cost) @ np.abs(way) else None

"""Keep the tightest of the rows that differ only by a factor and a constant.

Two inequalities that leave no room between them become one equality. Every design is its own way back.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from lspcli.graph import Formulation
from lspcli.reductions.reduction import Reduced
from lspcli.reductions.rewriting import comparisons


def drop_repeated_rows(formulation: Formulation) -> Reduced | None:
    form, equality = formulation.factorable, formulation.equality
    if form is None or form.has_cancelled or len(equality) < 2:
        return None
    matrix = form.outputs[1:]
    constants = matrix.row_sums(np.where(matrix.columns == 0, matrix.values, 0.0))
    # Each row as `sum <= limit`, or `>=` if its factor is negative, where the sum's first coefficient is 1.
    alike: dict[bytes, list[tuple[int, float, float]]] = defaultdict(list)
    for row, (start, end) in enumerate(
        zip(matrix.starts[:-1] + (constants != 0), matrix.starts[1:], strict=True)
    ):
        if start < end and np.isfinite(matrix.values[start:end].sum() + constants[row]):
            factor = matrix.values[start]
            key = matrix.columns[start:end].tobytes() + (matrix.values[start:end] / factor).tobytes()
            alike[key].append((row, factor, -constants[row] / factor))

    kept, joined = np.ones(len(equality), dtype=bool), np.zeros(len(equality), dtype=bool)
    for rows in (rows for rows in alike.values() if len(rows) > 1):
        above = [(limit, row) for row, factor, limit in rows if factor > 0 or equality[row]]
        below = [(limit, row) for row, factor, limit in rows if factor < 0 or equality[row]]
        (high, upper), (low, lower) = min(above, default=(np.inf, -1)), max(below, default=(-np.inf, -1))
        if low > high:
            continue
        for row, _, _ in rows:
            kept[row] = low < high and row in (upper, lower)
        if low == high:
            equalities = [row for row, _, _ in rows if equality[row]]
            (kept if equalities else joined)[min(equalities, default=upper)] = True
    if kept.all():
        return None
    made = (replace(each, equality=True) for each in comparisons(formulation, joined))
    return Reduced(replace(formulation, comparisons=(*comparisons(formulation, kept), *made)))

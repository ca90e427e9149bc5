"""What `--watch` plots: the acceptance set, the level and the evaluations."""

from collections.abc import Sequence

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats
from lspcli.model.result import Iteration, Snapshot
from lspcli.model.variables import Space
from lspcli.views.designs import units
from lspcli.views.numbers import number
from lspcli.views.watch_chart import Axis, Chart

# A set that spans less of its bounds than this, both ways, would be only a few characters wide.
_ZOOM_BELOW = 0.1
_LOG_ABOVE = 100
_MOST_ITERATIONS = 400


def set_chart(problem: Problem, columns: list[int], snapshot: Snapshot) -> Chart:
    """Two columns against each other, or the objective against a single one."""
    space = problem.space
    unit = space.encode(snapshot.x)[:, columns]
    zoom = len(unit) > 1 and bool(((np.ptp(unit, axis=0) < _ZOOM_BELOW) | space.wide[columns]).all())
    corners = None
    if snapshot.cuboid is not None and len(unit):
        around = [snapshot.x.min(axis=0), snapshot.x.max(axis=0)]
        corners = space.encode(np.where(np.isnan(snapshot.cuboid), around, snapshot.cuboid))
    # Bounds that are open or very wide say nothing of where to look.
    axes = [
        _open_axis(space, column, snapshot)
        if space.wide[column]
        else _variable_axis(space, column, unit[:, i], None if corners is None else corners[:, column], zoom)
        for i, column in enumerate(columns)
    ]
    labels = units(space)
    names = [space.columns[i] + (f" ({labels[i]})" if labels[i] else "") for i in columns]
    if len(columns) == 1:
        axes.append(value_axis(snapshot.cost if problem.sense == "minimize" else -snapshot.cost))
        names.append("objective")
    title = "Acceptance set, zoomed" if zoom else "Acceptance set"
    # Violations at the level of rounding must not decide which design is the best.
    order = np.lexsort((snapshot.cost, snapshot.violation.round(6)))
    return Chart(title, names[0], axes[0], axes[1], up=names[1], mark=int(order[0]) if len(order) else None)


def level_chart(history: Sequence[Iteration]) -> Chart:
    rows = _thinned(history)
    levels = np.array([row.level for row in rows], dtype=np.float64)
    known = levels[np.isfinite(levels)]
    log = len(known) > 0 and known.min() > 0 and known.max() / _LOG_ABOVE > known.min()
    # Each round starts from a high level again, and is a line of its own.
    starts = np.flatnonzero(np.diff([row.round for row in rows])) + 1
    x, y = _iterations(rows), value_axis(levels, log=log)
    x, y = (Axis(np.insert(axis.places, starts, np.nan), axis.low, axis.high) for axis in (x, y))
    title = "Level (log scale)" if log else "Level" if len(known) else "Level: seeking feasibility"
    return Chart(title, "iteration", x, y, joined=True)


def evaluations_chart(history: Sequence[Iteration]) -> Chart:
    rows = _thinned(history)
    counts = np.array([row.evaluations for row in rows])
    y = Axis(counts / max(counts[-1], 1), "0", f"{counts[-1]:,}")
    return Chart("Evaluations", "iteration", _iterations(rows), y, joined=True)


def _thinned(history: Sequence[Iteration]) -> Sequence[Iteration]:
    return history[:: -(1 + len(history) // _MOST_ITERATIONS)][::-1]


def _iterations(rows: Sequence[Iteration]) -> Axis:
    numbers = np.array([row.iteration for row in rows])
    first, last = numbers[0], max(numbers[-1], numbers[0] + 1)
    return Axis((numbers - first) / (last - first), str(first), str(last))


def _variable_axis(space: Space, column: int, unit: Floats, sides: Floats | None, zoom: bool) -> Axis:
    # A discrete value lies in the middle of its cell, and the end ones should be level with their labels.
    edge = 0.5 / space.count[column] if space.discrete[column] else 0.0
    shown = unit if sides is None else np.concatenate([unit, sides])
    low, high = (shown.min(), shown.max()) if zoom else (edge, 1 - edge)
    variable = next(each for each in space.variables if column < space.slices[each.name].stop)
    ends = space.decode(np.repeat([[low], [high]], space.size, axis=1))[:, column]
    box = None if sides is None else _between(sides, low, high)
    return Axis(_between(unit, low, high), *_labels(*variable.shown(ends.tolist())), box)


def _open_axis(space: Space, column: int, snapshot: Snapshot) -> Axis:
    values, log = snapshot.x[:, column], space.log[column]
    if snapshot.cuboid is None or np.isnan(snapshot.cuboid[0, column]):
        return value_axis(values, log=log)
    axis = value_axis(np.concatenate([values, snapshot.cuboid[:, column]]), log=log)
    return Axis(axis.places[:-2], axis.low, axis.high, axis.places[-2:])


def value_axis(values: Floats, *, log: bool = False) -> Axis:
    if log:
        values = np.where(values > 0, values, np.nan)
    known = values[np.isfinite(values)]
    if not len(known):
        return Axis(values, "", "")
    low, high = float(known.min()), float(known.max())
    scale = np.log if log else np.asarray
    return Axis(_between(scale(values), float(scale(low)), float(scale(high))), *_labels(low, high))


def _between(values: Floats, low: float, high: float) -> Floats:
    # Halved, because the distance between two huge objectives can overflow.
    return (values / 2 - low / 2) / (high / 2 - low / 2) if high / 2 > low / 2 else values * 0 + 0.5


def _labels(low: float | str, high: float | str) -> tuple[str, str]:
    """The fewest digits, from three up, that tell the ends apart."""
    digits = next((n for n in range(3, 11) if number(low, n - 1) != number(high, n - 1)), 6)
    return number(low, digits), number(high, digits)

"""The report of a trade-off."""

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.result import Result
from lspcli.views.claims import grounds, headline
from lspcli.views.front_data import landmarks, objective_values
from lspcli.views.report.columns import axes, numeric, placed
from lspcli.views.report.page import page
from lspcli.views.watch_ranking import telling_columns
from lspcli.views.wording import effort, notes

_MOST_VALUES, _PLOTTED = 200_000, 6
# A variable that moves by less than this share of its bounds shows no trend, only its last digits.
_STEADY = 1e-5


def front_html(problem: Problem, result: Result, feasibility: float) -> str:
    space, front = problem.space, result.front or []
    x, values, described = numeric(space, front), objective_values(result), axes(space)
    steady = space.continuous & (np.ptp(x, axis=0) < _STEADY * space.extent(x[:1])[0])
    telling = [i for i in telling_columns(space, x, _PLOTTED) if not steady[i]]
    shown = sorted({*telling, *range(min(space.size, _MOST_VALUES // len(front)))})
    places = placed(space, x)
    data = {
        "objectives": [
            {"title": name, "sense": sense, "values": column}
            for (name, sense), column in zip((result.senses or {}).items(), values.T.tolist(), strict=True)
        ],
        "variables": [
            described["columns"][i] | {"values": places[:, i].tolist(), "steady": bool(steady[i])}
            for i in shown
        ],
        "lists": described["lists"],
        "plotted": sorted(shown.index(i) for i in telling),
        "landmarks": list(landmarks(result).items()),
        "first": result.knee or 0,
    }
    return page(
        "front.html",
        problem,
        ("front",),
        data,
        result=result,
        headline=headline(result, feasibility),
        grounds=grounds(result, feasibility),
        notes=notes(result),
        effort=effort(result),
    )

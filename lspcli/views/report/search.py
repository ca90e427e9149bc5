"""The report of one search."""

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.result import Result
from lspcli.views.claims import design_title, grounds, headline
from lspcli.views.report import answer
from lspcli.views.report.fit import curves
from lspcli.views.report.page import page
from lspcli.views.report.sets import sets
from lspcli.views.wording import effort

_SCRIPTS = ("sets", "matrix", "table", "history", "explorer", "fit", "search")
_MOST_HISTORY = 4_000


def report_html(problem: Problem, result: Result, feasibility: float) -> str:
    """A whole page. `feasibility` is the largest violation that the search counted as feasible."""
    space, accepted = problem.space, result.acceptance_set
    rows = np.linspace(0, len(result.history) - 1, min(len(result.history), _MOST_HISTORY), dtype=int)
    data = sets(problem, result, feasibility) | {
        "name": problem.name,
        "sense": problem.sense,
        "history": {
            key: [getattr(result.history[row], key) for row in rows]
            for key in ("iteration", "round", "level", "best", "evaluations")
        },
        "fits": curves(problem, result, feasibility),
    }
    return page(
        "search.html",
        problem,
        _SCRIPTS,
        data,
        result=result,
        design_title=design_title(result, feasibility),
        headline=headline(result, feasibility),
        grounds=grounds(result, feasibility),
        effort=effort(result),
        most_rows=answer.MOST_ROWS,
        variables=answer.variable_rows(space, result),
        constraints=answer.constraint_rows(problem, result, feasibility),
        optima=answer.design_table(space, result.optima),
        local_optima=answer.design_table(space, result.local_optima),
        pieces=answer.piece_table(space, accepted.pieces or []),
    )

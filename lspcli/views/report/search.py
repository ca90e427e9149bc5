"""The report of one search."""

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.result import Result
from lspcli.views.claims import design_title, grounds, headline
from lspcli.views.families import aligned_ranges, exchanged, one_of_each
from lspcli.views.quantities import arranged
from lspcli.views.report import answer, values
from lspcli.views.report.fit import curves
from lspcli.views.report.front import front_html
from lspcli.views.report.page import page
from lspcli.views.report.sets import sets
from lspcli.views.wording import effort, notes

_SCRIPTS = ("sets", "matrix", "table", "history", "dendrogram", "explorer", "fit", "values", "search")
_MOST_HISTORY = 4_000


def report_html(problem: Problem, result: Result, feasibility: float) -> str:
    """A whole page. `feasibility` is the largest violation that the search counted as feasible."""
    if result.front:
        return front_html(problem, result, feasibility)
    space, accepted = problem.space, result.acceptance_set
    rows = np.linspace(0, len(result.history) - 1, min(len(result.history), _MOST_HISTORY), dtype=int)
    ranges = aligned_ranges(space, result)
    parts = arranged(problem, result.best, result.values, ranges)
    optima, others = one_of_each(result.optima), one_of_each(result.local_optima)
    data = sets(problem, result, feasibility) | {
        "name": problem.name,
        "sense": problem.sense,
        "history": {
            key: [getattr(result.history[row], key) for row in rows]
            for key in ("iteration", "round", "level", "best", "bound", "evaluations")
        },
        "fits": curves(problem, result, feasibility),
        "series": values.series(parts),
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
        variables=answer.variable_rows(space, result.best, ranges),
        numbers=values.named_numbers(parts),
        vectors=values.vector_tables(parts),
        matrices=values.matrix_grids(parts),
        estimates=result.fit and answer.estimate_table(space, result.fit),
        notes=notes(result),
        distinct=len(optima),
        distinct_local=len(others),
        exchanged=exchanged(result.optima),
        constraints=answer.constraint_rows(problem, result, feasibility),
        optima=answer.design_table(space, optima),
        local_optima=answer.design_table(space, others),
        pieces=answer.piece_table(space, accepted.pieces or []),
    )

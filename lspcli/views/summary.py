"""What a search found, for a person to read."""

from dataclasses import replace

from rich.console import Group, RenderableType

from lspcli.evaluation import Problem
from lspcli.model.result import FitStatistics, Result
from lspcli.views.claims import design_title, found_feasible, grounds, headline, is_settled
from lspcli.views.constraints import binding
from lspcli.views.designs import MOST_ROWS, DesignTables
from lspcli.views.families import aligned_ranges, exchanged, one_of_each
from lspcli.views.fits import estimates, interval_title, measures
from lspcli.views.numbers import aligned, counted, number
from lspcli.views.optima import GlobalOptima, LocalOptima
from lspcli.views.sets import RangeBars, most_different, parts_table
from lspcli.views.terminal import aside, bullet, figures, heading, rest, sections, table, text, words
from lspcli.views.wording import effort, notes

_BAD_NEWS = ("infeasible", "unbounded", "failed")


def solve_summary(problem: Problem, result: Result, feasibility: float) -> RenderableType:
    colour = "green" if is_settled(result) else "red" if result.status in _BAD_NEWS else "yellow"
    tied = len(one_of_each(result.optima)) > 1 and result.status != "unbounded"
    verdict = text(headline(result, feasibility), f"bold {colour}")
    basis = Group(
        heading("How the search knows"),
        text(grounds(result, feasibility)),
        _footer(problem, result),
    )
    if problem.only_constraints and result.status == "converged":
        return _solutions(problem, result, feasibility)
    if result.front:
        from lspcli.views.front import front_summary  # Its plots are slow to import.

        return sections(verdict, front_summary(problem, result), _notes(result), basis)
    return sections(
        verdict,
        _best(problem, result, feasibility),
        aside(f"One optimum is shown; {alike}") if (alike := exchanged(result.optima)) and not tied else None,
        GlobalOptima(problem.space, result.optima) if tied else None,
        *_within(problem, result),
        binding(problem, result, feasibility),
        LocalOptima(problem.space, result.local_optima) if result.local_optima else None,
        _notes(result),
        basis,
    )


def _footer(problem: Problem, result: Result) -> RenderableType:
    description = [aside(" ".join(problem.description.split()))] if problem.description else []
    return Group(*description, aside(f"{problem.name}: {effort(result)}"))


def _solutions(problem: Problem, result: Result, feasibility: float) -> RenderableType:
    """With no objective, there is nothing to say of optima, prices or proofs."""
    count, alike = len(result.optima), exchanged(result.optima)
    found = f"{count:,} separate designs meet" if count > 1 else "this design meets"
    several = len(one_of_each(result.optima)) > 1
    free = [replace(each, shadow_price=None) for each in result.constraints]
    accepted = result.acceptance_set
    ranges = accepted.ranges if count == 1 < len(accepted.points) else None
    said = [each for each in result.diagnostics if each.code != "several_optima"]
    return sections(
        text(f"Solved: {found} every constraint", "bold green"),
        DesignTables(problem, result.best, result.values, "Solution", ranges),
        aside(f"One solution is shown; {alike}") if alike and not several else None,
        GlobalOptima(problem.space, result.optima, "solutions") if several else None,
        *_within(problem, result),
        binding(problem, replace(result, constraints=free, bounds=[]), feasibility),
        _notes(replace(result, diagnostics=said)),
        Group(
            text(
                "Every possible design was evaluated."
                if result.evidence.exhaustive
                else "There may be other solutions."
            ),
            _footer(problem, result),
        ),
    )


def _best(problem: Problem, result: Result, feasibility: float) -> RenderableType:
    accepted, header = result.acceptance_set, design_title(result, feasibility)
    has_set = found_feasible(result, feasibility) and result.status != "unbounded"
    if result.fit and result.fit.parameters:
        named = DesignTables(problem, result.best, result.values, header, variables=False)
        return sections(_parameters(problem, result.fit), named if result.values else None)
    if not has_set or len(accepted.points) < 2 or accepted.surveyed:
        return DesignTables(problem, result.best, result.values, header)
    side = "at most" if result.sense == "minimize" else "at least"
    caption = (
        f"Acceptance set: {len(accepted.points):,} designs nearly as good (objective {side} "
        f"{number(accepted.level, _level_digits(accepted.level, result.best.objective))})"
        + ("" if accepted.fair or accepted.margin is None else ", not an even sample")
    )
    ranges = aligned_ranges(problem.space, result)
    return DesignTables(problem, result.best, result.values, header, ranges, caption)


def _parameters(problem: Problem, fit: FitStatistics) -> RenderableType:
    rows = estimates(problem.space, fit)
    names, units, values, errors, intervals = zip(*rows[:MOST_ROWS], strict=True)
    columns = [
        (words("Variable"), names),
        (figures("Best"), aligned(values)),
        (figures("Standard error"), aligned(errors)),
        (words("Unit"), units),
        (words(interval_title(fit)), intervals),
    ]
    headers, bodies = zip(*(column for column in columns if any(column[1])), strict=True)
    more = rest(len(rows) - MOST_ROWS, "more values")
    return Group(table(headers, zip(*bodies, strict=True)), *more, *map(text, measures(fit)))


def _level_digits(level: float | None, best: float | None) -> int:
    return next((n for n in range(7, 11) if number(level, n - 2) != number(best, n - 2)), 10)


def _within(problem: Problem, result: Result) -> list[RenderableType | None]:
    accepted, space = result.acceptance_set, problem.space
    if not accepted.surveyed or accepted.margin is None:
        return []
    side, pieces = "at most" if result.sense == "minimize" else "at least", accepted.pieces or []
    share = f" ({number(100 * accepted.margin / abs(best), 3)}%)" if (best := result.best.objective) else ""
    return [
        Group(
            heading(
                f"Within {number(accepted.margin, 6)}{share} of the optimum: "
                f"an objective of {side} {number(accepted.level, 7)}"
            ),
            RangeBars(space, accepted.ranges, result.best, pieces),
            aside(
                "A variable reaches the ends of its range only if the others move to suit it. "
                f"--format csv lists {counted(len(accepted.points), 'design')} of the set."
            ),
        ),
        parts_table(space, pieces, f"The set is in {len(pieces):,} separate pieces"),
        most_different(space, accepted.points),
    ]


def _notes(result: Result) -> RenderableType | None:
    if not (messages := notes(result)):
        return None
    return Group(text("Notes", "bold yellow"), *(bullet(text(message)) for message in messages))

"""A bench, for a person to read."""

from statistics import median

from rich.console import Group, RenderableType
from rich.text import Text

from lspcli.studies import Bench, Score
from lspcli.views.numbers import duration, number
from lspcli.views.terminal import aside, bullet, figures, sections, table, text, words
from lspcli.views.wording import tally

_MOST_FAILURES = 3
_LEGEND = "Gap: the worst run's shortfall from the expected objective, relative to its size. "
_LEGEND_RUNS = "Optima: the fewest in any run. Evals (evaluations) and time: medians."


def bench_summary(bench: Bench) -> RenderableType:
    headers = ("Gap", "Optima", "Evals", "Time")
    columns = [words("Problem"), figures("Solved"), *(figures(header, right=True) for header in headers)]
    several = any(len(score.runs) > 1 for score in bench.scores)
    legend = _LEGEND + _LEGEND_RUNS if several else "Gap: the relative shortfall from the expected objective."
    failed = [score for score in bench.scores if score.failures]
    return sections(
        Group(table(columns, map(_row, bench.scores)), aside(legend)),
        Group(text("Failures", "bold red"), *map(_why, failed)) if failed else None,
        text(tally(bench), "bold green" if bench.passed else "bold red"),
    )


def _row(score: Score) -> list[str | Text]:
    name, runs = score.case.name, score.runs
    if not runs:
        return [name, text("ERROR", "bold red") if score.case.error else aside("not run")]
    solved = f"{sum(not run.failure for run in runs)}/{len(runs)}"
    gaps = [run.gap for run in runs if run.gap is not None]
    optima = [run.optima or 0 for run in runs]
    expected = score.case.expectation.optima
    evaluations = [run.evaluations for run in runs if run.evaluations is not None]
    seconds = [run.seconds for run in runs if run.seconds is not None]
    return [
        name,
        text(f"pass {solved}", "green") if score.passed else text(f"FAIL {solved}", "bold red"),
        number(max(gaps), 2) if len(gaps) == len(runs) else "-",
        f"{min(optima)}" if expected is None else f"{min(optima)}/{expected}",
        f"{median(evaluations):,.0f}" if evaluations else "-",
        duration(median(seconds)) if seconds else "-",
    ]


def _why(score: Score) -> RenderableType:
    case, failures = score.case, score.failures
    # A located error begins with the file's name.
    prefix = "" if case.error.startswith(case.file) else f"{case.file}: "
    more = [f"and {len(failures) - _MOST_FAILURES} more"] if len(failures) > _MOST_FAILURES else []
    return bullet(text(prefix + "; ".join(failures[:_MOST_FAILURES] + more)))

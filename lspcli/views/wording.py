"""The sentences that sum up the work of a search or a bench, the same in a table and in a log."""

from typing import TYPE_CHECKING

from lspcli.model.result import Result
from lspcli.views.claims import is_settled
from lspcli.views.numbers import counted, duration

if TYPE_CHECKING:
    from lspcli.studies import Bench


def notes(result: Result) -> list[str]:
    """Those that call for action. A region that is hard to find no longer does once the answer is sure."""
    idle = ("small_feasible_region",) if is_settled(result) else ()
    return [each.message for each in result.diagnostics if each.code not in idle]


def effort(result: Result) -> str:
    undefined = f" ({result.undefined:,} undefined)" if result.undefined else ""
    nf = "" if result.nf is None else f", Nf {result.nf:,}"
    return (
        f"{counted(result.evaluations, 'evaluation')}{undefined}{nf}, "
        f"{counted(result.iterations, 'iteration')}, {duration(result.seconds)}, seed {result.seed}"
    )


def tally(bench: "Bench") -> str:
    runs = [run for score in bench.scores for run in score.runs]
    passed = sum(score.passed for score in bench.scores)
    line = f"{passed:,} of {counted(len(bench.scores), 'problem')} passed"
    if any(len(score.runs) > 1 for score in bench.scores):
        solved = sum(not run.failure for run in runs)
        line += f"; {solved:,} of {len(runs):,} runs ({percent(solved / len(runs))})"
    line += f", in {duration(sum(score.seconds for score in bench.scores))} of search."
    return f"Interrupted: {line}" if bench.interrupted else line


def percent(share: float) -> str:
    """Rounding never turns nearly all into all, nor a few into none."""
    if 0 < share < 0.001:
        return "<0.1%"
    return f"{min(share, 0.999) if share < 1 else 1:.1%}".replace(".0%", "%")

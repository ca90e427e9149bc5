"""Designs at which the model gave no answer."""

from collections.abc import Iterable, Iterator

from lspcli.analyses import STOPPED_ANSWERING
from lspcli.model.result import Diagnostic
from lspcli.model.stops import Limit
from lspcli.studies.diagnostics.findings import Findings
from lspcli.studies.diagnostics.words import percent

_MANY = 0.1
_MOST_CAUSES = 5


def failed_analyses(seen: Findings) -> Iterator[Diagnostic]:
    return failure_notes(seen.problem.model.failures(), seen.status)


def failure_notes(failures: Iterable[tuple[str, int]], status: str) -> Iterator[Diagnostic]:
    causes = sorted(failures, key=lambda cause: -cause[1])
    if status == "failed":
        fatal = [cause for cause in causes if STOPPED_ANSWERING in cause[0]]
        causes = [cause for cause in causes if cause not in fatal]
        why = fatal[0][0] if fatal else "the model"
        yield Diagnostic(
            "failed",
            f"The search was ended by a failure of {why.rstrip('.')}. Better designs may exist. "
            "Mend the cause and solve again, or go on with --resume if the run was saved.",
        )
    for text, count in causes[:_MOST_CAUSES]:
        designs = "1 design was" if count == 1 else f"{count:,} designs were"
        yield Diagnostic("analysis_failed", f"{designs} rejected by a failure of {text}")
    if rest := causes[_MOST_CAUSES:]:
        count = sum(count for _, count in rest)
        yield Diagnostic("analysis_failed", f"Rarer failures of the analyses rejected another {count:,}.")


def undefined(seen: Findings) -> Iterator[Diagnostic]:
    tally, record, model = seen.state.tally, seen.state.record, seen.problem.model
    if not tally.undefined or tally.undefined < _MANY * record.candidates or not len(record.undefined_at):
        return
    try:
        culprit = model.culprit(record.undefined_at)
    except Limit:
        return
    if any(text.startswith(culprit + ":") for text, _ in model.failures()):
        return
    name = culprit if " " in culprit else f"'{culprit}'"
    share = (
        "all"
        if tally.undefined == record.candidates
        else percent(min(tally.undefined / record.candidates, 0.99))
    )
    causes = (
        "a design that it cannot solve"
        if culprit.startswith("analysis ")
        else ("a root or logarithm of a negative number, a division by zero or an overflow")
    )
    yield Diagnostic(
        "undefined",
        f"The model was undefined at {share} of the designs tried, most often in {name}. "
        f"Look for {causes}, and narrow the bounds to avoid it.",
    )

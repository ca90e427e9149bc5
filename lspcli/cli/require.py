"""`--require`: the least assurance with which a command may succeed."""

from collections.abc import Sequence
from typing import Annotated

import typer

from lspcli.cli.exits import Exit
from lspcli.cli.flags import accept
from lspcli.cli.streams import tell
from lspcli.model.options import Rule

Require = Annotated[
    str | None,
    typer.Option(
        "--require",
        metavar="ASSURANCE",
        help="Exit with 1 unless the answer is at least this sure: repeated or proved.",
    ),
]
_MOST_TOLD = 5


def requirement(text: str | None) -> str | None:
    if text is None:
        return None
    return accept("--require", text.lower(), Rule(words=("repeated", "proved")))


def enforce(required: str | None, code: Exit, runs: Sequence[tuple[str, str | None]]) -> Exit:
    """The exit code, given the name and the assurance of each run. Only success is ever changed."""
    from lspcli.studies import shortfall

    short = [f"{name}: {why}" for name, assurance in runs if (why := shortfall(assurance, required))]
    if code != Exit.OK or not short:
        return code
    for line in short[:_MOST_TOLD]:
        tell(line)
    if len(short) > _MOST_TOLD:
        tell(f"... and {len(short) - _MOST_TOLD:,} more.")
    return Exit.MISSED

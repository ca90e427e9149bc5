"""The list of commands.

A command imports the library inside its function, so that `lsp --help` does not wait for NumPy.
"""

from collections.abc import Sequence
from typing import Annotated

import typer

from lspcli import __version__
from lspcli.cli import ampl, bench, check, init, report, schema, show, solve, sweep
from lspcli.cli.exits import Exit
from lspcli.cli.streams import tell
from lspcli.cli.usage import Command
from lspcli.model.errors import ProblemError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command(cls=Command)(solve.solve)
app.command(cls=Command)(check.check)
app.command(cls=Command)(bench.bench)
app.command(cls=Command)(sweep.sweep)
app.command(cls=Command)(show.show)
app.command(cls=Command)(report.report)
app.command(cls=Command)(init.init)
app.command(cls=Command)(schema.schema)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"lsp {__version__}")
        raise typer.Exit


@app.callback()
def lsp(
    version: Annotated[
        bool, typer.Option("--version", "-v", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Find the best designs for a problem written in a YAML file, or in an .nl file from Pyomo or AMPL."""


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code."""
    try:
        if "-AMPL" in arguments:
            return ampl.answer(arguments)
        app(list(arguments), prog_name="lsp")
    except ProblemError as error:
        tell(error)
        return Exit.BAD_INPUT
    except SystemExit as ending:
        return int(ending.code or 0)
    return Exit.OK

"""`lsp report`: a saved run as a web page."""

from typing import Annotated

import typer

from lspcli.cli.files import check_outputs, write_file
from lspcli.cli.flags import OUTPUT_PANEL, AllowCode, Quiet
from lspcli.cli.results import named_file
from lspcli.cli.saved import open_run
from lspcli.cli.streams import tell


def report(
    run: Annotated[str, typer.Argument(metavar="RUN", help="A file from --save.", show_default=False)],
    *,
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE.html",
            help="The page to write.",
            show_default=False,
            rich_help_panel=OUTPUT_PANEL,
        ),
    ],
    allow_code: AllowCode = False,
    quiet: Quiet = False,
) -> None:
    """Write a saved run's report: one HTML file that opens with no network.

    Example: lsp report basin.run -o basin.html
    """
    from lspcli.views import report_html

    problem, options, result = open_run(run, allow_code=allow_code)
    check_outputs([named_file("the report", output)], [run, *problem.inputs])
    write_file(output, report_html(problem, result, options.feasibility))
    if not quiet:
        tell(f"Wrote {output}")

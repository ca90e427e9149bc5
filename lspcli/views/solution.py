"""The `.sol` file in which an AMPL solver answers. Nothing here may import Rich."""

from lspcli import __version__
from lspcli.model.result import Result
from lspcli.readers import NlModel
from lspcli.studies import duals
from lspcli.views.claims import found_feasible, headline
from lspcli.views.data import flat

# AMPL's ranges: solved from 0, doubtful from 100, then infeasible, unbounded, limit and failure.
_CODES = {"infeasible": 200, "unbounded": 300, "limit": 400, "interrupted": 402, "failed": 500}
_SOLVED = {"proved": 0, "repeated": 1}
_UNCONFIRMED, _NOTHING_FEASIBLE = 100, 70


def solve_code(result: Result, feasibility: float) -> int:
    if result.status == "converged":
        return _SOLVED.get(result.assurance or "", _UNCONFIRMED)
    code = _CODES[result.status]
    if result.status in ("infeasible", "unbounded"):
        return code + (result.assurance != "proved")
    return (
        code if result.status == "failed" or found_feasible(result, feasibility) else code + _NOTHING_FEASIBLE
    )


def solution_file(model: NlModel, result: Result, feasibility: float) -> tuple[str, str]:
    """The message for the user, and the whole file."""
    header = model.header
    lines = [f"lsp {__version__}: {headline(result, feasibility)}"]
    prices: list[float] = []
    if (found := duals(model.problem, result)) is not None:
        prices = [0.0] * header.constraints
        for owner, price in zip(model.owners, found.tolist(), strict=True):
            if owner is not None:
                prices[owner] += price
    elif result.status == "converged":
        lines.append("No dual values could be found at this design.")
    message = "\n".join(lines) + "\n"
    values = flat(model.problem.space, result.best)
    options, tolerance = _echo(header.options)
    counts = [header.constraints, len(prices), header.variables, len(values)]
    body = ["Options", *options, *counts, *tolerance, *prices, *values]
    body.append(f"objno 0 {solve_code(result, feasibility)}")
    return message, message + "\n" + "".join(f"{item}\n" for item in body)


def _echo(words: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """The writer's options. If the second is 3, a tolerance follows them, and counts as two more."""
    count = int(words[0]) if words and words[0].isdecimal() and len(words[0]) < 3 else 0
    options = list(words[1 : 1 + count])
    tolerance = list(words[1 + count :][:1]) if options[1:2] == ["3"] else []
    return [str(len(options) + 2 * len(tolerance)), *options], tolerance

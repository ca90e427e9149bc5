"""Solve the thesis's 35 problems by both methods, and print a Markdown table with the published results.

    python benchmarks/classic_table.py [--seed 0] [--update docs/classic.md]

`--update` also writes the table over the one in a page.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path

import lspcli
from lspcli.readers.loader import read

THESIS = Path(__file__).parent.parent / "specs" / "thesis"
CAP = 10_000_000
EQUALITY_BAND = 1e-4
HEADER = (
    "| Problem | Published | Gap | Nf | `classic` | Gap | Evaluations | Nf | `auto` | Gap | Evaluations |"
)


def published() -> dict[str, tuple[str, str]]:
    """Each problem's value and Nf as the thesis prints them, from the table beside the problem files."""
    lines = (THESIS / "README.md").read_text(encoding="utf-8").splitlines()
    cells = [[cell.strip(" `") for cell in line.split("|")] for line in lines if line.startswith("| `")]
    return {row[1]: (row[6], row[7]) for row in cells}


def gap(problem: lspcli.Problem, value: float, best: float) -> str:
    """As in `lsp bench`: how much worse than the best known, as a share of its size or of 1."""
    share = (value - best if problem.sense == "minimize" else best - value) / max(1, abs(best))
    return "0" if abs(share) < 1e-8 else f"{share:.0e}".replace("e-0", "e-").replace("e+0", "e")


def outcome(problem: lspcli.Problem, result: lspcli.Result, best: float) -> list[str]:
    mark = " †" if result.status != "converged" else ""
    if not result.optima:
        return [f"none feasible{mark}", "–", f"{result.evaluations:,}"]
    value = result.best.objective
    return [f"{value:.7g}{mark}", gap(problem, value, best), f"{result.evaluations:,}"]


def lines(seed: int) -> Iterator[str]:
    yield HEADER
    yield "| --- " + "| ---: " * (HEADER.count("|") - 2) + "|"
    for name, (value, nf) in published().items():
        document = read(str(THESIS / f"{name}.yaml"))
        problem, best = document.problem, document.expectation.objective
        banded = {"feasibility": EQUALITY_BAND} if problem.model.equality.any() else {}
        classic = lspcli.solve(problem, method="classic", seed=seed, max_evals=CAP, **banded)
        auto = lspcli.solve(problem, seed=seed)
        cells = [
            f"`{name}`{' =' if banded else ''}",
            value,
            gap(problem, float(value.replace(",", "")), best) if value[-1].isdigit() else "–",
            nf,
            *outcome(problem, classic, best),
            f"{classic.nf:,}",
            *outcome(problem, auto, best),
        ]
        yield f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--update", type=Path)
    arguments, table = parser.parse_args(), ""
    for line in lines(arguments.seed):
        print(line, flush=True)
        table += line + "\n"
    if arguments.update:
        page = arguments.update.read_text(encoding="utf-8")
        page = re.sub(re.escape(HEADER) + r"\n(\|.*\n)*", lambda _: table, page)
        arguments.update.write_text(page, encoding="utf-8")

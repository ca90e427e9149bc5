"""Turn off each part of `auto` in turn, and count what is lost, as Markdown.

    python -m benchmarks.ablation PATH ... [--parts NAME ...] [--seeds 3] [--jobs 2] [--redo]

A run ends when it reaches its file's expected value. Effort is the search's own count of work, so the load
on the machine does not matter. Each run that the whole search solves is repeated without each part that it
called, with three times the work. Every fifth small problem is also a black box, on one seed a noisy one.
"""

import argparse
from pathlib import Path
from statistics import geometric_mean

from benchmarks.ablation.attempt import NOISE, attempt
from benchmarks.ablation.black_box import can_hide
from benchmarks.ablation.parts import PARTS
from benchmarks.harness.jobs import Row
from benchmarks.harness.rows import complete
from benchmarks.harness.suites import RESULTS, label, problem_files
from benchmarks.harness.tables import print_table
from lspcli.readers.loader import read

# The work that the whole search may do. A call of the user's code counts 0.002.
_MOST_WORK = {"algebra": 1.0, "ties": 2.0} | dict.fromkeys(NOISE, 5.0)
_LEEWAY, _LEAST_WORK = 3, 0.3


def _whole_runs(files: list[Path], seeds: int) -> list[Row]:
    tasks, small = [], 0
    for file in files:
        document = read(file)
        if document.expectation.objective is None or document.problem.model.opaque:
            continue
        forms = [("algebra", seed) for seed in range(seeds)]
        forms += [("ties", seed) for seed in range(seeds) if (document.expectation.optima or 1) > 1]
        if can_hide(document.problem) and (small := small + 1) % 5 == 0:
            forms += [("black box" if seed else "noisy black box", seed) for seed in range(seeds)]
        for form, seed in forms:
            task = {"file": str(file), "problem": label(file), "form": form, "seed": seed}
            tasks.append(task | {"without": "", "most": _MOST_WORK[form]})
    return tasks


def _without(name: str, whole: Row) -> Row:
    task = {key: whole[key] for key in ("file", "problem", "form", "seed")}
    return task | {"without": name, "most": max(_LEEWAY * whole["work"], _LEAST_WORK)}


def _cells(pairs: list[tuple[Row, Row]]) -> list[object]:
    ratios = [row["work"] / whole["work"] for whole, row in pairs if row.get("solved")]
    lost = f"{len(pairs) - len(ratios)} of {len(pairs)}"
    return [lost, f"{geometric_mean(ratios):.2f}"] if ratios else [lost if pairs else "", ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS), metavar="NAME")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--rows", type=Path, default=RESULTS / "ablation.jsonl")
    parser.add_argument("--redo", action="store_true", help="drop the rows of an earlier run first")
    arguments = parser.parse_args()

    def worked(tasks: list[Row], redo: bool) -> list[Row]:
        return complete(
            arguments.rows, tasks, attempt, jobs=arguments.jobs, patience=600, redo=lambda _: redo
        )

    wholes = worked(_whole_runs(problem_files(arguments.paths), arguments.seeds), arguments.redo)
    wanted = [
        (whole, name)
        for whole in wholes
        for name in (*arguments.parts, "")
        if whole.get("solved") and (not name or name in whole["called"])
        if not name or whole["form"] in PARTS[name].forms
    ]
    # With another seed, the whole search shows how many runs any change at all would lose.
    tasks = [
        _without(name, whole) | ({} if name else {"seed": 100 + whole["seed"]}) for whole, name in wanted
    ]
    rows = worked(tasks, False)
    table = []
    for name in (*arguments.parts, ""):
        pairs = [(whole, row) for (whole, _), row in zip(wanted, rows, strict=True) if row["without"] == name]
        boxes = [pair for pair in pairs if pair[0]["form"] in NOISE]
        algebra = [pair for pair in pairs if pair[0]["form"] not in NOISE]
        table.append([name or "(nothing, but another seed)", *_cells(algebra), *_cells(boxes)])
    print_table(
        ["Turned off", "Runs lost", "Work on the rest", "Black boxes lost", "Work on the rest"], table
    )


if __name__ == "__main__":
    main()

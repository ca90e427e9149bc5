"""What lsp solves and proves, beside SCIP alone, in the same processor time with child processes counted.

    python -m benchmarks.proofs PATH ... [--ways lsp scip prove no-prove] [--cap 10] [--seeds 1] [--early]

It adds the rows that are missing, so it goes on where it was stopped, and then prints Markdown. A run of lsp
is interrupted when its time is up, as by Ctrl-C. With `--early` a run ends once it has the expected value,
which is enough for the count of problems solved, but not for the other columns.
"""

import argparse
import signal
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks.harness.jobs import Row
from benchmarks.harness.rows import complete
from benchmarks.harness.suites import RESULTS, label, problem_files, read_problem
from benchmarks.peers import scip
from benchmarks.peers.rule import Judge
from benchmarks.peers.scaled import Unstatable
from lspcli.evaluation import steady_arithmetic
from lspcli.model.options import settle_options
from lspcli.model.result import Iteration, Snapshot
from lspcli.readers import Document
from lspcli.studies.search import run
from lspcli.studies.verdict import judge

WAYS = {"lsp": None, "prove": True, "no-prove": False, "scip": None}
_BANDS = ((1, 30), (31, 100), (101, 10**9))
# An interrupted run still mends and judges its best design, which must fit in its time.
_TO_FINISH = 0.3


def processor_seconds() -> float:
    own = psutil.Process()
    seconds = sum(own.cpu_times()[:4])
    for child in own.children():
        with suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:2])
    return seconds


@contextmanager
def interrupted_when(due: Callable[[], bool]) -> Iterator[None]:
    """By a timer and not a thread, since lsp starts its child more slowly in a process that has threads."""

    def look(*_: object) -> None:
        if due():
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, look)
    signal.setitimer(signal.ITIMER_REAL, 0.2, 0.2)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def ours(document: Document, task: Row, enough: float) -> Row:
    problem, expected = document.problem, document.expectation
    options = settle_options(problem.solver, {"seed": task["seed"], "prove": WAYS[task["way"]]})
    ends = processor_seconds() + task["cap"] - _TO_FINISH

    def observe(row: Iteration, _: Snapshot) -> None:
        if row.best is not None and problem.objective(row.best) <= enough:
            raise KeyboardInterrupt

    def due() -> bool:
        # Between these functions the search is over, and its result is being written.
        frames = {frame.f_code.co_name for frame, _ in traceback.walk_stack(None)}
        return "run_solvers" in frames and processor_seconds() > ends

    with interrupted_when(due):
        result = run(problem, options, observe)
    verdict = judge(problem, expected, result, options.feasibility)
    solved = verdict.gap is not None and verdict.gap <= expected.tolerance
    beyond = result.proof and problem.objective(result.proof.bound) - problem.objective(expected.objective)
    false = (beyond or 0) > expected.tolerance * max(1.0, abs(expected.objective))
    return {
        "solved": solved,
        "proved": result.assurance == "proved",
        "false": false or (result.assurance == "proved" and not solved),
        "repeated": result.assurance == "repeated",
        "status": result.status,
        "objective": verdict.objective,
        "gap": result.proof and result.proof.gap,
        "by": result.proof and result.proof.by,
        "rounds": [result.evidence.rounds_at_best, result.evidence.rounds],
        "notes": [each.code for each in result.diagnostics],
    }


def theirs(document: Document, task: Row, enough: float) -> Row:
    try:
        answer = scip.prepare(document.problem, task["seed"], task["cap"], enough)()
    except Unstatable:
        return {"solved": False}
    solved = Judge(document.problem, document.expectation)(answer.designs)["solved"]
    return {"solved": solved, "proved": answer.proved, "false": answer.proved and not solved}


def attempt(task: Row) -> Row:
    document = read_problem(task["file"])
    problem, expected = document.problem, document.expectation
    room = expected.tolerance * max(1.0, abs(expected.objective)) / 2
    enough = problem.objective(expected.objective) + room if task["early"] else -float("inf")
    began = processor_seconds()
    with warnings.catch_warnings(action="ignore"), steady_arithmetic():
        row = (theirs if task["way"] == "scip" else ours)(document, task, enough)
    return row | {"variables": problem.space.size, "seconds": round(processor_seconds() - began, 2)}


def report(rows: list[Row]) -> None:
    sizes = {row["problem"]: row["variables"] for row in rows if "variables" in row}
    print("| Way | Variables | Runs | Solved | Proved | False | `repeated` | and right | Seconds |")
    print("| --- | --- |" + " ---: |" * 7)
    for way in dict.fromkeys(row["way"] for row in rows):
        for low, high in (*_BANDS, (0, 10**9)):
            own = [r for r in rows if r["way"] == way and low <= sizes.get(r["problem"], 0) <= high]
            counts = [sum(bool(r.get(k)) for r in own) for k in ("solved", "proved", "false", "repeated")]
            right = sum(bool(r.get("repeated") and r["solved"]) for r in own)
            band = "all" if not low else f"{low} to {high}" if high < 10**9 else f"over {low - 1}"
            cells = [way, band, len(own), *counts, right, round(sum(r.get("seconds", 0) for r in own))]
            print("|", " | ".join(map(str, cells)), "|")
    for row in rows:
        if row.get("false") or "error" in row:
            print(f"\n{row['problem']} ({row['way']}): {row.get('error', 'a false proof or bound')}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--ways", nargs="+", choices=WAYS, default=["lsp", "scip"])
    parser.add_argument("--cap", type=float, default=10.0, help="processor seconds for one run")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--early", action="store_true")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--rows", type=Path, default=RESULTS / "proofs.jsonl")
    parser.add_argument("--redo", nargs="+", choices=WAYS, default=[], help="drop these rows first")
    given = parser.parse_args()
    files = [
        file for file in problem_files(given.paths) if "objective" in file.read_text() or file.suffix == ".nl"
    ]
    tasks = [
        {
            "file": str(file),
            "problem": label(file),
            "way": way,
            "seed": seed,
            "cap": given.cap,
            "early": given.early,
        }
        for seed in range(given.seeds)
        for file in files
        for way in given.ways
    ]
    names = set(map(label, files))
    report(
        complete(
            given.rows,
            tasks,
            attempt,
            jobs=given.jobs,
            patience=20 * given.cap + 60,
            redo=lambda row: row["way"] in given.redo and row["problem"] in names,
        )
    )


if __name__ == "__main__":
    main()

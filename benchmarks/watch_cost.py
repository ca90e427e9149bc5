"""How much `--watch` slows a search, against one that shows nothing.

    python benchmarks/watch_cost.py [FILE] [--max-evals N] [--repeats N]

Each run is a fresh process on an 80 by 24 terminal. Its time includes importing the plots and drawing the
last frame. The two kinds take turns, and make the same evaluations.
"""

import argparse
import os
import pty
import statistics
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

TRUSS = Path(__file__).parent.parent / "specs/thesis/thirty-eight-bar-truss.yaml"


def search(file: str, max_evals: int, watched: bool) -> float:
    import lspcli
    from lspcli.model.options import settle_options
    from lspcli.studies.search import run

    problem = lspcli.load(file)
    options = settle_options(problem.solver, {"max_evals": max_evals})
    started = time.perf_counter()
    if watched:
        from lspcli.views.watch import watch_iterations

        with watch_iterations(problem, None) as observe:
            run(problem, options, observe)
    else:
        run(problem, options)
    return time.perf_counter() - started


def on_a_terminal(kind: str) -> float:
    screen, terminal = pty.openpty()
    settings = {"TERM": "xterm", "COLUMNS": "80", "LINES": "24", "PYTHONIOENCODING": "utf-8"}
    child = subprocess.Popen(
        [sys.executable, __file__, *sys.argv[1:], "--child", kind],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | settings | {"OPENBLAS_NUM_THREADS": "1"},
    )
    os.close(terminal)
    shown = b""
    # Linux ends a terminal's output with an error.
    with suppress(OSError):
        while chunk := os.read(screen, 65536):
            shown = chunk
    os.close(screen)
    seconds = child.communicate()[0]
    if child.returncode:
        sys.exit(shown.decode(errors="replace"))
    return float(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", nargs="?", default=str(TRUSS))
    parser.add_argument("--max-evals", type=int, default=3_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--child", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        print(search(arguments.file, arguments.max_evals, arguments.child == "watched"))
        return

    runs = [(on_a_terminal("quiet"), on_a_terminal("watched")) for _ in range(arguments.repeats)]
    for kind, seconds in zip(("quiet", "watched"), zip(*runs, strict=True), strict=True):
        print(f"{kind:8} median {statistics.median(seconds):.2f} s, {min(seconds):.2f} to {max(seconds):.2f}")
    print(f"slower by {statistics.median(watched / quiet for quiet, watched in runs) - 1:.1%}")


if __name__ == "__main__":
    main()

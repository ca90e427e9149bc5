"""Run HiGHS so that its result does not depend on what else the process has done with it."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any


def run_highs(solver: Any) -> None:
    """Run a `highspy.Highs` on one thread, or raise `RuntimeError`. The caller reads its model status.

    HiGHS keeps a scheduler for each calling thread, whose size the first run fixes, so it gets a new thread.
    """
    import highspy

    solver.setOptionValue("threads", 1)
    with ThreadPoolExecutor(1) as thread:
        try:
            status = thread.submit(solver.run).result()
        except KeyboardInterrupt:
            # It is heeded by a solver whose `HandleUserInterrupt` is set.
            solver.cancelSolve()
            raise
    if status == highspy.HighsStatus.kError and solver.getModelStatus() == highspy.HighsModelStatus.kNotset:
        raise RuntimeError("HiGHS could not be run")

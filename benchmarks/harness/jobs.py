"""Tasks in worker processes, so that a solver that crashes or hangs costs one row and not the run."""

import importlib
import multiprocessing
import pkgutil
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any

import lspcli.solvers

Row = dict[str, Any]


def import_search() -> None:
    """Load what a search would import late, so that no timing includes it."""
    own = [module.name for module in pkgutil.walk_packages(lspcli.solvers.__path__, "lspcli.solvers.")]
    for name in (*own, "daqp", "scipy.optimize", "scipy.spatial", "scipy.special", "scipy.sparse.csgraph"):
        importlib.import_module(name)


def _serve(pipe: Connection, work: Callable[[Row], Row]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    import_search()
    while True:
        try:
            task = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send(work(task))
        except Exception as error:
            pipe.send({"error": f"{type(error).__name__}: {error}"})


class _Worker:
    def __init__(self, work: Callable[[Row], Row]) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, work), daemon=True)
        self.process.start()
        theirs.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()


def run_jobs(tasks: Sequence[Row], work: Callable[[Row], Row], jobs: int, patience: float) -> Iterator[Row]:
    """Each task with the fields that `work` gives, or with `error`. `patience` is in seconds for one."""
    pending = list(reversed(tasks))
    idle: list[_Worker] = []
    busy: dict[_Worker, tuple[Row, float]] = {}
    try:
        while pending or busy:
            while pending and len(busy) < jobs:
                worker, task = idle.pop() if idle else _Worker(work), pending.pop()
                busy[worker] = task, time.monotonic() + patience
                worker.pipe.send(task)
            ready = wait([worker.pipe for worker in busy], timeout=1)
            for worker, (task, deadline) in list(busy.items()):
                if worker.pipe not in ready and time.monotonic() < deadline:
                    continue
                try:
                    outcome = worker.pipe.recv() if worker.pipe in ready else None
                except (EOFError, ConnectionError):
                    outcome = None
                del busy[worker]
                if outcome is None:
                    worker.stop()
                    cause = "crashed" if worker.pipe in ready else f"no answer in {patience:g} s"
                    outcome = {"error": cause}
                else:
                    idle.append(worker)
                yield task | outcome
    finally:
        for worker in (*idle, *busy):
            worker.stop()

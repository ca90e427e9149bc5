"""A pool of processes on this machine."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager

from lspcli.model.errors import ProblemError
from lspcli.workers.child import GRACE, Child, Lost, end_all
from lspcli.workers.pool import Item, Pool, Result
from lspcli.workers.waiting import as_finished

_ATTEMPTS = 4
# A worker must outlast the grace that it gives its own children, or one that is stuck would be left running.
_WORKER_GRACE = 5 * GRACE


class LocalPool(Pool):
    """A thread waits on each process. Processes start when there is work for them."""

    def __init__(self, size: int) -> None:
        self._size, self._threads = size, ThreadPoolExecutor(size)
        self._lock = threading.Lock()
        self._idle: list[Child] = []
        self._busy: dict[Child, object] = {}
        self._wanted: set[object] = set()

    @property
    def size(self) -> int:
        return self._size

    def imap(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        with self._submitted(function, items) as futures:
            for future in futures:
                # On Windows, Ctrl-C does not interrupt a wait that has no timeout.
                yield from (result for _, result in as_finished([future], math.inf))

    def completed(
        self, function: Callable[[Item], Result], items: Iterable[Item], deadline: float = math.inf
    ) -> Iterator[tuple[int, Result]]:
        with self._submitted(function, items) as futures:
            yield from as_finished(futures, deadline)

    @contextmanager
    def _submitted(
        self, function: Callable[[Item], Result], items: Iterable[Item]
    ) -> Iterator[list[Future[Result]]]:
        job = object()
        self._wanted.add(job)
        try:
            yield [self._threads.submit(self._call, job, function, item) for item in items]
        finally:
            self._drop({job})

    def _call(self, job: object, function: Callable[[Item], Result], item: Item) -> Result:
        for _ in range(_ATTEMPTS):
            with self._lock:
                if job not in self._wanted:
                    raise CancelledError
                child = self._idle.pop() if self._idle else Child(_WORKER_GRACE)
                self._busy[child] = job
            try:
                return child.call(function, item)
            except Lost as lost:
                how = str(lost)
            finally:
                with self._lock:
                    if self._busy.pop(child, None) is not None and child.alive:
                        self._idle.append(child)
        message = f"one piece of work lost its worker {_ATTEMPTS} times, last with {how}"
        raise ProblemError(message, "If memory is short, use fewer workers.")

    def _drop(self, jobs: set[object]) -> None:
        with self._lock:
            self._wanted -= jobs
            children = [child for child, job in self._busy.items() if job in jobs]
            for child in children:
                del self._busy[child]
        end_all(children)

    def close(self) -> None:
        self._drop(set(self._wanted))
        self._threads.shutdown(cancel_futures=True)
        while self._idle:
            self._idle.pop().end()

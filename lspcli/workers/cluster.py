"""The workers of a Dask cluster, as a pool."""

import asyncio
import math
import pickle
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from importlib import import_module, metadata
from typing import Any

from lspcli.model.errors import ProblemError
from lspcli.model.stops import Limit
from lspcli.workers.child import dismiss, owner
from lspcli.workers.pool import Item, Pool, Result
from lspcli.workers.waiting import as_finished

_CONNECT_SECONDS = 3
_FIRST_WORKER_SECONDS = 10
# Long enough for lost workers to be restarted.
_RETURN_SECONDS = 60.0
# A worker that is frozen must not hold up the end of a run.
_DISMISS_SECONDS = 10

Reply = tuple[bool, Any]
"""Whether a call raised, and its exception or its result."""


class ClusterPool(Pool):
    def __init__(self, address: str) -> None:
        try:
            self._dask: Any = import_module("distributed")
        except ImportError:
            raise ProblemError(
                "--scheduler needs Dask", "Install it: pip install 'lspcli[cluster]'"
            ) from None
        fix = "Start one with 'dask scheduler', and give the address that it prints, as tcp://HOST:8786."
        if not address.strip():
            # Dask would start a cluster of its own.
            raise ProblemError("the scheduler's address is empty", fix)
        self._address, self._owner = address, uuid.uuid4().hex
        self._deserted_at = math.inf
        try:
            self._client = self._dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            reason = error.__cause__ or error
            raise ProblemError(f"cannot reach a Dask scheduler at '{address}'", f"{reason}\n{fix}") from None
        try:
            self._check_workers()
        except BaseException:
            self._client.close()
            raise

    def _check_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            fix = f"Start some with 'dask worker {self._address}'."
            raise ProblemError(f"the Dask scheduler at '{self._address}' has no workers", fix) from None
        ours = metadata.version("lspcli")
        for worker, theirs in self._client.run(metadata.version, "lspcli", on_error="return").items():
            if isinstance(theirs, ImportError) or (isinstance(theirs, str) and theirs != ours):
                raise ProblemError(f"the Dask worker at {worker} lacks lspcli {ours}", "Install it there.")

    @property
    def size(self) -> int:
        with self._explained():
            return max(1, sum(self._client.nthreads().values()))

    def imap(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        early: dict[int, Reply] = {}
        due = 0
        with self._submitted(function, items) as replies:
            for position, reply in as_finished(replies, math.inf, self._watch_workers):
                early[position] = reply
                while due in early:
                    yield _outcome(early.pop(due))
                    due += 1

    def completed(
        self, function: Callable[[Item], Result], items: Iterable[Item], deadline: float = math.inf
    ) -> Iterator[tuple[int, Result]]:
        try:
            with self._submitted(function, items) as replies:
                for position, reply in as_finished(replies, deadline, self._watch_workers):
                    yield position, _outcome(reply)
        except Limit:
            # Dask cannot stop a call that has begun, but ending the child that it waits for does.
            self._dismiss()
            raise

    @contextmanager
    def _submitted(
        self, function: Callable[[Item], Any], items: Iterable[Item]
    ) -> Iterator[list[Future[Reply]]]:
        """Each reply is fetched as soon as it is there, since it would be lost with its worker."""
        # Dask would search an item that it can see into for tasks of its own.
        calls = [pickle.dumps((self._owner, function, item)) for item in items]
        with self._explained():
            futures, loop = self._client.map(_work, calls, pure=False), self._client.loop.asyncio_loop
            replies = [asyncio.run_coroutine_threadsafe(_fetch(future), loop) for future in futures]
            self._deserted_at = math.inf
            try:
                yield replies
            finally:
                for reply, future in zip(replies, futures, strict=True):
                    reply.cancel()
                    future.release()

    def _watch_workers(self) -> None:
        """With no workers, Dask would wait for ever."""
        now = time.perf_counter()
        self._deserted_at = math.inf if self._client.nthreads() else min(self._deserted_at, now)
        if now - self._deserted_at >= _RETURN_SECONDS:
            raise Limit("failed")

    def _dismiss(self) -> None:
        """End the processes that the workers have started for us so far."""
        client, whose, self._owner = self._client, self._owner, uuid.uuid4().hex
        if client.status == "running":
            with suppress(OSError):
                client.sync(client.run, dismiss, whose, on_error="ignore", callback_timeout=_DISMISS_SECONDS)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except self._dask.KilledWorker:
            fix = "The workers' logs say why. If memory is short, give each worker more."
            raise ProblemError("one piece of work lost its Dask worker several times", fix) from None
        except (Exception, CancelledError) as error:
            lost = isinstance(error, CancelledError | self._dask.comm.CommClosedError)
            if lost or self._client.status != "running":
                raise ProblemError(
                    f"lost the Dask scheduler at '{self._address}'", "Start it again."
                ) from None
            raise

    def close(self) -> None:
        try:
            self._dismiss()
        finally:
            self._client.close()


async def _fetch(future: Any) -> Reply:
    return await future


def _work(call: bytes) -> Reply:
    """An exception is handed back as a value, or else the worker would log it as its own failure."""
    whose, function, item = pickle.loads(call)
    mark = owner.set(whose)
    try:
        return False, function(item)
    except Exception as error:
        return True, error
    finally:
        owner.reset(mark)


def _outcome(reply: Reply) -> Any:
    raised, value = reply
    if raised:
        raise value
    return value

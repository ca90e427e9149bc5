"""Another Python process that calls functions for this one, and that ends with all it has started.

`multiprocessing` would import the user's main script again, share our standard output and leave
grandchildren running, and a Dask worker may not use it at all.
"""

import atexit
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from typing import IO, Any, TypeVar

from lspcli.model.stops import Limit
from lspcli.workers.forks import Fork, can_fork

Result = TypeVar("Result")

_START = "import sys; sys.path[:] = sys.argv[1:]; from lspcli.workers.serve import serve; serve()"
GRACE = 1.0
"""The seconds that a child has to end itself, before it is killed."""

owner: ContextVar[str] = ContextVar("owner", default="")
"""Whose work is being done. A cluster's worker outlives each run, and may serve several at once."""
calls_end_at: ContextVar[float] = ContextVar("calls_end_at", default=math.inf)
"""The reading of `time.perf_counter` at which a call ends its child and raises `Limit`."""
_lock = threading.Lock()
_living: dict["Child", str] = {}
_dismissed: set[str] = set()


class Lost(Exception):
    """The child ended without answering. The text says how."""


class TimedOut(Lost):
    """The child was ended for taking too long."""


class Child:
    """Takes one call at a time. Any thread may `end` it. With `fork`, it may be a copy of this process."""

    def __init__(self, grace: float = GRACE, *, fork: bool = False) -> None:
        self._grace, self._ending = grace, threading.Lock()
        self._ended = False
        with _lock:
            if owner.get() in _dismissed:
                raise RuntimeError("the run that asked for this work has ended")
            self._process = Fork(_serve_afresh) if fork and can_fork() else _interpreter()
            _living[self] = owner.get()

    @property
    def alive(self) -> bool:
        return not self._ended and self._process.poll() is None

    def call(self, function: Callable[[Any], Result], item: Any, timeout: float | None = None) -> Result:
        """`function(item)` in the child. Both must be picklable. An exception there is raised here."""
        request, expired = pickle.dumps((function, item)), threading.Event()
        left = calls_end_at.get() - time.perf_counter()
        wait = min(left, timeout or math.inf)
        timer = threading.Timer(wait, self._expire, [expired]) if wait < threading.TIMEOUT_MAX else None
        assert self._process.stdin and self._process.stdout
        try:
            if timer:
                timer.start()
            send(self._process.stdin, request)
            reply = receive(self._process.stdout)
        except (EOFError, OSError, ValueError):
            self.end()
            if expired.is_set() and wait == left:
                raise Limit("max_time") from None
            raise (TimedOut if expired.is_set() else Lost)(how_ended(self._process.returncode or 0)) from None
        except BaseException:
            self.end()
            raise
        finally:
            if timer:
                timer.cancel()
        raised, value = pickle.loads(reply)
        if raised:
            raise value
        return value

    def _expire(self, expired: threading.Event) -> None:
        expired.set()
        self.end()

    def let_go(self) -> None:
        """At the end of its input the child tidies up and ends itself, unless it is stuck."""
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()

    def end(self) -> None:
        process = self._process
        assert process.stdout
        with self._ending:
            if self._ended:
                return
            self._ended = True
            try:
                self.let_go()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(self._grace)
            finally:
                kill_group(process.pid)
                process.wait()
                process.stdout.close()
                _living.pop(self, None)


def _interpreter() -> "subprocess.Popen[bytes]":
    # In its own session it is spared the terminal's Ctrl-C, and heads a group that can be ended.
    return subprocess.Popen(
        [sys.executable, "-u", "-c", _START, *(os.path.abspath(path) for path in sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _serve_afresh() -> None:
    """In a copy of the parent, whose children and whose clean-up are not this process's."""
    from lspcli.workers.serve import cleanup, serve

    _lock.release()
    _living.update(dict.fromkeys(_living, "the parent"))
    cleanup.pop_all()
    serve()


def end_all(children: Sequence[Child]) -> None:
    """They are all told first, so that they tidy up side by side."""
    for child in children:
        child.let_go()
    for child in children:
        child.end()


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8) + message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    size = int.from_bytes(pipe.read(8))
    message = pipe.read(size)
    if not size or len(message) < size:
        raise EOFError
    return message


def how_ended(code: int) -> str:
    if code >= 0:
        # Windows reports a crash as a status that is known by its hexadecimal form.
        return f"exit code 0x{code:X}" if code >= 0xC0000000 else f"exit code {code}"
    return f"signal {-code} ({signal.strsignal(-code)})"


def kill_group(leader: int) -> None:
    if sys.platform == "win32":
        with suppress(OSError):
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True, check=False)
        # If taskkill is missing or forbidden, at least the leader ends. Any signal but Ctrl-C kills there.
        with suppress(OSError):
            os.kill(leader, signal.SIGTERM)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def dismiss(whose: str = "") -> None:
    """End the children that work for one owner, and start no more for it."""
    with _lock:
        _dismissed.add(whose)
        children = [child for child, each in _living.copy().items() if each == whose]
    end_all(children)


atexit.register(dismiss)

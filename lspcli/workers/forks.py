"""A child made by copying this process, which saves a short run the start of a second interpreter."""

import gc
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable


def can_fork() -> bool:
    """A lock that another thread holds stays locked in the copy. The live display holds none of concern."""
    others = (each for each in threading.enumerate() if each is not threading.current_thread())
    return sys.platform == "linux" and all(type(each).__module__ == "rich.live" for each in others)


class Fork:
    """What `Child` uses of a `subprocess.Popen`. The copy runs `serve`, in a session of its own."""

    def __init__(self, serve: Callable[[], None]) -> None:
        assert sys.platform == "linux"
        (their_input, our_output), (our_input, their_output) = os.pipe(), os.pipe()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self.pid = os.fork()
        if not self.pid:
            try:
                os.setsid()
                signal.set_wakeup_fd(-1)
                # Collecting what the parent had dropped would close files, or delete them.
                gc.freeze()
                os.dup2(their_input, 0)
                os.dup2(their_output, 1)
                os.closerange(3, os.sysconf("SC_OPEN_MAX"))
                serve()
            finally:
                os._exit(1)
        os.close(their_input)
        os.close(their_output)
        self.stdin, self.stdout = os.fdopen(our_output, "wb"), os.fdopen(our_input, "rb")
        self.returncode: int | None = None

    def poll(self) -> int | None:
        if self.returncode is None:
            try:
                ended, status = os.waitpid(self.pid, os.WNOHANG)
            except ChildProcessError:
                ended, status = self.pid, 0
            self.returncode = os.waitstatus_to_exitcode(status) if ended else None
        return self.returncode

    def wait(self, timeout: float = float("inf")) -> None:
        ends = time.perf_counter() + timeout
        while self.poll() is None:
            if time.perf_counter() > ends:
                raise subprocess.TimeoutExpired("fork", timeout)
            time.sleep(0.001)

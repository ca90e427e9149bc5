"""The loop that a `Child` process runs."""

import os
import pickle
import queue
import threading
import traceback
from contextlib import ExitStack, suppress
from typing import IO

from lspcli.workers.child import dismiss, kill_group, receive, send

cleanup = ExitStack()
"""What to undo when the parent lets go, which may be in the middle of a call."""


def serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # From here on, nothing that a function reads or prints can touch the conversation or our results.
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    if hasattr(os, "register_at_fork"):
        # A fork that kept this pipe open would hide a crash from the parent.
        pipe = replies.fileno()
        os.register_at_fork(after_in_child=lambda: os.dup2(nothing, pipe))
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox)).start()
    while True:
        reply = _answer(inbox.get())
        with suppress(OSError):  # a closed pipe, which on Windows is no BrokenPipeError
            send(replies, reply)


def _listen(requests: IO[bytes], inbox: "queue.SimpleQueue[bytes]") -> None:
    """The input ends however the parent does, even when it is killed."""
    try:
        while True:
            inbox.put(receive(requests))
    except EOFError:
        dismiss()
        cleanup.close()
    finally:
        kill_group(os.getpid())


def _answer(request: bytes) -> bytes:
    try:
        function, item = pickle.loads(request)
        return pickle.dumps((False, function(item)))
    except BaseException as error:
        error.add_note("In a worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
        try:
            pickle.loads(reply := pickle.dumps((True, error)))
        except Exception:
            reply = pickle.dumps((True, RuntimeError(f"{type(error).__name__}: {error}")))
        return reply

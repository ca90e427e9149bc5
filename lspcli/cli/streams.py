"""Standard output and standard error, made safe for pipes, logs and old terminals."""

import errno
import io
import os
import sys
from typing import Any, TextIO

from lspcli.model.errors import printable


class _Outlet(io.FileIO):
    """A pipe or a file that takes no more after its first failure.

    A reader that has left (`| head`) is no error, and must not change the exit code. Any other failure
    is raised once, so that Python's own flush at exit does not report it again.
    """

    _failed = False
    _write = io.FileIO.write

    def write(self, data: Any, /) -> int:
        if not self._failed:
            try:
                return self._write(data)
            except OSError as error:
                self._failed = True
                # Windows reports a closed pipe as an invalid argument.
                if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:
                    raise
        return len(data)


def harden_streams() -> None:
    """Make writing survive a closed pipe, and characters that the terminal's encoding lacks."""
    sys.stdout, sys.stderr = _hardened(sys.stdout), _hardened(sys.stderr)


def _hardened(stream: TextIO | None) -> TextIO:
    if stream is None:
        return open(os.devnull, "w", encoding="utf-8")
    if isinstance(stream, io.TextIOWrapper) and stream.isatty():
        stream.reconfigure(errors="backslashreplace")
        return stream
    outlet = io.BufferedWriter(_Outlet(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(outlet, stream.encoding, "backslashreplace", line_buffering=True)


def is_watched(stream: TextIO) -> bool:
    """Whether `stream` is a terminal with a person at it. Some CI services log through a terminal."""
    in_ci = os.environ.get("CI", "").lower() not in ("", "0", "false")
    return stream.isatty() and not in_ci and os.environ.get("TERM") != "dumb"


def tell(message: object) -> None:
    """Write a message for the user, apart from the results."""
    print(printable(str(message)), file=sys.stderr, flush=True)

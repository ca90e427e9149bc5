"""Files that a command writes: checked before the work begins, and replaced whole or not at all."""

import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from lspcli.model.errors import ProblemError

_PAUSES = (0.02, 0.1, 0.4)


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str]) -> None:
    """Refuse outputs that cannot be written, or that would replace an input or each other."""
    taken = [(path, "the problem is read from it") for path in inputs]
    for path in outputs:
        if path is None:
            continue
        with reporting(path):
            if not os.path.basename(path) or os.path.isdir(path):
                raise ProblemError(f"cannot write '{path}': it is a folder", "Give the name of a file.")
            if _is_device(path):
                continue
            for other, reason in taken:
                if _same_file(path, other):
                    raise ProblemError(f"will not overwrite '{path}': {reason}", "Choose another name.")
            _rehearse(path)
        taken.append((path, "another output goes there"))


def write_file(path: str, content: str | bytes) -> None:
    """Write bytes, or UTF-8 text, so that a reader, or a crash, finds either the old file or the new one."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    with reporting(path):
        if _is_device(path):
            Path(path).write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        with _draft(target) as draft:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            _replace(draft, target)


def _replace(draft: Path, target: Path) -> None:
    """Windows cannot replace a file that is open, and a virus scanner holds a new one for a moment."""
    for pause in _PAUSES:
        try:
            draft.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    draft.replace(target)


@contextmanager
def reporting(path: str) -> Iterator[None]:
    """Turn the system's refusal to write into a message for the user."""
    try:
        yield
    except FileNotFoundError:
        fix = "Create the folder, or choose another place."
        raise ProblemError(f"cannot write '{path}': its folder does not exist", fix) from None
    except OSError as error:
        fix = "If another program has it open, close it there." * isinstance(error, PermissionError)
        raise ProblemError(f"cannot write '{path}': {(error.strerror or str(error)).lower()}", fix) from None


def _rehearse(path: str) -> None:
    target = Path(os.path.realpath(path))
    # A rename would replace a read-only file, which its owner meant to keep.
    if target.exists() and not os.access(target, os.W_OK):
        raise ProblemError(f"cannot write '{path}': it is read-only", "Choose another name.")
    if target.exists():
        # On Windows this fails while a spreadsheet program has the file open.
        target.open("ab").close()
    with _draft(target):
        pass


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    """An empty file beside `target`, since a rename is atomic only within one file system."""
    draft = target.with_name(f".lsp-{os.urandom(6).hex()}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def _is_device(path: str) -> bool:
    """Whether `path` is such as /dev/null or a named pipe, which is written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _same_file(path: str, other: str) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.fstat(0) if other == "-" else os.stat(other))
    except OSError:
        # Windows and macOS take names that differ only in letter case for one.
        fold = str.casefold if sys.platform in ("win32", "darwin") else str
        return fold(os.path.realpath(path)) == fold(os.path.realpath(other))

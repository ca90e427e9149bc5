"""The files of one problem, from the disk or from a saved copy."""

import os
from collections.abc import Mapping
from pathlib import Path

from lspcli.model.errors import ProblemError, closest
from lspcli.readers.limits import MAX_PROBLEM_BYTES, MAX_SIDE_FILE_BYTES
from lspcli.readers.source import read_bytes

_PROBLEM, _SIDE = "problem/", "beside/"
STANDARD_INPUT = "<stdin>"


class ProblemFiles:
    """Hands out side files, and keeps in `contents` every byte that it has handed out."""

    def __init__(self, name: str, content: bytes, folder: Path, saved: Mapping[str, bytes] | None) -> None:
        self.name, self.content, self.folder, self._saved = name, content, folder, saved
        self.contents = {_PROBLEM + Path(name).name: content}
        self.paths = [name] if saved is None and name != STANDARD_INPUT else []

    @classmethod
    def on_disk(cls, file: Path | None) -> "ProblemFiles":
        """`None` is standard input, whose side files are in the current folder."""
        content = read_bytes(file, _limit(str(file)))
        return cls(str(file or STANDARD_INPUT), content, file.parent if file else Path(), None)

    @classmethod
    def saved(cls, files: Mapping[str, bytes], folder: Path) -> "ProblemFiles":
        keys = [key for key in files if key.startswith(_PROBLEM)]
        if len(keys) != 1 or len(files[keys[0]]) > _limit(keys[0]):
            raise ProblemError("the saved files hold no usable problem", "Solve from the problem file again.")
        return cls(keys[0].removeprefix(_PROBLEM), files[keys[0]], folder, files)

    def has(self, path: str) -> bool:
        return os.path.isfile(self.folder / path) if self._saved is None else _SIDE + path in self._saved

    def read(self, path: str | Path) -> bytes:
        """Text is a path as the problem file gives it; a `Path` already includes the folder."""
        if isinstance(path, Path):
            path = str(path.relative_to(self.folder) if path.is_relative_to(self.folder) else path)
        written = Path(path.replace("\\", "/"))
        key = _SIDE + written.as_posix()
        if key not in self.contents:
            if self._saved is None:
                self.contents[key] = _read_plain_file(self.folder / written)
                self.paths.append(str(self.folder / written))
            elif key in self._saved:
                self.contents[key] = self._saved[key]
            else:
                raise ProblemError(f"'{path}' was not saved", "Solve from the problem file again.")
        return self.contents[key]


def _limit(name: str) -> int:
    """A model that a program wrote holds its data too."""
    return MAX_SIDE_FILE_BYTES if name.lower().endswith(".nl") else MAX_PROBLEM_BYTES


def _read_plain_file(path: Path) -> bytes:
    try:
        special = path.exists() and not path.is_file()
    except OSError:
        special = False
    if special:  # Reading a pipe or a terminal would wait for ever.
        raise ProblemError(f"cannot read '{path}': it is not an ordinary file", "Give the name of a file.")
    try:
        return read_bytes(path, MAX_SIDE_FILE_BYTES)
    except ProblemError as error:
        if "limit" in error.message:
            raise ProblemError(error.message, "Keep only the columns that are used.") from None
        raise ProblemError(error.message, _path_fix(path)) from None


def _path_fix(path: Path) -> str:
    try:
        match = closest(path.name[:255], (each.name for each in path.parent.iterdir()))
    except (OSError, ValueError):
        match = None
    if match and match != path.name:
        return f"Did you mean '{match}'?"
    return "Check the path. It starts from the folder of the problem file."

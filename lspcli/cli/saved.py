"""Saved runs, as the commands open and write them."""

import os
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING

from lspcli.cli.files import write_file
from lspcli.cli.streams import tell
from lspcli.model.errors import ProblemError

if TYPE_CHECKING:
    from lspcli.evaluation import Problem
    from lspcli.model.options import Options
    from lspcli.model.result import Result
    from lspcli.readers import Document
    from lspcli.runs import Origin, SavedRun
    from lspcli.studies import Checkpoint, Plan

_SECONDS_BETWEEN_SAVES = 3.0
# A slow disk or a large run may take at most one part in this many of the search's time.
_TIME_PER_SAVE = 10


def read_run(path: str) -> "SavedRun":
    from lspcli.runs import from_file

    if os.path.exists(path) and not os.path.isfile(path):
        raise ProblemError(f"cannot read '{path}': it is not an ordinary file", "Name a file from --save.")
    try:
        with open(path, "rb") as file:
            run = from_file(file, path)
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise ProblemError(f"cannot read '{path}': {reason}", "Check the path.") from None
    folder = os.path.normpath(os.path.join(_home(path), run.origin.folder))
    return replace(run, origin=replace(run.origin, folder=folder))


def _home(path: str) -> str:
    return os.path.dirname(os.path.realpath(path))


def reload(origin: "Origin", *, allow_code: bool) -> "Document":
    from lspcli.readers import reread

    return reread(origin.files, set=origin.settings, allow_code=allow_code, folder=origin.folder)


def open_run(path: str, *, allow_code: bool) -> tuple["Problem", "Options", "Result"]:
    """A saved run's problem, options and result, with each iteration's set.

    Where the problem cannot be loaded, as when its code may not run, an outline of it stands in.
    """
    run = read_run(path)
    problem = run.outline.problem()
    if run.outline.runs_code and allow_code:
        problem = reload(run.origin, allow_code=True).problem
    elif not run.outline.runs_code:
        with suppress(ProblemError):
            problem = reload(run.origin, allow_code=False).problem
    return problem, run.options, run.result


def check_replaceable(path: str) -> None:
    """Only a run that this release reads whole may be saved over: anything else may be all that is left."""
    if os.path.isfile(path) and os.path.getsize(path):
        try:
            read_run(path)
        except ProblemError as error:
            message = f"will not overwrite '{path}': {error.message}"
            raise ProblemError(message, "Choose another name, or remove the file.") from None


def write_run(path: str, run: "SavedRun") -> None:
    from lspcli.runs import to_bytes

    # From the run's own folder, so that the two can move together, and no path of this machine is given away.
    with suppress(ValueError):
        folder = os.path.relpath(os.path.realpath(run.origin.folder), _home(path))
        run = replace(
            run,
            origin=replace(run.origin, folder=PurePath(folder).as_posix() if run.outline.runs_code else "."),
        )
    write_file(path, to_bytes(run))


class Saver:
    """Saves the first checkpoint that it is offered, and then one every few seconds."""

    def __init__(self, path: str, plan: "Plan") -> None:
        self._path, self._plan = path, plan
        self._due, self._warned = 0.0, False

    def __call__(self, checkpoint: "Checkpoint") -> None:
        started = time.monotonic()
        if started < self._due:
            return
        try:
            write_run(self._path, self._plan.so_far(checkpoint))
        except ProblemError as error:
            if not self._warned:
                tell(f"{error.message}. The search goes on, and any earlier save is still there.")
            self._warned = True
        now = time.monotonic()
        self._due = now + max(_SECONDS_BETWEEN_SAVES, _TIME_PER_SAVE * (now - started))

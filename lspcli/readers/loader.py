"""A problem file to a `Problem`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any
from warnings import warn

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats
from lspcli.model.errors import ProblemError
from lspcli.model.problem import Expectation
from lspcli.readers.between import Between
from lspcli.readers.columns import LeftOut
from lspcli.readers.designs import argument, read_design, require_all
from lspcli.readers.entries import Entry
from lspcli.readers.faults import Stopped
from lspcli.readers.mappings import read_mapping
from lspcli.readers.markup import read_markup
from lspcli.readers.nl import NlModel, is_nl, read_nl
from lspcli.readers.problem_files import STANDARD_INPUT, ProblemFiles
from lspcli.readers.scope import Scope
from lspcli.readers.sections import Sections
from lspcli.readers.source import decode


@dataclass(frozen=True)
class Document:
    """All that a problem file says. `warnings` are located like errors, but stop nothing."""

    problem: Problem
    expectation: Expectation
    warnings: tuple[ProblemError, ...]
    constants: dict[str, Floats] = field(repr=False)
    """Their values after `set`."""
    files: dict[str, bytes] = field(repr=False)
    """The problem file and its side files as they were read, for `reread`. The keys are not safe paths."""
    _scope: Scope = field(repr=False)
    nl: NlModel | None = field(default=None, repr=False)

    def design(self, at: Mapping[str, Any]) -> Floats:
        """The design given by the settings of `--at`, as one row of values."""
        if self.nl:
            return self.nl.design(at)
        pairs, space = [argument("--at", name, value) for name, value in at.items()], self.problem.space
        return require_all(space, read_design(self._scope, space, pairs, "--at"), "--at")


def load(
    path: str | os.PathLike[str] | Mapping[str, Any],
    *,
    set: Mapping[str, Any] | None = None,
    allow_code: bool = False,
) -> Problem:
    """Read and check a problem, or raise `ProblemError`.

    `path` names a problem file or an `.nl` file. Or it is a `dict` with the keys of a problem file, whose
    constants and tables may be arrays or data frames.

    `set` changes constants or pins variables. `allow_code` lets the file's analyses run its author's code.

        problem = lspcli.load("basin.yaml", set={"hours": 48, "spurs": 2})
    """
    if isinstance(path, Mapping):
        scope = Scope(ProblemFiles(STANDARD_INPUT, b"", Path(), None))
        document = _from_entries(scope, read_mapping(path), set or {}, allow_code)
    else:
        document = read(path, set=set, allow_code=allow_code)
    for warning in document.warnings:
        if isinstance(warning, LeftOut):
            warn(warning.headline(), stacklevel=2)
    return document.problem


def read(
    path: str | os.PathLike[str], *, set: Mapping[str, Any] | None = None, allow_code: bool = False
) -> Document:
    """Like `load`, with the parts of the file that the search must not see. `-` is standard input."""
    return _document(ProblemFiles.on_disk(None if path == "-" else Path(path)), set or {}, allow_code)


def reread(
    files: Mapping[str, bytes],
    *,
    set: Mapping[str, Any] | None = None,
    allow_code: bool = False,
    folder: str | os.PathLike[str] = ".",
) -> Document:
    """Read `Document.files` again, without the disk. `folder` is where an analysis's code would run."""
    return _document(ProblemFiles.saved(files, Path(folder)), set or {}, allow_code)


def _document(files: ProblemFiles, settings: Mapping[str, Any], allow_code: bool) -> Document:
    scope = Scope(files)
    if is_nl(files.name, files.content):
        with np.errstate(all="ignore"):
            nl = read_nl(scope, settings)
        return Document(nl.problem, Expectation(), tuple(scope.warnings), {}, files.contents, scope, nl)
    root = read_markup(decode(files.name, files.content, scope.warnings))
    return _from_entries(scope, root, settings, allow_code)


def _from_entries(scope: Scope, root: Entry, settings: Mapping[str, Any], allow_code: bool) -> Document:
    try:
        # Every number that matters is checked for being finite, and gets a message of its own.
        with np.errstate(all="ignore"):
            sections = Sections(scope, root, settings)
            problem, expectation = sections.read(allow_code)
    except Stopped:
        scope.faults.check(complete=False)
        raise
    if problem.fits and not problem.model.black_box:
        problem = replace(problem, between=partial(_with_rows_between, scope.files, root, settings))
    warnings = tuple({warning.headline(): warning for warning in scope.warnings}.values())
    return Document(problem, expectation, warnings, sections.constants, scope.files.contents, scope)


def _with_rows_between(
    files: ProblemFiles, root: Entry, settings: Mapping[str, Any], readings: Floats, wanted: Floats
) -> Problem:
    scope = Scope(files)
    scope.between = Between(readings, wanted)
    return _from_entries(scope, root, settings, allow_code=False).problem

"""Gather all of a file's errors, so that the user can mend them in one go."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from lspcli.model.errors import ProblemError
from lspcli.readers.limits import MAX_ERRORS


class ProblemErrors(ProblemError):
    """Several faults. Its own message and location are those of the first."""

    def __init__(self, errors: Sequence[ProblemError], complete: bool = True) -> None:
        super().__init__(errors[0].message, errors[0].fix, errors[0].location)
        self.errors, self.complete = tuple(errors), complete
        self.args = (self.errors, complete)

    def __str__(self) -> str:
        count = f"{len(self.errors)} errors{'' if self.complete else ' so far; there may be more'}."
        return "\n\n".join([*map(str, self.errors), count])


class AlreadyReported(Exception):
    """A value cannot be built, because of a fault that is on record."""


class Stopped(Exception):
    """Reading on would only repeat the errors on record."""


class Faults:
    """`hopeless` tells whether everything that follows would fail for the same reason."""

    def __init__(self, hopeless: Callable[[], bool] = lambda: False) -> None:
        self._errors: dict[str, ProblemError] = {}
        self._hopeless = hopeless

    def add(self, error: ProblemError) -> None:
        self._errors.setdefault(error.headline(), error)
        if len(self._errors) >= MAX_ERRORS or self._hopeless():
            raise Stopped

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Record a fault in the block, and go on after the block."""
        try:
            yield
        except AlreadyReported:
            pass
        except ProblemError as error:
            self.add(error)

    def check(self, complete: bool = True) -> None:
        """Raise what is on record, file by file and from top to bottom."""
        errors = sorted(self._errors.values(), key=_place)
        if len(errors) > 1:
            raise ProblemErrors(errors, complete) from None
        if errors:
            raise errors[0] from None


def _place(error: ProblemError) -> tuple[str, int, int]:
    at = error.location
    return (at.file, at.line, at.column) if at else ("", 0, 0)

"""One interface to every place where work can run."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from lspcli.model.stops import Limit
from lspcli.workers.child import calls_end_at

Item = TypeVar("Item")
Result = TypeVar("Result")


class Pool:
    """Calls a top-level function on picklable items. This one does so in the calling process.

    An exception in a call is raised in its result's place. A call whose worker is lost is made again, so
    it must be safe to repeat. A pool that has lost all its workers for good raises `Limit("failed")`.
    """

    @property
    def size(self) -> int:
        """How many calls can run at once."""
        return 1

    def imap(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Each result as soon as it and those before it are there."""
        return (function(item) for item in items)

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        return list(self.imap(function, items))

    def completed(
        self, function: Callable[[Item], Result], items: Iterable[Item], deadline: float = math.inf
    ) -> Iterator[tuple[int, Result]]:
        """Each item's position and result, in the order in which they finish.

        At `deadline`, a reading of `time.perf_counter`, it ends every `Child` that the unfinished calls
        are waiting for, and raises `Limit("max_time")`.
        """
        for position, item in enumerate(items):
            if time.perf_counter() >= deadline:
                raise Limit("max_time")
            mark = calls_end_at.set(deadline)
            try:
                result = function(item)
            finally:
                calls_end_at.reset(mark)
            yield position, result

    def close(self) -> None:
        """Drop unfinished work, and end every process that was started for it."""

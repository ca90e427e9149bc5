"""Tell code that has stopped working from code that fails only in a region.

No run of failures can show which it is, since a search may dwell in such a region. Inputs that were
answered before can: working code answers them again.
"""

from collections.abc import Callable
from itertools import cycle, islice

from lspcli.analyses.code import Failure
from lspcli.analyses.runner import TIMEOUT

# The failures in a row that raise a doubt. Settling it costs working code one call, so at most 1 in 16.
_STREAK = 16
# A timeout is dear, and counts as this many.
_TIMEOUT_WEIGHT = 4
# Code that fails at random on half its calls is given up in only 1 of 256 checks.
_WITNESSES = 8


class LapseWatch:
    """Points are known by their bytes. What it decides depends only on the order in which it is told."""

    def __init__(self) -> None:
        self.streak: dict[bytes, Failure] = {}
        """The points that have failed since the code last answered."""
        self._witnesses: list[bytes] = []

    def note(self, point: bytes, failure: Failure | None) -> None:
        if failure:
            self.streak[point] = failure
            return
        self.streak.clear()
        # The first are spread over the bounds, where later ones may crowd at the edge of a failing region.
        if len(self._witnesses) < _WITNESSES:
            self._witnesses.append(point)

    @property
    def doubtful(self) -> bool:
        return sum(_TIMEOUT_WEIGHT if each.kind == TIMEOUT else 1 for each in self.streak.values()) >= _STREAK

    def check(self, run: Callable[[bytes], Failure | None]) -> Failure | None:
        """Run answered points until one is answered again. If none is, give the last failure."""
        failure = None
        for point in islice(cycle(self._witnesses), _WITNESSES):
            if not (failure := run(point)):
                break
        if not failure:
            self.streak.clear()
        return failure

"""A constraint's two sides as text, and how much of its limit is used."""

from math import inf
from typing import NamedTuple

from lspcli.model.problem import Row
from lspcli.model.result import ConstraintState
from lspcli.views.numbers import number

_DIGITS = 6


class Sides(NamedTuple):
    """`standing` is broken, active or met. `share` is 1 at the limit, and `None` where it has no meaning."""

    left: str
    relation: str
    right: str
    share: float | None
    standing: str

    @property
    def used(self) -> str:
        """Rounding never turns what is near the limit into the limit."""
        if self.share is None:
            return ""
        if self.standing != "active" and abs(self.share - 1) < 0.0005:
            return ">100%" if self.standing == "broken" else ">99.9%"
        return f"{number(100 * self.share, 3 if self.share < 1 else 4) if self.share >= 1e-4 else 0}%"


def violation_of(state: ConstraintState) -> float:
    return inf if state.violation is None else state.violation


def sides(row: Row, state: ConstraintState, feasibility: float) -> Sides:
    standing = "broken" if violation_of(state) > feasibility else "active" if state.active else "met"
    left, right = state.left, state.right
    if left is None or right is None:
        # A run that an earlier release saved has a slack, but no sides.
        shown = ["" if state.slack is not None else number(side, _DIGITS) for side in (left, right)]
        return Sides(shown[0], row.relation, shown[1], None, standing)
    left = right if standing == "active" else left
    digits = next((n for n in range(_DIGITS, 17) if number(left, n) != number(right, n)), _DIGITS)
    share = None if row.relation == "==" else _share(*(left, right)[:: -1 if row.relation == ">=" else 1])
    return Sides(
        number(left, digits), row.relation, number(right, digits), share if right else None, standing
    )


def _share(lesser: float, greater: float) -> float | None:
    """The load over the capacity: of `stress <= 250`, of `strength >= 30`, and of `sag >= -6` alike."""
    if lesser >= 0 and greater > 0:
        return lesser / greater
    return greater / lesser if lesser < 0 and greater <= 0 else None

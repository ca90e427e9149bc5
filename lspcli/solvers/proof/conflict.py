"""Why no design is feasible: rows and bounds that cannot all hold, found by Chinneck's deletion filter."""

import math

import numpy as np

from lspcli.evaluation import Meter
from lspcli.graph import Interval, Unstatable, Wanted, enclose, scip_statement
from lspcli.model.arrays import Floats, Ints, Mask
from lspcli.model.stops import Limit
from lspcli.solvers.proof import tuning
from lspcli.solvers.proof.asking import ask
from lspcli.solvers.proof.memory import Conflict
from lspcli.verify import Judge
from lspcli.workers import Lost, Step, Task

# Each row is loosened by this many times the tolerance, so that no conflict is by a hair.
_LOOSER = 8


class _Limits:
    """A model's rows, then its lower bounds and then its upper ones. A mask says which of them hold."""

    def __init__(self, judge: Judge, closest: Floats, meter: Meter) -> None:
        self._stated, self._closest, self._meter = judge.model.formulation, closest, meter
        size = judge(closest[None], thorough=True).size[0]
        self._slack = _LOOSER * judge.tolerance * np.where(size < 1e300, size, 0.0)
        self.rows, self.work = len(self._slack), 0.0
        self.everything = np.ones(self.rows + 2 * judge.space.size, dtype=bool)

    def parts(self, held: Mask) -> list[Mask]:
        return np.split(held, [self.rows, self.rows + self._stated.space.size])

    def conflict(self, held: Mask, work: float) -> bool | None:
        """Whether they cannot all hold, or `None` if so much `work` does not tell."""
        (rows, lower, upper), space, form = self.parts(held), self._stated.space, self._stated.factorable
        if not rows.any() or form is None:
            return None if rows.any() else False
        box = Interval(np.where(lower, space.low, -np.inf), np.where(upper, space.high, np.inf))
        self.work += tuning.SETUP_PER_ENTRY * len(form.outputs.values)
        try:
            wanted = Wanted(box, enclose(form, box), rows, self._slack, None)
            statement = scip_statement(self._stated, wanted, self._closest)
            task = Task(statement.text, {"limits/solutions": 1})
            progress = ask(task, [Step(work, work)], self._meter)
        except (Unstatable, Lost):
            self.work += work
            return None
        self.work += progress.work
        if progress.status == "late":
            raise Limit("max_time")
        if progress.solutions:
            return False
        return True if progress.bound == math.inf and not statement.doubt else None


def is_infeasible(judge: Judge, closest: Floats, meter: Meter, work: float) -> bool:
    """Whether SCIP, which took so much `work` to find nothing feasible, finds nothing nearly so either."""
    limits = _Limits(judge, closest, meter)
    return bool(limits.conflict(limits.everything, tuning.CONFLICT_WORK[0] + 3 * work))


def find_conflict(judge: Judge, closest: Floats, meter: Meter, *, thorough: bool) -> Conflict | None:
    """For a model that is known to be infeasible. `closest` is the design that breaks its rows least."""
    limits, space = _Limits(judge, closest, meter), judge.space
    work, all_work = tuning.CONFLICT_WORK[thorough], tuning.ALL_CONFLICT_WORK[thorough]
    # A list, a grid or a logarithm has no meaning beyond its bounds, so they are part of the variable.
    plain = [each.kind in ("continuous", "integer") and not each.log for each in space.variables]
    loose = np.repeat(plain, [each.size for each in space.variables])
    droppable = np.concatenate(
        [np.ones(limits.rows, bool), loose & np.isfinite(space.low), loose & np.isfinite(space.high)]
    )
    held, irreducible = limits.everything, True
    if not limits.conflict(held, work):
        return None
    places = np.flatnonzero(droppable)
    # Most play no part, so they are dropped by halves. Rows go first, while the bounds still help SCIP.
    waiting: list[Ints] = [places[places >= limits.rows], places[places < limits.rows]]
    while waiting and limits.work < all_work:
        if not len(group := waiting.pop()):
            continue
        rest = held.copy()
        rest[group] = False
        if verdict := limits.conflict(rest, work):
            held = rest
        elif len(group) > 1:
            waiting += np.array_split(group, 2)[::-1]
        else:
            irreducible &= verdict is not None
    rows, lower, upper = (tuple(np.flatnonzero(each).tolist()) for each in limits.parts(held & droppable))
    return Conflict(rows, lower, upper, irreducible and not any(map(len, waiting)))

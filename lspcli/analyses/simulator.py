"""The user's own code as an analysis: each point is paid for once, and each failure is counted."""

import math
import time
import uuid
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from lspcli.analyses.analysis import Analysis
from lspcli.analyses.code import Answer, Code, Failure, Unusable
from lspcli.analyses.lapse import LapseWatch
from lspcli.analyses.runner import TIMEOUT, release, run_points
from lspcli.model.arrays import Floats
from lspcli.model.errors import Location, ProblemError
from lspcli.model.stops import Limit
from lspcli.workers import Pool

# How many failures, or how many timeouts, show that the code does not work at all.
PROBES, _PROBE_TIMEOUTS = 32, 4
# Several pieces for each worker even out points that take unequal times.
_PIECES_PER_WORKER = 4
_MEMORY_BYTES = 300 * 10**6
_BYTES_PER_ENTRY = 200
# Starting a process and importing a model must fit, however short the search is to be.
_LEAST_SECONDS_TO_PROBE = 10.0

STOPPED_ANSWERING = "it stopped answering"
"""Part of the text of the failure that ended a run."""
_UNANSWERED = {
    "max_time": Failure("max_time", "it had not answered when the time was up"),
    "failed": Failure("failed", f"{STOPPED_ANSWERING}, since every worker was lost and none came back"),
}
_NOT_FINITE = Failure("not finite", "its answer has no finite number")

_seconds_to_probe: ContextVar[float | None] = ContextVar("seconds_to_probe", default=None)


@contextmanager
def probes_limited(seconds: float | None) -> Iterator[None]:
    """Give code that is loaded meanwhile this long for its first answer."""
    mark = _seconds_to_probe.set(seconds)
    try:
        yield
    finally:
        _seconds_to_probe.reset(mark)


class Simulator(Analysis):
    """Gives a zero, which is NaN for a rejected point, and then the outputs in the order of `shapes`.

    Once the time is up or the code has stopped answering, a new point raises `Limit`. Points that were
    answered are answered still, even those of the batch that was cut short. The first batch of a run never
    raises, or there would be no design to report: what it lacks is rejected.
    """

    def __init__(self, name: str, location: Location, code: Code) -> None:
        super().__init__(name, location)
        self._code, self._pool = code, Pool()
        self.shapes: dict[str, tuple[int, ...]] = {}
        self.used: set[str] = set()
        """The outputs that expressions use. The others may be missing from an answer, or change in size."""
        self.probed = 0
        self.rechecks = 0
        """The calls of this run that repeated a point, to see whether the code still works."""
        self._seconds_to_probe = max(_seconds_to_probe.get() or math.inf, _LEAST_SECONDS_TO_PROBE)
        self._deadline = time.perf_counter() + self._seconds_to_probe
        self._watch, self._stop, self._begun = LapseWatch(), "", False
        self._unfair: set[bytes] = set()
        """Points that failed through no fault of their own. The next run tries them again."""
        self._known: dict[bytes, bytes | Failure] = {}
        self._failed: dict[bytes, Failure] = {}
        self._failed_probes: dict[bytes, Failure] = {}
        self._answered_probe: tuple[bytes, bytes] | None = None
        weakref.finalize(self, release, code.token)

    def __getstate__(self) -> dict[str, Any]:
        # A copy has hosts of its own, which end when it does.
        code = replace(self._code, token=uuid.uuid4().hex)
        return {**vars(self), "_pool": Pool(), "_deadline": math.inf, "_code": code}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        weakref.finalize(self, release, self._code.token)

    @property
    def size(self) -> int:
        return 1 + sum(map(math.prod, self.shapes.values()))

    def probe(self, point: Floats) -> bool:
        """Try one more row of inputs, and learn the outputs' shapes if it is answered."""
        self.probed += 1
        key = (point + 0.0).tobytes()
        if np.isfinite(point).all() and key not in self._known:
            answer = self._run_probe(key)
            if not isinstance(answer, Failure):
                self.shapes = {name: value.shape for name, value in answer.items()}
            self._known[key] = result = self._pack(answer)
            if not isinstance(result, Failure):
                self._deadline, self._answered_probe = math.inf, (key, result)
                return True
            self._failed[key] = self._failed_probes[key] = result
        timeouts = sum(failure.kind == TIMEOUT for failure in self._failed.values())
        if self.probed < PROBES and timeouts < _PROBE_TIMEOUTS:
            return False
        if not self._failed:
            message = f"the inputs of analysis '{self.name}' are not finite at any of {PROBES} designs"
            raise ProblemError(message, "Check their expressions and the variables' bounds.", self.location)
        key, first = next(iter(self._failed.items()))
        arguments = self._code.arguments(np.frombuffer(key)[None])
        shown = ", ".join(f"{name} = {rows[0].tolist()}" for name, rows in arguments.items())
        message = f"analysis '{self.name}' failed at every point tried ({len(self._failed)}): {first.text}"
        fix = f"That was at {shown[:500]}.\nMend the code, or narrow the bounds to where it works."
        raise ProblemError(message, fix, self.location)

    def _run_probe(self, key: bytes) -> Answer:
        try:
            return dict(self._run([key]))[key]
        except Limit:
            message = f"analysis '{self.name}' gave no first answer within {self._seconds_to_probe:g} s"
            fix = (
                "Raise --max-time. If the code hangs at some designs, give it a 'timeout' to pass them over."
            )
            raise ProblemError(message, fix, self.location) from None

    def attach(self, pool: Pool | None, deadline: float) -> None:
        """Begin a run. `deadline` is a reading of `time.perf_counter`, or infinite."""
        self._pool, self._deadline, self._failed = pool or Pool(), deadline, dict(self._failed_probes)
        for key in self._unfair:
            self._known.pop(key, None)
        self._unfair, self._stop, self._begun, self.rechecks = set(), "", False, 0
        self._watch.streak.clear()

    def confirm(self) -> None:
        """At the end of a search: raise `Limit` if it was cut short, or its last failures were a lapse."""
        if self._watch.streak and not self._stop:
            self._check()
        if self._stop:
            raise Limit(self._stop)

    def failures(self) -> list[tuple[str, int]]:
        causes: dict[str, list[Failure]] = {}
        for failure in self._failed.values():
            causes.setdefault(failure.kind, []).append(failure)
        return [(f"analysis '{self.name}': {same[0].text}", len(same)) for same in causes.values()]

    def __call__(self, *args: Floats) -> Floats:
        count = max(arg.shape[-1] for arg in args)
        flat = [arg.reshape(-1, arg.shape[-1]) for arg in args]
        # Adding zero gives -0.0 the bytes of 0.0.
        points = np.concatenate([np.broadcast_to(each, (len(each), count)) for each in flat]).T + 0.0
        keys = {at: points[at].tobytes() for at in np.flatnonzero(np.isfinite(points).all(axis=1)).tolist()}
        if new := [key for key in dict.fromkeys(keys.values()) if key not in self._known]:
            self._learn(new)
        out = np.full((count, self.size), np.nan)
        for at, key in keys.items():
            if isinstance(result := self._known[key], Failure):
                self._failed[key] = result
            else:
                out[at] = np.frombuffer(result)
        room = _MEMORY_BYTES // (_BYTES_PER_ENTRY + 8 * (points.shape[1] + self.size))
        if len(self._known) > room:
            self._known = dict(islice(self._known.items(), len(self._known) - room // 2, None))
        return out.T

    def _learn(self, keys: list[bytes]) -> None:
        if self._stop:
            raise Limit(self._stop)
        if self._answered_probe:
            # Only now is it known which outputs are used.
            self._watch.note(self._answered_probe[0], self._lack(self._answered_probe[1]))
            self._answered_probe = None
        try:
            for key, answer in self._run(keys):
                self._known[key] = self._pack(answer)
        except Limit as limit:
            self._stop = limit.args[0]
            missing = dict.fromkeys([key for key in keys if key not in self._known], _UNANSWERED[self._stop])
            if self._stop == "failed":
                self._failed |= missing
            if not self._begun:
                self._known |= missing
                self._unfair.update(missing)
        else:
            for key in keys:
                self._watch.note(key, self._lack(self._known[key]))
            if self._watch.doubtful:
                self._check()
        begun, self._begun = self._begun, True
        if self._stop and begun:
            raise Limit(self._stop)

    def _check(self) -> None:
        """Stop the run if the code no longer answers what it has answered before."""
        try:
            failure = self._watch.check(self._recheck)
        except Limit as limit:
            self._stop = limit.args[0]
            return
        if failure:
            text = f"{STOPPED_ANSWERING}, even for inputs that it had answered before: {failure.text}"
            lapsed = dict.fromkeys(self._watch.streak, Failure("lapsed", text))
            self._stop = "failed"
            self._known |= lapsed
            self._failed |= lapsed
            self._unfair.update(lapsed)

    def _recheck(self, key: bytes) -> Failure | None:
        self.rechecks += 1
        return self._lack(self._pack(dict(self._run([key]))[key]))

    def _lack(self, result: bytes | Failure) -> Failure | None:
        """Why a result is of no use. Code may report its failure as NaN beside a status that is a number."""
        if isinstance(result, Failure):
            return result
        values, at = np.frombuffer(result), 1
        for name, shape in self.shapes.items():
            part, at = values[at : at + math.prod(shape)], at + math.prod(shape)
            if name in self.used and np.isfinite(part).any():
                return None
        return _NOT_FINITE if self.used else None

    def _run(self, keys: Sequence[bytes]) -> Iterator[tuple[bytes, Answer]]:
        """Points and their answers, in the order in which they finish."""
        points = np.array([np.frombuffer(key) for key in keys])
        pieces = np.array_split(np.arange(len(keys)), min(self._pieces(len(keys)), len(keys)))
        tasks = [(self._code, points[piece]) for piece in pieces]
        for at, answers in self._pool.completed(run_points, tasks, self._deadline):
            if isinstance(answers, Unusable):
                message, fix = answers.args
                if not self._begun:
                    raise ProblemError(f"analysis '{self.name}': {message}", fix, self.location)
                answers = [Failure("unusable", message)] * len(pieces[at])
            yield from zip([keys[row] for row in pieces[at]], answers, strict=True)

    def _pieces(self, points: int) -> int:
        if self._code.batch:
            # A batch's size can change the last bits of its answers, so it must not depend on the workers.
            return math.ceil(points / self._code.batch)
        # A piece that meets the deadline is lost whole.
        return points if self._deadline < math.inf else _PIECES_PER_WORKER * self._pool.size

    def _pack(self, answer: Answer) -> bytes | Failure:
        if isinstance(answer, Failure):
            return answer
        parts = [np.zeros(1)]
        for name, shape in self.shapes.items():
            value = answer.get(name)
            if value is not None and value.shape == shape:
                parts.append(value.ravel())
            elif name not in self.used:
                parts.append(np.full(math.prod(shape), np.nan))
            elif value is None:
                return Failure(f"missing {name}", f"its answer has no number for '{name}'")
            else:
                return Failure(
                    f"shape {name}", f"its '{name}' has the shape {value.shape}, and first had {shape}"
                )
        packed = np.concatenate(parts)
        if not np.isfinite(packed[1:]).any():
            return _NOT_FINITE
        return packed.tobytes()

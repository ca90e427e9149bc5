"""The user's own code as an analysis: each point is paid for once, and each failure is counted."""

import math
import uuid
import weakref
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from lspcli.analyses.analysis import Analysis
from lspcli.analyses.code import Answer, Code, Failure, Unusable
from lspcli.analyses.runner import TIMEOUT, release, run_points
from lspcli.model.arrays import Floats
from lspcli.model.errors import Location, ProblemError
from lspcli.workers import Pool

# How many failures, or how many timeouts, show that the code does not work at all.
PROBES, _PROBE_TIMEOUTS = 32, 4
# Several pieces for each worker even out points that take unequal times.
_PIECES_PER_WORKER = 4
_MEMORY_BYTES = 300 * 10**6
_BYTES_PER_ENTRY = 200


class Simulator(Analysis):
    """Gives a zero, which is NaN for a rejected point, and then the outputs in the order of `shapes`."""

    def __init__(self, name: str, location: Location, code: Code) -> None:
        super().__init__(name, location)
        self._code, self._pool = code, Pool()
        self.shapes: dict[str, tuple[int, ...]] = {}
        self.used: set[str] = set()
        """The outputs that expressions use. The others may be missing from an answer, or change in size."""
        self.probed = 0
        self._known: dict[bytes, bytes | Failure] = {}
        self._failed: dict[bytes, Failure] = {}
        self._failed_probes: dict[bytes, Failure] = {}
        weakref.finalize(self, release, code.token)

    def __getstate__(self) -> dict[str, Any]:
        # A copy has hosts of its own, which end when it does.
        return {**vars(self), "_pool": Pool(), "_code": replace(self._code, token=uuid.uuid4().hex)}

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
            (answer,) = self._run(point[None] + 0.0)
            if not isinstance(answer, Failure):
                self.shapes = {name: value.shape for name, value in answer.items()}
            self._known[key] = result = self._pack(answer)
            if not isinstance(result, Failure):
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

    def attach(self, pool: Pool | None, deadline: float) -> None:
        """`deadline` is a reading of `time.perf_counter`, or infinite."""
        self._pool, self._failed = pool or Pool(), dict(self._failed_probes)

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
        if new := {key: at for at, key in keys.items() if key not in self._known}:
            self._known.update(zip(new, map(self._pack, self._run(points[list(new.values())])), strict=True))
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

    def _run(self, points: Floats) -> list[Answer]:
        code = self._code
        # A batch's size can change the last bits of its answers, so it must not depend on the workers.
        pieces = math.ceil(len(points) / code.batch) if code.batch else _PIECES_PER_WORKER * self._pool.size
        tasks = [(code, piece) for piece in np.array_split(points, min(pieces, len(points)))]
        try:
            return [answer for answers in self._pool.map(run_points, tasks) for answer in answers]
        except Unusable as error:
            raise ProblemError(
                f"analysis '{self.name}': {error.args[0]}", error.args[1], self.location
            ) from None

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
            return Failure("not finite", "its answer has no finite number")
        return packed.tobytes()

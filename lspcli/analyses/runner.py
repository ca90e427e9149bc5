"""Hands points to the process that hosts the user's code, and replaces that process when it is lost."""

from collections import defaultdict

import numpy as np

from lspcli.analyses.code import Answer, Code, Failure, Unusable
from lspcli.analyses.host import answer, prepare
from lspcli.model.arrays import Floats
from lspcli.workers import Child, Lost, TimedOut

TIMEOUT = "timeout"
# A timeout is meant for one call, and loading a model may take longer than that.
_LEAST_TIME_TO_LOAD = 60.0

# Kept between calls, so that a file is imported once. A host is off its list while a thread uses it.
_idle: defaultdict[str, list[Child]] = defaultdict(list)


def run_points(task: tuple[Code, Floats]) -> list[Answer] | Unusable:
    """An answer for each row of inputs. Code that takes batches is given them all in one call."""
    code, points = task
    try:
        return [each for part in ([points] if code.batch else points[:, None]) for each in _call(code, part)]
    except Unusable as error:
        return error


def release(token: str) -> None:
    """End this process's hosts for one piece of code."""
    for host in _idle.pop(token, []):
        host.end()


def _call(code: Code, points: Floats) -> list[Answer]:
    host = _host(code)
    try:
        result = host.call(answer, points, code.timeout)
    except TimedOut:
        result = Failure(TIMEOUT, f"it gave no answer within the timeout of {code.timeout:g} s")
    except Lost as lost:
        result = Failure(f"crash {lost}", f"it crashed with {lost}")
    else:
        _idle[code.token].append(host)
    if not isinstance(result, Failure):
        return result
    if len(points) == 1:
        return [result]
    # One bad point must not reject the others in its batch.
    return [each for half in np.array_split(points, 2) for each in _call(code, half)]


def _host(code: Code) -> Child:
    while True:
        try:
            host = _idle[code.token].pop()
        except IndexError:
            break
        if host.alive:
            return host
        host.end()
    host = Child()
    try:
        host.call(prepare, code, code.timeout and max(code.timeout, _LEAST_TIME_TO_LOAD))
    except Lost as lost:
        how = "timed out" if isinstance(lost, TimedOut) else f"crashed with {lost}"
        raise Unusable(f"it {how} while it was loaded", "Run it by itself to see why.") from None
    except BaseException:
        host.end()
        raise
    return host

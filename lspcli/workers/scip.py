"""Run SCIP in a child process, a step at a time, so that a crash or an overrun there costs only its answer.

A request names all the steps so far. The child keeps its search between requests, and a child that has not
taken the earlier steps retraces them, so the answer depends on the request alone.
"""

import math
import os
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from lspcli.workers.child import Child, Lost

# The memory that SCIP may plan to use, and that the system lets the child add, in megabytes.
_MEMORY, _MOST_MEMORY = 2000, 4000
# An idle child that has done more work than this may hold a large tree, and is ended.
_MOST_KEPT_WORK = 2.0
_SOLUTIONS = 3
# Work, in rough seconds, fitted to timings: of a start and of each character read; of a node, of a linear
# program and of a simplex iteration, each by itself and for each row and column.
_START, _CHARACTER = 0.008, 4e-6
_COUNTED = (2.5e-4, 0.0), (3e-5, 1.5e-6), (3e-6, 5e-8)
# Heuristics solve programs that are not counted, and make a search about so many times as long.
_HEURISTICS = 1.8


class Task(NamedTuple):
    """A problem in the CIP format. A `light` search leaves out heuristics, as a good solution is known."""

    text: str
    settings: Mapping[str, float]
    light: bool = False
    lead: float = 0.0
    """The share by which a solution must beat a known one to be worth looking for."""


class Step(NamedTuple):
    """Take a known `solution`, if any, and go on until a node ends after so much `work` in all.

    At `most_work` it stops even within a node, which costs the search some of what that node would yield.
    """

    work: float
    most_work: float
    solution: Sequence[float] = ()


class Progress(NamedTuple):
    """`status` is `paused`, `late`, `finished`, or SCIP's word for a failure.

    `solutions` are its best. They have `improved` if the last step found a better one than it was given.
    """

    status: str
    bound: float
    solutions: list[list[float]]
    improved: bool
    refused: bool
    """Whether it found the first solution that it was given infeasible."""
    work: float


_idle: dict[int, list[Child]] = {}
"""By the process that started them, since a fork inherits this."""


def advance(task: Task, steps: Sequence[Step], seconds: float, patience: float) -> Progress:
    """SCIP is asked to stop after `seconds`, and is ended after `patience`. Raises `Lost` if it fails."""
    idle = _idle.setdefault(os.getpid(), [])
    try:
        child = idle.pop()
    except IndexError:
        child = None
    try:
        child = child if child and child.alive else Child(grace=0.0, fork=True)
        progress = child.call(_advance, (task, list(steps), seconds), patience)
    except Lost:
        raise
    except Exception as error:
        # PySCIPOpt raises plain exceptions, and leaves a search that cannot go on.
        if child:
            child.end()
        raise Lost(str(error) or type(error).__name__) from None
    idle.append(child)
    return progress


def release(work: float) -> None:
    """At the end of a run in which SCIP did so much `work`. A child is otherwise kept for the next."""
    with suppress(IndexError, KeyError):
        if work > _MOST_KEPT_WORK:
            _idle[os.getpid()].pop().end()


class _Search:
    current: "_Search | None" = None

    def __init__(self, task: Task) -> None:
        import pyscipopt

        self.task, self._before, self._refused = task, math.inf, False
        self.steps: list[Step] = []
        model = self._model = pyscipopt.Model()
        model.hideOutput()
        if task.light:
            model.setHeuristics(pyscipopt.scip.PY_SCIP_PARAMSETTING.OFF)
        model.setParams({"limits/memory": _MEMORY, "misc/catchctrlc": False, **task.settings})
        self._variables = read(model, task.text)
        self._work, self._counted = _START + _CHARACTER * len(task.text), (0, 0, 0)
        events = pyscipopt.scip.PY_SCIP_EVENTTYPE
        self._node_ends = events.NODESOLVED
        model.attachEventHandlerCallback(self._count, [events.NODESOLVED, events.ROWADDEDLP])

    def _count(self, model: Any, event: Any) -> None:
        counts = model.getNTotalNodes(), model.getNLPs(), model.getNLPIterations()
        size = model.getNLPRows() + model.getNLPCols()
        for now, before, (alone, each) in zip(counts, self._counted, _COUNTED, strict=True):
            self._work += (now - before) * (alone + each * size) * (1.0 if self.task.light else _HEURISTICS)
        self._counted, step = counts, self.steps[-1]
        if self._work > (step.work if event.getType() & self._node_ends else step.most_work):
            model.interruptSolve()

    def take(self, step: Step, seconds: float) -> str:
        model = self._model
        self.steps.append(step)
        if step.solution:
            solution = model.createOrigSol()
            for variable, value in zip(self._variables, step.solution, strict=True):
                solution[variable] = value
            if len(self.steps) > 1:
                model.trySol(solution, printreason=False)
            elif model.checkSol(solution, printreason=False, original=True):
                model.addSol(solution)
            else:
                self._refused = True
        self._before = self._least()
        if self.task.lead and step.solution and self._before < math.inf and not self._refused:
            model.setObjlimit(min(model.getObjlimit(), self._before - self.task.lead * abs(self._before)))
        model.setParam("limits/time", min(model.getSolvingTime() + max(seconds, 0.0), 1e20))
        model.optimizeNogil()
        status = str(model.getStatus())
        if status in ("optimal", "gaplimit", "infeasible", "sollimit"):
            return "finished"
        return {"userinterrupt": "paused", "timelimit": "late"}.get(status, status)

    def _least(self) -> float:
        solutions = self._model.getSols()
        return self._model.getSolObjVal(solutions[0]) if solutions else math.inf

    def progress(self, status: str) -> Progress:
        model = self._model
        bound = min(
            model.getObjlimit(), math.inf if model.getStatus() == "infeasible" else model.getDualbound()
        )
        solutions = [
            [each[variable] for variable in self._variables] for each in model.getSols()[:_SOLUTIONS]
        ]
        return Progress(
            status,
            bound if abs(bound) < 1e19 else bound * math.inf,
            solutions,
            self._least() < self._before,
            self._refused,
            self._work,
        )


def read(model: Any, text: str) -> list[Any]:
    """Give a PySCIPOpt model the problem, and return its variables in the order of their numbers."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "problem.cip")
        with open(path, "w", encoding="ascii", newline="\n") as file:
            file.write(text)
        model.readProblem(path)
    return sorted(model.getVars(), key=lambda variable: int(variable.name[1:]))


def _advance(request: tuple[Task, list[Step], float]) -> Progress:
    task, steps, seconds = request
    search = _Search.current
    if search is None:
        _confine()
    if search is None or search.task != task or search.steps != steps[:-1]:
        _Search.current = search = None
        search = _Search.current = _Search(task)
    ends = time.perf_counter() + seconds
    status = "paused"
    while status == "paused" and len(search.steps) < len(steps):
        status = search.take(steps[len(search.steps)], ends - time.perf_counter())
    if status == "late":
        # The clock cut this step short, so no later request may build on it.
        search.steps.append(steps[-1])
    return search.progress(status)


def _confine() -> None:
    """SCIP's libraries print their troubles, and its own memory limit does not cover them."""
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    if sys.platform == "linux":
        import resource

        with suppress(OSError, ValueError), open("/proc/self/statm", encoding="ascii") as file:
            most = int(file.read().split()[0]) * resource.getpagesize() + _MOST_MEMORY * 2**20
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (most, most))

"""How the optimum moves with a constant."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from lspcli.evaluation import Problem
from lspcli.model.options import Options
from lspcli.model.problem import Sense
from lspcli.model.result import Result
from lspcli.model.stops import Limit
from lspcli.studies.neighbours import Task, follow, solve_step
from lspcli.workers import Pool

# Steps are solved in chains that do not wait for each other. Their number must not depend on the workers,
# or the result would.
_LONGEST_CHAIN = 6


@dataclass(frozen=True)
class Step:
    """The search at one value. `jump` says that its optimum is in another basin than the last step's."""

    value: float
    problem: Problem
    result: Result
    jump: bool = False

    @property
    def solved(self) -> bool:
        """Whether it has a best design to list. That of an unbounded step is only one along the way."""
        return bool(self.result.optima) and self.result.status != "unbounded"


@dataclass(frozen=True)
class Sweep:
    """`vary` names the constant. After Ctrl-C or the loss of every worker, `steps` holds the finished."""

    problem: str
    sense: Sense
    vary: str
    steps: list[Step]
    seconds: float
    interrupted: bool = False
    workers_lost: bool = False

    @property
    def evaluations(self) -> int:
        return sum(step.result.evaluations for step in self.steps)


def run_sweep(
    vary: str,
    values: Sequence[float],
    problems: Sequence[Problem],
    options: Options,
    pool: Pool,
    observe: Callable[[Step], None] = lambda _: None,
) -> Sweep:
    """Solve `problems`, one for each value. The limits in `options` are for each step."""
    started, interrupted, lost = time.perf_counter(), False, False
    steps: dict[int, Step] = {}
    try:
        for wave in _waves(len(values)):
            tasks = [
                Task(
                    problems[at], options, [] if first or _is_lost(steps[at - 1]) else [steps[at - 1].result]
                )
                for at, first in wave
            ]
            for (at, _), result in zip(wave, pool.imap(solve_step, tasks), strict=True):
                steps[at] = Step(values[at], problems[at], result)
                observe(steps[at])
        _compare_neighbours(steps, options)
    except KeyboardInterrupt:
        interrupted = True
    except Limit:
        lost = True
    done, seconds = [steps[at] for at in sorted(steps)], time.perf_counter() - started
    return Sweep(problems[0].name, problems[0].sense, vary, done, seconds, interrupted, lost)


def _waves(count: int) -> Iterator[list[tuple[int, bool]]]:
    """The steps that can run at once, and whether each is the first of its chain."""
    length = math.ceil(count / max(math.ceil(count / _LONGEST_CHAIN), 1 + (count >= 4)))
    for offset in range(length):
        yield [(at, offset == 0) for at in range(offset, count, length)]


def _is_lost(step: Step) -> bool:
    """Such a step has nothing to teach its neighbours, or to learn from them."""
    return step.result.status in ("unbounded", "failed")


def _compare_neighbours(steps: dict[int, Step], options: Options) -> None:
    """Follow each optimum into the steps beside it. Ending worse marks a jump, and better, a missed basin."""
    pending = [(at, at + side) for at in steps for side in (-1, 1) if at + side in steps]
    worse: dict[tuple[int, int], bool] = {}
    solved_again = set()
    while pending:
        source, at = pair = pending.pop()
        if _is_lost(steps[at]) or _is_lost(steps[source]):
            continue
        step, neighbour = steps[at], steps[source].result
        result, outcome = follow(step.problem, options, step.result, neighbour)
        worse[pair] = outcome == "worse"
        if outcome == "better" and pair not in solved_again:
            solved_again.add(pair)
            again = solve_step(Task(step.problem, options, [neighbour, result], result.evaluations))
            result = replace(again, seconds=again.seconds + result.seconds)
            pending += [each for each in worse if at in each and each not in pending]
        steps[at] = replace(step, result=result)
    for (source, at), jumped in worse.items():
        if jumped and not (_is_lost(steps[at]) or _is_lost(steps[source])):
            steps[max(source, at)] = replace(steps[max(source, at)], jump=True)

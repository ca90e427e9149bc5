"""How the optimum moves with a constant."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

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
    """The search at one value of each name.

    `jump` says that its optimum is in another basin than at the value before, of the last name.
    """

    values: tuple[float, ...]
    problem: Problem
    result: Result
    jump: bool = False

    @property
    def solved(self) -> bool:
        """Whether it has a best design to list. That of an unbounded step is only one along the way."""
        return bool(self.result.optima) and self.result.status != "unbounded"


@dataclass(frozen=True)
class Sweep:
    """`vary` names the constants, of which the last changes fastest.

    After Ctrl-C or the loss of every worker, `steps` holds the finished.
    """

    problem: str
    sense: Sense
    vary: tuple[str, ...]
    steps: list[Step]
    seconds: float
    interrupted: bool = False
    workers_lost: bool = False

    @property
    def evaluations(self) -> int:
        return sum(step.result.evaluations for step in self.steps)

    def place(self, step: Step, names: int | None = None) -> str:
        """Such as 'flow=10, depth=2', for all or the first few `names`."""
        pairs = zip(self.vary[:names], step.values, strict=False)
        return ", ".join(f"{name}={value:.10g}" for name, value in pairs)


def run_sweep(
    axes: Mapping[str, Sequence[float]],
    problems: Sequence[Problem],
    options: Options,
    pool: Pool,
    observe: Callable[[Step], None] = lambda _: None,
) -> Sweep:
    """Solve `problems`, one for each combination of values. The limits in `options` are for each step."""
    problems[0].need_one_objective("a sweep")
    started, interrupted, lost = time.perf_counter(), False, False
    steps: dict[int, Step] = {}
    values, shape = list(product(*axes.values())), [len(each) for each in axes.values()]
    try:
        for wave in _waves(len(values), shape[-1]):
            tasks = [
                Task(
                    problems[at], options, [] if first or _is_lost(steps[at - 1]) else [steps[at - 1].result]
                )
                for at, first in wave
            ]
            for (at, _), result in zip(wave, pool.imap(solve_step, tasks), strict=True):
                steps[at] = Step(values[at], problems[at], result)
                observe(steps[at])
        _compare_neighbours(steps, shape, options)
    except KeyboardInterrupt:
        interrupted = True
    except Limit:
        lost = True
    done, seconds = [steps[at] for at in sorted(steps)], time.perf_counter() - started
    return Sweep(problems[0].name, problems[0].sense, tuple(axes), done, seconds, interrupted, lost)


def _waves(total: int, line: int) -> Iterator[list[tuple[int, bool]]]:
    """The steps that can run at once, and whether each is the first of its chain.

    A chain stays within one `line` of steps, along which only the last name changes.
    """
    length = math.ceil(line / max(math.ceil(line / _LONGEST_CHAIN), 1 + (line == total >= 4)))
    for offset in range(length):
        yield [(at, offset == 0) for at in range(total) if at % line % length == offset]


def _neighbours(at: int, shape: Sequence[int]) -> Iterator[int]:
    for axis, size in enumerate(shape):
        stride = math.prod(shape[axis + 1 :])
        yield from (at + side * stride for side in (-1, 1) if 0 <= at // stride % size + side < size)


def _is_lost(step: Step) -> bool:
    """Such a step has nothing to teach its neighbours, or to learn from them."""
    return step.result.status in ("unbounded", "failed")


def _compare_neighbours(steps: dict[int, Step], shape: Sequence[int], options: Options) -> None:
    """Follow each optimum into the steps beside it. Ending worse marks a jump, and better, a missed basin."""
    pending = [(at, other) for at in steps for other in _neighbours(at, shape)]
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
        in_line = source // shape[-1] == at // shape[-1]
        if jumped and in_line and not (_is_lost(steps[at]) or _is_lost(steps[source])):
            steps[max(source, at)] = replace(steps[max(source, at)], jump=True)

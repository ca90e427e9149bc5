"""Run problems over several seeds, and judge each run by what its file expects."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from lspcli.evaluation import Problem
from lspcli.model.errors import ProblemError
from lspcli.model.options import Options, settle_options
from lspcli.model.problem import Expectation
from lspcli.model.stops import Limit
from lspcli.studies.solve import study
from lspcli.studies.verdict import Verdict, judge, shortfall
from lspcli.workers import Pool


@dataclass(frozen=True)
class Case:
    """One file of a bench: a problem and its expectation, or the `error` that kept it from loading."""

    file: str
    problem: Problem | None = None
    expectation: Expectation = field(default_factory=Expectation)
    error: str = ""

    @property
    def name(self) -> str:
        return self.problem.name if self.problem else os.path.basename(self.file)


@dataclass(frozen=True)
class Score:
    """A case and its finished runs."""

    case: Case
    runs: list[Verdict] = field(default_factory=list)

    @property
    def failures(self) -> list[str]:
        if self.case.error:
            return [self.case.error]
        return [f"seed {each.seed}: {each.failure}" for each in self.runs if each.failure]

    @property
    def passed(self) -> bool:
        return bool(self.runs) and not self.failures

    @property
    def seconds(self) -> float:
        return sum(each.seconds or 0.0 for each in self.runs)


@dataclass(frozen=True)
class Bench:
    scores: list[Score]
    interrupted: bool

    @property
    def passed(self) -> bool:
        return not self.interrupted and all(score.passed for score in self.scores)


BenchObserver = Callable[[Case, Verdict | None], None]
"""Called with `None` as a run begins, and with its verdict as it ends."""


def run_bench(
    cases: Sequence[Case],
    runs: int,
    flags: Mapping[str, Any],
    observe: BenchObserver = lambda *_: None,
    pool: Pool | None = None,
    required: str | None = None,
) -> Bench:
    """Run each case with `runs` consecutive seeds. Ctrl-C keeps the runs that had finished.

    A run that is less sure than the `required` assurance fails.
    """
    scores = [Score(case) for case in cases]
    tasks = []
    for score in scores:
        if problem := score.case.problem:
            options = settle_options(problem.solver, flags)
            seeds = range(options.seed, options.seed + runs)
            tasks += [(score, (problem, score.case.expectation, replace(options, seed=s))) for s in seeds]
    verdicts = (pool or Pool()).imap(_attempt, [task for _, task in tasks])
    try:
        for score, _ in tasks:
            observe(score.case, None)
            verdict = next(verdicts)
            failure = verdict.failure or shortfall(verdict.assurance, required)
            score.runs.append(replace(verdict, failure=failure))
            observe(score.case, score.runs[-1])
    except KeyboardInterrupt:
        return Bench(scores, interrupted=True)
    except Limit:
        for score, (_, _, options) in tasks[sum(len(score.runs) for score in scores) :]:
            score.runs.append(Verdict(options.seed, failure="every worker was lost, and none came back"))
    return Bench(scores, interrupted=False)


def _attempt(task: tuple[Problem, Expectation, Options]) -> Verdict:
    problem, expectation, options = task
    try:
        result = study(problem, options).result
    except ProblemError:
        raise
    except Exception as error:
        # One search that breaks must not cost the results of all the others.
        return Verdict(options.seed, failure=f"the search failed with {type(error).__name__}: {error}")
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return judge(problem, expectation, result, options.feasibility)

"""Several objectives: search for the best of each, and then for the front between them."""

import math
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from lspcli.evaluation import Problem, Tally, steady_arithmetic
from lspcli.graph import defined_with
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.result import Assurance, Diagnostic, Result
from lspcli.model.stops import Limit
from lspcli.solvers import Evaluator, Front, Level, Points, Traced, is_small, record_iteration, trace
from lspcli.studies.carry import promising
from lspcli.studies.describe import rows_of
from lspcli.studies.diagnostics import failure_notes
from lspcli.studies.front_result import costs_of, fresh_front, with_front
from lspcli.studies.prices import with_prices
from lspcli.studies.search import Checkpoint, Ending, Observer, beginning, search
from lspcli.verify import stopped_status
from lspcli.workers import Pool

# The share of each limit that the searches for the ends may use between them.
_ENDS_SHARE = 0.5
_CARRIED = 10
# The notes on the search for an end that bear on the whole front.
_PASSED_ON = ("unbounded", "maybe_unbounded", "runaway", "undefined_condition", "many_kinks")
# More than this share of the listed designs may not be left unrefined, if the front is to be confirmed.
_MOST_ROUGH = 0.05
# A range of this many times what an objective varies among most designs comes from a pole or an open bound.
_VAST = 1e7


class TradeOff:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        start: Checkpoint,
        observe: Observer | None,
        pool: Pool | None,
        keep: Callable[[Checkpoint], None] | None,
    ) -> None:
        if options.within is not None:
            problem.need_one_objective("--within")
        if options.method == "classic":
            problem.need_one_objective("--method classic")
        self._problem, self._options, self._pool, self._start = problem, options, pool, start
        self._observe, self._keep, self._began = observe, keep, time.perf_counter()
        problem.model.attach(None)
        self._failed_probes, self._failures = Counter(dict(problem.model.failures())), Counter[str]()
        self._ends: list[Ending] = []
        self._state = start.state

    def run(self) -> Ending:
        try:
            with steady_arithmetic():
                options = self._for_end(self._state.tally)
                first = search(
                    self._alone(0), options, self._start, self._observe, pool=self._pool, keep=self._keep
                )
                self._ends, self._state = [first], first.state.copy()
                return self._beyond_first_end()
        finally:
            self._problem.model.attach(None)

    def _count_failures(self) -> None:
        """Each search counts afresh, from those at loading."""
        self._failures += Counter(dict(self._problem.model.failures())) - self._failed_probes

    def _alone(self, at: int) -> Problem:
        """With one objective. Where another is undefined, there is no design."""
        problem = self._problem
        model, costs = problem.model, costs_of(problem)
        others = costs[:at] + costs[at + 1 :]
        doubtful = [
            node
            for node in others
            if node in model.black_box or not np.isfinite(model.compile([node])(model.survey)).all()
        ]
        cost = defined_with(model.formulation.graph, costs[at], doubtful)
        return replace(problem.restated(replace(model.formulation, cost=cost)), sense=problem.goals[at].sense)

    def _for_end(self, tally: Tally) -> Options:
        options, share = self._options, _ENDS_SHARE / len(self._problem.goals)
        evals, seconds = options.max_evals, options.max_time
        return replace(
            options,
            keep=None,
            max_optima=1,
            max_evals=evals and min(evals, tally.evaluations + max(1, int(evals * share))),
            max_time=seconds and seconds * share,
        )

    def _beyond_first_end(self) -> Ending:
        problem, options, ends, state = self._problem, self._options, self._ends, self._state
        front, traced, stopped = fresh_front(problem, options, state.tally), Traced(), ""
        try:
            self._search_ends(small=is_small(front.evaluator))
            deadline = front.evaluator.meter.deadline = self._began + (options.max_time or math.inf)
            if self._can_go_on():
                self._count_failures()
                problem.model.attach(self._pool, deadline)
                rng = np.random.default_rng([options.seed, 2])
                traced = trace(front, rng, self._known(), lambda: self._report(front))
                problem.model.confirm()
        except Limit as limit:
            stopped = limit.args[0]
        except KeyboardInterrupt:
            stopped = "interrupted"
        self._count_failures()
        cut_short = next((end.stopped for end in reversed(ends) if end.stopped), "")
        stopped = stopped or ("" if traced.exhaustive else cut_short)
        result = self._result(front, traced, stopped)
        if result.front:
            with suppress(Limit, KeyboardInterrupt):
                evaluator = Evaluator(problem.model, options, state.tally)
                none = np.empty((0, problem.space.size))
                result = with_prices(problem, evaluator, result, none, priced=result.status == "converged")
        result = replace(
            result,
            evaluations=state.tally.evaluations,
            undefined=state.tally.undefined,
            seconds=time.perf_counter() - self._began,
        )
        return ends[0]._replace(result=result, stopped=stopped)

    def _can_go_on(self) -> bool:
        last = self._ends[-1]
        hopeless = last.result.status == "infeasible" and not last.stopped and len(self._ends) == 1
        return not hopeless and last.result.status not in ("unbounded", "failed", "interrupted")

    def _search_ends(self, *, small: bool) -> None:
        problem, tally = self._problem, self._state.tally
        for at in range(1, 0 if small else len(problem.goals)):
            if not self._can_go_on() or tally.evaluations >= (self._options.max_evals or math.inf):
                return
            start, alone = beginning(problem, self._options), self._alone(at)
            start.state.tally = Tally(tally.evaluations, tally.undefined)
            # Where feasible designs are hard to find, the first search has done that work.
            alone = replace(alone, starts=np.concatenate([alone.starts, self._known()[:1]]))
            self._count_failures()
            self._ends.append(search(alone, self._for_end(tally), start, pool=self._pool))
            spent = self._ends[-1].state.tally
            tally.evaluations, tally.undefined = spent.evaluations, spent.undefined

    def _known(self) -> Floats:
        problem, results = self._problem, [end.result for end in self._ends]
        designs = [each.best for each in results] + [d for each in results for d in promising(each, _CARRIED)]
        whole = problem.starts[~np.isnan(problem.starts).any(axis=1)]
        return np.concatenate([rows_of(problem.space, designs), whole])

    def _report(self, front: Front) -> None:
        """A round of the front is a row of the history, with the front as its set."""
        state, shown = self._state, front.designs[front.chosen(front.designs, front.keep)]
        met = np.zeros(len(shown))
        state.points, state.cuboid = Points(shown.x, shown.costs[:, 0], met, met), None
        state.round, state.level = state.round + 1, Level(0.0, float(shown.costs[:, 0].max()))
        record = front.evaluator.record
        record_iteration(self._problem, state, 0.0, record.feasible / max(record.candidates, 1))
        if self._keep:
            self._keep(Checkpoint(replace(state, tally=copy(state.tally)), time.perf_counter() - self._began))
        if self._observe:
            self._observe(state.history[-1], state.snapshots[-1])

    def _result(self, front: Front, traced: Traced, stopped: str) -> Result:
        problem, state, results = self._problem, self._state, [end.result for end in self._ends]
        notes = [
            Diagnostic(note.code, f"For {goal.name}: {note.message}")
            for goal, each in zip(problem.goals, results, strict=False)
            for note in each.diagnostics
            if note.code in _PASSED_ON
        ]
        first = results[0]
        result = replace(
            first,
            history=[*first.history, *state.history[len(first.history) :]],
            iterations=len(state.history),
            _snapshots=state.snapshots,
            evidence=replace(first.evidence, exhaustive=traced.exhaustive),
        )
        if (last := results[-1]).status == "unbounded":
            best = replace(last.best, objective=first.best.objective)
            result = replace(last, sense=first.sense, best=best, proof=None, diagnostics=notes)
            return with_front(problem, front, result, None)
        if stopped:
            front.designs += front.rough
        bests = rows_of(problem.space, [each.best for each in results if stopped])
        result = with_front(problem, front, result, np.concatenate([bests, front.unfinished]))
        status = stopped_status(stopped) if stopped else "converged"
        notes += failure_notes((self._failed_probes + self._failures).items(), status)
        if not result.front:
            if not first.optima and stopped not in ("interrupted", "failed"):
                return replace(result, diagnostics=first.diagnostics)
            message = "No feasible design was found at which every objective is defined."
            status = status if stopped else "infeasible"
            notes += [Diagnostic("undefined", message)] * (not stopped)
            return replace(result, status=status, assurance="unconfirmed", diagnostics=notes)
        doubts = [] if traced.exhaustive else self._doubts(front, traced, stopped)
        sure: Assurance = "proved" if traced.exhaustive else "unconfirmed" if doubts else "repeated"
        return replace(result, status=status, assurance=sure, diagnostics=doubts + notes)

    def _doubts(self, front: Front, traced: Traced, stopped: str) -> list[Diagnostic]:
        """Why the front is not confirmed."""
        if stopped:
            more = f" Raise --{stopped.replace('_', '-')}." if stopped in ("max_evals", "max_time") else ""
            message = "The search was cut short, so the front may be uneven, and better designs may exist."
            return [Diagnostic("limit" if more else "front", message + more)]
        messages = [
            f"The best {goal.name} was not confirmed, so the front may go further at that end."
            for goal, end in zip(self._problem.goals, self._ends, strict=False)
            if end.result.assurance == "unconfirmed"
        ]
        messages += [
            f"At one end of the front, {goal.name} is vastly worse than at most designs, so the trade-off "
            "may have no end. Add a constraint that limits it, and the front will show the part that matters."
            for goal, vast in zip(self._problem.goals, front.scale > _VAST * front.variation, strict=True)
            if vast
        ]
        bests = front.costs_at(rows_of(self._problem.space, [end.result.best for end in self._ends]))
        messages += [
            f"Where {goal.name} is best, another objective is undefined, so the front only nears that end. "
            "Add a bound or a constraint that ends it."
            for goal, costs in zip(self._problem.goals, bests, strict=False)
            if not np.isfinite(costs).all()
        ]
        if not traced.settled:
            messages.append("The front was still improving when the search ended. Try another --seed.")
        if (rough := int((~front.designs.refined).sum())) > _MOST_ROUGH * len(front.designs):
            messages.append(
                f"{rough:,} of the designs could not be refined, so small steps may improve them."
            )
        return [Diagnostic("front", message) for message in messages]

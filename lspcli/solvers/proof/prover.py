"""SCIP's turns: it is given the best design to beat, and gives back designs and a bound."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lspcli.evaluation import Problem
from lspcli.graph import Statement, Unstatable, everything, implied, scip_statement
from lspcli.model.arrays import Floats
from lspcli.model.options import Options
from lspcli.model.stops import Limit
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.refine import refine, usual_effort
from lspcli.solvers.points import Points
from lspcli.solvers.proof import tuning
from lspcli.solvers.proof.asking import ask
from lspcli.solvers.proof.conflict import is_infeasible
from lspcli.solvers.proof.memory import Stride
from lspcli.solvers.state import State
from lspcli.verify import Bound, Judge, beats_bound, closes_gap
from lspcli.workers import Lost, Step, Task

# SCIP finds designs best at its usual tolerance. With one to beat it is given less, since what it gains by
# breaking rows would be as large as the gap that is to be closed.
_FEASIBLE = (1e-6, 1e-8)
# SCIP cannot tell objective values apart that are this close, which matters only beside a small one.
_BLUR = 1e-8
# SCIP is asked to close this share of the gap that is allowed, which leaves room for rounding.
_OF_GAP = 0.9
# The cost is scaled by its value, but by no less than this share of its size.
_LEAST_COST = 1e-3
# SCIP takes this for infinity, and stops branching long before it. A design at so many times its variable's
# scale may only be as far as SCIP could follow a cost that falls for ever.
_INFINITE, _FAR_OUT = 1e20, 1e6


class Prover:
    """All that it knows between turns is in the state, so that a resumed run takes the same ones."""

    def __init__(self, problem: Problem, options: Options, evaluator: Evaluator) -> None:
        # SCIP relaxes the model as written more tightly than one whose definitions are substituted.
        model = problem.written[0] if problem.written else problem.model
        self._restore: Callable[[Floats], Floats] = problem.written[1] if problem.written else np.asarray
        self._options, self._evaluator, self._stated = options, evaluator, model.formulation
        self._judge = Judge(model, options.feasibility)
        self._statements: dict[tuple[bytes, bytes], Statement] = {}

    def best(self, state: State) -> Points:
        """The best feasible design so far, if there is one."""
        feasibility, archive = self._evaluator.feasibility, state.archive
        known = (state.record.best + state.record.tolerable).feasible(feasibility)[:1]
        known = known[known.cost < archive.best - archive.tolerance]
        return known if len(known) else archive.optima()[:1]

    def is_closed(self, state: State) -> bool:
        best, bound = self.best(state), state.bound
        if self._evaluator.opaque:
            # The size of the cost would take calls of the user's code.
            return False
        if not bound or not len(best) or math.isinf(bound.cost):
            return bool(bound and math.isinf(bound.cost) and (bound.cost < 0 or not len(best)))
        return closes_gap(self._evaluator.judge, best.x[0], float(best.cost[0]), bound.cost)

    def check(self, state: State) -> None:
        """Drop SCIP's bound, and SCIP with it, if a feasible design beats that or lies beyond its reach."""
        best, bound, judge = self.best(state), state.bound, self._evaluator.judge
        if not (bound and bound.by == "scip" and len(best)):
            return
        if self._is_far_out(best.x):
            state.bound = state.proof.earlier
            _note(state, obstacle="the best design lies too far along an open bound for SCIP's arithmetic")
        elif beats_bound(judge, best.x[0], float(best.cost[0]), bound.cost) and judge(best.x).feasible[0]:
            state.bound = state.proof.earlier
            said = "that no design is feasible" if bound.cost == math.inf else "a bound"
            _note(
                state, obstacle=f"SCIP claimed {said}, which a feasible design shows to be wrong", failed=True
            )

    def _is_far_out(self, x: Floats) -> bool:
        space, design = self._stated.space, self._restore(x)[0]
        is_open = np.abs(np.where(design > 0, space.high, space.low)) >= _INFINITE
        return bool((is_open & (np.abs(design) > _FAR_OUT * np.maximum(space.scale, 1.0))).any())

    def usual_work(self, state: State) -> float:
        """All that SCIP may have done by now, given the search's own work."""
        share = tuning.SHARE_IF_GAINING if state.proof.gaining else tuning.SHARE_IF_STALLED
        agreed = len(state.archive.ties) and state.rounds_at_best() == len(state.round_bests)
        return tuning.BASE_WORK + (tuning.SHARE_IF_AGREED if agreed else share) * state.tally.work

    def is_worth(self, state: State, work: float) -> bool:
        """Whether to begin a turn that goes on to so much `work` in all."""
        form, done = self._stated.factorable, state.proof.work
        if form is None or form.calls or work == math.inf:
            return True
        terms = form.atoms - form.inputs - 1
        entries = len(form.outputs.values) + sum(len(layer.arguments.values) for layer in form.layers)
        setup = tuning.SETUP_PER_ATOM * terms + tuning.SETUP_PER_ENTRY * entries
        space = self._evaluator.space
        long = terms > max(tuning.FIT_TERMS, tuning.FIT_TERMS_PER_VARIABLE * form.inputs)
        if long and not space.discrete.any() and not self._stated.comparisons:
            return False
        return work - done >= max(tuning.SETUPS * setup, tuning.LEAST_TURN * done)

    def turn(self, state: State, work: float) -> Iterator[Points]:
        """Go on to so much `work` in all. After each step, gives SCIP's new designs, refined and feasible."""
        self.check(state)
        while state.proof.work < work and self._can_go_on(state):
            before = self.best(state).cost.min(initial=np.inf)
            try:
                found = self._step(state, work)
            except Unstatable as reason:
                _note(state, obstacle=f"the model cannot be given to SCIP, as {reason}")
                return
            except Lost as fault:
                _note(state, obstacle=f"SCIP failed, with {fault}", failed=True)
                return
            gained = bool((found.cost < before - 1e-6 * np.abs(found.cost)).any())
            if gained or self._gap(state) < tuning.GAINING * state.proof.last_gain[1]:
                _note(state, last_gain=(state.proof.work, self._gap(state)))
            yield found

    def _can_go_on(self, state: State) -> bool:
        memory = state.proof
        if self._options.prove == "off" or memory.obstacle or state.path is not None or self.is_closed(state):
            return False
        if not memory.finished or memory.closed_to != self._options.gap:
            return True
        centre, best = memory.strides[0].design, self.best(state)
        moved = len(best) and (centre is None or not np.allclose(centre, best.x[0], rtol=1e-3, atol=0.0))
        return bool(moved and not memory.doubt and memory.attempts < tuning.MOST_ATTEMPTS)

    def _gap(self, state: State) -> float:
        return float(self.best(state).cost.min(initial=np.inf)) - (
            state.bound.cost if state.bound else -math.inf
        )

    def _step(self, state: State, work: float) -> Points:
        memory, best = state.proof, self.best(state)
        light = len(best) > 0 and work < tuning.HEAVY_FROM
        if memory.finished or memory.closed_to != self._options.gap or (memory.light and not light):
            memory = replace(memory, strides=(), light=light, attempt_work=0.0, known=math.inf)
            memory = replace(memory, attempts=memory.attempts + 1, closed_to=self._options.gap)
        cost, left, done = float(best.cost.min(initial=np.inf)), work - memory.work, memory.attempt_work
        most = done + 1.5 * left + (0.0 if light else 1.0)
        stride = Stride(
            done + min(left, float(np.clip(done, *tuning.STEP_WORK))),
            most,
            best.x[0] if cost < memory.known else None,
        )
        strides = (*memory.strides, stride)
        centre = strides[0].design
        statement = self._statement(centre, centre)
        if statement.doubt and light:
            # Such a step could only give a bound.
            _note(state, work=work)
            return best[:0]
        steps = [
            Step(
                each.work,
                each.most_work,
                () if each.design is None else self._statement(centre, each.design).values,
            )
            for each in strides
        ]
        # Around a continuous optimum, ruling out the last trace of a gain takes most of the nodes.
        lead = _OF_GAP * self._options.gap * bool(self._stated.space.continuous.any())
        task = Task(statement.text, self._settings(exact=centre is not None), memory.light, lead)
        progress = ask(task, steps, self._evaluator.meter)

        found = self._refined(statement.designs(progress.solutions if progress.improved else []))
        state.proof = replace(
            memory,
            strides=strides,
            finished=progress.status == "finished",
            attempt_work=progress.work,
            work=memory.work + progress.work - done,
            known=min(cost, memory.known),
            doubt=statement.doubt or "SCIP takes the best design for infeasible" * progress.refused,
        )
        if progress.status not in ("paused", "finished", "late"):
            ran_out = progress.status == "memlimit"
            _note(
                state, obstacle="SCIP ran out of memory" if ran_out else "SCIP found no bound", failed=ran_out
            )
        elif not state.proof.doubt:
            self._take_bound(state, progress.bound, statement.factor)
        if progress.status == "late" and not self.is_closed(state):
            raise Limit("max_time")
        return found

    def _take_bound(self, state: State, scaled: float, factor: float) -> None:
        bound = (scaled - _BLUR * (abs(scaled) < 1)) / factor
        if bound <= (state.bound.cost if state.bound else -math.inf):
            return
        if bound == math.inf and not len(self.best(state)):
            closest = self._restore(np.vstack([state.record.best.x, self._evaluator.space.survey(1)]))[0]
            if not is_infeasible(self._judge, closest, self._evaluator.meter, state.proof.attempt_work):
                return
        if not (state.bound and state.bound.by == "scip"):
            _note(state, earlier=state.bound)
        state.bound = Bound(bound, "scip")
        self.check(state)

    def _refined(self, x: Floats) -> Points:
        evaluator = self._evaluator
        if not len(x):
            return Points.none(evaluator.space.size)
        x = np.clip(x, evaluator.space.least, evaluator.space.most)
        found = evaluator(x)
        if 0 < evaluator.space.continuous.sum() <= tuning.MOST_REFINED:
            found = refine(evaluator, x[:1], usual_effort(evaluator, 1e-2)).points + found
        return found.feasible(evaluator.feasibility)

    def _statement(self, centre: Floats | None, design: Floats | None) -> Statement:
        """Of the designs that are about as good as `centre` or better."""
        key = (b"" if centre is None else centre.tobytes(), b"" if design is None else design.tobytes())
        if key not in self._statements:
            wanted, level = everything(self._stated), math.inf
            centre, design = (None if x is None else self._restore(x[None])[0] for x in (centre, design))
            if centre is not None:
                cost, size = float(self._judge(centre[None]).cost[0]), self._judge.cost_size(centre)
                level = cost + _LEAST_COST * max(size, abs(cost))
                wanted = wanted._replace(cost_size=max(abs(cost), _LEAST_COST * size))
            if (found := implied(self._stated, level)) and not found.empty:
                wanted = wanted._replace(box=found.box, enclosure=found.enclosure)
            self._statements[key] = scip_statement(self._stated, wanted, centre, design)
        return self._statements[key]

    def _settings(self, *, exact: bool) -> dict[str, float]:
        few = self._stated.space.continuous.sum() <= tuning.FEW_CONTINUOUS
        return {
            # Splitting a few continuous ranges early tightens the relaxation for every discrete choice.
            "constraints/nonlinear/branching/mixfractional": 0.0 if few else 1e20,
            "numerics/feastol": _FEASIBLE[exact],
            "limits/gap": _OF_GAP * self._options.gap,
            "limits/absgap": _BLUR,
            "randomization/randomseedshift": self._options.seed % 2**30,
            # Multiplied out, the square of a long sum takes gigabytes, hides its convexity and loses digits.
            "expr/pow/expandmaxexponent": 1,
        }


def _note(state: State, **changes: Any) -> None:
    state.proof = replace(state.proof, **changes)

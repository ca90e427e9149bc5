"""Linear and mixed-integer linear models, which HiGHS solves and bounds."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.reductions import lifted
from lspcli.solvers.discrete.enumeration import is_small
from lspcli.solvers.exact.program import Highs, Program
from lspcli.solvers.exact.ties import Face, Rivals
from lspcli.solvers.exact.verdicts import closest, ray
from lspcli.solvers.local.repair import repair
from lspcli.solvers.optima.distinct import group
from lspcli.solvers.optima.ties import with_more_ties
from lspcli.solvers.points import Points, row_keys, unseen
from lspcli.solvers.solver import Solver
from lspcli.solvers.state import Archive, Level, State
from lspcli.verify import Bound

# Branching stops after this many nodes divided by the program's entries, but never before the least.
# A small model gets fewer, as the general search can take it over.
_NODE_ENTRIES, _SMALL_NODE_ENTRIES, _LEAST_NODES = 5_000_000, 500_000, 500
# Switches relax so weakly that, with more than this, the general search is far quicker on a small model.
_MOST_SWITCHES = 16
# The work that may go into listing ties, beyond as much as the optimum took; and the passes of local search.
_TIE_WORK, _TIE_PASSES = 2.0, 30
# The share by which costs are varied to reach other feasible corners, and how many of those are wanted.
_TILT, _TILTS = 0.2, 4
# HiGHS takes 1e20 for infinity.
_NO_BOUND = 1e19


class Linear(Solver):
    def applies(self) -> bool:
        if not self.problem.space.free.any() or is_small(self.evaluator):
            return False
        form = lifted(self.problem.model)
        if form is None or form.form.layers or (self.small and form.switches > _MOST_SWITCHES):
            return False
        return bool(np.isfinite(form.form.outputs.values).all())

    @cached_property
    def _program(self) -> Program:
        form = lifted(self.problem.model)
        assert form
        return Program(form, self.evaluator.meter)

    @cached_property
    def _face(self) -> Face:
        return Face(self._program)

    @property
    def _nodes(self) -> int:
        return max(
            _LEAST_NODES,
            (_SMALL_NODE_ENTRIES if self.small else _NODE_ENTRIES) // (1 + len(self._program.matrix.values)),
        )

    def run(self, state: State) -> None:
        program, began = self._program, state.tally.work
        branching = bool(program.whole.any())
        highs = program.highs() if branching else self._face.highs
        highs.limit(self._nodes, brief=self.small)
        status, point = highs.solve()
        if status == "unbounded" and self._ends_unbounded(state):
            return
        if status in ("infeasible", "unbounded"):
            self._refute(state, refuted=status == "infeasible")
            return
        if not branching:
            least = program.bound(highs.multipliers) if status == "optimal" else -math.inf
        else:
            least = highs.bound if program.trusted else -math.inf
        if abs(least) < _NO_BOUND:
            self.propose(state, Bound(program.offset + program.unit * least, "highs"))
        if point is None:
            return
        # What was found is put on record before the time is looked at.
        self.evaluator.last_look(program.designs(point[None]))
        if branching and (vertex := self._face.optimum(point)) is not None:
            point = vertex
        best = self._feasible(point)
        if len(best) and (not self.small or self.is_proved(state, best)):
            archive = self.archive_of(state, best)
            archive = self.with_ties(
                archive, self.passed(program.designs(self._face.corners(point, state.rng)))
            )
            if branching and status == "optimal":
                archive = self._with_rivals(state, archive, point, state.tally.work - began)
            self.finish(state, archive, lambda level: self._nearby(state, point, level))

    def _feasible(self, point: Floats) -> Points:
        x = self._program.designs(point[None])
        if len(found := self.passed(x)):
            return found
        return self.passed(repair(self.evaluator, x, self.evaluator.strict, 2).x)

    def _refute(self, state: State, *, refuted: bool) -> None:
        highs = Highs(self.evaluator.meter)
        highs.limit(_LEAST_NODES, brief=True)
        point, proved = closest(self._program, highs, self.evaluator.feasibility, refuted=refuted)
        if proved:
            state.bound = Bound(math.inf, "highs")
        if point is not None:
            points = self.evaluator(self._program.designs(point[None]))
            if proved:
                self.end(state, points, Level())

    def _ends_unbounded(self, state: State) -> bool:
        program = self._program
        highs = program.highs()
        highs.limit(self._nodes, brief=self.small)
        highs.set_cost(0 * program.cost)
        point, way = highs.solve().point, ray(program)
        if point is None or way is None or not len(found := self._feasible(point)):
            return False
        strides = np.array([0.0, 1e2, 1e4, 1e6, 1e8])[:, None] * (1 + np.abs(point).max())
        state.bound, state.path = Bound(-math.inf, "highs"), program.designs(point + strides * way)
        state.archive = Archive(found, np.zeros(1, dtype=np.intp), found[:0])
        self.end(state, found, Level(0.0, float(found.cost[0])))
        return True

    def _with_rivals(self, state: State, archive: Archive, point: Floats, work: float) -> Archive:
        """With the optima that have other whole numbers. Neighbours are cheaper to find than to ask for."""
        program, evaluator, space = self._program, self.evaluator, self.problem.space
        most, end = self.options.max_optima, state.tally.work + work + _TIE_WORK
        state.archive = archive
        rivals = Rivals(
            program, (archive.best + archive.tolerance - program.offset) / program.unit, self._nodes
        )
        rivals.exclude(point)
        while len(archive.optima()) < most and state.tally.work < end:
            if (other := rivals.another()) is None:
                break
            rivals.exclude(other)
            vertex, known = self._face.optimum(other), archive.ties.x
            archive = self._with_rival(archive, self._feasible(other if vertex is None else vertex))
            if self.small and not program.switched and len(archive.ties) > len(known):
                limits = _TIE_PASSES, end - state.tally.work
                known = archive.ties.x
                archive = with_more_ties(evaluator, state.rng, archive, known[:-1], most, limits, again=False)
                for x in archive.optima().x[
                    unseen(known[:, space.discrete], archive.optima().x[:, space.discrete])
                ]:
                    rivals.exclude(program.cells_of(x))
            state.archive = archive
        state.more_ties = not rivals.exhausted and len(archive.optima()) < most
        return archive

    def _with_rival(self, archive: Archive, found: Points) -> Archive:
        archive, known = self.with_ties(archive, found, archive.group.max() + 1), archive.group
        if not self._program.switched or len(archive.group) == len(known):
            return archive
        # Other branches of the kinks may hold the same optimum, or more of its ridge.
        keys = row_keys(archive.ties.x)
        if (keys[:-1] == keys[-1]).any():
            return replace(archive, ties=archive.ties[:-1], group=known)
        if self.small:
            return replace(archive, group=group(self.evaluator, archive.ties, known, archive.tolerance))
        return archive

    def _nearby(self, state: State, point: Floats, level: float) -> Floats:
        """Mixtures of the optimum with other feasible corners, which are feasible too."""
        program, rng = self._program, state.rng
        typical = np.abs(program.cost).mean() or 1.0
        tilts = (
            _TILT * typical * rng.standard_normal((_TILTS, len(point))) * 2.0 ** np.arange(_TILTS)[:, None]
        )
        # Towards an open bound the cost must not fall faster than before.
        tilts = np.where(
            np.isinf(program.box.high),
            np.abs(tilts),
            np.where(np.isinf(program.box.low), -np.abs(tilts), tilts),
        )
        tilts *= np.isfinite(program.box.low) | np.isfinite(program.box.high)
        corners = [each for tilt in tilts if (each := self._face.optimum(point, tilt=tilt)) is not None]
        moves = rng.dirichlet(np.full(1 + len(corners), 0.5), self.keep) @ (
            np.array([point, *corners]) - point
        )
        room = (level - state.archive.best) / program.unit * rng.random(self.keep)
        return program.designs(
            point + moves * (room / np.maximum(moves @ program.cost, room + 1e-300))[:, None]
        )

"""Trace a front: in rounds, look for designs that beat it and fill its gaps; then space it evenly."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.variables import Space
from lspcli.solvers.auto.hopping import perturbed
from lspcli.solvers.auto.sample import defined_sample, draw
from lspcli.solvers.discrete.enumeration import every_design, is_small
from lspcli.solvers.front import starts, tuning
from lspcli.solvers.front.designs import Designs, shortfalls
from lspcli.solvers.front.front import Front, Starts
from lspcli.solvers.front.linear import add_linear_designs
from lspcli.solvers.points import distances


class Traced(NamedTuple):
    """It is `settled` if its last rounds found nothing new, and `exhaustive` if it evaluated every design."""

    settled: bool = False
    exhaustive: bool = False


def trace(front: Front, rng: np.random.Generator, known: Floats, report: Callable[[], None]) -> Traced:
    """From the `known` designs. `report` is called after each round. A `Limit` leaves `front` sound."""
    evaluator = front.evaluator
    front.add(front.evaluate(known))
    if is_small(evaluator):
        for x in every_design(front.space):
            front.add(front.evaluate(x))
        return Traced(True, not evaluator.model.failures())
    search, began = _Search(front, rng), evaluator.tally.work
    sample = defined_sample(evaluator, rng, search.share(tuning.BROOD))
    front.measure_variation(sample.x)
    if not len(front.designs):
        front.add(front.feasible(sample))
    if not len(front.designs):
        return Traced()
    front.add(front.refine(starts.ends(front)))
    add_linear_designs(front, rng)
    quiet, wanted = 0, tuning.QUIET_ROUNDS[bool(front.space.discrete.any())]
    for number in range(tuning.MOST_ROUNDS):
        before = front.designs
        search.round()
        report()
        quiet = quiet + 1 if number and not search.has_gained(before) else 0
        if quiet >= wanted or (number and evaluator.tally.work - began > tuning.MOST_WORK):
            break
    search.finish()
    return Traced(quiet >= wanted)


def _recombined(space: Space, rng: np.random.Generator, parents: Floats, count: int) -> Floats:
    """Designs moved by part of the difference between two others, as in differential evolution."""
    own, plus, minus = space.encode(parents)[rng.integers(len(parents), size=(3, count))]
    moved = own + (plus - minus) * (rng.random(own.shape) < rng.random((count, 1)))
    x = space.decode(space.snap(moved))
    return x[(moved != own).any(axis=1)]


class _Search:
    def __init__(self, front: Front, rng: np.random.Generator) -> None:
        self._front, self._rng, self._space = front, rng, front.space
        evaluator = front.evaluator
        self._effort = tuning.CODE_EFFORT if evaluator.opaque else 1.0
        if front.smooth:
            self._effort *= min(1.0, tuning.FULL_EFFORT_UP_TO / self._space.continuous.sum())
        self._effort *= min(1.0, evaluator.meter.remaining / tuning.FULL_BUDGET) ** 0.5

    def share(self, usual: int) -> int:
        return max(2, int(usual * self._effort))

    def round(self) -> None:
        front, rng = self._front, self._rng
        promising = self._breed()
        if front.smooth:
            hops = perturbed(self._space, rng, rng.permutation(front.designs.x), self.share(tuning.HOPS))
            random = draw(self._space, rng, self.share(tuning.RANDOM_STARTS))
            anywhere = front.designs.costs[rng.integers(len(front.designs), size=len(random))]
            groups = [
                starts.gaps(front, rng, max(self.share(tuning.KEEP), front.keep // 2)),
                Starts.of(promising.x, promising.costs),
                starts.elsewhere(front, hops),
                Starts.of(random, anywhere, tuning.FAR_REACH),
                starts.ends(front),
            ]
            front.add(front.refine(*groups))
        else:
            front.add(front.rough)
        front.add(self._surround(front.keep))
        held = max(tuning.LEAST_HELD, tuning.HELD_PER_KEPT * front.keep)
        front.designs = front.designs[front.chosen(front.designs, held)]

    def _breed(self) -> Designs:
        """Evaluate changed copies of the best designs, over and over. Gives those that add most."""
        front, rng = self._front, self._rng
        front.rough = front.designs
        generations = tuning.GENERATIONS if front.smooth else tuning.DISCRETE_GENERATIONS
        count = self.share(generations)
        brood = int(max(2, min(self.share(tuning.BROOD), front.evaluator.spare / (2 * count))))
        for _ in range(count):
            parents = rng.permutation(front.rough.x)
            mixed = _recombined(self._space, rng, parents, brood // 2)
            front.evaluate(np.concatenate([perturbed(self._space, rng, parents, brood - len(mixed)), mixed]))
        gains = shortfalls(front.shares(front.designs.costs), front.shares(front.rough.costs)).min(axis=0)
        rows = np.argsort(-gains, kind="stable")[: self.share(tuning.PROMISING)]
        return front.rough[rows[gains[rows] > tuning.SAME]]

    def _surround(self, count: int) -> Designs:
        """Try the neighbours of `count` designs spread along the front, and refine any that are not yet."""
        front, designs = self._front, self._front.designs
        rows = front.chosen(designs, count)
        rough, rows = designs[rows[~designs.refined[rows]]], rows[~designs.surrounded[rows]]
        most = self.share(tuning.NEIGHBOURS if front.smooth else tuning.DISCRETE_NEIGHBOURS)
        most = int(min(most, tuning.NEIGHBOUR_ELEMENTS / self._space.size, front.evaluator.spare / 2))
        around = starts.neighbours(front, self._rng, designs[rows], most)
        found = front.refine(around, Starts.of(rough.x, rough.costs))
        designs.surrounded[rows] = True
        return found

    def has_gained(self, before: Designs) -> bool:
        """Whether some design now beats an old one noticeably, or stands where none stood near."""
        front = self._front
        old, new = front.shares(before.costs), front.shares(front.designs.costs)
        spacing = tuning.KEEP ** (-1 / (old.shape[1] - 1)) * 2
        beaten, reached = -shortfalls(new, old).min(), shortfalls(old, new).min(axis=0).max()
        return bool(beaten > tuning.NOTICEABLE or reached > (spacing if front.smooth else tuning.NOTICEABLE))

    def _close_breaks(self) -> None:
        """Those of a curve, or the holes in a surface, for as long as designs turn up within them."""
        front, dimensions = self._front, len(self._front.scale) - 1
        for _ in range(tuning.BREAK_PASSES):
            before = front.shares(front.designs.costs)
            found = front.refine(
                starts.breaks(front) if dimensions == 1 else starts.gaps(front, self._rng, front.keep, 0.0)
            )
            apart = distances(front.shares(found.costs), before).min(axis=1)
            front.add(found)
            if apart.max(initial=0.0) < (0.5 / front.keep ** (1 / dimensions)) ** 2:
                return

    def finish(self) -> None:
        front = self._front
        if front.smooth:
            self._close_breaks()
            front.add(front.refine(starts.even(front)))
        for _ in range(tuning.LAST_PASSES[not front.smooth]):
            found = self._surround(front.keep)
            # One that only lies between the others would change the choice, and bring new neighbours.
            beats = shortfalls(front.shares(found.costs), front.shares(front.designs.costs)) <= tuning.SAME
            before = front.designs.x
            front.add(found[beats.any(axis=1)])
            if np.array_equal(before, front.designs.x):
                break

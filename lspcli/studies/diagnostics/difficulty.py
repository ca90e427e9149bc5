"""What makes a problem hard to search: narrow fissures, and very little that is feasible."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lspcli.model.result import Diagnostic
from lspcli.solvers import Stage
from lspcli.studies.diagnostics.findings import Findings
from lspcli.studies.diagnostics.words import listed, number, percent, span
from lspcli.studies.search_space import searched

# In one basin the set gets shallower with every cut, and the level falls by less each time.
_SUDDEN = 5
_QUICKER = 1.5
_STEP = 0.02
# Shares of the way from the optimum up to a middling design of the first set.
_LEAD = 0.25
_RIM = 0.25
_PROBES = 8
_SMALL_SHARE = 0.01
_NARROW = 0.05
_LEAST_FEASIBLE = 10
_TIGHT = "Check that the constraints are meant to be so tight; if so, narrower bounds make the search surer."


def fissure(seen: Findings) -> Iterator[Diagnostic]:
    if not len(seen.optima) or not seen.problem.space.continuous.any():
        return
    stages = _descent(seen)
    if evidence := _sudden_drop(seen, stages) or _steep_walls(seen, stages):
        yield Diagnostic(
            "fissure",
            f"{evidence} Such a fissure is found partly by luck, and there may be others. "
            "Search again with another --seed and 50% more --keep.",
        )


def _descent(seen: Findings) -> tuple[Stage, ...]:
    """The classic way to the best design. Other levels, and penalised ones, jump for other reasons."""
    if not seen.classic:
        return ()
    clusters = (*seen.classic.finished, seen.classic.current)
    leader = min(clusters, key=lambda each: each.points.cost.min(initial=np.inf))
    return () if leader.relaxation.penalty else leader.stages


def _sudden_drop(seen: Findings, stages: tuple[Stage, ...]) -> str:
    for before, after in pairwise(stages):
        # A drop that is slight beside the objective is only the last digit being found.
        if after.depth > max(_SUDDEN * before.depth, 0.01 * abs(after.level)):
            best = number(seen.problem.objective(after.level - after.depth), 4)
            level = number(seen.problem.objective(before.level), 4)
            return f"The level was settling near {level} when a design at {best} suddenly turned up."
    return ""


def _steep_walls(seen: Findings, stages: tuple[Stage, ...]) -> str:
    """The optimum is far deeper than the other basins, and a small step leads well out of it."""
    space, best, snapshots = seen.problem.space, seen.optima.cost[0], seen.state.snapshots
    if seen.problem.model.opaque or not snapshots or not len(snapshots[0].cost):
        return ""
    # The default method's first set is already the better part of its sample.
    depth = np.quantile(snapshots[0].cost, 0.5 if seen.classic else 0.9) - best
    lead = seen.others.cost.min() - best if len(seen.others) else 0.0
    falls = np.array([before.level - after.level for before, after in pairwise(stages)])
    falls = falls[falls > 0]
    quickened = (falls > _QUICKER * np.minimum.accumulate(falls)).any()
    if depth <= 0 or not (lead >= _LEAD * depth or quickened):
        return ""
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_PROBES // 2, space.size))
    unit = space.encode(seen.x) + _STEP * np.concatenate([signs, -signs])
    around = seen.probe(np.where(space.continuous, space.decode(space.snap(unit)), seen.x))
    if around is None or not max(lead / 2, _RIM * depth) <= around.cost.min() - best < np.inf:
        return ""
    return (
        f"The optimum lies in a narrow pit: a step of {percent(_STEP)} of the bounds from it worsens the "
        f"objective to {number(seen.problem.objective(around.cost.min()), 4)}."
    )


def small_feasible_region(seen: Findings) -> Iterator[Diagnostic]:
    # With an equality the feasible region has no volume at all, as its author knows.
    if not len(seen.problem.rows) or seen.problem.model.equality.any():
        return
    if message := _few_feasible_draws(seen) if seen.classic else _narrow_extent(seen):
        yield Diagnostic("small_feasible_region", message)


def _few_feasible_draws(seen: Findings) -> str:
    assert seen.classic
    feasible, draws = seen.classic.first_feasible, seen.classic.first_draws
    if feasible + 1 > _SMALL_SHARE * draws or not len(seen.optima):
        return ""
    return (
        f"The feasible region is very small: {feasible or 'none'} of the first {draws:,} draws fell in it. "
        "Narrower bounds would make the search cheaper and surer."
    )


def _narrow_extent(seen: Findings) -> str:
    """Each round begins by pulling random designs into the feasible region, which outlines it."""
    space, state = seen.problem.space, seen.state
    if seen.status != "converged" or state.exhaustive or not state.history or state.memory is None:
        return ""
    # The search samples only within the bounds that the constraints imply.
    inner = searched(seen.problem, seen.options)[0].space
    sides = np.ptp(space.encode(np.array([inner.least, inner.most])), axis=0)
    if state.history[0].feasible_share * sides[inner.continuous & ~space.wide].prod() > 0.5:
        return ""
    firsts = np.unique([row.round for row in state.history], return_index=True)[1]
    if max(state.history[i].feasible_share for i in firsts) < _SMALL_SHARE / 3:
        return (
            "The feasible region is very small: hardly any random design was feasible, even when led towards "
            f"it. {_TIGHT}"
        )
    x = np.concatenate(
        [seen.optima.x, *(state.snapshots[i].x[state.snapshots[i].violation <= 1e-6] for i in firsts)]
    )
    sides = np.maximum(np.ptp(space.encode(x), axis=0)[space.continuous], 1e-6)
    if len(x) < _LEAST_FEASIBLE or not len(sides) or np.log(sides).mean() > np.log(_NARROW):
        return ""
    spans = listed(span(space, i, x[:, i]) for i in np.flatnonzero(space.continuous).tolist())
    return f"The feasible region is very small: random designs led into it all had {spans}. {_TIGHT}"

"""Compare the finished clusters: which are global optima, which are local, and which lie along a ridge."""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Mask
from lspcli.model.variables import Space
from lspcli.solvers.classic.memory import Cluster
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.optima.distinct import level_between
from lspcli.solvers.points import Points, distances, first_rows
from lspcli.solvers.state import Archive

_ROUNDING = 2e-14
# While the set's depth falls 40 times, a bowl narrows six times and even a quartic two and a half.
_RIDGE_FALL = 40
_RIDGE_NARROWING = 1.6
_RIDGE_SIDE = 0.02
_LISTED_OTHERS = 20


class Answer(NamedTuple):
    """A cluster's feasible designs, best first. `depth` is how closely it has resolved their value."""

    cluster: Cluster
    points: Points
    depth: float


class Verdict(NamedTuple):
    archive: Archive
    points: Points
    """The acceptance sets of the clusters that tie."""
    loose: Mask


def is_repeat(evaluator: Evaluator, cluster: Cluster, earlier: tuple[Cluster, ...]) -> tuple[bool, int]:
    """Whether no worse design parts `cluster` from the nearest earlier one, and which that is."""
    space, feasibility = evaluator.space, evaluator.feasibility
    mine = cluster.points.ranked(feasibility).x[:1]
    theirs = np.concatenate([each.points.ranked(feasibility).x[:1] for each in earlier])
    nearest = int(distances(space.encode(mine), space.encode(theirs)).argmin())
    if not space.continuous.any() or (mine[0] != theirs[nearest])[space.discrete].any():
        return False, nearest
    level = np.array([max(cluster.level, earlier[nearest].level)])
    return bool(level_between(evaluator, mine, theirs[[nearest]], level)[0]), nearest


def judge(evaluator: Evaluator, finished: tuple[Cluster, ...], most: int) -> Verdict | None:
    """`None` while no cluster holds a feasible design."""
    space = evaluator.space
    answers = _answers(evaluator, finished)
    if not answers:
        return None
    best = float(answers[0].points.cost[0])
    rounding = _ROUNDING * abs(best)
    ties = others = accepted = answers[0].points[:0]
    labels: list[int] = []
    loose, tolerance = np.zeros(space.size, dtype=bool), rounding
    for answer in answers:
        blur = rounding + (max(answer.depth, answers[0].depth) if space.continuous.any() else 0.0)
        tied = answer.points[answer.points.cost <= best + blur]
        if answer is not answers[0] and (answer.cluster.ending or not len(tied)):
            others += answer.points[: 0 if answer.cluster.ending else 1]
            continue
        tolerance, accepted = max(tolerance, blur), accepted + answer.points
        # Designs that differ in a discrete variable are distinct optima, if the cluster was solved.
        leaders = tied[first_rows(tied.x[:, space.discrete])][: 1 if answer.cluster.ending else None]
        moving = _loose(answer.cluster) & space.continuous
        loose |= moving
        for row in np.flatnonzero(~_listed(space, answer.cluster, leaders, ties)):
            alike = (tied.x == leaders.x[row])[:, space.discrete].all(axis=1)
            members = tied[alike] if moving.any() else leaders[[row]]
            ties += members
            labels += [labels[-1] + 1 if labels else 0] * len(members)
    group = np.array(labels, dtype=np.intp)
    archive = Archive(ties[group < most], group[group < most], others.unique()[:_LISTED_OTHERS], tolerance)
    return Verdict(archive, accepted.ranked(evaluator.feasibility), loose)


def _answers(evaluator: Evaluator, finished: tuple[Cluster, ...]) -> list[Answer]:
    feasibility, encode = evaluator.feasibility, evaluator.space.encode
    answers = []
    for cluster in finished:
        points = cluster.points.feasible(feasibility).ranked(feasibility).unique()
        if len(points):
            answers.append(Answer(cluster, points, cluster.stages[-1].depth))
    # The best design ever drawn may have come in a batch after the set was full.
    record = (
        (evaluator.record.best + evaluator.record.tolerable).feasible(feasibility).ranked(feasibility)[:1]
    )
    if answers and len(record) and record.cost[0] < min(each.points.cost[0] for each in answers):
        leaders = np.concatenate([each.points.x[:1] for each in answers])
        nearest = int(distances(encode(record.x), encode(leaders)).argmin())
        answers[nearest] = answers[nearest]._replace(points=record + answers[nearest].points)
    return sorted(answers, key=lambda each: each.points.cost[0])


def _listed(space: Space, cluster: Cluster, leaders: Points, ties: Points) -> Mask:
    """Which `leaders` repeat a tie from another cluster, whose cuboid has grown into this one's."""
    unit = space.encode(ties.x)
    inside = ((cluster.low <= unit) & (unit <= cluster.high))[:, space.continuous].all(axis=1)
    return (leaders.x[:, None] == ties.x[inside])[..., space.discrete].all(axis=2).any(axis=1)


def _loose(cluster: Cluster) -> Mask:
    """The variables in which the set stayed wide while its level closed in on the best value."""
    last = cluster.stages[-1]
    higher = [stage for stage in cluster.stages if stage.depth >= _RIDGE_FALL * last.depth]
    if not higher:
        return np.zeros(len(last.sides), dtype=bool)
    return (last.sides > _RIDGE_SIDE) & (last.sides * _RIDGE_NARROWING > higher[-1].sides)

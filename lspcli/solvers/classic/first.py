"""The first acceptance set, drawn over the whole bounds, and whether the constraints must be relaxed."""

import math

import numpy as np

from lspcli.evaluation import Problem
from lspcli.model.options import Options
from lspcli.model.stops import Limit
from lspcli.solvers.classic.draws import Draws
from lspcli.solvers.classic.memory import ClassicMemory, Cluster, Relaxation
from lspcli.solvers.classic.regions import Region
from lspcli.solvers.classic.relaxation import loosened, penalised
from lspcli.solvers.classic.rules import keep_after
from lspcli.solvers.classic.sampler import Sampler
from lspcli.solvers.state import State

# Relaxation is called for when the first fill costs more than this many draws for each design [5.2.6].
_PATIENCE = 20
_ANY_DEFINED = Relaxation(math.inf)


def first_cluster(
    problem: Problem, options: Options, sampler: Sampler, state: State, starts: Draws
) -> Cluster:
    memory = state.remembered(ClassicMemory)
    feasibility, keep = options.feasibility, keep_after(options, problem.space, 0)
    bounds = Region(memory.current.low, memory.current.high)

    sample = starts[:0]
    while len(sample) < _PATIENCE * keep and memory.first_feasible < keep:
        count = keep if options.relax == "on" else max(keep - memory.first_feasible, keep // 4)
        drawn = sampler.gather(state, bounds, _ANY_DEFINED, math.inf, count).points
        sample = sample.then(drawn)
        memory.first_draws, memory.first_feasible = len(sample), len(sample.feasible(feasibility))
        if len(drawn) < count:
            raise Limit("vanishing")
        if options.relax == "on":
            break

    relaxation = Relaxation()
    if (
        sampler.constrained
        and options.relax != "off"
        and (options.relax == "on" or memory.first_feasible < keep)
    ):
        relaxation = loosened(options, sample, keep)
    starts = starts[np.isfinite(starts.cost)]
    points = starts[starts.order(feasibility)[: keep // 2]].then(sample)
    points = points[points.shortfall(feasibility) <= relaxation.slack][:keep]
    points = points.then(
        sampler.gather(state, bounds, relaxation, math.inf, keep - len(points), 1 / _PATIENCE).points
    )
    if len(points) < keep:
        raise Limit("vanishing")
    memory.nf += keep * sampler.constrained
    return Cluster.whole(points, float(penalised(points, relaxation, feasibility).max()), relaxation)

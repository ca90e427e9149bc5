"""SciPy's differential evolution, vectorised, with its own handling of constraints and integers."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import NonlinearConstraint, OptimizeResult, differential_evolution

from benchmarks.peers.scaled import BAND, Answer, Scaled, finite
from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats


def prepare(problem: Problem, seed: int, cap: float, **settings: Any) -> Callable[[], Answer]:
    scaled = Scaled(problem, batched=True)
    equality = scaled.equality

    def search() -> Answer:
        deadline, counts = time.perf_counter() + cap, {scaled.cost: 0, scaled.excess: 0}
        population, polished = np.empty((0, scaled.size)), []

        def counted(function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
            def call(z: Floats) -> Floats:
                if time.perf_counter() > deadline:
                    raise TimeoutError
                counts[function] += z.size // scaled.size
                return finite(function(z) if z.ndim == 2 else function(z[:, None])[..., 0])

            return call

        def remember(intermediate_result: OptimizeResult) -> None:
            nonlocal population
            population = intermediate_result.population

        limits = np.where(equality, -BAND, -np.inf), np.where(equality, BAND, 0.0)
        with suppress(TimeoutError):
            result = differential_evolution(
                counted(scaled.cost),
                [(0, top) for top in scaled.top],
                constraints=NonlinearConstraint(counted(scaled.excess), *limits) if len(equality) else (),
                integrality=scaled.whole,
                vectorized=True,
                updating="deferred",
                callback=remember,
                rng=seed,
                **settings,
            )
            polished = [result.x]
        return Answer(scaled.designs([*polished, *population]), max(counts.values()))

    return search


def prepare_converged(problem: Problem, seed: int, cap: float) -> Callable[[], Answer]:
    return prepare(problem, seed, cap, tol=1e-7, maxiter=1_000_000)

"""Each part of `auto` that can be turned off, and what stands in for it then."""

import pkgutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from lspcli.solvers.auto import sample, tuning

BOXES = ("black box", "noisy black box")


class Part(NamedTuple):
    """`target` names a function of `lspcli.solvers`. `forms` are those of a problem on which it can act."""

    target: str
    stand_in: Callable[..., Any]
    forms: tuple[str, ...] = ("algebra", *BOXES)


def _nothing(*_: Any, **__: Any) -> None:
    return None


def _best_first(unit, visited, count):
    rows = np.arange(min(count, len(unit)))
    return rows, np.full(len(rows), tuning.RANDOM_REACH)


def _no_designs(evaluator, rng, archive, *_):
    return archive.ties[:0]


PARTS = {
    "level-set walk": Part("auto.method.Auto._most_cuts", lambda *_: 0, ("algebra", "ties", *BOXES)),
    "nearest-better starts": Part("auto.method.choose_starts", _best_first, ("algebra", "ties", *BOXES)),
    "sampling towards zero": Part("auto.sample._towards_zero", lambda space, rng, unit: unit),
    "sampling at one magnitude": Part("auto.sample._alike_in_size", lambda space, rng, x: x),
    "repair of the sample": Part("auto.sample.repair", lambda evaluator, x, *_: evaluator(x)),
    "screening": Part(
        "auto.sample._screened", lambda by, rng, count: sample.draw(by.space, rng, count), BOXES
    ),
    "noise estimate": Part("auto.method.measure_noise", _nothing, BOXES[1:]),
    "axis scan": Part("auto.improve.scan_axes", lambda by, rng, centre, *_, **__: (centre.x[:0], 1.0)),
    "basin hopping": Part("auto.improve.perturbed", lambda space, rng, elite, count: elite[:0]),
    "enumeration": Part("auto.method.is_small", lambda _: False),
    "nonlinear branch and bound": Part("auto.improve.branch", lambda evaluator, roots, *_: roots[:0]),
    "MILP search": Part("auto.improve.milp_search", lambda evaluator, near, start, *_: (start, start, False)),
    "neighbourhood descent": Part("discrete.neighbours.Neighbourhood.climb", lambda _, x, *__: (x, x)),
    "iterated local search": Part("auto.improve._Search.iterate_climbs", _nothing, ("ties", *BOXES)),
    "additive prediction": Part(
        "discrete.neighbours.Neighbourhood._predicted",
        lambda self, centre, pattern, where, by, count: self._several(pattern, where, by, 3, count),
        ("ties", *BOXES),
    ),
    "tabu search": Part("discrete.tabu.Tabu.applies", lambda _: False),
    "exact Hessian": Part("local.hessians.has_exact_hessian", lambda *_: False),
    "second-order correction": Part("local.line_search._second_order_corrections", lambda *_: 0.0),
    "merging of starts": Part("local.sqp._has_arrived", lambda *args: args[-1]),
    "recombination of ties": Part("optima.ties.recombined", _no_designs, ("ties",)),
    "neighbours of ties": Part("optima.ties.plateau", _no_designs, ("ties",)),
}


def turned_off(name: str) -> Any:
    return patch(f"lspcli.solvers.{PARTS[name].target}", PARTS[name].stand_in)


@contextmanager
def calls_noted() -> Iterator[set[str]]:
    """Gives the names of the parts that are called, and do not decline. No other can change a run."""
    called: set[str] = set()

    def noting(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def noted(*args: Any, **keywords: Any) -> Any:
            known = name in called
            called.add(name)
            if (result := function(*args, **keywords)) is False and not known:
                called.remove(name)
            return result

        return noted

    with ExitStack() as stack:
        for name, part in PARTS.items():
            target = f"lspcli.solvers.{part.target}"
            stack.enter_context(patch(target, noting(name, pkgutil.resolve_name(target))))
        yield called

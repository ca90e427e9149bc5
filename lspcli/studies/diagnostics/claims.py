"""What a status or a best design rests on, where that is less than it seems."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from lspcli.graph import TESTS, ancestry
from lspcli.model.result import Diagnostic
from lspcli.model.stops import Limit
from lspcli.reductions import smooth_form
from lspcli.studies.diagnostics.findings import Findings
from lspcli.studies.diagnostics.words import listed, number
from lspcli.studies.search_space import searched

# So many times its scale, a variable has not found an optimum but is on its way out.
_RUNAWAY = 1e9


def divergence(seen: Findings) -> Iterator[Diagnostic]:
    space, path, x = seen.problem.space, seen.state.path, seen.x
    open_side = np.isinf(np.where(x > 0, space.high, space.low))
    if path is None:
        away = np.flatnonzero(open_side & (np.abs(x) > _RUNAWAY * space.scale))
        if len(away) and len(seen.optima) and seen.claim.assurance != "proved":
            names = listed(f"{space.columns[i]} = {number(x[i], 3)}" for i in away)
            message = f"The best design is far out along an open bound, at {names}, so the objective may "
            yield Diagnostic(
                "runaway", message + "only approach its best value. Add the limit that is missing."
            )
        return
    start, end = path[0], path[-2]
    moves = np.abs(end - start) / np.maximum(np.abs(end) + np.abs(start), 1e-320)
    ways = []
    for i in np.flatnonzero(moves >= 0.1 * moves.max()):
        if moves[i] > 0.01 and abs(end[i]) > abs(start[i]):
            ways.append(f"{space.columns[i]} {'rises' if end[i] > 0 else 'falls'}")
        else:
            ways.append(f"{space.columns[i]} nears {number(end[i] * (moves[i] <= 0.01))}")
    fix = "Add the bound or the constraint that is missing, or check the objective's sign."
    if seen.status == "unbounded":
        yield Diagnostic("unbounded", f"The objective improves without end as {listed(ways)}. {fix}")
    else:
        message = f"The objective was still improving steadily as {listed(ways)}, and may have no best value."
        yield Diagnostic("maybe_unbounded", f"{message} {fix}")


def undefined_condition(seen: Findings) -> Iterator[Diagnostic]:
    model = seen.problem.model
    stated, graph = model.formulation, model.formulation.graph
    outputs = [stated.cost, *stated.excesses]
    tests = [node for node in ancestry(outputs) if node.op in TESTS]
    if not tests or not len(seen.optima):
        return
    x, rows = seen.optima.x, len(model.equality)
    with suppress(Limit):
        gaps = [graph.apply("+", *(graph.apply("abs", arg) for arg in test.args)) for test in tests]
        values = np.split(model.compile(gaps)(x), np.cumsum([gap.size for gap in gaps]), axis=1)
        for test, gap in ((t, g) for t, g, v in zip(tests, gaps, values, strict=False) if np.isnan(v).any()):
            # It matters only if the opposite answer would change the objective or a constraint.
            flipped = graph.apply("where", graph.apply("==", gap, gap), test, graph.apply("-", 1.0, test))
            both = model.compile([*outputs, *graph.substitute(outputs, {test: flipped})])(x)
            if not np.array_equal(both[:, : 1 + rows], both[:, 1 + rows :]):
                name = next(
                    (name for name, node in stated.named.items() if test in ancestry([node])), "the model"
                )
                name = name if " " in name else f"'{name}'"
                yield Diagnostic(
                    "undefined_condition",
                    f"The best design rests on a condition in {name} that compares an "
                    "undefined value, such as the logarithm of a negative number, and so counts as false. "
                    "If that is not meant, add a constraint that keeps the value defined.",
                )
                return


def left_unsmoothed(seen: Findings) -> Iterator[Diagnostic]:
    if seen.classic or seen.claim.assurance == "proved" or not seen.state.round_bests:
        return
    model = searched(seen.problem, seen.options)[0].model
    if model.space.continuous.any() and (left := smooth_form(model).extended.left):
        yield Diagnostic(
            "many_kinks",
            f"The model has {left:,} steps or kinks beyond those that are refined one by one, so the last "
            "digits of the best design may be rough. Another --seed will show how many of them hold.",
        )

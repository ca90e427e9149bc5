"""Read an `ode`."""

from collections.abc import Callable
from functools import partial

import numpy as np

from lspcli.analyses import Course, Ode
from lspcli.evaluation import CompiledRates
from lspcli.graph import Graph, Node, describe
from lspcli.language import Value, roll
from lspcli.model.arrays import Floats
from lspcli.model.labels import Set, number_label
from lspcli.readers.analyses.parts import Keys, required, single
from lspcli.readers.analyses.states import States
from lspcli.readers.entries import Entry
from lspcli.readers.limits import MAX_ODE_STATES, MAX_ODE_STEPS, MAX_ODE_TIMES
from lspcli.readers.scope import Scope

KEYS = ("time", "from", "at", "start", "let", "rates", "tolerance", "steps")
SYNONYMS = {"initial": "start", "times": "at", "rtol": "tolerance"}
_AT, _RATES = "at: [1, 2, 5, 10]", "rates: {A: -k * A}"
_TOLERANCE, _TIGHTEST, _LOOSEST = 1e-8, 1e-12, 1e-2
# Enough for some 1,000 swings of an oscillator.
_STEPS = 2000


def read_ode(scope: Scope, name: str, entry: Entry, times: dict[str, Set]) -> dict[str, Callable[[], Value]]:
    """If it is read at a list of fixed times, they are put in `times`, to label its outputs."""
    what, graph = f"ode '{name}'", scope.graph
    keys = entry.keyed(what, f"{{{_AT}, start: {{A: 1}}, {_RATES}}}", KEYS, SYNONYMS)
    states = States(scope, entry, keys, what, "rates", _RATES)
    start = graph.concat([value.node for value in states.start.values()])
    if start.size > MAX_ODE_STATES:
        message = f"{what} has {start.size:,} states, and the limit is {MAX_ODE_STATES}"
        raise keys["start"].error(message, "Use fewer, or solve it in your own code, as a 'python' analysis.")
    origin, at = _times(scope, entry, keys, what)

    clock, state = graph.input(np.ones(1, dtype=bool)), graph.input(np.ones(start.size, dtype=bool))
    time, pace, readings = _clock(graph, graph.take(clock, 0), origin, at)
    places = np.split(state.positions(), np.cumsum([each.node.size for each in states.start.values()])[:-1])
    where = {
        key: place.reshape(node.shape)
        for (key, node), place in zip(states.start.items(), places, strict=True)
    }
    names = {key: Value(graph.take(state, place), states.start[key].axes) for key, place in where.items()}
    if "time" in keys:
        keys["time"].word(f"'time' of {what}", "time: t")
        names[states.claim(keys["time"])] = Value(time)
    elif not (isinstance(known := scope.names.get("t"), Node | Value) and not known.shape):
        names.setdefault("t", Value(time))
    if at.constant and at.shape:
        title = str(keys["time"].text).strip() if "time" in keys else "t"
        times[name] = Set(title, tuple(map(number_label, at.detail.tolist())), numeric=True)
    found = states.apply(names)
    output = graph.concat([found[key].node for key in states.start])
    rates = CompiledRates(graph, clock, state, graph.apply("*", output, pace) if pace else output)

    course = Course(*rates.legs(readings.max()), _tolerance(scope, keys, what), _steps(scope, keys, what))
    ode = Ode(name, keys["rates"].location, rates, course, readings, exact=not rates.moving_jumps)
    args, size = [start, rates.parameters(graph)], (at.size * start.size,)
    if all(arg.constant for arg in args):
        ode.vet(*(arg.detail[:, None] for arg in args))
    result = graph.make("call", args, size, ode)
    table = result.positions().reshape(*at.shape, start.size)

    def own(key: str) -> Node:
        made, rows = len(graph), table.reshape(at.size, -1)
        each = (
            graph.substitute(
                [found[key].node], {clock: graph.constant([when]), state: graph.take(result, row)}
            )[0]
            for when, row in zip(np.clip(readings, course.begins[0], course.ends[-1]), rows, strict=True)
        )
        return graph.reshape(roll(graph, list(each), made), at.shape + found[key].shape)

    def series(key: str) -> Value:
        node = graph.take(result, table[..., where[key]]) if key in where else own(key)
        axes = found[key].axes
        return Value(node, (None,) * len(at.shape) + axes if axes else ())

    return {key: partial(series, key) for key in (*states.start, *states.lets)}


def _times(scope: Scope, entry: Entry, keys: Keys, what: str) -> tuple[Node, Node]:
    origin = single(scope, keys["from"], f"'from' of {what}") if "from" in keys else scope.graph.constant(0.0)
    written = required(keys, "at", entry, what, _AT)
    at = scope.value(written, f"'at' of {what}")
    if len(at.shape) > 1:
        raise written.error(f"'at' of {what} is {describe(at.shape)}", "Give one time, or a list of them.")
    if at.size > MAX_ODE_TIMES:
        message = f"{what} is read at {at.size:,} times, and the limit is {MAX_ODE_TIMES:,}"
        raise written.error(message, "Use fewer times.")
    if origin.constant and at.constant:
        if (least := at.detail.min()) < origin.detail:
            message = f"the time {least:g} is before {what} starts, at {origin.detail:g}"
            raise written.error(message, f"Start it earlier, with 'from: {least:g}'.")
        if at.detail.max() - origin.detail <= 1e-12 * abs(origin.detail):
            raise written.error(f"{what} is read only at its start", f"Add a later time, as in {_AT}")
    return origin, at


def _clock(graph: Graph, clock: Node, origin: Node, at: Node) -> tuple[Node, Node | None, Floats]:
    """The time, and how fast it runs by the clock; and the clock's readings at `at`. It starts at zero.

    Where the times depend on variables, the clock counts them, so that its own readings are constants.
    """
    if origin.constant and at.constant:
        return graph.apply("+", clock, origin), None, (at.detail - origin.detail).ravel()
    times, leg = graph.concat([origin, at]), graph.apply("floor", clock)
    before, after = (graph.take(times, np.arange(at.size) + shift) for shift in (0, 1))
    began, pace = (
        graph.make("lookup", [each, leg], ()) for each in (before, graph.apply("-", after, before))
    )
    time = graph.apply("+", began, graph.apply("*", pace, graph.apply("-", clock, leg)))
    return time, pace, np.arange(1, at.size + 1, dtype=np.float64)


def _tolerance(scope: Scope, keys: Keys, what: str) -> float:
    if "tolerance" not in keys:
        return _TOLERANCE
    if not _TIGHTEST <= (value := scope.number(keys["tolerance"], f"'tolerance' of {what}")) <= _LOOSEST:
        fix = f"Give a relative error from {_TIGHTEST:g} to {_LOOSEST:g}."
        raise keys["tolerance"].error(f"'tolerance' of {what} cannot be {value:g}", fix)
    return value


def _steps(scope: Scope, keys: Keys, what: str) -> int:
    return scope.count(keys["steps"], f"'steps' of {what}", MAX_ODE_STEPS) if "steps" in keys else _STEPS

"""A mixed-integer linear model of the problem around one design.

The model adds up the measured effect of each single change, is linear in the continuous variables, and
lets a change alter their slopes. That is exact for fees, either-or conditions and separable costs, and
elsewhere only a guess: whatever it proposes is refined and judged like any other design.
"""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Floats, Ints
from lspcli.reductions import smooth_form
from lspcli.solvers.discrete.linear_program import LinearProgram
from lspcli.solvers.discrete.tuning import GUESS_NODES, MOST_MOVES, MOST_PRODUCTS
from lspcli.solvers.evaluator import Evaluator
from lspcli.solvers.local.frame import HUGE, Frame
from lspcli.solvers.local.steps import Layout

_MOST_SLOPES = 3_000_000
_TANGENTS = np.array([0.05, 0.2, 0.5, 1.0, 2.0, 5.0])


class Moves(NamedTuple):
    """Single changes of a pattern, `where` and `by` how much, and how far each element can go either way."""

    where: Ints
    by: Floats
    low: Floats
    high: Floats


class Solutions(NamedTuple):
    """Designs, and the change of pattern that goes with each. If `unfinished`, more nodes might do better."""

    x: Floats
    changes: Floats
    unfinished: bool


def solve_linear_model(
    evaluator: Evaluator, inputs: Floats, moves: Moves, reach: float, must_gain: bool, nodes: int
) -> Solutions:
    """The first row of `inputs` is the design, and the others are that design after each of the `moves`."""
    space, form = evaluator.space, smooth_form(evaluator.model)
    nothing = Solutions(np.empty((0, space.size)), np.empty((0, len(moves.low))), False)
    shortest = np.sort(np.argsort(np.abs(moves.by), kind="stable")[:MOST_MOVES])
    inputs, moves = (
        inputs[np.append(0, 1 + shortest)],
        moves._replace(where=moves.where[shortest], by=moves.by[shortest]),
    )
    frame, layout = Frame.continuous(evaluator, form), Layout(form)
    out = frame(inputs)
    if not np.abs(out[0]).max() < HUGE:
        return nothing
    usable = np.abs(out).max(axis=1) < HUGE
    inputs, out = inputs[usable], out[usable]
    moves = moves._replace(where=moves.where[usable[1:]], by=moves.by[usable[1:]])

    place = frame.place(inputs)
    span = frame.extent(place[0])
    widest = np.where(frame.lifted, 3.0, reach)
    low = np.maximum((frame.place(frame.least) - place[0]) / span, -widest)
    high = np.minimum((frame.place(frame.most) - place[0]) / span, widest)
    slopes = np.zeros((1, out.shape[1], frame.size))
    if frame.size:
        affordable = out.size * frame.size <= _MOST_SLOPES and 20 * len(place) < evaluator.spare
        rows = slice(None if affordable else 1)
        slopes = frame.linearise(inputs[rows], frame.first_lengths(place[rows]))[0] * span

    program = LinearProgram()
    steps = program.add_columns(low, high)
    interactions = slopes[1:] - slopes[0]
    interactions[np.abs(interactions) <= 1e-5 * np.abs(slopes).max(axis=(0, 2), initial=0.0)[:, None]] = 0.0
    faithful = len(slopes) > 1 or not frame.size
    if interactions.any(axis=2).sum() > MOST_PRODUCTS:
        faithful = False
        interactions = interactions[:0]
    columns, effects, changes = _choices(program, moves, out[1:] - out[0], interactions.any(axis=(1, 2)))
    terms = [(steps, slopes[0]), (columns[columns >= 0], effects[columns >= 0].T)]
    terms.append(_products(program, steps, low, high, columns, interactions))
    linear = np.zeros((out.shape[1], program.size))
    for used, coefficients in terms:
        linear[:, used] = coefficients
    _state(program, layout, out[0], linear, must_gain)

    # Long branching pays only if the model is true, which one more point can refute.
    probe = 0.37 * np.where(high > -low, high, low)
    expected = slopes[0] @ probe
    missed = frame(frame.inputs(inputs[:1], (place[0] + probe * span)[None]))[0] - out[0] - expected
    true = faithful and bool((np.abs(missed) <= 1e-4 * (np.abs(slopes[0]) @ np.abs(probe))).all())
    solutions, work, finished = program.solve(
        nodes if true else min(nodes, GUESS_NODES), evaluator.meter.seconds_left()
    )
    evaluator.tally.work += work
    moved = place[0] + np.clip(solutions[:, steps], low, high) * span
    x = frame.inputs(inputs[:1].repeat(len(solutions), axis=0), moved)[:, : space.size]
    chosen = np.rint(solutions[:, columns[columns >= 0]]) @ changes[columns >= 0]
    return Solutions(np.clip(x, space.least, space.most), chosen, true and not finished)


def _choices(
    program: LinearProgram, moves: Moves, effects: Floats, interacting: np.ndarray
) -> tuple[Ints, Floats, Floats]:
    """A column for each move (-1 for none), with its effect on the outputs and on the pattern.

    An element whose effects are proportional gets one integer column; any other a binary for each move.
    """
    columns, effects = np.full(len(moves.by), -1), effects.copy()
    changes = np.zeros((len(moves.by), len(moves.low)))
    changes[np.arange(len(changes)), moves.where] = moves.by
    for element in np.unique(moves.where):
        rows = np.flatnonzero(moves.where == element)
        rates = effects[rows] / moves.by[rows, None]
        steady = len(rows) > 2 and np.allclose(rates, rates[0], rtol=1e-8, atol=0)
        if steady and not (len(interacting) and interacting[rows].any()):
            columns[rows[0]] = program.add_columns(moves.low[[element]], moves.high[[element]], whole=True)[0]
            effects[rows[0]], changes[rows[0], element] = rates[0], 1.0
        else:
            columns[rows] = program.add_columns(np.zeros(len(rows)), np.ones(len(rows)), whole=True)
            program.add_row(columns[rows], np.ones(len(rows)), -np.inf, 1.0)
    return columns, effects, changes


def _products(
    program: LinearProgram, steps: Ints, low: Floats, high: Floats, columns: Ints, interactions: Floats
) -> tuple[Ints, Floats]:
    """A column for each product of a move's binary and a linear function of the continuous steps."""
    made: dict[bytes, int] = {}
    pairs = np.argwhere(interactions.any(axis=2))
    effects = np.zeros((interactions.shape[1], len(pairs)))
    products: list[int] = []
    for move, output in pairs:
        interaction = interactions[move, output]
        size = interaction[np.abs(interaction).argmax()]
        interaction = interaction / size
        key = columns[move].tobytes() + (np.round(interaction, 5) + 0.0).tobytes()
        if key not in made:
            least, most = (
                np.minimum(interaction * low, interaction * high).sum(),
                np.maximum(interaction * low, interaction * high).sum(),
            )
            made[key] = len(products)
            products.append(program.add_columns(np.array([least]), np.array([most]))[0])
            pair = np.array([products[-1], columns[move]])
            program.add_row(pair, np.array([1.0, -most]), -np.inf, 0.0)
            program.add_row(pair, np.array([1.0, -least]), 0.0, np.inf)
            program.add_row(np.append(pair, steps), np.append([1.0, -least], -interaction), -np.inf, -least)
            program.add_row(np.append(pair, steps), np.append([1.0, -most], -interaction), -most, np.inf)
        effects[output, made[key]] += size
    return np.array(products, dtype=np.intp), effects[:, : len(products)]


def _state(program: LinearProgram, layout: Layout, out: Floats, linear: Floats, must_gain: bool) -> None:
    """State the constraints and the cost, given each output as `out` plus `linear` times the columns."""
    known = np.arange(linear.shape[1])
    for row, (value, slope) in enumerate(zip(out[layout.rows], linear[layout.rows], strict=True)):
        program.add_row(known, slope, -value if row < layout.equalities else -np.inf, -value)
    cost, constant = [linear[0]], 0.0
    for part, squared in ((layout.absolutes, False), (layout.squares, True)):
        values, slopes = out[part], linear[part]
        if len(values) > 100:
            cost[0] = cost[0] + (2 * values if squared else np.sign(values)) @ slopes
            continue
        for value, slope in zip(values, slopes, strict=True):
            # A convex term lies above its tangents. It is measured in `unit`, which keeps the rows tame.
            unit = max(abs(value), np.sqrt(np.mean(values**2)), 1e-3 * np.abs(slope).max(), 1e-100)
            both = np.append(known, program.add_columns(np.zeros(1), np.full(1, np.inf)))
            for at in np.concatenate([_TANGENTS, -_TANGENTS, [value / unit]]) if squared else (-1.0, 1.0):
                rate, base = (2 * at, at * at) if squared else (at, 0.0)
                program.add_row(
                    both, np.append(rate * slope / unit, -1.0), -np.inf, base - rate * value / unit
                )
            cost.append(np.array([unit**2 if squared else unit]))
            constant += value**2 if squared else abs(value)
    program.minimise(np.concatenate(cost), constant if must_gain else np.inf)

"""The Lagrange multipliers of a large model, from its exact sparse derivatives."""

import numpy as np

from lspcli.evaluation import Meter
from lspcli.graph import Derivatives, Projector, Sparse
from lspcli.model.arrays import Floats, Mask
from lspcli.reductions import Lifted

# A branch of a kink is taken if it is within this share of its terms. A zero counts as a little of its scale.
_TAKEN, _AT_ZERO = 1e-10, 1e-4
# The share of its terms by which a slope may be out of balance, and within which a price is zero.
_BALANCED, _NIL = 1e-6, 1e-10
# A price has no single value if random multipliers that change no balance move it by this much.
_UNDETERMINED, _PROBES = 1e-5, 2


def sparse_multipliers(
    lifted: Lifted, meter: Meter, x: Floats, active: Mask, held: Mask
) -> tuple[Floats, Floats] | None:
    """The multiplier of each row, and the slope that is left on each variable, with NaN where either has no
    single value. `None` if the `active` rows cannot balance the cost in the variables not `held` by a bound.

    A kink has a row for each branch, so that at the kink itself it can bear any load.
    """
    space, inputs = lifted.model.space, lifted.extend(x)
    added = np.ones(len(inputs) - space.size, dtype=bool)
    free = np.append(space.continuous, added)
    derivatives = Derivatives(lifted.form, free)
    meter.charge(1, derivatives.entries)
    values = derivatives.linearise(inputs[None]).jacobian[:, 0]
    whole = Sparse(*derivatives.pattern, values, (len(lifted.equality), derivatives.size))
    terms = whole.row_sums(np.abs(values) * (np.abs(inputs) + _AT_ZERO * lifted.scale)[free][whole.columns])
    binding = lifted.equality | (lifted.outputs(inputs) >= -_TAKEN * terms)
    binding[: 1 + len(active)] = np.append(False, active)

    length = np.where(np.append(space.log, ~added), inputs, lifted.scale)[free]
    whole = whole.scaled(np.ones(len(binding)), length)
    gradient, rows = whole[:1].dense()[0], whole[np.flatnonzero(binding)]
    norms = np.sqrt(rows.row_sums(rows.values**2))
    norms = np.where(norms > 0, norms, 1.0)
    rows, inner = rows.scaled(1 / norms, np.ones(len(length))), np.append(~held, added)[free]

    probes = np.random.default_rng(0).standard_normal((len(norms), _PROBES))
    aims = np.column_stack([-gradient, *map(rows.transposed.times, probes.T)])[inner]
    weights = Projector(rows.only_columns(inner))(aims, np.zeros((len(norms), 1 + _PROBES)))[1]
    loads, idle = weights[:, 0], probes - weights[:, 1:]
    pushes = gradient + rows.transposed.times(loads)
    sizes = np.abs(gradient) + rows.column_sums(np.abs(rows.values * loads[rows.rows]))
    least = _NIL * np.abs(gradient).max()
    if not (np.abs(pushes) <= _BALANCED * sizes + least)[inner].all():
        return None
    moved = np.abs([*map(rows.transposed.times, idle.T)]).max(axis=0)
    pushes = np.where(moved > _UNDETERMINED, np.nan, pushes * (np.abs(pushes) > _NIL * sizes + least))
    loads = np.where(np.abs(idle).max(axis=1) > _UNDETERMINED, np.nan, loads * (np.abs(loads) > least))
    if (loads < 0)[~lifted.equality[binding]].any():
        return None
    by_row, by_input = np.zeros(len(binding)), np.zeros(len(free))
    by_row[binding], by_input[free] = loads / norms, pushes / length
    return by_row[1 : 1 + len(active)], by_input[: space.size]

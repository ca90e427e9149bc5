"""How free each variable is at the optimum: without effect, moving along a ridge, or held by a bound."""

from collections.abc import Iterator

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.model.result import Diagnostic
from lspcli.studies.diagnostics.findings import Findings
from lspcli.studies.diagnostics.words import listed, span, value_of

_RIDGE_EXTENT = 1e-2
# A variable that moves by this share of the one that moves most is part of the ridge, whatever its bounds.
_FOLLOWING = 0.05
_IN_LINE = 0.8
# Uneven, so that neither a symmetry nor a period can match them all.
_SHIFTS = (0.382, 0.113, 0.571, 0.797, 0.941)
_MOST_PROBED = 200
_MOST_PROBED_WITH_CODE = 2
_ROUNDING = 1e-13


def freedom(seen: Findings) -> Iterator[Diagnostic]:
    if not len(seen.optima):
        return
    space = seen.problem.space
    ridges = _ridges(seen)
    moving = np.any([np.zeros(space.size, dtype=bool), *(mask for _, mask in ridges)], axis=0)
    idle = _without_effect(seen, moving)
    if idle.any():
        verb, it = ("has", "it") if idle.sum() == 1 else ("have", "each")
        yield Diagnostic(
            "no_effect",
            f"{listed(np.array(space.columns)[idle])} {verb} no effect at the best design: every value tried "
            f"gave the same objective, and was feasible. Fix {it} as you please, or check the model.",
        )
    if ridges := [(x, mask & ~idle) for x, mask in ridges if (mask & ~idle).any()]:
        yield Diagnostic("ridge", _ridge_message(seen, *max(ridges, key=lambda ridge: ridge[1].sum())))
    # Zero is nearly always a real limit.
    bounds = [each for each in bounds_reached(seen, ~idle & ~moving) if each[2] != "0"]
    if seen.status == "converged" and bounds:
        sides = [
            f"the {side} bound of {listed(names)}"
            for side in ("upper", "lower")
            if (names := _gathered([(name, value) for name, at, value in bounds if at == side]))
        ]
        yield Diagnostic(
            "on_bound",
            f"The best design is on {', and on '.join(sides)}. "
            "Where a bound is not a real limit, widening it may pay.",
        )


def _gathered(bounds: list[tuple[str, str]]) -> list[str]:
    """Each name with its bound, and the elements of one variable that share a bound together."""
    groups: dict[tuple[str, str], list[str]] = {}
    for name, value in bounds:
        groups.setdefault((name.partition("[")[0], value), []).append(name)
    return [
        f"{names[0] if len(names) == 1 else f'{len(names):,} elements of {stem}'} ({value})"
        for (stem, value), names in groups.items()
    ]


def _ridges(seen: Findings) -> list[tuple[Floats, Mask]]:
    """The designs of each optimum that has many, and the variables in which they differ."""
    archive, space = seen.state.archive, seen.problem.space
    if seen.optima.cost[0] != archive.best:
        return []
    ridges = []
    for name in np.flatnonzero(np.bincount(archive.group) > 1):
        x = archive.ties.x[archive.group == name]
        extent = np.ptp(space.encode(x), axis=0)
        moving = (extent > min(_RIDGE_EXTENT, _FOLLOWING * extent.max())) & (extent.max() > _RIDGE_EXTENT)
        ridges.append((x, moving & seen.classic.loose if seen.classic else moving))
    return ridges


def _ridge_message(seen: Findings, x: Floats, moving: Mask) -> str:
    space = seen.problem.space
    spans = listed(span(space, i, x[:, i]) for i in np.flatnonzero(moving).tolist())
    if moving.sum() == 1:
        return f"The optimum is not one design: it was found with {spans}. Choose within that range."
    how = "they trade off"
    unit = space.encode(x)[:, moving]
    r = float(np.asarray(np.corrcoef(unit.T))[0, 1])
    if moving.sum() == 2 and len(x) > 2 and abs(r) > _IN_LINE:
        how += ", one rising as the other falls" if r < 0 else ", rising together"
    return (
        f"The optimum is a ridge of equally good designs, found with {spans}: {how}. "
        "Pin one with --set, or add a constraint, to choose among them."
    )


def _without_effect(seen: Findings, moving: Mask) -> Mask:
    """The variables that can be moved across their range, one at a time, with no change."""
    space, opaque = seen.problem.space, seen.problem.model.opaque
    # Those that are known to move go first, and are the only ones worth the user's code.
    columns = np.flatnonzero(moving)
    if not opaque:
        columns = np.concatenate([columns, np.flatnonzero(space.free & ~moving)])
    columns = columns[: _MOST_PROBED_WITH_CODE if opaque else _MOST_PROBED]
    cost, unit = seen.optima.cost[0], space.encode(seen.x)
    same = max(_ROUNDING, 10 * seen.state.record.noise) * abs(cost) + 1e-9 * seen.state.archive.rise
    for shifts in (_SHIFTS[:1], _SHIFTS[1 : 3 if opaque else None]):
        moved = np.tile(columns, len(shifts))
        # A discrete variable moves by at least a cell.
        step = np.clip(
            np.repeat(shifts, len(columns)),
            space.cell_width[moved] * space.discrete[moved],
            1 - space.cell_width[moved] * space.discrete[moved],
        )
        chosen = moved[:, None] == np.arange(space.size)
        points = seen.probe(np.where(chosen, space.decode((unit + step[:, None]) % 1), seen.x))
        if points is None:
            return np.zeros(space.size, dtype=bool)
        unchanged = (np.abs(points.cost - cost) <= same) & (points.violation <= seen.options.feasibility)
        columns = columns[unchanged.reshape(len(shifts), -1).all(axis=0)]
    return np.isin(np.arange(space.size), columns)


def bounds_reached(seen: Findings, among: Mask) -> list[tuple[str, str, str]]:
    """The name, side and value of each bound that the best design sits on, with those of zero last."""
    space, x = seen.problem.space, seen.x
    # A choice of two, or from a table, has no bound that could be widened.
    ordered = np.repeat([v.kind != "catalogue" for v in space.variables], [v.size for v in space.variables])
    among = among & (space.continuous | (ordered & (space.count > 2)))
    blur = np.zeros(space.size)
    if seen.classic and len(seen.state.points):
        # It only closes in on a bound, so the bound must be within reach of a set that has become narrow.
        points = seen.state.points.x
        own = points[(np.abs(space.encode(points) - space.encode(x)) < 0.1).all(axis=1)]
        blur = np.abs(own - x).max(axis=0, initial=0.0) * space.continuous
    reached = []
    for side, bound in (("upper", space.high), ("lower", space.low)):
        near = np.abs(x - bound) <= blur + np.where(
            bound == 0, 1e-14 * space.span * ~space.log, 1e-10 * np.abs(bound)
        )
        near &= np.isfinite(bound)
        reached += [(bound[i] == 0, i, side, bound[i]) for i in np.flatnonzero(near & among).tolist()]
    return [(space.columns[i], side, value_of(space, i, value)) for _, i, side, value in sorted(reached)]

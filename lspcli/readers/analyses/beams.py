"""The statics of a frame's members under their own loads, as formulas that the graph can differentiate.

Seen with a member's first node on the left, its moment is positive if it sags, its shear is the moment's
slope, and its axial force is positive in tension.
"""

from typing import NamedTuple

import numpy as np

from lspcli.model.arrays import Mask
from lspcli.readers.analyses.formula import Formula, joined, stacked
from lspcli.readers.analyses.frame_loads import Loads


class EndForces(NamedTuple):
    """Each is (cases, members, 2)."""

    axial: Formula
    shear: Formula
    moment: Formula


def held_ends(loads: Loads, length: Formula, hinged: Mask) -> EndForces:
    """The fixed-end forces: those that the members' own loads cause while no node moves."""
    before, after = loads.at, -loads.at + 1.0

    def shared(spread: Formula, points: Formula) -> Formula:
        half = spread * length / 2.0
        return stacked(half + (points * after).reduce("sum"), -half - (points * before).reduce("sum"))

    lever = loads.point_across * before * after
    clamped = stacked((lever * after).reduce("sum"), (lever * before).reduce("sum"))
    clamped = (clamped + (loads.across * length / 12.0)[..., None]) * length[:, None]
    # Releasing one end carries half of its moment over to the other.
    moment = (clamped + clamped[..., ::-1] * (hinged[:, ::-1] / 2)) * (1.0 - hinged)
    shear = slope(moment, length) - shared(loads.across, loads.point_across)
    return EndForces(shared(loads.along, loads.point_along), shear, moment)


def slope(moment: Formula, length: Formula) -> Formula:
    """The shear (cases, members, 1) that end moments cause."""
    return ((moment[..., 1] - moment[..., 0]) / length)[..., None]


def greatest(loads: Loads, length: Formula, ends: EndForces, core: Formula | None = None) -> Formula:
    """The greatest |moment| + `core` |axial force| along each member.

    Between point loads this is the greatest of a few parabolas, so it lies at an end, under a point load
    or at a vertex. A vertex that falls outside its own stretch is just one more place that is tried.
    """
    axial, shear, moment = (each[..., :1] for each in ends)
    span, along, across = length[:, None], loads.along[..., None], loads.across[..., None]
    pointed = not (loads.point_along.zero and loads.point_across.zero)

    def passed(points: Formula, places: Formula, test: str = "<=") -> Formula:
        return (loads.at[..., None, :].apply(test, places[..., None]) * points[..., None, :]).reduce("sum")

    def size(moments: Formula, forces: Formula) -> Formula:
        return abs(moments) if core is None else abs(moments) + abs(forces) * core[:, None]

    def at(places: Formula, test: str = "<=") -> Formula:
        x = places * span
        moments, forces = moment + (shear + across * x / 2.0) * x, axial - along * x
        if pointed:
            levers = (places[..., None] - loads.at[..., None, :]).apply("maximum", 0.0)
            moments += (levers * loads.point_across[..., None, :]).reduce("sum") * span
            forces -= passed(loads.point_along, places, test)
        return size(moments, forces)

    tried = [size(ends.moment, ends.axial)]
    if pointed:
        tried += [at(loads.at)] if core is None else [at(loads.at), at(loads.at, "<")]
    if not across.zero:
        shears = joined([shear, shear + passed(loads.point_across, loads.at)]) if pointed else shear
        if core is not None and not along.zero:
            shears = joined([shears + along * core[:, None] * sign for sign in (-1.0, 1.0)])
        total = across * span
        vertices = -shears / abs(total).apply("where", total, np.ones(1))
        tried.append(at(vertices.apply("maximum", 0.0).apply("minimum", 1.0)))
    return joined(tried).reduce("max")

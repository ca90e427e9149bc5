"""The statics of a frame's members under their own loads.

Seen with a member's first node on the left, its moment is positive if it sags, its shear is the moment's
slope, and its axial force is positive in tension.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from lspcli.analyses import Peaks
from lspcli.model.arrays import Mask
from lspcli.readers.analyses.formula import Formula, Operand, stacked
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
    moment = (clamped + clamped[..., ::-1] * np.where(hinged[:, ::-1], 0.5, 0.0)) * np.where(hinged, 0.0, 1.0)
    shear = slope(moment, length) - shared(loads.across, loads.point_across)
    return EndForces(shared(loads.along, loads.point_along), shear, moment)


def slope(moment: Formula, length: Formula) -> Formula:
    """The shear (cases, members, 1) that end moments cause."""
    return ((moment[..., 1] - moment[..., 0]) / length)[..., None]


def peaks(analysis: Peaks, loads: Loads, length: Formula, ends: EndForces, *weights: Operand) -> Formula:
    """What `Peaks` gives (cases, members, 4), with the moment and the axial force times their `weights`."""
    graph, (axial, shear, moment) = length.graph, (each[..., 0] for each in ends)
    by_moment, by_force = (
        Formula(graph, graph.constant(np.ones(length.node.shape))) * each for each in weights
    )
    lever = length * by_moment
    bent = (moment * by_moment, shear * lever, loads.across * lever * length / 2.0)
    curves = stacked(*bent, axial * by_force, -loads.along * length * by_force)
    points = stacked(loads.point_across * lever[:, None], -loads.point_along * by_force[:, None], loads.at)
    beams = moment.node.size
    args = [curves.reshape(beams, 5).node, points.reshape(beams, -1, 3).node]
    return Formula(graph, graph.make("call", args, (4 * beams,), analysis)).reshape(*moment.node.shape, 4)


def greatest(found: Formula) -> Formula:
    """Of `peaks`. Written pair by pair, so that a limit on it becomes a constraint on each."""
    return reduce(lambda most, at: most.apply("maximum", found[..., at]), (1, 2, 3), found[..., 0])

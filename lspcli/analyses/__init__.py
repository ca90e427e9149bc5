"""Trusses, frames, pipe networks and the user's own code, as functions of batches."""

from lspcli.analyses.analysis import Analysis
from lspcli.analyses.code import Code, Input
from lspcli.analyses.epanet import SMOOTH, Epanet, EpanetError, Study
from lspcli.analyses.friction import DarcyWeisbach, Friction, HazenWilliams
from lspcli.analyses.loops import find_loops, supplied
from lspcli.analyses.ode import Ode
from lspcli.analyses.peaks import Peaks
from lspcli.analyses.pipes import Network
from lspcli.analyses.simulator import PROBES, STOPPED_ANSWERING, Simulator, probes_limited
from lspcli.analyses.stepping import Course
from lspcli.analyses.structures import AXES, Frame, Truss

__all__ = [
    "AXES",
    "PROBES",
    "SMOOTH",
    "STOPPED_ANSWERING",
    "Analysis",
    "Code",
    "Course",
    "DarcyWeisbach",
    "Epanet",
    "EpanetError",
    "Frame",
    "Friction",
    "HazenWilliams",
    "Input",
    "Network",
    "Ode",
    "Peaks",
    "Simulator",
    "Study",
    "Truss",
    "find_loops",
    "probes_limited",
    "supplied",
]

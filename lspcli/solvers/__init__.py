"""Propose designs and bounds. Whether they hold is for `verify` to say."""

from lspcli.solvers.auto.archive import admit, note_others
from lspcli.solvers.auto.census import census, is_small
from lspcli.solvers.auto.noise import measure_noise
from lspcli.solvers.auto.patterns import Patterns
from lspcli.solvers.auto.sample import draw, with_gaps_filled
from lspcli.solvers.auto.scouts import choose_scouts
from lspcli.solvers.classic.memory import Memory, Stage
from lspcli.solvers.classic.relaxation import penalised
from lspcli.solvers.local.frame import Frame
from lspcli.solvers.local.refine import in_pieces, refine, usual_effort
from lspcli.solvers.local.repair import repair
from lspcli.solvers.local.sqp import blank
from lspcli.solvers.local.steps import Layout
from lspcli.solvers.loop import iterate
from lspcli.solvers.methods import choose_method
from lspcli.solvers.state import State

__all__ = [
    "Frame",
    "Layout",
    "Memory",
    "Patterns",
    "Stage",
    "State",
    "admit",
    "blank",
    "census",
    "choose_method",
    "choose_scouts",
    "draw",
    "in_pieces",
    "is_small",
    "iterate",
    "measure_noise",
    "note_others",
    "penalised",
    "refine",
    "repair",
    "usual_effort",
    "with_gaps_filled",
]

"""Propose designs and bounds. Whether they hold is for `verify` to say."""

from lspcli.solvers.auto.noise import measure_noise
from lspcli.solvers.auto.sample import draw, with_gaps_filled
from lspcli.solvers.auto.starts import choose_starts
from lspcli.solvers.classic.memory import ClassicMemory, Stage
from lspcli.solvers.classic.relaxation import penalised
from lspcli.solvers.discrete.enumeration import enumerate_all, is_small
from lspcli.solvers.discrete.neighbours import Neighbourhood
from lspcli.solvers.evaluator import Evaluator, Record
from lspcli.solvers.front.designs import undominated
from lspcli.solvers.front.front import Front
from lspcli.solvers.front.search import Traced, trace
from lspcli.solvers.front.tuning import KEEP as FRONT_SIZE
from lspcli.solvers.last_design import salvage
from lspcli.solvers.local.frame import Frame
from lspcli.solvers.local.refine import in_pieces, refine, usual_effort
from lspcli.solvers.local.repair import repair
from lspcli.solvers.local.sqp import Outcome
from lspcli.solvers.loop import record_iteration
from lspcli.solvers.methods import run_solvers
from lspcli.solvers.optima.archive import admit
from lspcli.solvers.optima.local_optima import note_others
from lspcli.solvers.points import Points, distances, first_rows, row_keys, unseen
from lspcli.solvers.proof.conflict import find_conflict
from lspcli.solvers.solver import SMALL
from lspcli.solvers.state import Archive, Level, State

__all__ = [
    "FRONT_SIZE",
    "SMALL",
    "Archive",
    "ClassicMemory",
    "Evaluator",
    "Frame",
    "Front",
    "Level",
    "Neighbourhood",
    "Outcome",
    "Points",
    "Record",
    "Stage",
    "State",
    "Traced",
    "admit",
    "choose_starts",
    "distances",
    "draw",
    "enumerate_all",
    "find_conflict",
    "first_rows",
    "in_pieces",
    "is_small",
    "measure_noise",
    "note_others",
    "penalised",
    "record_iteration",
    "refine",
    "repair",
    "row_keys",
    "run_solvers",
    "salvage",
    "trace",
    "undominated",
    "unseen",
    "usual_effort",
    "with_gaps_filled",
]

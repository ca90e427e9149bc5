"""Rewritings of a problem, each with a way back to the designs of the one that it was given."""

from lspcli.reductions.elimination import eliminate_variables
from lspcli.reductions.levels import levels_form
from lspcli.reductions.lifting import Lifted, lifted
from lspcli.reductions.presolve import presolved
from lspcli.reductions.pushing import pushing_form
from lspcli.reductions.reduction import chained
from lspcli.reductions.smooth import SmoothForm, smooth_form
from lspcli.reductions.tightening import boxed

__all__ = [
    "Lifted",
    "SmoothForm",
    "boxed",
    "eliminate_variables",
    "levels_form",
    "lifted",
    "presolved",
    "pushing_form",
    "smooth_form",
]
__all__ = ["SmoothForm", "boxed", "eliminate_variables", "presolved", "pushing_form", "smooth_form"]
__all__ = ["SmoothForm", "boxed", "chained", "eliminate_variables", "presolve", "pushing_form", "smooth_form"]

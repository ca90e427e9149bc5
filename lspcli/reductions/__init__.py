"""Rewritings of a problem, each with a way back to the designs of the one that it was given."""

from lspcli.reductions.smooth import SmoothForm

__all__ = ["SmoothForm"]

"""AMPL's `.nl` format, as D. M. Gay describes it in "Writing .nl Files" (2005)."""

from lspcli.readers.nl.header import is_nl
from lspcli.readers.nl.model import NlModel, read_nl

__all__ = ["NlModel", "is_nl", "read_nl"]

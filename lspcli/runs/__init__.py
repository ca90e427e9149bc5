"""Saved runs: plain data to the bytes of one file, and back."""

from lspcli.runs.file import from_file, to_bytes
from lspcli.runs.packing import Misfit, pack, unpack
from lspcli.runs.run import Origin, Outline, PackedState, SavedRun

__all__ = [
    "Misfit",
    "Origin",
    "Outline",
    "PackedState",
    "SavedRun",
    "from_file",
    "pack",
    "to_bytes",
    "unpack",
]

"""YAML and CSV to a `Problem`, with located errors."""

from lspcli.readers.loader import Document, load, read, reread
from lspcli.readers.schema import problem_schema

__all__ = ["Document", "load", "problem_schema", "read", "reread"]

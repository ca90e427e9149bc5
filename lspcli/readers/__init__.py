"""YAML, tables and `.nl` files to a `Problem`, with located errors."""

from lspcli.readers.loader import Document, load, read, reread
from lspcli.readers.nl import NlModel
from lspcli.readers.schema import problem_schema

__all__ = ["Document", "NlModel", "load", "problem_schema", "read", "reread"]

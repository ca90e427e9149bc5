"""The text of an expression to nodes of the graph."""

from lspcli.language.builder import NUMBERS, Binding, Builder, Record
from lspcli.language.loops import roll
from lspcli.language.syntax import (
    KEYWORDS,
    MAX_NAME,
    NAME,
    NUMBER_FIX,
    ExpressionError,
    Tree,
    UnknownName,
    check_list,
    parse,
)

__all__ = [
    "KEYWORDS",
    "MAX_NAME",
    "NAME",
    "NUMBERS",
    "NUMBER_FIX",
    "Binding",
    "Builder",
    "ExpressionError",
    "Record",
    "Tree",
    "UnknownName",
    "check_list",
    "parse",
    "roll",
]

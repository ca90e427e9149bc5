"""The text of an expression to nodes of the graph."""

from lspcli.language.builder import NUMBERS, Builder
from lspcli.language.calls import check_definition
from lspcli.language.rolling import roll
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
from lspcli.language.values import Binding, Definition, Record, Value

__all__ = [
    "KEYWORDS",
    "MAX_NAME",
    "NAME",
    "NUMBERS",
    "NUMBER_FIX",
    "Binding",
    "Builder",
    "Definition",
    "ExpressionError",
    "Record",
    "Tree",
    "UnknownName",
    "Value",
    "check_definition",
    "check_list",
    "parse",
    "roll",
]

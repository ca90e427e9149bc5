"""The expression graph: nodes, the table of operations, and the passes over them."""

from lspcli.graph.nodes import (
    MAX_AXES,
    Graph,
    GraphError,
    Node,
    Visit,
    ancestry,
    check_size,
    describe,
    recurse,
)
from lspcli.graph.operations import ELEMENTWISE, REDUCTIONS, TESTS, Function, implement

__all__ = [
    "ELEMENTWISE",
    "MAX_AXES",
    "REDUCTIONS",
    "TESTS",
    "Function",
    "Graph",
    "GraphError",
    "Node",
    "Visit",
    "ancestry",
    "check_size",
    "describe",
    "implement",
    "recurse",
]

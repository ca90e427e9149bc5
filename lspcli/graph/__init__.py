"""The expression graph: nodes, the table of operations, and the passes over them."""

from lspcli.graph.arrays import REDUCTIONS, implement
from lspcli.graph.bounds import implied, with_scales
from lspcli.graph.dependencies import Incidence, incidence, members
from lspcli.graph.derivatives import Derivatives, Linearisation
from lspcli.graph.factorable import Call, Factorable, factorise
from lspcli.graph.formulation import Comparison, Formulation
from lspcli.graph.hessian import Hessian
from lspcli.graph.interval_rules import Interval
from lspcli.graph.intervals import enclose
from lspcli.graph.nodes import (
    MAX_AXES,
    Graph,
    GraphError,
    Node,
    Visit,
    ancestry,
    check_axes,
    check_size,
    describe,
    recurse,
)
from lspcli.graph.operations import OPERATIONS, TESTS, Function, Operation, operation
from lspcli.graph.terms import dependence, term_sizes

__all__ = [
    "MAX_AXES",
    "OPERATIONS",
    "REDUCTIONS",
    "TESTS",
    "Call",
    "Comparison",
    "Derivatives",
    "Factorable",
    "Formulation",
    "Function",
    "Graph",
    "GraphError",
    "Hessian",
    "Incidence",
    "Interval",
    "Linearisation",
    "Node",
    "Operation",
    "Visit",
    "ancestry",
    "check_axes",
    "check_size",
    "dependence",
    "describe",
    "enclose",
    "factorise",
    "implement",
    "implied",
    "incidence",
    "members",
    "operation",
    "recurse",
    "term_sizes",
    "with_scales",
]

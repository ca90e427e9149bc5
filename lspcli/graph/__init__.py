"""The expression graph: nodes, the table of operations, and the passes over them."""

from lspcli.graph.arrays import REDUCTIONS, implement
from lspcli.graph.bounds import implied, with_scales
from lspcli.graph.convexity import is_convex, pressure
from lspcli.graph.dependencies import Incidence, incidence, members
from lspcli.graph.derivatives import Derivatives, Linearisation
from lspcli.graph.factorable import Call, Factorable, Group, Layer, factorise
from lspcli.graph.formulation import Comparison, Formulation, defined_with
from lspcli.graph.hessian import Hessian
from lspcli.graph.interval_rules import Interval
from lspcli.graph.intervals import Enclosure, enclose
from lspcli.graph.kkt import Kkt, Projector, Solve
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
from lspcli.graph.scip_model import Statement, Wanted, everything, scip_statement
from lspcli.graph.scip_terms import Unstatable
from lspcli.graph.sparse import Sparse
from lspcli.graph.terms import dependence, term_sizes

__all__ = [
    "MAX_AXES",
    "OPERATIONS",
    "REDUCTIONS",
    "TESTS",
    "Call",
    "Comparison",
    "Derivatives",
    "Enclosure",
    "Factorable",
    "Formulation",
    "Function",
    "Graph",
    "GraphError",
    "Group",
    "Hessian",
    "Incidence",
    "Interval",
    "Kkt",
    "Layer",
    "Linearisation",
    "Node",
    "Operation",
    "Projector",
    "Solve",
    "Sparse",
    "Statement",
    "Unstatable",
    "Visit",
    "Wanted",
    "ancestry",
    "check_axes",
    "check_size",
    "defined_with",
    "dependence",
    "describe",
    "enclose",
    "everything",
    "factorise",
    "implement",
    "implied",
    "incidence",
    "is_convex",
    "members",
    "operation",
    "pressure",
    "recurse",
    "scip_statement",
    "term_sizes",
    "with_scales",
]

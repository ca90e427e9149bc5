"""A problem needs no file."""

import numpy as np
from pytest import approx

import lspcli
from lspcli.evaluation import Problem
from lspcli.graph import Comparison, Formulation, Graph
from lspcli.model.variables import Space, Variable


def test_the_nearest_point_of_a_plane_is_found_from_a_graph():
    space = Space([Variable("x", "continuous", np.full(3, -np.inf), np.full(3, np.inf), vector=True)])
    graph, normal = Graph(), np.array([1.0, 2.0, 2.0])
    x = graph.input(space.continuous)
    plane = Comparison(graph.reduce("sum", graph.apply("*", x, normal)), graph.constant(18.0), equality=True)
    cost = graph.reduce("sum", graph.apply("**", x, 2.0))
    result = lspcli.solve(Problem.of(Formulation(graph, space, x, cost, (plane,))))
    assert (result.status, result.best.objective) == ("converged", approx(36))
    assert result.best.x["x"] == approx(2 * normal)
    assert [row.name for row in result.constraints] == ["row 1"]

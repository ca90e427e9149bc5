"""The passes over seeded random graphs, against the values of those graphs. Proofs rest on these."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lspcli
from lspcli.evaluation import Function, Meter, Program
from lspcli.graph import (
    OPERATIONS,
    REDUCTIONS,
    Comparison,
    Formulation,
    Graph,
    Interval,
    ancestry,
    enclose,
    implement,
    implied,
)
from lspcli.model.variables import Space, Variable

SEEDS = range(40)
# Five continuous variables, and then a whole number from 0 to 2.
REAL = np.arange(6) < 5
COMMON = ["+", "-", "*", "/", "+", "-", "*", "**"]
FORMS = ["take", "concat", "reduce", "cumsum", "matrix", "lookup", "interp", "guarded"]


class Maker:
    """Nodes of a given shape. It often uses one again, as models do."""

    def __init__(self, seed):
        self.rng, self.graph = np.random.default_rng(seed), Graph()
        self.design, self.made = self.graph.input(REAL), {}

    def pick(self, options):
        return options[self.rng.integers(len(options))]

    def constant(self, shape):
        whole = self.rng.random() < 0.6
        return self.graph.constant(self.rng.integers(-2, 4, shape) if whole else self.rng.normal(size=shape))

    def node(self, shape, depth):
        rng, earlier = self.rng, self.made.setdefault(shape, [])
        if earlier and rng.random() < 0.15:
            return self.pick(earlier)
        if not depth:
            return self.graph.take(self.design, rng.integers(6, size=shape))
        form = self.pick(FORMS) if rng.random() < 0.45 else "operation"
        node = getattr(self, form)(shape, lambda shape: self.node(shape, depth - 1))
        assert node.shape == shape
        earlier.append(node)
        return node

    def operation(self, shape, part):
        op = self.pick(self.pick([COMMON, list(OPERATIONS)]))
        others = (self.pick([part, self.constant]) for _ in range(OPERATIONS[op].arity - 1))
        args = [part(shape), *(make(self.pick([shape, shape[1:], ()])) for make in others)]
        return self.graph.apply(op, *(args[::-1] if self.rng.random() < 0.3 else args))

    def take(self, shape, part):
        return self.graph.take(part((2, 3)), self.rng.integers(6, size=shape))

    def concat(self, shape, part):
        joined = self.graph.concat([part(()), self.constant((1,)), part((3,))])
        return self.graph.take(joined, self.rng.integers(5, size=shape))

    def reduce(self, shape, part):
        at = self.rng.integers(len(shape) + 1)
        longer = (*shape[:at], int(self.rng.integers(1, 6)), *shape[at:])
        return self.graph.reduce(self.pick(list(REDUCTIONS)), part(longer), at - len(longer))

    def cumsum(self, shape, part):
        return self.graph.take(
            self.graph.make("cumsum", [part((5,))], (5,)), self.rng.integers(5, size=shape)
        )

    def matrix(self, shape, part):
        product = self.graph.make("matrix", [part((3,))], (4,), self.constant((4, 3)).detail)
        return self.graph.take(product, self.rng.integers(4, size=shape))

    def lookup(self, shape, part):
        table = self.pick([part, self.constant])((3, *shape))
        return self.graph.make("lookup", [table, self.graph.take(self.design, 5)], shape)

    def interp(self, shape, part):
        table = np.array([np.sort(self.rng.normal(size=4)), self.rng.normal(size=4)])
        return self.graph.make("interp", [part(shape)], shape, table)

    def guarded(self, shape, part):
        """A branch that is undefined where it is not taken."""
        apply, x = self.graph.apply, part(shape)
        return apply("where", apply("<", 0.0, x), apply(self.pick(["log", "sqrt"]), x), part(shape))

    def formulation(self):
        """Each row is a node alone, on the lesser side."""
        low = self.rng.choice([-2.0, 0.0, 0.0, 0.5, -np.inf], 5, p=[0.3, 0.2, 0.2, 0.2, 0.1])
        high = np.maximum(low, -1) + self.rng.choice([0.0, 1.0, 4.0, np.inf], 5, p=[0.1, 0.3, 0.5, 0.1])
        whole = Variable("n", "integer", np.zeros(1), np.full(1, 2.0))
        space = Space([Variable("x", "continuous", low, high, vector=True), whole])
        rows = [self.node(shape, self.rng.integers(1, 4)) for shape in [(), (), (3,), (2, 2)]]
        zero = self.graph.constant(0.0)
        comparisons = tuple(Comparison(row, zero) for row in rows)
        return Formulation(self.graph, space, self.design, self.node((), 3), comparisons)


def designs(space, count, rng):
    """Some variables lie on their bounds."""
    low, high = np.maximum(space.low, -30), np.minimum(space.high, 30)
    x = np.clip(low + rng.uniform(-0.1, 1.1, (count, space.size)) * (high - low), low, high)
    return np.where(space.real, x, np.rint(x))


def outputs(formulation):
    nodes = [formulation.cost, *formulation.excesses]
    return Function(formulation.graph, [formulation.design], nodes)


def rounding(formulation, x):
    """Far more than a design's values can be off by, unless they pass through a step."""
    nodes = ancestry([formulation.cost, *formulation.excesses])
    values = np.abs(Program([formulation.design], nodes)(x))
    return 1e-12 * np.where(np.isfinite(values), values, 0).max(axis=1, keepdims=True)


def check_derivatives(formulation, x, free, differentiate, rng, step=1e-3):
    """Along a random direction. Gives how many numbers were smooth enough to be compared."""
    function = outputs(formulation)
    differential, move = function.differential(free), rng.normal(size=x.shape) * free * np.abs(x)

    def jacobian(x):
        return differential.dense(differential.sparse(x, Meter(), None))

    def times(matrices):
        return (matrices @ move[:, free, None])[..., 0]

    expected, smooth = differentiate(lambda t: function.values(x + t * move), step)
    assert_allclose(times(jacobian(x))[smooth], expected[smooth], rtol=1e-6, atol=1e-7)
    if differential.curved:
        weights = rng.normal(size=smooth.shape) * smooth
        expected, steady = differentiate(lambda t: (weights[:, None] @ jacobian(x + t * move))[:, 0], step)
        hessian = differential.dense_hessian(differential.sparse(x, Meter(), None), weights)
        assert_allclose(times(hessian)[steady], expected[steady], rtol=1e-6, atol=1e-7)
    return smooth.sum()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_program_gives_the_values_of_its_nodes_whatever_the_batch(seed):
    maker = Maker(seed)
    formulation = maker.formulation()
    nodes, x = [formulation.cost, *formulation.excesses], maker.rng.uniform(-1, 2, (150, 6))
    x[:, 5] = maker.rng.integers(3, size=len(x))
    known = {formulation.design: x.T}
    for node in ancestry(nodes):
        if node.constant:
            known[node] = node.detail[..., None]
        elif node.args:
            known[node] = implement(node.op, node.detail, node.shape)(*(known[arg] for arg in node.args))
    expected = np.vstack([known[node].reshape(node.size, -1) + np.zeros(len(x)) for node in nodes])
    program = Program([formulation.design], nodes)
    assert_allclose(found := program(x), expected.T, rtol=1e-9, atol=1e-9)
    # BLAS rounds a product by the size of its matrices.
    for count in [] if any(node.op == "matrix" for node in known) else (1, 2, 7):
        assert np.array_equal(program(x[-count:]), found[-count:], equal_nan=True)


@pytest.mark.parametrize("size", [1, 9])
@pytest.mark.parametrize("exponent", np.arange(-5, 7.5, 0.5))
def test_a_power_that_is_multiplied_out_is_still_the_power(exponent, size):
    graph, x = Graph(), np.linspace(-3, 4, 15)[:, None].repeat(size, axis=1)
    design = graph.input(np.ones(size, dtype=bool))
    program = Program([design], [graph.apply("**", design, exponent)])
    assert_allclose(program(x), x**exponent, rtol=1e-15)


def test_a_long_formula_is_cut_into_kernels_that_numexpr_can_hold():
    graph, x = Graph(), np.random.default_rng(0).normal(size=(4, 400))
    design = graph.input(np.ones(400, dtype=bool))
    node, expected = graph.take(design, 0), x[:, 0]
    for at in range(2, 400, 2):
        test, other = graph.take(design, at), graph.take(design, at + 1)
        node, expected = graph.apply("where", test, node, other), np.where(x[:, at], expected, x[:, at + 1])
    assert np.array_equal(Program([design], [node])(x)[:, 0], expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_jacobian_and_the_hessian_match_differences(seed, differentiate):
    maker = Maker(seed)
    formulation, rng = maker.formulation(), maker.rng
    x = np.column_stack([rng.uniform(-1, 2, (12, 5)), rng.integers(3, size=12)])
    assert check_derivatives(formulation, x, REAL & (np.arange(6) != seed % 12), differentiate, rng)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_enclosure_holds_every_value(seed):
    maker = Maker(seed)
    formulation = maker.formulation()
    space, x = formulation.space, designs(formulation.space, 200, maker.rng)
    values, room = outputs(formulation).values(x), rounding(formulation, x) / 100
    for box in (Interval(space.low, space.high), Interval(x[:2].min(axis=0), x[:2].max(axis=0))):
        found = enclose(formulation.factorable, box).outputs
        held = ((box.low <= x) & (x <= box.high)).all(axis=1, keepdims=True) & np.isfinite(values)
        assert not (held & ((values + room < found.low) | (values - room > found.high))).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_implied_bounds_keep_a_design_that_meets_the_rows(seed):
    maker = Maker(seed)
    free, rng, graph = maker.formulation(), maker.rng, maker.graph
    x = designs(free.space, 3, rng)
    for design, room in zip(x, rounding(free, x)[:, 0], strict=True):
        comparisons = []
        for node in (each.lesser for each in free.comparisons):
            values = Program([free.design], [node])(design[None])[0]
            if len(defined := np.flatnonzero(np.isfinite(values))):
                row, values = graph.take(node, defined), values[defined]
                sides = [(row, graph.constant(values + room)), (graph.constant(values - room), row)]
                comparisons += [Comparison(*pair) for pair in sides if rng.random() < 0.7]
        cost = outputs(free).values(design[None])[0, 0]
        stated = replace(free, comparisons=tuple(comparisons))
        if not np.isfinite(cost):
            stated, cost = replace(stated, cost=graph.constant(0.0)), 0.0
        found = implied(stated, level=cost + room)
        assert not found.empty
        assert (found.box.low <= design).all() and (design <= found.box.high).all()
        assert found.enclosure.outputs.low[0] <= cost


@pytest.mark.parametrize("name", ["ten-bar-truss-geometry", "twenty-five-bar-tower", "hanoi-network"])
def test_the_passes_reach_through_trusses_and_pipes(name, repository, differentiate):
    model = lspcli.load(repository / f"specs/analyses/{name}.yaml").model
    formulation, space, x = model.formulation, model.space, model.survey[:4]
    if not space.continuous.any():
        # The catalogue's diameters become the variables.
        graph, nodes = formulation.graph, [formulation.cost, *formulation.excesses]
        looked_up = [node for node in ancestry(nodes) if node.op == "lookup"]
        scaled = {
            node: graph.apply("*", graph.constant(10.0), graph.apply("+", node.args[1], 1.0))
            for node in looked_up
        }
        cost, *rows = graph.substitute(nodes, scaled)
        zero = graph.constant(0.0)
        formulation = replace(
            formulation, cost=cost, comparisons=tuple(Comparison(row, zero) for row in rows)
        )
    compared = check_derivatives(formulation, x, space.free, differentiate, np.random.default_rng(0))
    assert compared > len(x) * len(model.equality) / 2

    found, values = (
        enclose(formulation.factorable, Interval(space.low, space.high)).outputs,
        outputs(formulation).values(x),
    )
    assert (found.low <= values).all() and (values <= found.high).all()

"""Each step to the smooth form alone. At the inputs that belong to a design, it has the model's values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lspcli.graph import ancestry
from lspcli.reductions import SmoothForm, pushing_form, smooth_form
from lspcli.reductions.cost_terms import split_cost
from lspcli.reductions.extended import Extended
from lspcli.reductions.kinks import lift_kinks
from lspcli.reductions.lookups import blend_lookups
from lspcli.reductions.roots import lift_roots
from lspcli.reductions.steps import hold_steps

HEAD = """
constants: {t: [4, 1, 7], k: [-1, 0, 2]}
variables: {x: [-2, 3], y: [-1, 2], n: {bounds: [0, 2], type: integer}}
"""


@pytest.fixture
def model_of(stated):
    return lambda cost: stated(f"{HEAD}minimize: '{cost}'").model


def plain(model):
    return Extended(model.formulation.graph, model.formulation.design, [model.formulation.cost])


def parts(form, inputs):
    """The cost, the equalities and the inequalities."""
    ends = np.cumsum([1, form.squares, form.absolutes, form.equalities])
    base, squares, absolutes, *rows = np.split(form.function.values(inputs), ends, axis=1)
    return base[:, 0] + (squares**2).sum(axis=1) + np.abs(absolutes).sum(axis=1), *rows


def check(model, extended, gone=()):
    """Gives the form, and its inputs at the designs where the model is defined."""
    form, x = SmoothForm(extended), model.survey[np.isfinite(model(model.survey).cost)]
    inputs = form.extend(x)
    cost, equalities, inequalities = parts(form, inputs)
    assert len(x) > 50 and np.array_equal(inputs[:, :3], x)
    assert_allclose(cost, model(x).cost, atol=1e-12)
    assert (np.abs(equalities) < 1e-12).all() and (inequalities <= 0).all()
    assert not {node.op for node in ancestry([*extended.terms, *extended.inequalities])} & set(gone)
    return form, inputs


@pytest.mark.parametrize(
    ("cost", "squares", "absolutes"),
    [("sum((t * x - y)^2) / 3 + 2 * x^2", 4, 0), ("x * y + sum(abs(t - x)) - 2 * min(x, y)", 0, 4)],
)
def test_a_split_cost_adds_up_to_the_cost(model_of, cost, squares, absolutes):
    model = model_of(cost)
    own = model.formulation
    form, _ = check(model, split_cost(own.graph, own.design, own.cost, constrained=False), ["abs", "minimum"])
    assert (form.squares, form.absolutes) == (squares, absolutes)


@pytest.mark.parametrize("cost", ["abs(x - y)", "max(t * x + k * y)", "exp(max(x, y, 0))", "-min(x, y^3)"])
def test_a_lifted_kink_can_go_no_lower_than_the_kink(model_of, cost):
    model = model_of(cost)
    lifted = lift_kinks(plain(model), model.survey, choices=True)
    form, inputs = check(model, lifted, ["abs", "max", "maximum", "minimum"])
    assert form.lifted == 1
    moved = np.concatenate([inputs + np.array([0, 0, 0, step]) for step in (-1e-6, 1e-6)])
    cost, _, inequalities = parts(form, moved)
    assert np.array_equal(cost < model(moved[:, :3]).cost, (inequalities > 0).any(axis=1))


def test_a_switch_forces_each_branch_of_a_choice(model_of):
    model = model_of("min(x, 2 * y)")
    form, inputs = check(model, lift_kinks(plain(model), model.survey, choices=True))
    x = inputs[:, :3]
    forced = [parts(form, np.column_stack([x, np.full(len(x), branch)]))[0] for branch in (0, 1)]
    assert np.array_equal(np.sort(forced, axis=0), np.sort([x[:, 0], 2 * x[:, 1]], axis=0))
    assert np.array_equal(parts(form, np.hstack([x, form.branches(x)]))[0], model(x).cost)


@pytest.mark.parametrize(
    "cost",
    [
        "floor(x) * y",
        "ceil(x + y)",
        "round(x)",
        "where(x < y, x, y^2)",
        "sign(x)",
        "x % 2",
        "interp(x, k, t)",
    ],
)
def test_held_steps_are_the_model_wherever_their_guards_hold(model_of, cost):
    model = model_of(cost)
    form, inputs = check(model, hold_steps(plain(model), model.survey), ["floor", "ceil", "round", "<", "%"])
    x = np.roll(inputs[:, :3], 3, axis=0)
    x = np.concatenate([x, (x + 3 * inputs[:, :3]) / 4])
    cost, _, guards = parts(form, np.hstack([x, np.tile(inputs[:, 3:], (2, 1))]))
    held = (guards <= 0).all(axis=1)
    assert held.any() and not held.all()
    assert_allclose(cost[held], model(x[held]).cost, atol=1e-12)


@pytest.mark.parametrize("cost", ["y + sqrt(x)", "(x + y)^0.25"])
def test_a_lifted_root_is_defined_everywhere(model_of, cost):
    model = model_of(cost)
    form, _ = check(model, lift_roots(plain(model), model.survey), ["sqrt"])
    cost, equalities, _ = parts(form, form.extend(model.survey))
    assert np.isfinite(cost).all()
    assert np.array_equal(np.abs(equalities[:, 0]) > 1e-12, np.isnan(model(model.survey).cost))


@pytest.mark.parametrize(("cost", "between"), [("t[n] * x", [5, 8]), ("[x, y, x * y][n]", [2.5, 4.5])])
def test_a_blended_look_up_runs_straight_between_its_rows(model_of, cost, between):
    model = model_of(cost)
    form, _ = check(model, blend_lookups(plain(model)), ["lookup"])
    assert_allclose(parts(form, np.array([[2, 3, 0.5], [2, 3, 1.5]]))[0], between)


def test_the_pushing_form_has_the_cost_as_a_row(model_of):
    model = model_of("abs(x - 1) + y^2")
    form, x = pushing_form(smooth_form(model), 1.0), model.survey
    inputs = form.extend(x)
    inputs[:, -4:] = [1, -2, 0, 3]
    cost, _, inequalities = parts(form, inputs)
    assert_allclose(cost, x[:, 0] - 2 * x[:, 1])
    assert_allclose(inequalities[:, -1], model(x).cost - 3)

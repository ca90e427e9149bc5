"""A model can have a value where a part of it has none."""

import numpy as np
import pytest

from lspcli.evaluation import Meter
from lspcli.graph import implied


def test_the_rows_that_a_look_up_passes_over_limit_nothing(stated):
    text = (
        "variables: {x: [-4, 4], n: {bounds: [0, 1], type: integer}}\nlet: {t: '[log(x), x]'}\nminimize: x\n"
    )
    model = stated(text + "constraints: ['t[n] <= -1']").model
    assert model(np.array([[-4.0, 1.0]])).excess == -3
    assert implied(model.formulation).box.low[0] == -4


@pytest.mark.parametrize("row", ["exp(-x) <= 0", "x^-200 <= 0", "0.1^x <= 0", "tanh(x) >= 1"])
def test_a_design_that_meets_a_row_by_rounding_is_kept(stated, row):
    model = stated(f"variables: {{x: [1, 1000]}}\nminimize: x\nconstraints: [{row}]").model
    found = implied(model.formulation)
    assert model(np.array([[900.0]])).excess == 0
    assert not found.empty and found.box.low <= 900 <= found.box.high


def test_a_condition_on_an_undefined_value_has_the_slope_of_the_branch_taken(stated):
    model = stated("variables: {x: [-4, 4]}\nminimize: where(log(x) > -1, 2 * x, 3 * x)").model
    x, differential = np.array([[-1.0], [1.0]]), model.function.differential(model.space.free)
    assert model(x).cost.tolist() == [-3, 2]
    assert differential.dense(differential.sparse(x, Meter(), None)).ravel().tolist() == [3, 2]

"""Problems given as Python objects, and results as they print."""

import numpy as np
import pandas as pd
import pytest

import lspcli

T, Y = np.array([1.0, 2, 3]), np.array([2, 4, 7])
FIT = {"variables": {"a": (0, np.inf)}, "fit": {"observed": "y", "model": "a * t"}}


def cost(mapping, *x, **options):
    return lspcli.load(mapping, **options).model(np.array([x], dtype=float)).cost[0]


@pytest.mark.parametrize(
    "data",
    [
        {"t": T, "y": Y},
        {"t": range(1, 4), "y": pd.Series(Y, index=list("abc"))},
        pd.DataFrame(
            {"T (s)": pd.to_timedelta(T, unit="s"), "y": Y, "day": pd.date_range("2024", periods=3)}
        ),
        pd.DataFrame({"t": T, "y": Y, "note": ["a", None, "b c"]}).set_index("t"),
        np.rec.fromarrays([T, Y], names="t,y"),
        [{"t": t, "y": y} for t, y in zip(T, Y, strict=True)],
    ],
    ids=["arrays", "series", "frame", "index", "records", "rows"],
)
def test_each_form_of_table(data):
    assert cost(FIT | {"data": data}, 2) == 1


@pytest.mark.parametrize("dtype", ["float64", "Int64", "object"])
def test_rows_with_gaps_are_left_out_with_a_warning(dtype):
    frame = pd.DataFrame({"t": [1, 5, 2, 3], "y": pd.Series([2, None, 4, 7], dtype=dtype)})
    with pytest.warns(UserWarning, match="left out 1 of 4 rows"):
        assert cost(FIT | {"data": frame}, 2) == 1


def test_constants_keep_every_digit_and_can_be_set():
    matrix = np.random.default_rng(0).normal(size=(2, 2)) * 1e-200
    constants = {"A": matrix, "B": pd.DataFrame([[1, 2], [3, 4]]), "k": np.float32(0.5), "on": T > 1}
    problem = {"constants": constants, "variables": {"x": [0, 1]}}
    assert cost(problem | {"minimize": "A[1][0] * x"}, 1) == matrix[1, 0]
    assert cost(problem | {"minimize": "(B[1][0] + sum(on)) * k * x"}, 1, set={"k": 2}) == 10


@pytest.mark.parametrize(
    ("change", "shown"),
    [
        ({"constraints": {"cap": "a <= lmit"}}, "constraints.cap: a <= lmit"),
        ({"constraints": {"cap": lambda a: a}}, "type function"),
        ({"data": {"t": T, "y": [1, "two", 3]}}, "data.y[1]: two"),
        ({"data": pd.DataFrame([[1, 2]], columns=["t", "t"])}, "given twice"),
        ({"variabels": {}}, "Did you mean 'variables'"),
    ],
)
def test_an_error_shows_the_path_of_keys(change, shown):
    with pytest.raises(lspcli.ProblemError) as caught:
        lspcli.load(FIT | {"data": {"t": T, "y": Y}} | change)
    assert shown in str(caught.value)


def test_a_result_prints_as_a_summary():
    stock = pd.DataFrame({"mass": [3, 2]}, index=["IPE", "<b>$1$"])
    variables = {"beam": {"catalogue": stock}, "n": {"bounds": [1, 1], "size": 30, "type": "integer"}}
    result = lspcli.solve(lspcli.load({"name": "pick", "variables": variables, "minimize": "beam.mass"}))
    assert str(result).splitlines()[:3] == [
        "pick: converged (proved). The least objective found is 2",
        "  beam  <b>$1$",
        "  n     [1, 1, 1, 1, 1, 1, ...]",
    ]
    assert "<td>&lt;b&gt;<span>$</span>1" in result._repr_html_()


def test_frames_and_series_go_by_their_labels():
    km = pd.DataFrame({"Ely": [4, 2], "Hull": [3, 1]}, index=["York", "Leeds"])
    problem = {
        "sets": {"plants": ["Leeds", "York"], "towns": pd.Index(["Hull", "Ely"])},
        "tables": {"run": pd.DataFrame({"t": T})},
        "constants": {"km": km, "rate": pd.Series({"York": 100, "Leeds": 10})},
        "variables": {"x": [0, 1]},
        "minimize": "x * (km[0, 1] * rate[0] + km[1, 0] * rate[1]) + sum(run.t)",
    }
    assert cost(problem, 1) == 2 * 10 + 3 * 100 + 6


def test_none_is_an_open_bound():
    space = lspcli.load({"variables": {"a": (0, None), "b": (None, 1)}, "minimize": "a - b"}).space
    assert (space.low.tolist(), space.high.tolist()) == ([0, -np.inf], [np.inf, 1])

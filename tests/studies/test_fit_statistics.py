"""A fit's errors and intervals, against closed forms and SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import lspcli

T = np.arange(1.0, 9)
Y = np.array([2.9, 4.6, 5.4, 6.9, 7.1, 8.0, 7.9, 8.6])
LINE = {"a": [-50, 50], "b": [-50, 50]}


def fitted(variables, model, options=None, rows=8, constraints=(), **fit):
    problem = {
        "data": {"t": T[:rows], "y": Y[:rows]},
        "variables": variables,
        "constraints": list(constraints),
    }
    return lspcli.solve(
        lspcli.load(problem | {"fit": {"observed": "y", "model": model, **fit}}), **(options or {})
    )


def codes(result):
    return {each.code for each in result.diagnostics}


@pytest.mark.parametrize("rows", [3, 7, 8])
def test_a_straight_line_has_the_textbook_statistics(rows):
    result, known = fitted(LINE, "a + b * t", rows=rows), stats.linregress(T[:rows], Y[:rows])
    fit, least = result.fit, result.best.objective
    assert (fit.points, fit.freedom) == (rows, rows - 2)
    assert [fit.parameters[k].error for k in "ab"] == approx([known.intercept_stderr, known.stderr])
    ends = stats.t.interval(0.95, rows - 2, known.slope, known.stderr)
    assert fit.parameters["b"].interval == approx(ends, abs=1e-3 * known.stderr)
    assert fit.correlation["a"]["b"] == approx(-T[:rows].mean() / np.sqrt(np.mean(T[:rows] ** 2)))
    assert (fit.r2, fit.rmse**2) == approx((known.rvalue**2, least / (rows - 2)))
    assert fit.aic == approx(rows * np.log(least / rows) + 4)
    assert result.acceptance_set.level == approx(least * (1 + 1 / (rows - 2)))
    assert np.ptp(result.acceptance_set.ranges["b"]) == approx(2 * known.stderr, rel=0.01)


def test_a_curved_models_interval_ends_where_its_profile_meets_the_level():
    result = fitted({"top": [0, 99], "k": [0, 99]}, "top * t / (k + t)", {"confidence": "99%"})
    level = result.best.objective * (1 + stats.f.ppf(0.99, 1, 6) / 6)

    def above(k):
        return np.linalg.lstsq((T / (k + T))[:, None], Y)[1][0] - level

    k = result.fit.parameters["k"]
    assert k.interval == approx([optimize.brentq(above, k.value, end) for end in (0.1, 90)], rel=1e-4)
    assert result.acceptance_set.level == approx(level)
    assert result.acceptance_set.ranges["k"] == approx(k.interval, rel=0.05)


def test_errors_from_sigma_are_not_rescaled():
    result = fitted({"a": [-50, 50]}, "a", sigma=0.1)
    a = result.fit.parameters["a"]
    assert a.error == approx(0.1 / 8**0.5)
    assert a.interval == approx(stats.norm.interval(0.95, Y.mean(), a.error), abs=1e-5)
    assert result.acceptance_set.margin == approx(1)


def test_what_the_data_do_not_fix_gets_no_error():
    result = fitted(LINE | {"b": [0.1, 5], "c": [0.1, 5]}, "a + b * c * t")
    a, b, c = result.fit.parameters.values()
    assert (b.error, c.error, b.interval[1]) == (None, None, None) and a.error > 0
    assert result.fit.correlation["a"]["b"] is None and "not_fixed" in codes(result)


def test_a_parameter_on_its_bound_has_only_the_far_end():
    result = fitted(LINE | {"b": [1, 5]}, "a + b * t")
    b = result.fit.parameters["b"]
    assert (b.error, b.interval[0]) == (None, None) and "on_bound" in codes(result)
    assert 8 * np.var(Y - b.interval[1] * T) == approx(result.fit.level, rel=1e-4)


def test_an_equality_takes_a_parameter_away():
    tied = fitted(LINE, "a + b * t", constraints=["a == 2 * b"]).fit
    alone = fitted({"b": [-50, 50]}, "b * (2 + t)").fit
    assert tied.freedom == alone.freedom == 7
    assert tied.parameters["b"].error == approx(alone.parameters["b"].error)
    assert tied.parameters["b"].interval == approx(alone.parameters["b"].interval, rel=1e-4)


def test_other_norms_and_too_few_readings_get_no_errors():
    assert "fit" not in fitted(LINE, "a + b * t", norm=1).to_dict()
    with pytest.raises(lspcli.ProblemError, match="least-squares"):
        fitted(LINE, "a + b * t", {"confidence": 0.9}, norm=1)
    result = fitted(LINE, "a + b * t", rows=2)
    assert result.fit.parameters["a"].error is None and "no_freedom" in codes(result)


def test_the_summary_rounds_to_the_errors_and_a_saved_run_takes_another_confidence(lsp, write):
    text = f"data: {{t: {T.tolist()}, y: {Y.tolist()}}}\nvariables: {LINE}\n"
    text += "fit: {observed: y, model: a + b * t}"
    path, known = write("line.yaml", text), stats.linregress(T, Y)
    shown = lsp("solve", path, "--save", "run").out
    assert f"b {known.slope:.3f} {known.stderr:.3f} " in " ".join(shown.split())
    assert lsp("show", "run").out == shown
    later, at_once = (
        lsp(*c, "--confidence", "80%", "--format", "json").json for c in (("show", "run"), ("solve", path))
    )
    assert later["fit"] == at_once["fit"] and later["fit"]["confidence"] == 0.8
    assert "as 99% or 0.99" in lsp("solve", path, "--confidence", "95").err

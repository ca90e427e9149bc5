"""What the reports of real searches say and draw."""

import csv
import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import lspcli
from lspcli.model.result import Diagnostic, Proof
from lspcli.views.report import report_html

HOSTILE = '</script><img src="x"> $$x$$ @tip &amp; <!--'


def layer(plot, kind):
    return next(each for each in plot["layers"] if each["kind"] == kind)


def test_the_answer_comes_first(solved, show):
    problem, result = solved(
        """
        variables:
          length: {bounds: [1, 100], unit: m}
          depth: [1, 100]
        maximize: length * depth
        constraints: {plot: length <= 90, fence: length + 2 * depth <= 40}
        """
    )
    plot, fence = result.constraints
    result = replace(
        result,
        constraints=[plot, replace(fence, shadow_price=10.0)],
        diagnostics=[Diagnostic("note", "Try a longer fence.")],
    )
    report = show(problem, result)
    first = report.page.locator("section").first.inner_text()
    assert re.match("(Optimal, proved|Best found, and found again): the \\w+ is 200", first)
    assert "Try a longer fence." in first
    length = report.rows("#design tbody tr")[0]
    assert (length["Variable"], float(length["Value"])) == ("length (m)", approx(20, rel=1e-4))
    ends = [float(end) for end in length["Near-optimal range"].split(" to ")]
    assert ends == approx(result.acceptance_set.ranges["length"], rel=1e-5)
    assert [list(row.values()) for row in report.rows("#constraints tbody tr")] == [
        ["fence length + 2 * depth <= 40", "active", "40", "<= 40", "100%", "0", "10"],
        ["plot length <= 90", "met", "20", "<= 90", "22.2%", "70", ""],
    ]
    objectives = [float(row["objective"]) for row in report.rows()]
    assert objectives == approx([design.objective for design in result.acceptance_set.points], rel=1e-5)
    report.slide(0, "Iteration 1 of")
    assert all(float(row["objective"]) > 0 for row in report.rows()), "a maximum is not shown as a cost"


def test_the_users_text_is_shown_as_typed(reported):
    text, formula = json.dumps(HOSTILE), json.dumps("=1+1")
    report = reported(
        "solve",
        f"""
            name: {text}
            description: {text}
            source: {text}
            variables:
              x: {{bounds: [0, 1], unit: {text}}}
              part: {{catalogue: {{label: [{text}, {formula}], mass: [1, 1]}}}}
            minimize: x + part.mass
            constraints: {{{text}: x >= 0.5}}
            """,
    )
    page = report.page
    assert page.title() == page.locator("h1").inner_text() == HOSTILE
    for part in (
        "header p",
        "#design",
        "#constraints",
        "#optima",
        "#matrix",
        "#designs th >> nth=1",
        "footer",
    ):
        assert HOSTILE in page.locator(part).text_content()
    assert {row["part"] for row in report.rows()} == {HOSTILE, "=1+1"}

    name = f"part against x ({HOSTILE})"
    assert {HOSTILE[:13] + "…", "=1+1"} <= set(report.plots()[0]["ticks"][1])
    dots = report.dots()[name]
    lowest = int(np.argmin(dots["y"]))
    page.mouse.move(*report.pixel(name, dots["x"][lowest], dots["y"][lowest]))
    page.get_by_text(f"part = {HOSTILE}").wait_for()
    assert page.locator("img").count() == 0

    with page.expect_download() as saved:
        page.get_by_role("button", name="Download CSV").click()
    rows = csv.DictReader(saved.value.path().read_text(encoding="utf-8").splitlines())
    assert {row["part"] for row in rows} == {HOSTILE, "'=1+1"}


def test_discrete_designs_do_not_coincide_and_a_log_variable_has_a_log_axis(reported):
    report = reported(
        "solve",
        """
            variables:
              size: {choices: [4, 6, 500]}
              count: {bounds: [0, 2], type: integer}
              rate: {bounds: [1e-6, 1], scale: log}
            minimize: (log10(rate) + 3)^2 + size / 1000 + count / 10
            """,
    )
    report.page.get_by_label("Full bounds").check()
    report.slide(0, "Iteration 1 of")
    plots = {plot["name"]: plot for plot in report.plots()}
    assert plots["rate against size"]["log"] == [False, True]
    assert plots["count against size"]["ticks"] == [["4", "6", "500"], ["0", "1", "2"]]
    dots, rows = report.dots()["count against size"], report.rows()
    assert len(set(zip(dots["x"], dots["y"], strict=True))) == len(rows) > 9
    assert sorted(map(round, dots["y"])) == sorted(int(row["count"]) for row in rows)


def test_the_default_variables_are_those_that_trade_off(reported):
    report = reported(
        "solve",
        """
        variables: {x: {bounds: [-1, 1], size: 8}}
        minimize: (x[2] + x[6])^2 + x[0]^2 + x[1]^2 + sum(x[3:6]^2) + x[7]^2
        """,
    )
    panels = report.dots()
    assert len(panels) == 6
    assert "x[6] against x[2]" in panels


def test_the_truss_with_a_very_long_history_is_small_enough_to_mail(repository, open_html):
    problem = lspcli.load(repository / "specs/thesis/thirty-eight-bar-truss.yaml")
    result = lspcli.solve(problem, max_evals=20_000)
    history = [replace(result.history[0], iteration=i) for i in range(1, 3001)]
    html = report_html(
        problem, replace(result, history=history, _snapshots=result._snapshots[:1] * 3000), 1e-9
    )
    assert len(html.encode()) < 6e6
    report = open_html(html)
    assert len(report.rows("#design tbody tr")) == 38
    last = int(report.page.get_by_role("slider").get_attribute("max")) - bool(result.acceptance_set.points)
    report.slide(0, "Iteration 1 of 3000")
    report.slide(last, "Iteration 3000 of 3000")


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("variables: {x: [0, 1]}\nminimize: x\nconstraints: [x >= 2]", {}, "broken"),
        ("variables: {x: [0, 1]}\nminimize: sqrt(x - 2)", {"max_evals": 500}, "no feasible design"),
        ("variables: {x: [0, 1], y: [0, 1]}\nminimize: x + y", {"max_evals": 1}, "Stopped by a limit"),
        ("variables: {x: [2, 2]}\nminimize: x", {}, "Optimal, proved: the minimum is 2"),
        ("variables: {x: [-5, 5]}\nminimize: (x^2 - 4)^2", {}, "2 global optima"),
    ],
    ids=["infeasible", "undefined", "one evaluation", "nothing free", "one variable"],
)
def test_a_search_with_little_to_plot_still_has_a_report(solved, show, text, options, said):
    assert said in show(*solved(text, **options)).page.locator("#answer").inner_text()


def test_a_margin_gives_true_ranges_for_each_piece(reported):
    report = reported("solve", "variables: {x: [-5, 5]}\nminimize: (x^2 - 4)^2", "--within", "9")
    ends = sorted(float(end) for row in report.rows("#pieces tbody tr") for end in row["x"].split(" to "))
    assert ends == approx([-(7**0.5), -1, 1, 7**0.5], rel=0.01)


def test_a_fit_plots_the_data_the_curve_the_band_and_the_residuals(reported, write):
    write("readings.csv", "Note,Time (s),Height (m)\na,3,6.5\nb,1,2.5\nc,2,3\n")
    text = """
        data: readings.csv
        variables: {speed: [0, 10]}
        let: {path: speed * time}
        fit: {observed: height, model: path}
        """
    report = reported("solve", text, "--within", "3.5")
    titles = report.page.locator("#fit .title").all_text_contents()
    assert titles[:2] == ["Height (m)", "Time (s)"]
    curve, residuals = report.plots("#fit")
    assert (layer(curve, "Scatter")["x"], layer(curve, "Scatter")["y"]) == ([1, 2, 3], [2.5, 3, 6.5])
    line = layer(curve, "Line")
    assert line["y"] == approx([2 * x for x in line["x"]], rel=1e-4)
    assert layer(residuals, "Scatter")["y"] == approx([0.5, -1, 0.5], abs=1e-3)
    # The misfit rises by 14 (speed - 2)^2, so the margin allows speeds from 1.5 to 2.5.
    band = layer(curve, "VArea")
    assert band["y1"] + band["y2"] == approx([speed * x for speed in (1.5, 2.5) for x in line["x"]], rel=0.03)


def test_each_fit_has_its_own_curve_confidence_band_and_error_bars(reported):
    text = """
        tables:
          warm: {t: [3, 1, 2], y: [18.2, 2.1, 7.7]}
          cold: {t: [1, 2, 3], y: [2, 6, 12]}
        variables: {a: [0, 10], b: [0, 10]}
        fit:
          - {observed: warm.y, model: a * warm.t^2, sigma: 0.5}
          - {observed: cold.y, model: b * cumsum(cold.t), sigma: 2}
        """
    report = reported("solve", text)
    curve, residuals = report.plots("#fit")
    a, error = (9 * 18.2 + 2.1 + 4 * 7.7) / 98, 0.5 / 98**0.5
    line, band = layer(curve, "Line"), layer(residuals, "VArea")
    assert len(line["x"]) > 100 and line["y"] == approx([a * t**2 for t in line["x"]])
    assert band["y2"] == approx([1.96 * error * t**2 for t in line["x"]], rel=1e-3)
    bars = layer(curve, "Segment")
    assert bars["y0"] + bars["y1"] == approx([1.6, 7.2, 17.7, 2.6, 8.2, 18.7])
    assert report.rows("#parameters tbody tr")[0]["Standard error"] == f"{error:.3f}"
    # A running sum has no value between the readings.
    assert layer(report.plots("#fit-2")[0], "Line")["y"] == approx([2, 6, 12])


def test_an_odes_fit_is_a_curve_over_its_times(solved):
    text = """
        data: {minutes: [1, 2, 4], left: [0.6, 0.37, 0.14]}
        variables: {k: [0, 2]}
        analyses:
          tank: {ode: {at: minutes, start: {c: 1}, rates: {c: -k * c}}}
        fit: {observed: left, model: tank.c}
        """
    problem, result = solved(text)
    page = report_html(problem, result, 1e-9)
    (fit,) = json.loads(page.split('id="data">')[1].split("</script>")[0])["fits"]
    assert fit["predictors"][0]["title"] == "minutes" and len(fit["curve"]["x"]) > 100
    assert fit["curve"]["fitted"] == approx([math.exp(-result.best.x["k"] * t) for t in fit["curve"]["x"]])


def test_a_fit_to_several_lists_is_plotted_against_the_one_chosen(reported):
    report = reported(
        "solve",
        """
        constants: {u: [1, 2, 3], v: [30, 10, 20], y: [31, 12, 24], unused: [7, 8, 9], pair: [1, 1]}
        variables: {a: [0, 5], b: [0, 5]}
        fit: {observed: y, model: "a * u + b * v * pair[0]"}
        """,
    )
    assert report.page.locator("#predictor option").all_text_contents() == ["u", "v"]
    report.page.get_by_label("Plot against").select_option("v")
    report.page.locator("#fit figure").last.locator("canvas").first.wait_for()
    observed = report.plots("#fit")[0]["layers"][-1]
    assert (observed["x"], observed["y"]) == ([10, 20, 30], [12, 24, 31])


def test_a_sweep_plots_the_optimum_and_the_design_and_marks_jumps_and_gaps(reported):
    text = """
        constants: {tilt: 1}
        variables:
          x: {bounds: [-1, 1], unit: m}
          side: {catalogue: {name: [west, east], at: [-1, 1]}}
        minimize: tilt * side.at + (x - side.at / 2)^2
        constraints: [x + 3.9 >= tilt]
        """
    report = reported("sweep", text, "--vary", "tilt=-3:5:5")
    assert "jumps to another basin between -1 and 1." in report.page.locator("#answer").inner_text()
    objective, x, side = report.plots("#trends")
    assert layer(objective, "Scatter")["x"] == [-3, -1, 1, 3, 5]
    assert layer(objective, "Scatter")["y"] == approx([-3, -1, -1, -3, np.nan], nan_ok=True)
    assert layer(x, "Line")["y"] == approx([0.5, 0.5, np.nan, -0.5, -0.5, np.nan], abs=1e-4, nan_ok=True)
    assert (side["ticks"][1], side["spans"]) == (["west", "east"], [0])
    rows = report.rows("#steps tbody tr")
    assert [(row["Status"], row["side"]) for row in rows[1:]] == [
        ("converged", "east"),
        ("converged, jump", "west"),
        ("converged", "west"),
        ("infeasible", ""),
    ]


def test_an_axis_with_an_open_bound_ends_where_the_designs_do(reported):
    report = reported(
        "solve",
        """
        variables: {shift: free, k: {min: 0, scale: log}}
        minimize: (shift + 700)^2 + (log10(k) + 3)^2
        """,
        *("--within", 1),
    )
    shift, k = (list(row.values()) for row in report.rows("#design tbody tr"))
    assert {"-inf", "inf"} <= set(shift) and {"0", "inf"} <= set(k)
    report.page.check("#bounds")
    panel = next(plot for plot in report.plots() if plot["name"] == "k against shift")
    assert panel["ranges"][0] == approx([-701, -699], abs=0.3)
    assert np.log10(panel["ranges"][1]) == approx([-4, -2], abs=0.3)


@pytest.mark.parametrize(
    ("assurance", "proof", "words"),
    [
        ("proved", Proof(2, 0, "highs"), "HiGHS that no feasible design is better than 2, which leaves no"),
        ("repeated", Proof(1.9, 0.05, "intervals"), "better than 1.9, which leaves a gap of 5%."),
        ("unconfirmed", Proof(1.9, 0.05, "newer"), "better design may exist. It is proved by newer only"),
    ],
)
def test_a_bound_is_given_with_its_gap_whether_closed_or_not(solved, assurance, proof, words):
    problem, result = solved("variables: {x: [2, 3]}\nminimize: x")
    page = report_html(problem, replace(result, assurance=assurance, proof=proof), 1e-9)
    assert words in page
    assert "not a proof" not in page


def test_a_weak_bound_gets_no_sentence(solved):
    problem, result = solved("variables: {x: [2, 3]}\nminimize: x")
    page = report_html(problem, replace(result, assurance="repeated", proof=Proof(1, 0.5, "scip")), 1e-9)
    assert "leaves a gap" not in page
    assert "not a proof" in page


def test_vectors_are_tabled_and_plotted(reported):
    text = (
        "variables: {v: {bounds: [0, 9], size: 5}}\nlet: {total: cumsum(v)}\nminimize: sum((v - range(5))^2)"
    )
    report = reported("solve", text)
    assert [float(row["total"]) for row in report.rows("#values tbody tr")] == pytest.approx(
        [0, 1, 3, 6, 10], abs=1e-5
    )
    lines = [plot["layers"][0]["y"] for plot in report.plots("#values")]
    assert lines == [pytest.approx(each, abs=1e-5) for each in ([0, 1, 2, 3, 4], [0, 1, 3, 6, 10])]

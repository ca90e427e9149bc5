"""Linking, brushing and stepping, on sets whose designs the test lays out itself."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from lspcli.model.result import AcceptanceSet, Design, Iteration, Snapshot

BOWL = """
variables:
  a: {bounds: [-10, 10], unit: m}
  b: [-10, 10]
  c: [-10, 10]
minimize: a^2 + b^2 + c^2
"""
GRID = np.array([[a, b, (3 * a + b) / 7] for a in range(-2, 3) for b in range(-2, 3)])
CUBOID = """() => {
  const sources = Bokeh.index.roots.map((view) => view.model.renderers?.[0].data_source);
  const { data } = sources.find((each) => each?.data.low0);
  return ["low0", "high0", "low1", "high1"].map((side) => data[side][0]);
}"""
FIRST = "b against a (m)"


@pytest.fixture
def report(solved, show):
    """Three iterations hold the grid at 4, 3 and 2 times its size. The final set is the grid."""
    problem, result = solved(BOWL)
    snapshots = [Snapshot(k * GRID, ((k * GRID) ** 2).sum(axis=1), np.zeros(25)) for k in (4, 3, 2)]
    snapshots[0].violation[:5] = 1
    history = [Iteration(i, 1, s.cost.max(), 0.0, 1.0, 100 * i, 1, 1.0) for i, s in enumerate(snapshots, 1)]
    points = [Design(float(x @ x), dict(zip("abc", x.tolist(), strict=True)), 0.0) for x in GRID]
    points.sort(key=lambda design: design.objective)
    accepted = AcceptanceSet(10.0, points, {name: [-2.0, 2.0] for name in "abc"})
    return show(
        problem, replace(result, history=history, _snapshots=tuple(snapshots), acceptance_set=accepted)
    )


def pick_the_corner(report):
    """The four designs with a and b both positive."""
    report.drag(FIRST, (0.5, 0.5), (2.15, 2.15))


def pairs(rows):
    return sorted((float(row["a (m)"]), float(row["b"])) for row in rows)


def test_a_drag_picks_the_same_designs_in_every_panel_and_in_the_table(report):
    other = report.page.get_by_role("img", name="objective against c")
    before = other.screenshot()
    pick_the_corner(report)

    corner = GRID[(GRID[:, :2] > 0).all(axis=1)]
    values = {
        "a (m)": corner[:, 0],
        "b": corner[:, 1],
        "c": corner[:, 2],
        "objective": (corner**2).sum(axis=1),
    }
    panels = report.dots()
    assert len(panels) == 6
    for name, dots in panels.items():
        up, across = name.split(" against ")
        lit = sorted((dots["x"][i], dots["y"][i]) for i in dots["picked"])
        assert np.array(lit) == approx(np.array(sorted(zip(values[across], values[up], strict=True))))
    assert other.screenshot() != before
    assert pairs(report.picked_rows()) == pairs(report.rows()[:4]) == [(1, 1), (1, 2), (2, 1), (2, 2)]

    report.drag(FIRST, (0.5, 1.5), (1.5, 1.5))
    assert pairs(report.picked_rows()) == [(2, 1), (2, 2)], "the box's edge can be moved"
    report.drag("c against b", (-2.15, -1.2), (-1.5, 0.7))
    assert {b for _, b in pairs(report.picked_rows())} == {-2}
    report.page.get_by_role("button", name="Clear").click()
    assert report.picked_rows() == report.dots()[FIRST]["picked"] == []


def test_the_table_sorts_and_its_rows_pick_designs(report):
    header = report.page.get_by_role("button", name="c", exact=True)
    header.click()
    assert [float(row["c"]) for row in report.rows()] == approx(np.sort(GRID[:, 2]), abs=1e-5)
    report.page.locator("th[aria-sort] button").click()
    report.page.locator("#designs tbody tr").first.click()
    dots = report.dots()[FIRST]
    assert [(dots["x"][i], dots["y"][i]) for i in dots["picked"]] == [(2, 2)]


def test_picked_designs_are_downloaded_in_full_and_hidden_with_a_rescale(report):
    report.drag(FIRST, (0.5, -2.15), (2.15, 2.15))
    with report.page.expect_download() as saved:
        report.page.get_by_role("button", name="Download CSV").click()
    header, *rows = csv.reader(saved.value.path().read_text().splitlines())
    assert header == ["a", "b", "c", "objective"]
    assert sorted([float(cell) for cell in row[:3]] for row in rows) == GRID[GRID[:, 0] > 0].tolist()

    report.page.get_by_role("button", name="Hide picked").click()
    assert {a for a, _ in pairs(report.rows())} == set(report.dots()[FIRST]["x"]) == {-2, -1, 0}
    assert report.plots()[0]["ranges"][0] == approx([-2, 0], abs=0.3)
    report.page.get_by_role("button", name="Show hidden").click()
    assert len(report.rows()) == 25


def test_the_axes_switch_between_the_set_and_the_bounds_and_mark_the_optimum_and_the_cuboid(report):
    assert report.plots()[0]["ranges"][0] == approx([-2, 2], abs=0.4)
    report.page.get_by_label("Full bounds").check()
    panel = report.plots()[0]
    assert panel["ranges"][0] == approx([-10, 10], abs=2)
    star = next(layer for layer in panel["layers"] if layer["marker"] == "star")
    assert star["x"] + star["y"] == approx([0, 0], abs=1e-4)
    cuboid = next(layer for layer in panel["layers"] if layer["kind"] == "Quad")
    assert [cuboid[side] for side in ("left", "right", "bottom", "top")] == [[-2], [2], [-2], [2]]


def test_the_slider_changes_the_points_and_can_overlay_the_iteration_before(report):
    pick_the_corner(report)
    report.slide(1, "Iteration 2 of 3")
    assert set(report.dots()[FIRST]["x"]) == {a for a, _ in pairs(report.rows())} == {-6, -3, 0, 3, 6}
    assert report.picked_rows() == report.dots()[FIRST]["picked"] == []
    level, evaluations = report.plots("#history")
    assert level["spans"] == evaluations["spans"] == [2]
    assert level["layers"][-1]["y"] == approx([(8 + 64 / 49) * k**2 for k in (4, 3, 2)])
    assert evaluations["layers"][-1]["y"] == [100, 200, 300]

    def drawn():
        return {x for layer in report.plots()[0]["layers"] for x in layer.get("x", [])}

    assert 8 not in drawn()
    report.page.get_by_label("Overlay the iteration before").check()
    assert {8, 6} <= drawn()

    report.slide(0, "Iteration 1 of 3")
    assert {a for a, _ in pairs(report.rows("#designs tr.infeasible"))} == {-8}


def test_play_runs_from_the_first_iteration_to_the_final_set(report):
    report.page.evaluate(
        """() => {
          const caption = document.getElementById("moment");
          window.seen = [];
          const note = () => seen.push(caption.value.split(/[,:]/)[0]);
          new MutationObserver(note).observe(caption, {childList: true});
        }"""
    )
    report.page.get_by_role("button", name="Play").click()
    report.page.get_by_role("button", name="Play").wait_for()
    assert report.page.evaluate("seen") == [*(f"Iteration {i} of 3" for i in (1, 2, 3)), "The final set"]


def test_the_user_chooses_what_to_plot_and_keeps_the_picks(report):
    pick_the_corner(report)
    report.page.get_by_text("Choose what to plot").click()
    for name in ("b", "objective"):
        report.page.get_by_role("checkbox", name=name, exact=True).uncheck()
    report.page.locator(".panel canvas").first.wait_for()
    assert {name: len(dots["picked"]) for name, dots in report.dots().items()} == {"c against a (m)": 4}
    assert report.page.get_by_role("checkbox", name="c", exact=True).is_disabled()


def test_a_saved_classic_run_shows_its_cuboid_and_the_dendrogram_that_scipy_makes(lsp, write, open_html):
    from scipy.cluster.hierarchy import linkage

    text = "variables: {a: [-2, 2], b: [0, 10]}\nminimize: 100 * (abs(a) - 1.5)^2 + 100 * (b - 5)^2"
    flags = ["--method", "classic", "--keep", 40, "--clusters", "off", "--skew", "off", "--max-evals", 3000]
    lsp("solve", write("p.yaml", text), *flags, "--save", "p.run")
    lsp("report", "p.run", "-o", "p.html")
    report = open_html(Path("p.html").read_text(encoding="utf-8"))

    report.slide(0, "Iteration 1 of")
    assert report.page.evaluate(CUBOID) == [-2, 2, 0, 10]
    assert report.page.locator("#clumps").inner_text() == "No clusters stand clearly apart."

    report.slide(9, "Iteration 10 of")
    x = np.array([[float(row["a"]), float(row["b"])] for row in report.rows()])
    paths = report.page.eval_on_selector_all("#dendrogram .target", "(all) => all.map((p) => p.getBBox().y)")
    heights = linkage(x / [4, 10], "weighted")[:, 2]
    assert (192 - np.array(paths)) / 184 == approx(heights / heights[-1], abs=1e-3)
    assert "--clusters 2" in report.page.locator("#clumps-advice").inner_text()
    report.page.locator("#dendrogram .target").nth(-2).dispatch_event("click")
    picked = {float(row["a"]) > 0 for row in report.picked_rows()}
    assert len(picked) == 1
    assert len(report.picked_rows()) == ((x[:, 0] > 0) == picked.pop()).sum()

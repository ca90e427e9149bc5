"""The report of a trade-off, in a browser."""

import pytest

TEXT = """
    variables: {x: [0, 2], n: {choices: [10, 70]}}
    minimize: {"<b>near</b>": x^2 + n, far: (x - 2)^2}
    """


def test_picking_a_point_shows_its_design(solved, show):
    problem, result = solved(TEXT, keep=9)
    report = show(problem, result)
    page = report.page

    def picked():
        return {row[""]: float(row["Value"]) for row in report.rows("#picked-values tr")}

    assert picked() == pytest.approx({"<b>near</b>": 11, "far": 1, "x": 1, "n": 10}, abs=1e-3)
    (plot,), design = report.plots("#front"), result.front[6]
    (left, right), (bottom, top), frame = *plot["ranges"], plot["frame"]
    near, far = design.objectives.values()
    place = {
        "x": frame["x"] + frame["width"] * (near - left) / (right - left),
        "y": frame["y"] + frame["height"] * (top - far) / (top - bottom),
    }
    page.locator("#front figure > div:not(.title)").click(position=place)
    assert picked() == pytest.approx(design.objectives | design.x)
    ring = report.plots("#trends")[0]["layers"][1]
    assert (ring["x"], ring["y"]) == ([near], [design.x["x"]])

    page.get_by_role("button", name="Least far").click()
    assert picked()["x"] == pytest.approx(2)
    report.slide(0, "Design 1 of 9")
    assert picked()["x"] == pytest.approx(0)

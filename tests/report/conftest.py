"""Reports in a real browser, which can reach nothing but the file."""

import os
import shutil

import pytest

import lspcli
from lspcli.views.report import report_html

# What each plot in a part of the page holds, by asking Bokeh's views.
PLOTS = """(selector) => Bokeh.index.roots
  .filter((view) => view.frame && view.el.closest(selector))
  .map(({model, el, frame, renderer_views}) => ({
    name: el.parentElement.ariaLabel,
    log: [model.x_scale.type, model.y_scale.type].map((type) => type === "LogScale"),
    ranges: [model.x_range, model.y_range].map((range) => [range.start, range.end]),
    ticks: [model.below[0], model.left[0]].map((axis) => renderer_views.get(axis)).map((view) =>
      view.compute_labels(view.tick_coords.major[view.dimension]).items.map((label) => label.text)),
    frame: frame.bbox.box,
    spans: model.center.filter((each) => each.type === "Span").map((each) => each.location),
    layers: model.renderers.map(({glyph, data_source}) => ({
      kind: glyph.type,
      marker: glyph.marker?.value ?? null,
      picked: [...data_source.selected.indices],
      ...Object.fromEntries(["x", "y", "y0", "y1", "y2", "left", "right", "bottom", "top"]
        .filter((key) => glyph[key]?.field)
        .map((key) => [key, [...data_source.data[glyph[key].field]]])),
    })),
  }))"""


# Not for the whole session: while Playwright runs, its event loop would be in the way of Dask's.
@pytest.fixture(scope="module")
def tab():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        missing = pytest.fail if os.environ.get("LSP_REQUIRE_BROWSER") else pytest.skip
        missing("the report's tests need Chromium on the PATH (on Debian: apt-get install chromium)")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        yield browser.new_page(offline=True, viewport={"width": 1280, "height": 900})
        browser.close()


class Report:
    def __init__(self, page):
        self.page = page

    def plots(self, part="#matrix"):
        return self.page.evaluate(PLOTS, part)

    def dots(self):
        """Each panel's designs, by the panel's name."""
        return {
            plot["name"]: next(
                layer for layer in plot["layers"] if layer["kind"] == "Scatter" and not layer["marker"]
            )
            for plot in self.plots()
        }

    def rows(self, selector="#designs tbody tr"):
        """Each row's cells, by their headers."""
        return self.page.eval_on_selector_all(
            selector,
            """(rows) => rows.map((row) => Object.fromEntries([...row.cells].map((cell, at) =>
              [row.closest("table").rows[0].cells[at]?.textContent ?? at, cell.textContent.trim()])))""",
        )

    def picked_rows(self):
        return self.rows("#designs tr[aria-selected=true]")

    def pixel(self, name, x, y):
        """Where a point of a panel with linear axes is on the screen."""
        panel = self.page.get_by_role("img", name=name, exact=True)
        panel.scroll_into_view_if_needed()
        plot = next(each for each in self.plots() if each["name"] == name)
        (left, right), (bottom, top) = plot["ranges"]
        host, frame = panel.bounding_box(), plot["frame"]
        return (
            host["x"] + frame["x"] + frame["width"] * (x - left) / (right - left),
            host["y"] + frame["y"] + frame["height"] * (top - y) / (top - bottom),
        )

    def drag(self, name, start, end):
        start, end = self.pixel(name, *start), self.pixel(name, *end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()
        self.painted()

    def slide(self, position, caption):
        self.page.get_by_role("slider").fill(str(position))
        self.page.get_by_text(caption).wait_for()
        self.painted()

    def painted(self):
        self.page.evaluate("Promise.all(Bokeh.index.roots.map((view) => view.ready))")


@pytest.fixture
def open_html(tab, tmp_path):
    """Any error or warning in the console, and any request, fails the test."""
    faults = []
    listeners = {
        "console": lambda said: said.type in ("error", "warning") and faults.append(said.text),
        "pageerror": lambda error: faults.append(error.stack),
        "request": lambda sent: sent.url.startswith(("http", "ws")) and faults.append(sent.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_html(html):
        path = tmp_path / "report.html"
        path.write_text(html, encoding="utf-8")
        tab.goto(path.as_uri())
        assert not faults
        tab.wait_for_selector("main[aria-busy=false]")
        return Report(tab)

    yield open_html
    # Events that are still on their way arrive before the answer does.
    tab.evaluate("0")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not faults


@pytest.fixture
def solved(write):
    def solved(text, **options):
        problem = lspcli.load(write("problem.yaml", text))
        return problem, lspcli.solve(problem, **options)

    return solved


@pytest.fixture
def reported(lsp, write, open_html, tmp_path):
    """The report that a command writes, given the text of its problem file."""

    def reported(command, text, *flags):
        ran = lsp(command, write("problem.yaml", text), *flags, "--report", "written.html")
        assert "Wrote written.html" in ran.err
        return open_html((tmp_path / "written.html").read_text(encoding="utf-8"))

    return reported


@pytest.fixture
def show(open_html):
    return lambda problem, result: open_html(report_html(problem, result, 1e-9))

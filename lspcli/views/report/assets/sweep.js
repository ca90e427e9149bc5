// The report of a sweep: the optimum and the chosen variables against the constant.

const MOST_TRENDS = 24;
// A grid has a line for each value of its other names, from light to dark.
const LINES = [...new Set(data.lines)];
const GRID = LINES[0] !== "";
const shade = (at) => `hsl(${190 + (90 * at) / LINES.length}, 75%, ${60 - (42 * at) / LINES.length}%)`;

function trend(parent, column) {
  const { values, jumps, objectives } = data;
  const places = column.values.map((value) => (value === null ? NaN : (column.labels?.indexOf(value) ?? value)));
  // A value that moves only in its last digits would otherwise be magnified into a trend.
  const [low, high] = span(places);
  const steady = !column.step && high - low < 1e-6 * Math.abs(high);
  const made = chart(parent, { title: data.vary }, values, column, steady ? [high] : places);
  LINES.forEach((line, at) => {
    const own = (all) => all.filter((_, step) => data.lines[step] === line);
    const color = GRID ? shade(at) : column.values === objectives ? COLOURS.red : COLOURS.blue;
    const [x, y, breaks, shown] = [values, places, jumps, column.values].map(own);
    const tip = x.map((value, step) =>
      `${line}\n${data.vary} = ${number(value)}\n${column.title} = ${number(shown[step])}`.trim(),
    );
    const source = new Bokeh.ColumnDataSource({ data: { x, y, tip } });
    made.plot.line({ x: broken(x, breaks), y: broken(y, breaks), color, line_width: 2 });
    addTips(made.plot, made.plot.scatter({ ...FIELDS, source, color, size: 6 }));
  });
  if (GRID) return made;

  const halfway = (at, side) => (values[at] + (values[at + side] ?? values[at])) / 2;
  values.forEach((_, at) => {
    if (jumps[at]) made.plot.add_layout(upright(halfway(at, -1)));
    if (objectives[at] !== null) return;
    const [left, right] = span([halfway(at, -1), halfway(at, 1)]);
    const style = { fill_color: COLOURS.faint, fill_alpha: 0.25, line_color: null };
    made.plot.add_layout(new Bokeh.BoxAnnotation({ left, right, ...style }));
  });
  return made;
}

function drawTrends(chosen) {
  const parent = byId("trends");
  const columns = [{ title: "objective", values: data.objectives }, ...chosen.map((at) => data.columns[at])];
  parent.replaceChildren();
  return mount(parent, columns.map((column) => trend(parent, column)));
}

for (const [at, line] of GRID ? LINES.entries() : []) {
  const mark = element("i", { className: "line" });
  mark.style.borderColor = shade(at);
  byId("key").append(element("li", {}, mark, line));
}

const plotted = data.columns.flatMap((column, at) => (column.plotted ? [at] : []));
offerVariables(data.columns.map((column) => column.title), plotted, { least: 0, most: MOST_TRENDS }, drawTrends);
await drawTrends(plotted);

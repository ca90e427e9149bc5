// A vector of the best design: bars over named labels, and otherwise a line. A variable has its range too.

function drawSeries(series) {
  const { across, title } = series;
  const order = [...series.x.keys()].sort((a, b) => series.x[a] - series.x[b]);
  const sorted = (values) => order.map((row) => values[row] ?? NaN);
  const [x, y] = [series.x, series.y].map(sorted);
  const [y0, y1] = [0, 1].map((end) => sorted(series.ranges.map((range) => range[end])));
  const tip = x.map((at, row) => `${across.title} = ${number(across.labels?.[at] ?? at)}\n${title} = ${number(y[row])}`);
  const heights = [...y, ...y0, ...y1, ...(across.labels ? [0] : [])];
  const made = chart(byId(`series-${series.table}`), across, x, { title }, heights);
  if (across.labels) made.plot.vbar({ x, top: y, width: 0.7, color: COLOURS.grid, line_color: COLOURS.frame });
  else made.plot.line({ x, y, color: COLOURS.faint, line_width: 1.5 });
  const many = x.length > 100;
  if (series.ranges.length) {
    made.plot.segment({ x0: x, x1: x, y0, y1, color: COLOURS.sky, alpha: 0.6, line_width: many ? 2 : 8 });
  }
  const source = new Bokeh.ColumnDataSource({ data: { x, y, tip } });
  addTips(made.plot, made.plot.scatter({ ...FIELDS, source, color: COLOURS.red, size: many ? 2 : 6 }));
  return made;
}

// The data with the fitted curve, and the residuals. Both show the band of near-optimal fits.

function drawFit(parent, fit, predictor) {
  const order = [...predictor.values.keys()].sort((a, b) => predictor.values[a] - predictor.values[b]);
  const sorted = (values) => order.map((row) => values[row] ?? NaN);
  const [x, observed, fitted, low, high] = [predictor.values, fit.observed, fit.fitted, fit.low, fit.high].map(sorted);
  // Data that are evenly spread over decades have their median far below the middle.
  const log = needsLog(x) && x[x.length >> 1] < 0.1 * x.at(-1);
  const across = { title: predictor.title, log };
  const tip = x.map((at, row) =>
    [`${predictor.title} = ${number(at)}`, `observed = ${number(observed[row])}`, `fitted = ${number(fitted[row])}`].join("\n"),
  );

  function draw(title, shift) {
    const [y, model, y1, y2] = [observed, fitted, low, high].map((values) => values.map(shift));
    const made = chart(parent, across, x, { title }, [...y, ...y1, ...y2]);
    const source = new Bokeh.ColumnDataSource({ data: { x, y, tip } });
    // With several predictors the model is no curve over any one of them.
    if (fit.predictors.length > 1) {
      made.plot.segment({ x0: x, x1: x, y0: y1, y1: y2, color: COLOURS.sky, alpha: 0.5, line_width: 6 });
      made.plot.scatter({ x, y: model, color: COLOURS.red, size: 4 });
    } else {
      made.plot.varea({ x, y1, y2, fill_color: COLOURS.sky, fill_alpha: 0.5 });
    }
    const size = x.length > 300 ? 3 : 6;
    addTips(made.plot, made.plot.scatter({ ...FIELDS, source, color: COLOURS.ink, alpha: 0.8, size }));
    if (fit.predictors.length === 1) made.plot.line({ x, y: model, color: COLOURS.red, line_width: 1.5 });
    return made;
  }

  parent.replaceChildren();
  return mount(parent, [
    draw(fit.title, (value) => value),
    draw("residual: observed − fitted", (value, row) => value - fitted[row]),
  ]);
}

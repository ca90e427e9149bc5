// The readings with the fitted curve, and the residuals. Both show the band around the curve.

function drawFit(parent, fit, predictor) {
  const order = [...predictor.values.keys()].sort((a, b) => predictor.values[a] - predictor.values[b]);
  const sorted = (values) => order.map((row) => values[row] ?? NaN);
  const [x, observed, fitted, low, high] = [predictor.values, fit.observed, fit.fitted, fit.low, fit.high].map(sorted);
  const sigma = fit.sigma && sorted(fit.sigma);
  const curve = Object.fromEntries(
    Object.entries(fit.curve ?? { x, fitted, low, high }).map(([key, values]) => [key, values.map((each) => each ?? NaN)]),
  );
  const across = { title: predictor.title, log: predictor.log };
  const tip = x.map((at, row) =>
    [
      `${predictor.title} = ${number(at)}`,
      `observed = ${number(observed[row])}${sigma ? ` ± ${number(sigma[row])}` : ""}`,
      `fitted = ${number(fitted[row])}`,
    ].join("\n"),
  );

  /** With `share` 1 the fitted values are taken from everything, which leaves the residuals. */
  function draw(title, share) {
    const less = (base) => (values) => values.map((value, row) => (share ? value - base[row] : value));
    const [y, ...band] = [observed, low, high].map(less(fitted));
    const [model, y1, y2] = [curve.fitted, curve.low, curve.high].map(less(curve.fitted));
    const bars = sigma ? [-1, 1].map((side) => y.map((value, row) => value + side * sigma[row])) : [];
    // Between the readings a band can grow without end, so only its width at them sets the axis.
    const made = chart(parent, across, x, { title }, [y, model, ...band, ...bars].flat());
    const source = new Bokeh.ColumnDataSource({ data: { x, y, tip } });
    // With several predictors the model is no curve over any one of them.
    if (fit.predictors.length > 1) {
      made.plot.segment({ x0: x, x1: x, y0: y1, y1: y2, color: COLOURS.sky, alpha: 0.5, line_width: 6 });
      made.plot.scatter({ x, y: model, color: COLOURS.red, size: 4 });
    } else {
      made.plot.varea({ x: curve.x, y1, y2, fill_color: COLOURS.sky, fill_alpha: 0.5 });
    }
    const many = x.length > 300;
    if (sigma) made.plot.segment({ x0: x, x1: x, y0: bars[0], y1: bars[1], color: COLOURS.faint, alpha: many ? 0.3 : 1 });
    addTips(made.plot, made.plot.scatter({ ...FIELDS, source, color: COLOURS.ink, alpha: 0.8, size: many ? 3 : 6 }));
    if (fit.predictors.length === 1) made.plot.line({ x: curve.x, y: model, color: COLOURS.red, line_width: 1.5 });
    return made;
  }

  parent.replaceChildren();
  return mount(parent, [draw(fit.title, 0), draw("residual: observed − fitted", 1)]);
}

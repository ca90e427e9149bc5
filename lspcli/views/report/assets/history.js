// Level, evaluations and the gap against iteration.

/** Resolves to a function that marks an iteration in every plot, or none. */
async function drawHistory(parent) {
  const { iteration, round, level, best, bound, evaluations } = data.history;
  const across = { title: "iteration", step: 1 };
  const log = needsLog(level);
  // A log axis has no place for a best value of zero, and one near zero would squeeze the levels.
  const reach = log ? best.filter((value) => value > span(level)[0] / 100) : best;
  const empty = [...level, ...best].every((value) => value === null);
  const up = { title: empty ? "level (no set was feasible)" : log ? "level (log scale)" : "level", log };
  const levels = chart(parent, across, iteration, up, [...level, ...reach]);
  levels.plot.yaxes[0].visible = !empty;
  const effort = chart(parent, across, iteration, { title: "evaluations", step: 1, count: true }, [0, ...evaluations]);

  const trace = ({ plot }, values, starts, name) => {
    const [x, y] = [broken(iteration, starts), broken(values, starts)];
    const tip = x.map((at, row) => `iteration ${at}\n${name} = ${number(y[row], 10)}`);
    const source = new Bokeh.ColumnDataSource({ data: { x, y, tip } });
    plot.line({ ...FIELDS, source, color: COLOURS.blue, line_width: 2 });
    addTips(plot, plot.scatter({ ...FIELDS, source, color: COLOURS.blue, size: iteration.length > 80 ? 2 : 5 }));
  };
  const bests = best.map((value) => (value === null || (log && value <= 0) ? NaN : value));
  byId("key-best").hidden = !reach.some((value) => value !== null);
  levels.plot.line({ x: iteration, y: bests, color: COLOURS.red, line_width: 2, line_dash: "dashed" });
  trace(levels, level, round.map((each, row) => row && each !== round[row - 1]), "level");
  trace(effort, evaluations, [], "evaluations");

  const charts = [levels, effort];
  const gaps = bound.map((value, row) =>
    value === null || best[row] === null ? NaN : Math.abs(best[row] - value) / Math.max(Math.abs(best[row]), Math.abs(value)),
  );
  // Only a bound that moved has a history. A closed gap is drawn at the least that can be asked for.
  if (new Set(bound.filter((value) => value !== null)).size > 2 && gaps.some(Number.isFinite)) {
    const shown = gaps.map((gap) => Math.max(gap, 1e-9));
    const closing = chart(parent, across, iteration, { title: "gap to the bound (log scale)", log: true }, shown.filter(Number.isFinite));
    trace(closing, shown, [], "gap");
    charts.push(closing);
  }

  const markers = charts.map(({ plot }) => {
    const marker = upright(null);
    plot.add_layout(marker);
    return marker;
  });
  await mount(parent, charts);
  return (shown) => markers.forEach((marker) => (marker.location = shown ?? iteration.at(-1)));
}

// The report of a trade-off: the front and the variables along it, linked by the design that is picked.

const MOST_PLOTS = 24;
// How near to a point a click must be, in pixels.
const REACH = 24;
const { objectives } = data;
const variables = data.variables.map((each) => ({ ...each, labels: data.lists[each.list] }));
const landmarks = new Map(data.landmarks);
const plotted = new Map();
let picked = data.first;

const textOf = (column, value, digits) =>
  number(column.labels ? column.labels[value] : value, column.step ? 15 : digits);
const titled = (objective) => ({
  ...objective,
  title: `${objective.title} (${objective.sense === "minimize" ? "less" : "more"} is better)`,
});
const tip = objectives[0].values.map((_, at) =>
  objectives.map((each) => `${each.title} = ${number(each.values[at])}`).join("\n"),
);

function scatter(parent, across, up) {
  const [x, y] = [across.values, up.values];
  const made = chart(parent, across, x, up, up.steady ? [y[0]] : y);
  const source = new Bokeh.ColumnDataSource({ data: { x, y, tip } });
  addTips(made.plot, made.plot.scatter({ ...FIELDS, source, color: COLOURS.blue, fill_alpha: 0.6, size: 6 }));
  const ring = new Bokeh.ColumnDataSource({ data: { x: [x[picked]], y: [y[picked]] } });
  made.plot.scatter({ ...FIELDS, source: ring, line_color: COLOURS.red, fill_color: null, line_width: 3, size: 15 });
  return { ...made, x, y, ring };
}

async function draw(parent, pairs) {
  parent.replaceChildren();
  const charts = pairs.map(([across, up]) => scatter(parent, across, up));
  plotted.set(parent, charts);
  const views = await mount(parent, charts);
  for (const { host, plot, x, y } of charts) {
    host.addEventListener("click", (event) => {
      const view = views.get_one(plot);
      const { left, top } = view.el.getBoundingClientRect();
      const { x_scale, y_scale } = view.frame;
      const apart = x.map((_, at) =>
        Math.hypot(left + x_scale.compute(x[at]) - event.clientX, top + y_scale.compute(y[at]) - event.clientY),
      );
      const [least] = span(apart);
      if (least <= REACH) pick(apart.indexOf(least));
    });
  }
}

function valueRow(column, className) {
  const [low, high] = span(column.values);
  const value = column.values[picked];
  const mark = element("i");
  mark.style.left = `${high > low && !column.steady ? (100 * (value - low)) / (high - low) : 50}%`;
  return element(
    "tr",
    { className },
    element("td", { className: "name" }, column.title),
    element("td", { className: "figure" }, element("b", {}, textOf(column, value, 10))),
    element("td", { className: "figure bound" }, textOf(column, low, 4)),
    element("td", { className: "track" }, element("div", {}, mark)),
    element("td", { className: "bound" }, textOf(column, high, 4)),
  );
}

function pick(at) {
  byId("slider").value = picked = at;
  const name = landmarks.has(at) && tip.length > 1 ? `: ${landmarks.get(at)}` : "";
  byId("picked-title").textContent = `Design ${at + 1} of ${tip.length}${name}`;
  byId("picked-values").replaceChildren(
    ...objectives.map((each) => valueRow(each, "objective")),
    ...variables.map((each) => valueRow(each, "")),
  );
  for (const { ring, x, y } of [...plotted.values()].flat()) ring.data = { x: [x[at]], y: [y[at]] };
}

const drawTrends = (chosen) => draw(byId("trends"), chosen.map((at) => [objectives[0], variables[at]]));

byId("slider").addEventListener("input", (event) => pick(event.target.valueAsNumber));
for (const button of byId("trade-off").querySelectorAll("button")) {
  button.addEventListener("click", () => pick(Number(button.value)));
}
offerVariables(variables.map((each) => each.title), data.plotted, { least: 0, most: MOST_PLOTS }, drawTrends);
pick(picked);
await draw(byId("front"), objectives.flatMap((a, at) => objectives.slice(at + 1).map((b) => [a, b].map(titled))));
await drawTrends(data.plotted);

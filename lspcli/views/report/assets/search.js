// The report of a search: draw the parts that its page has.

if (data.series.length) await mount(byId("values"), data.series.map(drawSeries));
for (const [at, fit] of data.fits.entries()) {
  const suffix = at ? `-${at + 1}` : "";
  const show = (chosen) => drawFit(byId(`fit-charts${suffix}`), fit, fit.predictors[chosen]);
  byId(`predictor${suffix}`)?.addEventListener("change", (event) => show(event.target.selectedIndex));
  await show(0);
}
if (data.frames.length) {
  await new Explorer().start(byId("history") ? await drawHistory(byId("history")) : () => {});
}

// The scatter matrix. All panels draw from the same sources, which is what links them.

// Viridis without its palest end, which would not show on white.
const RAMP = ["#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#d8e219"];
const SHADES = Bokeh.Palettes.interp_palette(RAMP, 64);
const MATRIX_WIDTH = 660;
const JITTER = 0.27;
const BORDER = 6;

/** Colours go by rank, so that a few very bad designs do not leave all the others one colour. */
function shades(set, rows) {
  const objective = set.columns[OBJECTIVE];
  const feasible = rows.filter((row) => set.feasible[row]);
  const ranks = new Map(feasible.map((row, rank) => [objective[row], rank]).reverse());
  const shade = (row) => Math.floor((ranks.get(objective[row]) / feasible.length) * SHADES.length);
  return rows.map((row) => (set.feasible[row] ? SHADES[shade(row)] : COLOURS.faint));
}

/** A fixed offset between -1 and 1, so that a dot stays put when others are hidden. */
function scatterOf(row, at) {
  const wave = Math.sin(12.9898 * (row + 1) + 78.233 * (at + 1)) * 43758.5453;
  return 2 * (wave - Math.floor(wave)) - 1;
}

class Matrix {
  /** `shown` holds positions in COLUMNS. `picked` is told the rows that a drag has picked. */
  constructor(shown, marks, picked) {
    Object.assign(this, { shown, marks, rows: [], brushes: [] });
    this.columns = shown.map((at) => COLUMNS[at]);
    this.ranges = shown.map(() => new Bokeh.Range1d({ start: 1, end: 2 }));
    const source = (set) => new Bokeh.ColumnDataSource({ data: this.places(set, set?.rows ?? [], 0) });
    this.sources = { set: source(), before: source(), box: source() };
    this.sources.optima = source(marks.optima);
    this.sources.local = source(marks.local);
    const { selected } = this.sources.set;
    selected.properties.indices.change.connect(() => {
      if (!this.settingPicks) picked([...selected.indices].map((index) => this.rows[index]));
    });
  }

  places(set, rows, jitter = JITTER) {
    const place = (at, row) => set.columns[at][row] + jitter * (COLUMNS[at].step ?? 0) * scatterOf(row, at);
    return Object.fromEntries(this.shown.map((at) => [`c${at}`, rows.map((row) => place(at, row))]));
  }

  /** `box` is the frame's own cuboid, if it knows more than its points do. */
  show({ set, rows, before, box, zoom }) {
    const colour = shades(set, rows).reverse();
    // The best are drawn last, on top.
    this.rows = rows = [...rows].reverse();
    const listed = [...new Set([...this.shown, OBJECTIVE])];
    const tip = (row) => listed.map((at) => `${COLUMNS[at].title} = ${textOf(set, at, row)}`).join("\n");
    this.pick(new Set());
    this.sources.set.data = {
      ...this.places(set, rows),
      colour,
      marker: rows.map((row) => (set.feasible[row] ? "circle" : "x")),
      tip: rows.map(tip),
    };
    this.sources.before.data = this.places(before, before?.rows ?? []);

    const cuboid = {};
    this.shown.forEach((at, side) => {
      const column = COLUMNS[at];
      const own = box && at !== OBJECTIVE ? box.map((corner) => corner[at]) : rows.map((row) => set.columns[at][row]);
      const [low, high] = span(own);
      const margin = (JITTER + 0.1) * (column.step ?? 0);
      [cuboid[`low${at}`], cuboid[`high${at}`]] = rows.length ? [[low - margin], [high + margin]] : [[], []];
      // A skewed cuboid can leave earlier designs outside.
      const near = [low, high, ...span(rows.map((row) => set.columns[at][row])), ...span(before?.columns[at] ?? [])];
      // An open bound is null, which leaves that end of the axis to the designs.
      const whole = [...near, ...(at === OBJECTIVE ? this.marks.objectives : [column.low, column.high])];
      this.ranges[side].setv(padded(column, span(zoom && rows.length ? near : whole)));
    });
    this.sources.box.data = cuboid;
  }

  /** Take the dragged boxes away, apart from that of `kept`. */
  dropBoxes(kept) {
    for (const brush of this.brushes) if (brush !== kept) brush.overlay.clear();
  }

  pick(picked) {
    this.dropBoxes();
    this.settingPicks = true;
    this.sources.set.selected.indices = this.rows.flatMap((row, index) => (picked.has(row) ? [index] : []));
    this.settingPicks = false;
  }

  /** The lower triangle, with titles down the left and along the foot. Call `show` first. */
  draw(parent) {
    const count = this.shown.length - 1;
    const room = Math.min(MATRIX_WIDTH, document.querySelector("main").clientWidth - 160);
    const size = Math.max(130, Math.min(440, Math.floor(room / count) - 2 * BORDER));
    const put = (child, row, column, style = {}) => {
      Object.assign(child.style, { gridRow: row, gridColumn: column }, style);
      parent.append(child);
      return child;
    };
    const length = `${size + 2 * BORDER}px`;
    const charts = [];
    parent.replaceChildren();
    for (let up = 1; up <= count; up++) {
      put(title(this.columns[up].title, "up"), up, 1, { height: length });
      put(title(this.columns[up - 1].title, "across"), count + 1, up + 1, { width: length });
      for (let across = 0; across < up; across++) {
        const ariaLabel = `${this.columns[up].title} against ${this.columns[across].title}`;
        const host = put(element("div", { className: "panel", role: "img", ariaLabel }), up, across + 2);
        charts.push({ host, plot: this.panel(across, up, size) });
      }
    }
    return mount(parent, charts);
  }

  panel(across, up, size) {
    const [x, y] = [this.columns[across], this.columns[up]];
    const [left, foot] = [across === 0, up === this.shown.length - 1];
    const made = plot(x, y, this.ranges[across], this.ranges[up], {
      ticks: size > 250 ? 5 : 4,
      frame_width: size,
      frame_height: size,
      min_border: BORDER,
      min_border_left: left ? 72 : BORDER,
    });
    made.yaxes[0].visible = left;
    made.xaxes[0].visible = foot;
    if (x.labels?.some((label) => typeof label === "string")) made.xaxes[0].major_label_orientation = "vertical";

    const field = (name, side) => ({ field: `${name}${this.shown[side]}` });
    const dots = (source, style) => made.scatter({ x: field("c", across), y: field("c", up), source, ...style });
    made.quad({
      left: field("low", across),
      right: field("high", across),
      bottom: field("low", up),
      top: field("high", up),
      source: this.sources.box,
      fill_color: null,
      line_color: COLOURS.faint,
      line_dash: "dashed",
    });
    dots(this.sources.before, { size: 6, fill_color: null, line_color: COLOURS.frame });
    const designs = dots(this.sources.set, {
      size: size > 250 ? 7 : 5.5,
      marker: { field: "marker" },
      color: { field: "colour" },
      fill_alpha: 0.8,
      selection_fill_alpha: 1,
      selection_line_color: "black",
      nonselection_fill_alpha: 0.12,
      nonselection_line_alpha: 0.12,
    });
    dots(this.sources.local, { marker: "diamond", size: 14, fill_color: null, line_color: COLOURS.ink });
    dots(this.sources.optima, { marker: "star", size: 17, fill_color: null, line_color: COLOURS.red, line_width: 1.5 });

    const brush = new Bokeh.BoxSelectTool({ renderers: [designs], continuous: true, persistent: true });
    brush.overlay.setv({ fill_color: COLOURS.sky, fill_alpha: 0.15, line_color: COLOURS.blue, line_dash: "solid" });
    this.brushes.push(brush);
    made.on_event("panstart", () => this.dropBoxes(brush));
    made.on_event("tap", () => this.dropBoxes());
    made.add_tools(brush, new Bokeh.TapTool({ renderers: [designs] }));
    made.toolbar.active_drag = brush;
    addTips(made, designs);
    return made;
  }
}

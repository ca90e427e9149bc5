// The controls of the acceptance set, and what they share: the frame, and the picked and hidden designs.

const MOST_PLOTTED = 8;
const PLAY_SECONDS = 15;
// Filling the whole table would take most of each frame's time.
const ROWS_IN_PLAY = 25;

class Explorer {
  async start(markIteration) {
    const [optima, local] = await Promise.all([unpack(data.optima), unpack(data.localOptima)]);
    const objectives = span([...data.history.level, ...data.history.best]);
    Object.assign(this, { markIteration, marks: { optima, local, objectives } });
    this.table = new DesignTable(byId("designs"), (row) => {
      if (!this.picked.delete(row)) this.picked.add(row);
      this.matrix.pick(this.picked);
      this.showPicks();
    });
    byId("scale").querySelector("i").style.background = `linear-gradient(to right, ${RAMP.join()})`;
    this.dendrogram = new Dendrogram(byId("dendrogram"), (rows) => {
      this.picked = new Set(rows);
      this.matrix.pick(this.picked);
      this.showPicks();
      this.table.order();
    });
    await this.load();
    await this.plot(data.plotted);
    this.listen();
  }

  listen() {
    const titles = COLUMNS.map((column) => column.title);
    offerVariables(titles, data.plotted, { least: 2, most: MOST_PLOTTED }, (shown) => this.plot(shown));
    byId("slider").oninput = () => this.step();
    byId("play").onclick = () => (this.playing ? this.pause() : this.play());
    for (const id of ["zoom", "bounds", "overlay"]) byId(id).onchange = () => this.show();
    byId("clear").onclick = () => {
      this.picked.clear();
      this.show();
    };
    byId("hide").onclick = () => {
      this.rows = this.rows.filter((row) => !this.picked.has(row));
      this.picked.clear();
      byId("zoom").checked = true;
      this.show();
    };
    byId("restore").onclick = () => {
      this.rows = this.set.rows;
      this.show();
    };
    byId("download").onclick = () => {
      const rows = this.picked.size ? this.rows.filter((row) => this.picked.has(row)) : this.rows;
      download(this.set, rows, data.name);
    };
  }

  /** Unpack the slider's frame. False if the slider has moved on meanwhile. */
  async load() {
    const at = byId("slider").valueAsNumber;
    const [set, before] = await Promise.all([unpack(data.frames[at]), at ? unpack(data.frames[at - 1]) : null]);
    if (at !== byId("slider").valueAsNumber) return false;
    Object.assign(this, { frame: data.frames[at], set, before, rows: set.rows, picked: new Set() });
    return true;
  }

  async step() {
    if (await this.load()) this.show();
  }

  plot(shown) {
    this.matrix = new Matrix(shown, this.marks, (rows) => {
      this.picked = new Set(rows);
      this.showPicks();
      this.table.order();
    });
    this.table.arrange(shown);
    this.show();
    byId("key-jitter").hidden = !shown.some((at) => COLUMNS[at].step);
    return this.matrix.draw(byId("matrix"));
  }

  show() {
    const { frame, set, rows } = this;
    const before = byId("overlay").checked ? this.before : null;
    const box = rows.length === set.rows.length ? (frame.drawn ?? frame.box) : null;
    this.matrix.show({ set, rows, before, box, zoom: byId("zoom").checked });
    this.dendrogram.show(set, rows);
    this.matrix.pick(this.picked);
    this.table.pick(this.picked);
    this.table.show(set, this.playing ? rows.slice(0, ROWS_IN_PLAY) : rows);
    this.showPicks();
    this.markIteration(frame.iteration);

    const last = data.history.iteration.at(-1);
    const when = frame.iteration ? `Iteration ${frame.iteration} of ${last}, round ${frame.round}` : "The final set";
    byId("moment").value = `${when}: ${frame.level === null ? "seeking feasibility" : `level ${number(frame.level, 8)}`}`;
    const feasible = rows.filter((row) => set.feasible[row]);
    byId("scale").hidden = !feasible.length;
    byId("scale").querySelectorAll("span").forEach((end, side) => {
      if (feasible.length) end.textContent = textOf(set, OBJECTIVE, feasible.at(-side));
    });
    byId("key-infeasible").hidden = feasible.length === rows.length;
    byId("key-cuboid").textContent = box && frame.drawn ? "that new designs were drawn in" : "around the set";
    byId("key-before").hidden = !before;
  }

  showPicks() {
    const { frame, picked, rows } = this;
    this.table.pick(picked);
    this.dendrogram.pick(picked);
    const hidden = frame.count - rows.length;
    byId("tally").value = [
      counted(rows.length, "design") + (frame.total > frame.count ? ` (a sample of ${frame.total})` : ""),
      ...(picked.size ? [`${picked.size} picked`] : []),
      ...(hidden ? [`${hidden} hidden`] : []),
    ].join(", ");
    byId("clear").disabled = byId("hide").disabled = !picked.size;
    byId("restore").disabled = !hidden;
  }

  async play() {
    const slider = byId("slider");
    const turn = (this.playing = Symbol());
    const delay = Math.max(60, Math.min(600, (1000 * PLAY_SECONDS) / data.frames.length));
    byId("play").textContent = "Pause";
    if (slider.value === slider.max) {
      slider.value = 0;
      // Axes that follow the set would hide that it shrinks.
      byId("bounds").checked = true;
    }
    while (this.playing === turn) {
      await this.step();
      if (slider.value === slider.max) return this.pause();
      await new Promise((resume) => setTimeout(resume, delay));
      if (this.playing === turn) slider.stepUp();
    }
  }

  pause() {
    this.playing = null;
    byId("play").textContent = "Play";
    this.table.show(this.set, this.rows);
    this.showPicks();
  }
}

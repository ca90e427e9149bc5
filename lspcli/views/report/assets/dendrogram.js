// The dendrogram of a set, by weighted-average linkage, as the classic method makes it to find clusters.

const MOST_LEAVES = 300;
// As in the classic method: a cluster needs this many designs, and its link must be this many times higher.
const LEAST_CLUSTER = 3;
const CLUSTER_RATIO = 4;
const TREE = { height: 200, left: 56, edge: 8 };

/** Each row's place as shares of the bounds. At an open bound, the set's own extent stands in. */
function shares(set, rows) {
  const columns = COLUMNS.slice(0, OBJECTIVE).map((column, at) => {
    const scaled = (value) => (column.log ? Math.log(value) : value);
    const [least, most] = span(set.columns[at]);
    const length = scaled(column.high ?? most) - scaled(column.low ?? least) + (column.step ?? 0);
    return rows.map((row) => (length > 0 ? scaled(set.columns[at][row]) / length : 0));
  });
  return rows.map((_, leaf) => columns.map((values) => values[leaf]));
}

/** The links, lowest first, as {height, rows, parts}. Chains of nearest neighbours take n² steps. */
function linkage(places, rows) {
  const distance = (a, b) => Math.sqrt(a.reduce((sum, value, at) => sum + (value - b[at]) ** 2, 0));
  const apart = places.map((a) => places.map((b) => distance(a, b)));
  const open = new Map(rows.map((row, leaf) => [leaf, { height: 0, rows: [row], parts: [] }]));
  const [links, chain] = [[], []];
  while (open.size > 1) {
    if (!chain.length) chain.push(open.keys().next().value);
    const [last, before] = [chain.at(-1), chain.at(-2)];
    let nearest = before;
    for (const other of open.keys()) {
      if (other !== last && (nearest === undefined || apart[last][other] < apart[last][nearest])) nearest = other;
    }
    if (nearest !== before) {
      chain.push(nearest);
      continue;
    }
    chain.length -= 2;
    const parts = [open.get(before), open.get(last)];
    links.push({ height: apart[last][before], rows: parts.flatMap((part) => part.rows), parts });
    open.set(before, links.at(-1)).delete(last);
    for (const other of open.keys()) {
      apart[before][other] = apart[other][before] = (apart[before][other] + apart[last][other]) / 2;
    }
  }
  return links.sort((a, b) => a.height - b.height);
}

/** The number of clusters whose links stand highest above those within them, and by what ratio. */
function clearestCut(links) {
  const highest = [...links].reverse();
  let best = { count: 1, ratio: 0 };
  for (const [at, link] of highest.entries()) {
    if (!link.height || link.parts.some((part) => part.rows.length < LEAST_CLUSTER)) break;
    const ratio = link.height / highest[at + 1].height;
    if (ratio > best.ratio) best = { count: at + 2, ratio, height: (link.height + highest[at + 1].height) / 2 };
  }
  return best;
}

class Dendrogram {
  /** `picked` is told the rows under a link that is clicked. */
  constructor(svg, picked) {
    Object.assign(this, { svg, picked, drawn: new Map() });
  }

  add(tag, attributes, text = "") {
    const made = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.textContent = text;
    return this.svg.appendChild(made);
  }

  show(set, all) {
    const rows = all.filter((_, at) => at % Math.ceil(all.length / MOST_LEAVES) === 0);
    const links = linkage(shares(set, rows), rows);
    const cut = clearestCut(links);
    const clear = cut.ratio >= CLUSTER_RATIO;
    this.draw(links, clear ? cut.height : null);
    const ratio = Number.isFinite(cut.ratio) ? `${number(cut.ratio, 2)} times as high as` : "above";
    byId("clumps").value = clear
      ? `${cut.count} clusters: the links between them are ${ratio} any within one.`
      : "No clusters stand clearly apart.";
    const advice = byId("clumps-advice");
    if (advice) [advice.hidden, advice.querySelector("code").textContent] = [!clear, `--clusters ${cut.count}`];
  }

  draw(links, cut) {
    const { height, left, edge } = TREE;
    const width = Math.max(300, this.svg.clientWidth);
    this.svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.svg.replaceChildren();
    this.drawn.clear();
    if (!links.length) return;
    const root = links.at(-1);
    const y = (value) => height - edge - (height - 2 * edge) * (value / (root.height || 1));
    for (const value of new Set([0, root.height / 2, root.height])) {
      this.add("text", { x: left - edge, y: y(value) + 4 }, number(value, 2));
    }
    if (cut !== null) this.add("path", { class: "cut", d: `M${left} ${y(cut)}H${width}` });
    const step = (width - left - edge) / root.rows.length;
    const across = new Map(root.rows.map((row, at) => [row, left + step * (at + 0.5)]));
    const x = (node) => node.x ?? across.get(node.rows[0]);
    for (const link of links) {
      const [a, b] = link.parts;
      link.x = (x(a) + x(b)) / 2;
      const d = `M${x(a)} ${y(a.height)}V${y(link.height)}H${x(b)}V${y(b.height)}`;
      this.drawn.set(link, this.add("path", { class: "link", d }));
      // A line is too thin to hit.
      const target = this.add("path", { class: "target", d: `M${x(a)} ${y(link.height)}H${x(b)}` });
      target.onclick = () => this.picked(link.rows);
    }
  }

  pick(picked) {
    for (const [link, path] of this.drawn) path.classList.toggle("picked", link.rows.every((row) => picked.has(row)));
  }
}

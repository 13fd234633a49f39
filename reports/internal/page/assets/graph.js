// The graph: one view at a time, with the run's path drawn through it and its current state lit.

const LINE_HEIGHT = 15;
const READABLE = 0.85; // the least scale at which a graph opens
const CROWDED = 80; // the number of nodes beyond which a graph opens with the run alone
const MARKS = { finished: "finished", failed: "failed", violating: "violates a property", starving: "starving", unrecoverable: "no way back", cut: "more follows" };

class Graph {
  constructor(run) {
    this.run = run;
    this.viewport = new Viewport("The state graph. Shift with an arrow pans it; plus and minus zoom.");
    this.caption = html("p.caption");
    const { views } = run.model, { viewport } = this;
    const onchange = (event) => { this.show(views[event.target.selectedIndex]); this.update(); };
    this.runOnly = html("input", { type: "checkbox", onchange: () => this.update() });
    this.show(views[0]);
    this.element = html("div.graph",
      html("div.tools",
        html("select", { onchange, "aria-label": "View" }, views.map((view) => html("option", view.name))),
        html("label.check", this.runOnly, "Run only"),
        html("span.grow"),
        iconButton("minus", "Zoom out", () => viewport.zoom(1 / 1.3)),
        iconButton("plus", "Zoom in", () => viewport.zoom(1.3)),
        button("Fit", () => viewport.fit())),
      viewport.element, this.caption);
  }

  show(view) {
    this.view = view;
    this.runOnly.checked = reachable(view, this.run.nodes(view)).length > CROWDED;
  }

  // chosen returns the nodes to draw: all that can follow from the run, or only its own. Other starts would crowd them.
  chosen(path) {
    if (!this.runOnly.checked && this.view.variable) return [...this.view.nodes.keys()];
    if (!this.runOnly.checked) return reachable(this.view, path);
    const next = this.run.onTrace ? [] : this.view.edges.filter((edge) => edge.from === path.at(-1)).map((edge) => edge.to);
    return [...new Set([...path, ...next])].filter((id) => id !== NONE).sort((a, b) => a - b);
  }

  // update lays a view out when it is first seen, since text can be measured only then.
  update() {
    const { run, view } = this, path = run.nodes(view), ids = this.chosen(path);
    const drawing = `${view.name} ${ids}`, fresh = this.drawing !== drawing;
    this.drawing = drawing;
    if (fresh) this.draw(ids, path[0]);
    const taken = new Set(path.slice(1).map((id, i) => `${path[i]}>${id}`)), passed = new Set(path);
    this.current = this.byID.get(run.nodes(view, Math.max(run.fork(), run.cursor)).at(-1));
    for (const node of this.nodes) {
      node.element.classList.toggle("passed", passed.has(node.id));
      node.element.classList.toggle("current", node === this.current);
    }
    for (const { element, from, to } of this.edges) {
      element.classList.toggle("passed", from !== to && taken.has(`${this.nodes[from].id}>${this.nodes[to].id}`));
    }
    put(this.caption, this.describe());
    if (fresh) this.frame();
    else if (this.current) this.viewport.follow(this.current);
  }

  describe() {
    const { model } = this.run, marked = (mark) => this.nodes.some((node) => node.marks.includes(mark));
    const part = this.runOnly.checked ? " of this run" : !this.view.variable && (model.starts.length > 1 || model.moreStarts) ? " from this start" : "";
    const cut = !this.view.variable && this.view.nodes.some((node) => node.marks.includes("cut"));
    return [
      html("span", `${this.view.about} ${count(this.nodes.length, "node")}${part}.`),
      cut && html("span", `The graph is cut after ${count(this.view.nodes.length, "node")}.`),
      Object.entries(MARKS).map(([mark, text]) => marked(mark) && html(`span.key.${mark}`, text)),
      !this.current && html("strong", "The current state lies outside this part of the graph."),
    ];
  }

  frame() {
    if (this.nodes.length === 0) return;
    this.viewport.fit();
    if (this.viewport.scale < READABLE) this.viewport.centre(this.current ?? this.nodes[0], READABLE);
  }

  draw(ids, start) {
    const { view, viewport } = this;
    const pen = document.createElement("canvas").getContext("2d");
    pen.font = `11px ${getComputedStyle(viewport.element).fontFamily}`;
    const sized = (item, padX, padY) => ({
      ...item,
      width: Math.max(0, ...item.lines.map((line) => pen.measureText(line).width)) + padX,
      height: item.lines.length * LINE_HEIGHT + padY,
    });
    this.nodes = ids.map((id) => ({ ...sized(view.nodes[id], 22, 14), id, initial: id === start }));
    this.byID = new Map(this.nodes.map((node) => [node.id, node]));
    this.edges = view.edges.filter((edge) => this.byID.has(edge.from) && this.byID.has(edge.to))
      .map((edge) => ({ ...sized(edge, 8, 2), from: ids.indexOf(edge.from), to: ids.indexOf(edge.to) }));
    viewport.size = layout(this.nodes, this.edges);
    attach(this.edges);
    for (const edge of this.edges) {
      edge.element = svg(`g.edge.${edge.kind}`, svg("path.wire", { d: wire(edge) }), svg("path.arrow", { d: arrow(edge) }));
    }
    for (const node of this.nodes) node.element = labelled(`g.node.${node.marks.join(".")}`, node, node);
    put(viewport.scene,
      this.edges.map((edge) => edge.element),
      this.edges.map((edge) => edge.lines.length > 0 && labelled(`g.label.${edge.kind}`, edge, edge.label)),
      this.nodes.map((node) => node.element));
  }
}

function reachable(view, from) {
  const found = new Set(from.filter((id) => id !== NONE));
  for (const id of found) for (const edge of view.edges) if (edge.from === id) found.add(edge.to);
  return [...found].sort((a, b) => a - b);
}

function labelled(selector, { lines, title }, { x, y, width, height }) {
  return svg(selector, { transform: `translate(${x} ${y})` },
    title && svg("title", title),
    svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: 7 }),
    lines.map((line, i) => svg("text", { y: (i - (lines.length - 1) / 2) * LINE_HEIGHT + 4 }, line)));
}

// attach spreads the ends of the edges along the top and bottom of their nodes, in the order they come from.
function attach(edges) {
  const sides = new Map();
  const port = (node, towards) => {
    const side = Math.sign(towards.layer - node.layer), end = { towards, side, y: node.y + side * node.height / 2, band: node.y + side * node.band / 2 };
    if (!sides.has(node)) sides.set(node, []);
    sides.get(node).push(end);
    return end;
  };
  for (const edge of edges) {
    edge.tail = port(edge.route[0], edge.route[1]);
    edge.head = port(edge.route.at(-1), edge.route.at(-2));
  }
  for (const [node, all] of sides) {
    for (const side of [-1, 1]) {
      const ends = all.filter((end) => end.side === side).sort((a, b) => a.towards.x - b.towards.x);
      const step = Math.min(16, (node.width - 14) / ends.length);
      ends.forEach((end, i) => { end.x = node.x + (i - (ends.length - 1) / 2) * step; });
    }
  }
}

// wire runs straight through each layer, where it has a place of its own, and curves only between layers.
function wire({ route, tail, head, label }) {
  let at = { x: tail.x, y: tail.band };
  const parts = [`M${tail.x} ${tail.y}V${tail.band}`];
  const curve = (x, y) => {
    const middle = (at.y + y) / 2;
    parts.push(`C${at.x} ${middle} ${x} ${middle} ${x} ${y}`);
    at = { x, y };
  };
  if (tail.side === head.side) {
    const turn = head.x < tail.x ? -7 : 7;
    curve(label.x - turn, label.y - 7);
    parts.push(`a7 7 0 0 ${turn > 0 ? 0 : 1} ${2 * turn} 0`);
    at.x += 2 * turn;
  } else {
    for (const box of route.slice(1, -1)) {
      curve(box.x, box.y - tail.side * box.band / 2);
      parts.push(`V${(at.y += tail.side * box.band)}`);
    }
  }
  curve(head.x, head.band + head.side * 6);
  return `${parts.join("")}V${head.y + head.side * 6}`;
}

function arrow({ head }) {
  return `M${head.x} ${head.y}l-3.5 ${head.side * 7}h7z`;
}

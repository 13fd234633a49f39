// A layered layout, after Sugiyama, Tagawa and Toda: rank the nodes, order each layer to
// lessen crossings, then pull each box towards its neighbours. Nodes take the even
// layers. Each edge has a box for its label on an odd one, so labels never overlap.

const GAP = { x: 14, y: 22 };

// layout places nodes {width, height, initial} and edges {from, to, width, height}. Each
// node gets the x and y of its centre, and each edge its label box and the boxes of its route.
function layout(nodes, edges) {
  const rank = ranks(nodes, edges), layers = [];
  const place = (box, layer) => {
    Object.assign(box, { layer, near: [] });
    (layers[layer] ??= []).push(box);
    return box;
  };
  nodes.forEach((node, i) => place(node, 2 * rank[i]));
  for (const edge of edges) {
    const from = nodes[edge.from], to = nodes[edge.to];
    const direction = to.layer < from.layer ? -1 : 1; // an edge within a layer dips into the next
    edge.label = place({ width: edge.width, height: edge.height }, from.layer + direction);
    edge.route = [from, edge.label];
    for (let layer = edge.label.layer + direction; (to.layer - layer) * direction > 0; layer += direction) {
      edge.route.push(place({ width: 0, height: 0 }, layer));
    }
    edge.route.push(to);
    edge.route.slice(1).forEach((box, i) => {
      box.near.push(edge.route[i]);
      edge.route[i].near.push(box);
    });
  }
  const rows = layers.filter(Boolean);
  order(rows);
  return coordinates(rows);
}

// ranks puts each node below all that lead to it, cycles apart. In a large, tangled graph that
// makes edges very long, and then the distance from the start serves better.
function ranks(nodes, edges) {
  const out = nodes.map(() => []);
  for (const { from, to } of edges) out[from].push(to);
  const roots = [...nodes.keys()].filter((i) => nodes[i].initial);
  const near = nodes.map((node) => (node.initial ? 0 : NONE));
  const spread = (queue) => {
    for (const v of queue) {
      for (const w of out[v]) if (near[w] === NONE) { near[w] = near[v] + 1; queue.push(w); }
    }
  };
  spread([...roots]);
  near.forEach((_, v) => { if (near[v] === NONE) { near[v] = 0; spread([v]); } });

  const finished = [], seen = new Set();
  const visit = (v) => {
    if (seen.has(v)) return;
    seen.add(v);
    out[v].forEach(visit);
    finished.push(v);
  };
  [...roots, ...nodes.keys()].forEach(visit);
  const deep = nodes.map(() => 0), done = new Set();
  for (const v of finished.reverse()) {
    done.add(v);
    for (const w of out[v]) if (!done.has(w)) deep[w] = Math.max(deep[w], deep[v] + 1);
  }
  const length = (rank) => edges.reduce((sum, { from, to }) => sum + Math.max(Math.abs(rank[from] - rank[to]), 1), 0);
  return nodes.length <= 16 || length(deep) <= 2 * length(near) ? deep : near;
}

function mean(boxes, value, otherwise) {
  return boxes.length > 0 ? boxes.reduce((sum, box) => sum + value(box), 0) / boxes.length : otherwise;
}

// order sweeps down and up, sorting each layer by where its neighbours stand in the one before.
function order(rows) {
  const renumber = (row) => row.forEach((box, i) => { box.place = (i + 0.5) / row.length; });
  rows.forEach(renumber);
  for (let sweep = 0; sweep < 13; sweep++) {
    const side = sweep % 2 === 0 ? -1 : 1;
    for (const row of side < 0 ? rows : [...rows].reverse()) {
      for (const box of row) box.key = mean(box.near.filter((b) => b.layer === box.layer + side), (b) => b.place, box.place);
      renumber(row.sort((a, b) => a.key - b.key));
    }
  }
}

function coordinates(rows) {
  let height = 0;
  for (const row of rows) {
    const tallest = Math.max(...row.map((box) => box.height));
    for (const box of row) Object.assign(box, { x: 0, y: height + tallest / 2, band: tallest });
    height += tallest + GAP.y + Math.min(row.length, 30); // a crowded layer's edges need room to slant
    align(row);
  }
  for (let sweep = 0; sweep < 40; sweep++) (sweep % 2 === 0 ? rows : [...rows].reverse()).forEach(align);
  const boxes = rows.flat();
  const left = boxes.reduce((x, box) => Math.min(x, box.x - box.width / 2), Infinity);
  for (const box of boxes) box.x -= left;
  return { width: boxes.reduce((x, box) => Math.max(x, box.x + box.width / 2), 0), height };
}

// align moves a layer's boxes as near to their neighbours as it can, in order and apart:
// boxes that would overlap are pooled, and the pool stands at the mean of their wishes.
function align(row) {
  const pools = [];
  let offset = 0;
  for (const box of row) {
    box.offset = offset + box.width / 2;
    offset += box.width + GAP.x;
    let pool = { size: 1, sum: mean(box.near, (b) => b.x ?? 0, box.x) - box.offset };
    while (pools.length > 0 && pools.at(-1).sum / pools.at(-1).size > pool.sum / pool.size) {
      const before = pools.pop();
      pool = { size: before.size + pool.size, sum: before.sum + pool.sum };
    }
    pools.push(pool);
  }
  let i = 0;
  for (const { size, sum } of pools) {
    for (const end = i + size; i < end; i++) row[i].x = row[i].offset + sum / size;
  }
}

// The graph of ties.
const GRAPH_SIDE = 440;
const GRAPH_MARGIN = 32;

function hopsFrom(source) {
  const hops = names.map(() => Infinity);
  hops[source] = 0;
  const queue = [source];
  for (const member of queue) {
    for (const other of tiedTo[member]) {
      if (hops[other] !== Infinity) continue;
      hops[other] = hops[member] + 1;
      queue.push(other);
    }
  }
  return hops.map((count) => Math.min(count, hops[queue[queue.length - 1]] + 1));
}

// Stress majorisation: from a spiral, each member moves in turn to where its distances to the
// others are most like its hops to them.
function layOutTies() {
  const hops = everyone.map(hopsFrom);
  const points = everyone.map((i) => [Math.cos(2.4 * i), Math.sin(2.4 * i)].map((v) => v * Math.sqrt(i + 1)));
  const rounds = Math.min(200, Math.ceil(2e7 / names.length ** 2));
  for (let round = 0; round < rounds; ++round) {
    points.forEach((point, i) => {
      let [x, y, total] = [0, 0, 0];
      points.forEach((other, j) => {
        if (i === j) return;
        const [east, north] = [point[0] - other[0], point[1] - other[1]];
        const stretch = hops[i][j] / (Math.sqrt(east * east + north * north) || 1);
        const weight = 1 / hops[i][j] ** 2;
        x += weight * (other[0] + east * stretch);
        y += weight * (other[1] + north * stretch);
        total += weight;
      });
      points[i] = [x / total, y / total];
    });
  }
  const ranges = [0, 1].map((axis) => [Math.min, Math.max].map((end) => end(...points.map((p) => p[axis]))));
  const scale = (GRAPH_SIDE - 2 * GRAPH_MARGIN) / Math.max(...ranges.map(([low, high]) => high - low));
  return points.map((point) => ranges.map(([low, high], axis) => GRAPH_SIDE / 2 + (point[axis] - (low + high) / 2) * scale));
}

function addShape(parent, tag, attributes = {}) {
  const shape = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return shape;
}

function labelTies(layer, points, radius) {
  layer.replaceChildren();
  const claim = labelPlacer(names.length > 40 ? 14 : 40);
  for (const member of byImportance()) {
    const label = shorten(names[member], 14);
    const width = 7.5 * label.length;
    const x = Math.min(GRAPH_SIDE - width / 2, Math.max(width / 2, points[member][0]));
    const y = [-radius - 4, radius + 13].map((down) => points[member][1] + down).find((at) => claim(x, at, width));
    if (y !== undefined) addShape(layer, "text", { x, y }).textContent = label;
  }
}

function showTies() {
  const points = layOutTies();
  const radius = Math.min(11, Math.max(2.5, 55 / Math.sqrt(names.length)));
  const [lineLayer, dotLayer, labelLayer] = [0, 1, 2].map(() => addShape(byId("ties"), "g"));
  lineLayer.setAttribute("stroke-opacity", Math.min(0.7, Math.max(0.04, 6 / Math.sqrt(answer.ties.length))));
  byId("ties-count").textContent = counted(answer.ties.length, "friendship");

  const lines = answer.ties.map(([a, b]) =>
    addShape(lineLayer, "line", { x1: points[a][0], y1: points[a][1], x2: points[b][0], y2: points[b][1] }));
  const dots = points.map(([cx, cy], member) => {
    const dot = addShape(dotLayer, "circle", { cx, cy, r: radius });
    dot.addEventListener("click", () => pick(member));
    dot.addEventListener("pointermove", (event) =>
      showTip(event, `${names[member]}: ${counted(answer.members[member].ties, "tie")}`));
    dot.addEventListener("pointerleave", (event) => showTip(event, ""));
    return dot;
  });

  const stateOf = (isPicked, lit) => (isPicked ? "picked" : lit ? "" : "faded");
  views.push(() => {
    lines.forEach((line, i) => line.setAttribute("class", stateOf(answer.ties[i].includes(picked), picked === null)));
    dots.forEach((dot, member) => {
      dot.setAttribute("class", stateOf(member === picked, isLit(member)));
      dot.setAttribute("fill", colourOf(member));
    });
    labelTies(labelLayer, points, radius);
  });
}

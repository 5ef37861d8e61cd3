// The graph of ties.
const GRAPH_SIDE = 440;
const GRAPH_MARGIN = 32;

// The member of a crowd who is tied to most of it, or null. Through them everyone is two hops from
// everyone, which would hide the circles that the rest fall into.
const crowdHub = () => (isCrowd ? answer.hub : null);

// Without passing through the hub.
function hopsFrom(source) {
  const hops = names.map(() => Infinity);
  hops[source] = 0;
  const queue = [source];
  for (const member of queue) {
    for (const other of tiedTo[member]) {
      if (hops[other] !== Infinity || other === crowdHub()) continue;
      hops[other] = hops[member] + 1;
      queue.push(other);
    }
  }
  return hops;
}

// Stress majorisation: from a spiral, each member moves in turn to where its distances to the
// others are most like its hops to them.
function layOutTies() {
  const exact = everyone.map(hopsFrom);
  // Separate circles are drawn just outside the widest one.
  const apart = 1.5 + Math.max(...exact.map((row) => Math.max(...row.filter(Number.isFinite)))) / 2;
  const hops = exact.map((row) => row.map((count) => (count === Infinity ? apart : count)));
  const points = everyone.map((i) => [Math.cos(2.4 * i), Math.sin(2.4 * i)].map((v) => v * Math.sqrt(i + 1)));
  const rounds = Math.min(200, Math.ceil(2e7 / names.length ** 2));
  for (let round = 0; round < rounds; ++round) {
    points.forEach((point, i) => {
      let [x, y, total] = [0, 0, 0];
      points.forEach((other, j) => {
        if (i === j || j === crowdHub()) return;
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

function describeCircles(hub) {
  const sizes = [];
  const seen = new Set([hub]);
  for (const member of everyone) {
    if (seen.has(member)) continue;
    const hops = hopsFrom(member);
    const circle = everyone.filter((other) => hops[other] !== Infinity);
    circle.forEach((other) => seen.add(other));
    sizes.push(circle.length);
  }
  const rest = sizes.length === 1 ? "still hang together"
                                  : `fall into ${sizes.length} circles, the largest of ${Math.max(...sizes)}`;
  byId("ties-note").hidden = false;
  byId("ties-note").textContent =
    `${names[hub]} is tied to ${tiedTo[hub].size} of them. Without those ties, which are not drawn, the others ${rest}.`;
}

function showTies() {
  const points = layOutTies();
  const radius = Math.min(11, Math.max(2.5, 55 / Math.sqrt(names.length)));
  const [lineLayer, dotLayer, labelLayer] = [0, 1, 2].map(() => addShape(byId("ties"), "g"));
  lineLayer.setAttribute("stroke-opacity", Math.min(0.7, Math.max(0.04, 6 / Math.sqrt(answer.ties.length))));
  byId("ties-count").textContent = counted(answer.ties.length, "friendship");

  if (crowdHub() !== null) describeCircles(crowdHub());
  const meanTies = (2 * answer.ties.length) / names.length;
  const lines = answer.ties.map(([a, b]) =>
    addShape(lineLayer, "line", { x1: points[a][0], y1: points[a][1], x2: points[b][0], y2: points[b][1] }));
  const dots = points.map(([cx, cy], member) => {
    const weight = isCrowd ? Math.min(2.2, Math.max(0.7, Math.sqrt(tiedTo[member].size / meanTies))) : 1;
    const dot = addShape(dotLayer, "circle", { cx, cy, r: radius * weight });
    dot.addEventListener("click", () => pick(member));
    dot.addEventListener("pointermove", (event) =>
      showTip(event, `${names[member]}: ${counted(answer.members[member].ties, "tie")}`));
    dot.addEventListener("pointerleave", (event) => showTip(event, ""));
    return dot;
  });

  const stateOf = (isPicked, lit) => (isPicked ? "picked" : lit ? "" : "faded");
  views.push(() => {
    answer.ties.forEach((tie, i) => {
      lines[i].setAttribute("class", stateOf(tie.includes(picked), picked === null));
      lines[i].style.display = tie.includes(crowdHub()) && !tie.includes(picked) ? "none" : "";
    });
    dots.forEach((dot, member) => {
      dot.setAttribute("class", stateOf(member === picked, isLit(member)));
      dot.setAttribute("fill", colourOf(member));
    });
    labelTies(labelLayer, points, radius);
  });
}

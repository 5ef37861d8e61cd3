// The roads, with pan and zoom. A subclass gives drawSquares(), drawMarks(), choose(), and
// targets(): what the pointer can rest on, each with its position `at`, a `text`, and the `choice`
// that a click makes.
class MapView {
  // `view` is the first view: its `centre`, and its `reach` to the east and north.
  constructor(view) {
    this.view = view;
    this.canvas = byId("map");
    this.roads = pathOfRoads(page.map.roads);
    this.reset();
    this.listen();
    views.push(() => this.draw());
  }

  explain(...marks) {
    const place = page.map.near ? "The cross is the place asked about." : "";
    byId("map-key").textContent = [place, ...marks].filter(Boolean).join(" ");
  }

  reset() {
    this.centre = this.view.centre;
    this.zoom = 1;
  }

  // Pixels to one step of the map. At zoom 1 the first view just fits.
  get scale() {
    const [east, north] = this.view.reach;
    return this.zoom * 0.42 * Math.min(this.canvas.clientWidth / east, this.canvas.clientHeight / north);
  }

  projection() {
    const { scale, centre: [x0, y0] } = this;
    const [left, top] = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    return ([x, y]) => [left + (x - x0) * scale, top - (y - y0) * scale];
  }

  positionAt(x, y) {
    return [this.centre[0] + (x - this.canvas.clientWidth / 2) / this.scale,
            this.centre[1] - (y - this.canvas.clientHeight / 2) / this.scale];
  }

  panBy(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.drawSoon();
  }

  // Keeps the pixel (x, y) where it is.
  zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const [right, down] = [x - this.canvas.clientWidth / 2, y - this.canvas.clientHeight / 2];
    this.panBy(-right, -down);
    this.zoom = Math.min(500, Math.max(0.001, this.zoom * factor));
    this.panBy(right, down);
  }

  // The target under the pointer, if any. One with a handicap gives way to others.
  find(event) {
    const project = this.projection();
    let best = { gap: 12, text: "", choice: null };
    for (const target of this.targets()) {
      const [x, y] = project(target.at);
      const gap = Math.hypot(x - event.offsetX, y - event.offsetY) + (target.handicap ?? 0);
      if (gap < best.gap) best = { ...target, gap };
    }
    return best;
  }

  listen() {
    const pointers = new Map();
    let travelled = 0;
    const on = (name, handler) => this.canvas.addEventListener(name, handler, { passive: false });
    on("pointerdown", (event) => {
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      this.canvas.setPointerCapture(event.pointerId);
      travelled = 0;
    });
    on("pointermove", (event) => {
      if (!pointers.has(event.pointerId)) return showTip(event, this.find(event).text);
      const [before, now] = [pointers.get(event.pointerId), [event.offsetX, event.offsetY]];
      const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      const other = [...pointers.values()].find((pointer) => pointer !== before);
      if (other) this.zoomBy(gap(now, other) / gap(before, other) || 1, ...other);
      else this.panBy(now[0] - before[0], now[1] - before[1]);
      travelled += gap(before, now);
      pointers.set(event.pointerId, now);
    });
    on("pointerup", (event) => {
      if (!pointers.delete(event.pointerId) || travelled >= 4) return;
      if (!doors.clickMap(this.positionAt(event.offsetX, event.offsetY))) this.choose(this.find(event).choice);
    });
    on("keydown", (event) => {
      const pan = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] }[event.key];
      const zoom = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      if (event.ctrlKey || event.altKey || event.metaKey) return;
      if (pan) this.panBy(...pan);
      else if (zoom) this.zoomBy(zoom);
      else if (event.key !== "Enter" || !doors.clickMap(this.centre)) return;
      event.preventDefault();
    });
    on("pointercancel", (event) => pointers.delete(event.pointerId));
    on("pointerleave", (event) => showTip(event, ""));
    on("wheel", (event) => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
    });
    byId("zoom-in").addEventListener("click", () => this.zoomBy(2));
    byId("zoom-out").addEventListener("click", () => this.zoomBy(0.5));
    byId("zoom-reset").addEventListener("click", () => {
      this.reset();
      this.draw();
    });
  }

  drawSoon() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  draw() {
    if (!this.canvas.isConnected) return;
    const context = freshContext(this.canvas);
    const project = this.projection();
    // Badges, labels and numbers claim their room in this order.
    this.claim = labelPlacer();
    this.drawRoads(context, project);
    this.drawSquares(context, project);
    if (page.map.near) this.drawPlace(context, project);
    this.drawMarks(context, project);
    this.drawScale();
    doors.mapDrawn();
  }

  drawRoads(context, project) {
    context.save();
    context.translate(...project([0, 0]));
    context.scale(this.scale, -this.scale);
    context.strokeStyle = "#c3c8cc";
    context.lineWidth = 1 / this.scale;
    context.stroke(this.roads);
    context.restore();
  }

  drawSquare(context, project, { at, size }, colour, alpha) {
    const [x, y] = project(at);
    const [width, height] = size.map((side) => Math.max(3, side * this.scale));
    Object.assign(context, { fillStyle: colour, globalAlpha: alpha });
    context.fillRect(x - width / 2 + 0.5, y - height / 2 + 0.5, width - 1, height - 1);
    context.globalAlpha = 1;
  }

  // The ring is as the crow flies, so it holds more than the roads reach.
  drawPlace(context, project) {
    const [x, y] = project(page.map.near.at);
    drawDot(context, [x, y], page.map.near.radius * this.scale, "#f08c0014", "#f08c0080", 1);
    context.fillStyle = "#b85c00";
    context.fillRect(x - 8, y - 1.5, 16, 3);
    context.fillRect(x - 1.5, y - 8, 3, 16);
  }

  // Returns a function that writes a label above or below a point, if there is room for it. More
  // are written as the map is zoomed in.
  labeller(context, most) {
    let left = most * Math.max(1, this.zoom) ** 2;
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    return ([x, y], text, gap = 15) => {
      if (left < 1 || x < 0 || y < 0 || x > width || y > height) return;
      const label = shorten(text, 26);
      const shift = [-gap, gap + 1].find((down) => this.claim(x, y + down, context.measureText(label).width));
      if (!shift) return;
      --left;
      Object.assign(context, { fillStyle: INK, strokeStyle: "white", lineWidth: 3, lineJoin: "round" });
      context.strokeText(label, x, y + shift);
      context.fillText(label, x, y + shift);
    };
  }

  drawScale() {
    const perPixel = page.map.step / this.scale;
    const [unit, length] = unitFor(130 * perPixel, page.mapUnit);
    const longest = (130 * perPixel) / length;
    const power = 10 ** Math.floor(Math.log10(longest));
    const round = power * ([5, 2].find((digit) => digit * power <= longest) ?? 1);
    byId("scale").textContent = `${Number(round.toPrecision(1))} ${unit}`;
    byId("scale").style.width = `${(round * length) / perPixel}px`;
  }
}

// The pixel nearest to `at`, along a spiral, that has room for a badge.
function roomForBadge(claim, [x, y]) {
  for (let turn = 0; ; ++turn) {
    const at = [x + 9 * Math.sqrt(turn) * Math.cos(2.4 * turn), y + 9 * Math.sqrt(turn) * Math.sin(2.4 * turn)];
    if (!Number.isFinite(x + y) || claim(...at, 20, 24)) return at;
  }
}

function pathOfRoads(roads) {
  const path = new Path2D();
  for (let i = 0; i < roads.length; i += 4) {
    path.moveTo(roads[i], roads[i + 1]);
    path.lineTo(roads[i + 2], roads[i + 3]);
  }
  return path;
}

function drawDot(context, [x, y], radius, fill, stroke = null, width = 0) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: fill, strokeStyle: stroke ?? fill, lineWidth: width });
  context.fill();
  if (stroke) context.stroke();
}

function drawBadge(context, at, text, colour) {
  drawDot(context, at, 11, colour, "white", 2);
  context.fillStyle = "white";
  context.fillText(text, at[0], at[1] + 1);
}

// A member with no check-in has no position, and gets no line.
function drawSpokes(context, project, hub, ends, colour) {
  context.beginPath();
  for (const end of hub ? ends.filter(Boolean) : []) {
    context.moveTo(...project(hub));
    context.lineTo(...project(end));
  }
  Object.assign(context, { strokeStyle: colour, lineWidth: 1 });
  context.stroke();
}

// The members' check-ins over the roads, with pan and zoom.
class MapView {
  constructor(map) {
    this.map = map;
    this.canvas = byId("map");
    this.roads = new Path2D();
    for (let i = 0; i < map.roads.length; i += 4) {
      this.roads.moveTo(map.roads[i], map.roads[i + 1]);
      this.roads.lineTo(map.roads[i + 2], map.roads[i + 3]);
    }
    this.places = map.users.reduce((sum, user) => sum + user.checkins.length, 0);
    this.reset();
    this.listen();
  }

  reset() {
    this.centre = [0, 0];
    this.zoom = 1;
  }

  // Pixels to one step of the map. At zoom 1 the first view just fits.
  get scale() {
    const [east, north] = this.map.reach;
    return this.zoom * 0.42 * Math.min(this.canvas.clientWidth / east, this.canvas.clientHeight / north);
  }

  projection() {
    const { scale, centre: [x0, y0] } = this;
    const [left, top] = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    return ([x, y]) => [left + (x - x0) * scale, top - (y - y0) * scale];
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

  // The member whose usual place, or else whose check-in, is under the pointer.
  find(event) {
    const project = this.projection();
    let best = { gap: 10, member: null };
    const consider = (point, member, count, handicap) => {
      const [x, y] = project(point);
      const gap = Math.hypot(x - event.offsetX, y - event.offsetY) + handicap;
      if (gap < best.gap) best = { gap, member, count };
    };
    this.map.users.forEach((user, member) => {
      if (user.place) consider(user.place, member, 0, 0);
      for (const checkin of user.checkins) consider(checkin, member, checkin[2], 4);
    });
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
      if (!pointers.has(event.pointerId)) return this.describe(event);
      const [before, now] = [pointers.get(event.pointerId), [event.offsetX, event.offsetY]];
      const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      const other = [...pointers.values()].find((pointer) => pointer !== before);
      if (other) this.zoomBy(gap(now, other) / gap(before, other) || 1, ...other);
      else this.panBy(now[0] - before[0], now[1] - before[1]);
      travelled += gap(before, now);
      pointers.set(event.pointerId, now);
    });
    on("pointerup", (event) => {
      if (pointers.delete(event.pointerId) && travelled < 4) pick(this.find(event).member);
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

  describe(event) {
    const { member, count } = this.find(event);
    if (member === null) return showTip(event, "");
    showTip(event, `${names[member]}: ${count ? counted(count, "visit") : "usual place"}`);
  }

  drawSoon() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  draw() {
    const context = freshContext(this.canvas);
    const project = this.projection();
    this.drawRoads(context, project);
    for (const member of [...everyone].reverse()) {
      if (member !== picked) this.drawCheckins(context, project, member);
    }
    this.drawTies(context, project);
    if (picked !== null) this.drawCheckins(context, project, picked);
    this.drawUsualPlaces(context, project);
    this.drawScale();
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

  // The more places there are, the smaller and fainter each is, so that a crowd shows as depth.
  drawCheckins(context, project, member) {
    const crowd = member === picked ? this.map.users[member].checkins.length : this.places;
    const weight = Math.min(1, Math.max(0.4, (300 / crowd) ** 0.25));
    const faded = picked !== null && member !== picked;
    context.fillStyle = faded ? "#98a3ae" : colourOf(member);
    context.globalAlpha = (faded ? 0.3 : member === picked ? 0.8 : 0.55) * weight;
    for (const checkin of this.map.users[member].checkins) {
      context.beginPath();
      context.arc(...project(checkin), weight * Math.min(13, 2.6 + 1.4 * Math.sqrt(checkin[2])), 0, 2 * Math.PI);
      context.fill();
    }
    context.globalAlpha = 1;
  }

  drawTies(context, project) {
    if (picked === null || !this.map.users[picked].place) return;
    context.beginPath();
    for (const other of tiedTo[picked]) {
      if (!this.map.users[other].place) continue;
      context.moveTo(...project(this.map.users[picked].place));
      context.lineTo(...project(this.map.users[other].place));
    }
    context.strokeStyle = "#1c273366";
    context.lineWidth = 1;
    context.stroke();
  }

  drawUsualPlaces(context, project) {
    const shown = byImportance().filter((member) => this.map.users[member].place);
    const radius = names.length > 30 ? 3.5 : 5.5;
    const unlit = everyone.filter((member) => !isLit(member) && this.map.users[member].place);
    for (const member of [...shown, ...unlit].reverse()) {
      context.beginPath();
      context.arc(...project(this.map.users[member].place), radius, 0, 2 * Math.PI);
      context.fillStyle = "white";
      context.strokeStyle = isLit(member) ? colourOf(member) : "#b8c0c8";
      context.lineWidth = radius / 2;
      context.fill();
      context.stroke();
    }
    const claim = labelPlacer((shown.length > 30 ? 3 : 15) * Math.max(1, this.zoom) ** 2);
    Object.assign(context, { fillStyle: INK, strokeStyle: "white", lineWidth: 3, lineJoin: "round" });
    for (const member of shown) {
      const [x, y] = project(this.map.users[member].place);
      const label = shorten(names[member], 18);
      const onScreen = x > 0 && y > 0 && x < this.canvas.clientWidth && y < this.canvas.clientHeight;
      const shift = [-15, 16].find((down) => onScreen && claim(x, y + down, context.measureText(label).width));
      if (!shift) continue;
      context.strokeText(label, x, y + shift);
      context.fillText(label, x, y + shift);
    }
  }

  drawScale() {
    const perPixel = this.map.step / this.scale;
    const [unit, length] = unitFor(130 * perPixel, answer.mapUnit);
    const longest = (130 * perPixel) / length;
    const power = 10 ** Math.floor(Math.log10(longest));
    const round = power * ([5, 2].find((digit) => digit * power <= longest) ?? 1);
    byId("scale").textContent = `${Number(round.toPrecision(1))} ${unit}`;
    byId("scale").style.width = `${(round * length) / perPixel}px`;
  }
}

function showMap() {
  const view = new MapView(answer.map);
  views.push(() => view.draw());
}

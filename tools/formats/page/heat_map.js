// A matrix over the members as a heat map. A dark cell means strong influence or a short distance.
const INFLUENCE_RAMP = [[243, 240, 255], [151, 117, 250], [59, 28, 140]];
const DISTANCE_RAMP = [[8, 81, 96], [56, 178, 172], [232, 250, 244]];

// The query's user, then the rest from near to far, so that like rows lie together.
function heatMapOrder() {
  const remoteness = answer.distance.map((row) => row.reduce((sum, value) => sum + (value ?? 1e30), 0));
  return [...everyone].sort((a, b) => isAsker(b) - isAsker(a) || remoteness[a] - remoteness[b] || 0);
}

class HeatMap {
  // `figuresUpTo` gets the highest value, and returns a unit and a function that writes a value.
  constructor(id, matrix, ramp, joiner, figuresUpTo) {
    Object.assign(this, { canvas: byId(id), matrix, ramp, order: heatMapOrder() });
    const values = matrix.flatMap((row, i) => row.filter((value, j) => i !== j && value !== null));
    this.low = values.reduce((a, b) => Math.min(a, b));
    this.high = values.reduce((a, b) => Math.max(a, b));
    const [unit, figure] = figuresUpTo(this.high);
    const text = (value) => (value === null ? "no route" : `${figure(value)} ${unit}`.trim());
    this.figure = figure;

    const legend = byId(`${id}-legend`);
    add(legend, "span", text(this.low));
    add(legend, "span", "", "ramp").style.background =
      `linear-gradient(to right, ${ramp.map((colour) => `rgb(${colour})`)})`;
    add(legend, "span", text(this.high));

    this.canvas.addEventListener("click", (event) => {
      const [row, column] = this.membersAt(event);
      pick(row ?? column ?? null);
    });
    this.canvas.addEventListener("pointermove", (event) => {
      const [row, column] = this.membersAt(event);
      const isPair = row !== undefined && column !== undefined && row !== column;
      showTip(event, isPair ? `${names[row]} ${joiner} ${names[column]}: ${text(matrix[row][column])}`
                            : names[row ?? column]);
    });
    this.canvas.addEventListener("pointerleave", (event) => showTip(event, ""));
  }

  colour(row, column) {
    const value = this.matrix[row][column];
    if (row === column) return [255, 255, 255];
    if (value === null) return [222, 222, 222];
    // Learnt influence spans orders of magnitude, which an even scale would paint all alike.
    const scale = this.ramp === INFLUENCE_RAMP && this.low > 0 && this.high > 20 * this.low ? Math.log : Number;
    const [low, high] = [scale(this.low), scale(this.high)];
    const place = high > low ? (2 * (scale(value) - low)) / (high - low) : 1;
    const stop = Math.min(1, Math.floor(place));
    return this.ramp[stop].map((from, i) => from + (this.ramp[stop + 1][i] - from) * (place - stop));
  }

  membersAt(event) {
    return [event.offsetY, event.offsetX].map((at) => this.order[Math.floor((at - this.margin) / this.cell)]);
  }

  draw() {
    const context = freshContext(this.canvas);
    context.font = "11px system-ui, sans-serif";
    this.labels = names.map((name) => shorten(name, 10));
    this.margin = 8 + Math.min(90, Math.max(...this.labels.map((label) => context.measureText(label).width)));
    const side = this.canvas.clientWidth - this.margin - 1;
    this.cell = side / this.order.length;
    context.translate(this.margin, this.margin);
    this.order.forEach((row, y) => this.order.forEach((column, x) => this.drawCell(context, row, column, x, y)));
    if (this.cell >= 12) this.drawGrid(context, side);
    if (picked !== null) this.drawPick(context, side);
    this.drawLabels(context);
  }

  drawGrid(context, side) {
    context.fillStyle = "white";
    for (let line = 1; line < this.order.length; ++line) {
      context.fillRect(line * this.cell - 0.5, 0, 1, side);
      context.fillRect(0, line * this.cell - 0.5, side, 1);
    }
  }

  drawCell(context, row, column, x, y) {
    const [red, green, blue] = this.colour(row, column).map(Math.round);
    const value = this.matrix[row][column];
    context.fillStyle = `rgb(${red}, ${green}, ${blue})`;
    context.fillRect(x * this.cell, y * this.cell, this.cell, this.cell);
    if (this.cell < 26 || row === column) return;
    context.fillStyle = red + 2 * green < 390 ? "white" : INK;
    context.fillText(value === null ? "\u221e" : this.figure(value),
                     (x + 0.5) * this.cell, (y + 0.5) * this.cell, this.cell - 2);
  }

  drawPick(context, side) {
    const start = this.order.indexOf(picked) * this.cell;
    const others = [[0, start], [start + this.cell, side - start - this.cell]];
    context.fillStyle = "#ffffff48";
    for (const [x, width] of others) for (const [y, height] of others) context.fillRect(x, y, width, height);
    context.strokeStyle = PICK;
    context.lineWidth = this.cell >= 12 ? 2 : 1;
    context.strokeRect(-0.5, start - 0.5, side + 1, this.cell + 1);
    context.strokeRect(start - 0.5, -0.5, this.cell + 1, side + 1);
  }

  // Where the rows are thinner than a line of text, only some are named.
  drawLabels(context) {
    const every = Math.ceil(11 / this.cell);
    const pickedAt = this.order.indexOf(picked);
    this.order.forEach((member, at) => {
      const hidden = at % every !== 0 || (pickedAt >= 0 && Math.abs(at - pickedAt) < every);
      if (hidden && member !== picked) return;
      context.fillStyle = member === picked ? PICK : INK;
      context.textAlign = "right";
      context.fillText(this.labels[member], -5, (at + 0.5) * this.cell, this.margin - 6);
      context.save();
      context.rotate(-Math.PI / 2);
      context.textAlign = "left";
      context.fillText(this.labels[member], 5, (at + 0.5) * this.cell, this.margin - 6);
      context.restore();
    });
  }
}

function showHeatMap(...settings) {
  const view = new HeatMap(...settings);
  views.push(() => view.draw());
}

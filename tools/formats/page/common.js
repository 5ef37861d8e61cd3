// What the views share. Users' text reaches the page only as text nodes or on a canvas.
const byId = (id) => document.getElementById(id);
const answer = JSON.parse(byId("answer").textContent);
const names = answer.size > 0 ? answer.members.map((member) => member.id) : [answer.user];
const everyone = names.map((_, member) => member);

const tiedTo = names.map(() => new Set());
for (const [a, b] of answer.ties) {
  tiedTo[a].add(b);
  tiedTo[b].add(a);
}

// The member who is lit up in every view, or null.
let picked = null;
const views = [];

function pick(member) {
  picked = member === picked ? null : member;
  for (const redraw of views) redraw();
}

const isLit = (member) => picked === null || member === picked || tiedTo[picked].has(member);

// The order in which members get a label where there is no room for all.
function byImportance() {
  const rank = (member) => (member === picked ? 2e6 : member === 0 ? 1e6 : tiedTo[member].size);
  return everyone.filter(isLit).sort((a, b) => rank(b) - rank(a));
}

const INK = "#1c2733";
const PICK = "#d9480f";
const PALETTE = ["#c2255c", "#1c7ed6", "#2f9e44", "#f08c00", "#7048e8", "#0c8599", "#8d5a2b",
                 "#e64ac9", "#82a800", "#364fc7", "#495057", "#20c997"];

// Past a dozen, colours cannot be told apart: only the query's user and the pick stand out.
function colourOf(member) {
  if (names.length <= PALETTE.length) return PALETTE[member];
  return member === picked ? PICK : PALETTE[member === 0 ? 0 : 1];
}

function add(parent, tag, text = "", className = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  if (className) child.className = className;
  return child;
}

function shorten(text, letters) {
  const all = Array.from(text);
  return all.length > letters ? all.slice(0, letters - 1).join("") + "\u2026" : text;
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const influenceText = (influence) => influence.toFixed(2);

// The unit in which a distance of this size reads best, and its length.
function unitFor(distance, unit = answer.unit) {
  if (unit === "min") return ["min", 60];
  if (unit === "mi") return ["mi", 1609.344];
  return unit === "m" && distance >= 1000 ? ["km", 1000] : [unit, 1];
}

// A unit for distances up to `longest`, and a function that writes one with as many decimals.
function distanceFigures(longest) {
  const [unit, length] = unitFor(longest);
  const decimals = Math.min(12, Math.max(0, 2 - Math.floor(Math.log10(longest / length || 1))));
  return [unit, (distance) => (distance / length).toFixed(decimals)];
}

function distanceText(distance) {
  if (distance === null) return "no route";
  const [unit, figure] = distanceFigures(distance);
  return `${figure(distance)} ${unit}`.trim();
}

function showTip(event, text) {
  const tip = byId("tooltip");
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${event.clientY + 16}px`;
}

// Clears a canvas and matches it to the screen's pixels. Drawing is then in CSS pixels.
function freshContext(canvas) {
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "12px system-ui, sans-serif";
  context.textBaseline = "middle";
  context.textAlign = "center";
  return context;
}

// Returns a function that claims room for a label around a point, if no earlier one is there.
function labelPlacer(most) {
  const taken = [];
  return (x, y, width) => {
    const overlaps = (box) => Math.abs(box.x - x) < (box.width + width) / 2 + 4 && Math.abs(box.y - y) < 15;
    return taken.length < most && !taken.some(overlaps) && taken.push({ x, y, width }) > 0;
  };
}

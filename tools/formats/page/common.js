// What the views share. Users' text reaches the page only as text nodes or on a canvas.
const byId = (id) => document.getElementById(id);
// The data that is drawn.
let page = null;

// The community that is open, and what follows from it. In a crowd, a mark or a cell for each
// member would say nothing, so the views sum up.
let answer, names, everyone, tiedTo, isCrowd;
// The member who is lit up in every view, or null.
let picked;
// Each draws one view again.
let views = [];
// The MapView that is shown, or null.
let map;

// What the server's page does in its own way. `clickMap` gets a position on the map, and returns
// whether it took the click.
const doors = { openGroup: (group) => openView(group), clickMap: () => false, mapDrawn: () => {},
                titles: { ties: "ties", leastInfluence: "least influence" } };

function setCommunity(community) {
  answer = community;
  names = answer.members.map((member) => member.id);
  everyone = names.map((_, member) => member);
  isCrowd = answer.isCrowd;
  tiedTo = names.map(() => new Set());
  for (const [a, b] of answer.ties) {
    tiedTo[a].add(b);
    tiedTo[b].add(a);
  }
}

// A query's user is the first member. A group has none.
const isAsker = (member) => member === 0 && !page.overview;

function pick(member) {
  picked = member === picked ? null : member;
  for (const redraw of views) redraw();
}

const isLit = (member) => picked === null || member === picked || tiedTo[picked].has(member);

// The order in which members get a label where there is no room for all.
function byImportance() {
  const rank = (member) => (member === picked ? 2e6 : isAsker(member) || member === answer.firstContact ? 1e6 : tiedTo[member].size);
  return everyone.filter(isLit).sort((a, b) => rank(b) - rank(a));
}

const INK = "#1c2733";
const PICK = "#d9480f";
const PALETTE = ["#c2255c", "#1c7ed6", "#2f9e44", "#f08c00", "#7048e8", "#0c8599", "#8d5a2b",
                 "#e64ac9", "#82a800", "#364fc7", "#495057", "#20c997"];

// Past a dozen, colours cannot be told apart: only the query's user, the first contact and
// the pick stand out.
function colourOf(member) {
  if (names.length <= PALETTE.length) return PALETTE[member];
  return member === picked ? PICK : PALETTE[isAsker(member) ? 0 : member === answer.firstContact ? 2 : 1];
}

function add(parent, tag, text = "", className = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  if (className) child.className = className;
  return child;
}

// Each column has a `title`, a function `cell` of an item, and perhaps a `kind` as its class. A
// column of the kind "bar" draws its cells, which run from 0 to 1. Returns the rows.
function fillTable(table, columns, items) {
  const titles = add(add(table, "thead"), "tr");
  for (const column of columns) add(titles, "th", column.title, column.kind);
  const body = add(table, "tbody");
  return items.map((item, index) => {
    const row = add(body, "tr");
    for (const { cell, kind } of columns) {
      const value = cell(item, index);
      if (kind === "bar") add(add(row, "td", "", kind), "div").style.width = `${100 * value}%`;
      else add(row, "td", value, kind).title = value;
    }
    return row;
  });
}

// Makes a row open or pick something, by the pointer or the keyboard.
function makeChoice(row, label, choose) {
  add(row.cells[0], "span", "", "swatch");
  add(row.cells[0], "button", label).title = label;
  row.addEventListener("click", choose);
}

function shorten(text, letters) {
  const all = Array.from(text);
  return all.length > letters ? all.slice(0, letters - 1).join("") + "\u2026" : text;
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
function influenceText(influence) {
  if (influence >= 0.1 || influence === 0) return influence.toFixed(2);
  return influence >= 1e-4 ? influence.toPrecision(2) : influence.toExponential(1);
}

// The unit in which a distance of this size reads best, and its length.
function unitFor(distance, unit = page.unit) {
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
function labelPlacer(most = Infinity) {
  const taken = [];
  return (x, y, width, height = 15) => {
    const overlaps = (box) => Math.abs(box.x - x) < (box.width + width) / 2 + 4 && Math.abs(box.y - y) < (box.height + height) / 2;
    return taken.length < most && !taken.some(overlaps) && taken.push({ x, y, width, height }) > 0;
  };
}

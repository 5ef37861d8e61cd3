// The panel: the terms of the question, the pin, and the controls of the scripts before this one.
const FIELDS_WITH_CONTROLS = ["about", "topics", "days", "hours", "from", "until", "prefer", "alternatives"];
const NO_PLACE = { near: null, within: null, min_visits: null };

let sliders = [];
// The names of the venues that were picked, by id.
const venueNames = new Map();
// What `figures` were measured for.
let measuredFor = null;
const figuresChannel = new Channel();
const mixtureChannel = new Channel();

// Calls `redraw`, and gives the focus back to what stands where the focused element stood.
function keepingFocus(frame, redraw) {
  const reachable = () => [...frame.querySelectorAll("button, input, canvas[tabindex], summary")];
  const focused = document.activeElement;
  const at = reachable().indexOf(focused);
  redraw();
  if (at < 0 || focused.isConnected) return;
  const isAlike = (other) => other?.className === focused.className && other.id === focused.id && !other.disabled;
  const heir = [focused.id ? byId(focused.id) : null, reachable()[at]].find(isAlike);
  (heir ?? byId("stage")).focus({ preventScroll: true });
}

function placeText({ near }) {
  return Array.isArray(near) ? "the pin" : venueNames.get(near) ?? `venue ${near}`;
}

// Each has its words, and the changes that remove it.
function* termsOfQuestion() {
  for (const [name, value] of Object.entries(question)) {
    if (FIELDS_WITH_CONTROLS.includes(name) || SLIDERS.some(({ field }) => field === name)) continue;
    if (name === "user") yield [`Around ${value}`, { user: null }];
    else if (name === "near") yield [`Near ${placeText(question)}`, NO_PLACE];
    else if (!Array.isArray(value) || value.length > 6) yield [sentence(phraseOf(name, value)), { [name]: null }];
    else for (const item of value) yield [sentence(phraseOf(name, [item])), removing(name, item)];
  }
}

function showTerms() {
  byId("terms").replaceChildren();
  for (const [text, changes] of termsOfQuestion()) {
    const term = add(byId("terms"), "li");
    add(term, "span", text).title = text;
    addButton(term, "\u00d7", "", () => ask(changes)).setAttribute("aria-label", `Remove: ${text}`);
  }
}

// The first radius is a small part of how far apart friends are.
function askNear(near) {
  const stops = radiusStops();
  const wanted = (figures?.distance.quantiles[50] ?? 0) / 6 || stops[4];
  ask({ near, within: question.within ?? stops.find((stop) => stop >= wanted) ?? stops.pop(), min_visits: question.min_visits ?? 1 });
}

const isPinning = () => document.body.classList.contains("pinning");

function setPinning(isOn) {
  document.body.classList.toggle("pinning", isOn);
  byId("pin").setAttribute("aria-pressed", isOn);
  byId("pin").textContent = isOn ? "Now click the map" : isSet(question.near) ? "Move the pin" : "Drop a pin on the map";
}

function beginPinning() {
  setPinning(!isPinning());
  if (!isPinning()) return;
  byId("spoken").textContent = "Move the map with the arrow keys. Enter drops the pin at its centre.";
  byId("panel-toggle").setAttribute("aria-expanded", false);
  byId("map").focus({ preventScroll: true });
  byId("map").scrollIntoView({ block: "center" });
}

doors.clickMap = (position) => {
  if (!isPinning()) return false;
  const [x, y] = pointOf(page.map, position);
  const isOnGlobe = server.info.coordinates === "globe";
  setPinning(false);
  askNear(isOnGlobe ? [y, x - 360 * Math.round(x / 360)].map((degrees) => Number(degrees.toFixed(5)))
                    : [x, y].map((length) => Number(length.toPrecision(9))));
  return true;
};

// The spread of sway depends on what the group is about.
async function measure() {
  const subject = { topics: question.topics, about: question.about, item: question.item };
  if (isSame(subject, measuredFor)) return;
  measuredFor = subject;
  if (isSet(question.about)) {
    mixture = {};
    mixtureChannel.attempt("v1/topics", { about: question.about }).then((reply) => {
      mixture = reply?.mixture ?? mixture;
      showAboutControl();
    });
  }
  const measured = await figuresChannel.attempt("v1/suggest", { ...subject, figures_only: true, timeout: PATIENCE });
  if (!measured) return;
  const isFirst = figures === null;
  figures = measured;
  showControls();
  if (isFirst) showStartCard();
}

function makeControls() {
  sliders = SLIDERS.map((row) => new Slider(row));
  makeAboutControl();
  makeWhenControls();
  byId("place-control").hidden = server.info.checkins === 0;
  byId("pin").addEventListener("click", beginPinning);
  addEventListener("keydown", (event) => event.key === "Escape" && setPinning(false));
  const toggle = byId("panel-toggle");
  toggle.addEventListener("click", () => toggle.setAttribute("aria-expanded", toggle.getAttribute("aria-expanded") === "false"));
}

function showControls() {
  keepingFocus(byId("terms"), showTerms);
  for (const slider of sliders) slider.show();
  showAboutControl();
  showWhenControls();
  setPinning(isPinning());
  measure();
}

// Sliders for a query's numbers. Each stands under bars that show how the data itself is spread.

// What /v1/suggest measured, or null until it has.
let figures = null;

// The share of a spread's values that are below `limit`, taking each bin as evenly filled.
function shareBelow(spread, limit) {
  const below = ({ low, high, count }) => count * Math.min(1, Math.max(0, (limit - low) / (high - low)));
  return spread.bins.reduce((sum, bin) => sum + below(bin), 0) / spread.count;
}

const upTo = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const rounded = (number, unit = 1) => Number((number / unit).toPrecision(2)) * unit;

function distanceStops() {
  const unit = server.info.cost === "time" ? 60 : 1;
  const stops = figures.distance.bins.flatMap(({ low, high }) => upTo(1, 4).map((part) => rounded(low + ((high - low) * part) / 4, unit)));
  return [...new Set(stops)];
}

// Learnt influence spans orders of magnitude, and a chain of friends multiplies it.
function influenceStops() {
  const weakest = figures.influence.bins[0].high;
  if (weakest >= 0.1) return upTo(0, 19).map((step) => step / 20);
  const exponents = upTo(Math.floor(Math.log10(weakest)) - 2, -1);
  return [0, ...exponents.flatMap((exponent) => [1, 2, 5].map((digit) => Number(`${digit}e${exponent}`)))];
}

function radiusStops() {
  if (server.info.cost === "time") return [1, 2, 3, 5, 7, 10, 15, 20, 30, 45, 60, 120].map((minutes) => 60 * minutes);
  if (server.info.coordinates === "globe") return [50, 100, 200, 300, 500, 750, 1000, 1500, 2000, 3000, 5000, 1e4, 2e4, 5e4];
  const typical = figures?.distance.quantiles[50] || 1;
  return [0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 2, 5].map((share) => rounded(typical * share));
}

// `stops` ascend, and null lifts the limit. `spread` names a figure, `isFloor` says that values
// pass from the limit up, and `offset` is how much more the field counts than the figure does. The
// `meaning` stands in place of the `hint` while there is no limit.
const SLIDERS = [
  { field: "max_size", title: "How many people?", spread: "close_friends", offset: 1,
    stops: () => [...upTo(2, 12), 15, 20, 30, 50, 100, null],
    hint: (share) => `${share} of close circles are no larger.` },
  { field: "k", title: "How close-knit?", spread: "truss", isFloor: true,
    stops: () => upTo(2, Math.min(40, Math.max(6, ...(figures?.truss.bins ?? []).map((bin) => bin.high)))),
    hint: (share) => `${share} of friendships are this close.` },
  { field: "max_hops", title: "Who knows whom?", stops: () => [1, 2, 3, 4, null] },
  { field: "max_distance", title: "How far apart?", spread: "distance", needsSpread: true,
    stops: () => [...distanceStops(), null],
    meaning: "The average trip between where they go.", hint: (share) => `${share} of friends are this near.` },
  { field: "min_influence", title: "How much sway on each other?", spread: "influence", needsSpread: true, isFloor: true,
    stops: influenceStops,
    meaning: "The chance that one follows another's lead.", hint: (share) => `${share} of friends sway a friend this much.` },
  { field: "within", title: "How near the pin?", isOfPlace: true, stops: radiusStops },
  { field: "min_visits", title: "How often?", isOfPlace: true, stops: () => [1, 2, 3, 4, 5, 7, 10, 20] },
];

class Slider {
  constructor(row) {
    this.row = row;
    this.frame = add(byId(row.isOfPlace ? "place-sliders" : "sliders"), "div", "", "control slider");
    add(this.frame, "label", row.title).htmlFor = row.field;
    this.output = add(this.frame, "output");
    this.output.setAttribute("aria-hidden", true);
    this.bars = add(this.frame, "div", "", "spread");
    this.input = Object.assign(add(this.frame, "input"), { id: row.field, type: "range", min: 0 });
    this.hint = add(this.frame, "p", "", "hint");
    for (const name of ["input", "change"]) {
      this.input.addEventListener(name, () => ask({ [row.field]: this.stops[this.input.value] }, name === "change"));
    }
  }

  show() {
    const { field, spread: figure, needsSpread, isOfPlace, stops } = this.row;
    const spread = figures?.[figure]?.count > 0 ? figures[figure] : null;
    this.frame.hidden = (needsSpread && !spread) || (isOfPlace && !isSet(question.near));
    if (this.frame.hidden) return;
    const value = question[field] ?? (this.row.isFloor || isOfPlace ? 0 : null);
    this.stops = stops();
    const next = this.stops.findIndex((stop) => stop === null || (value !== null && stop >= value));
    this.input.max = this.stops.length - 1;
    this.input.value = next < 0 ? this.input.max : next;
    this.output.textContent = sentence(phraseOf(field, question[field]));
    this.input.setAttribute("aria-valuetext", this.output.textContent);
    this.hint.hidden = !spread;
    if (spread) this.showSpread(spread, value);
  }

  showSpread(spread, value) {
    const { isFloor, offset = 0, needsSpread, hint, meaning = "" } = this.row;
    // A whole number at a ceiling passes too, so that ceiling lies just below the next one.
    const below = (stop) => (stop === null ? 1 : shareBelow(spread, stop - offset + (isFloor || needsSpread ? 0 : 1)));
    const edges = isFloor ? [...this.stops.map(below), 1] : [0, ...this.stops.map(below)];
    const shares = this.stops.map((_, at) => edges[at + 1] - edges[at]);
    this.bars.replaceChildren();
    shares.forEach((share, at) => {
      const passes = isFloor ? at >= this.input.value : at <= this.input.value;
      add(this.bars, "div", "", passes ? "passes" : "").style.height = `${(100 * share) / Math.max(...shares)}%`;
    });
    const isLimit = typeof value === "number" && !(isFloor && value <= this.stops[0]);
    this.hint.textContent = isLimit ? hint(percent(isFloor ? 1 - below(value) : below(value))) : meaning;
  }
}

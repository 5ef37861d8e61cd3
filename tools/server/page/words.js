// Limits and reasons in plain words, for someone who has never heard of a truss.
const DAY_NAMES = { mon: "Mon", tue: "Tue", wed: "Wed", thu: "Thu", fri: "Fri", sat: "Sat", sun: "Sun" };

const people = (count) => (count === 1 ? "1 person" : `${count.toLocaleString("en")} people`);
const percent = (share) => (share > 0 && share < 0.005 ? "Under 1%" : `${Math.round(100 * share)}%`);
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

function series(items, joiner = "and", most = 6) {
  const named = items.slice(0, most).map((item) => shorten(String(item), 30));
  if (items.length > most) named.push(`${items.length - most} more`);
  return named.length < 2 ? named.join("") : `${named.slice(0, -1).join(", ")} ${joiner} ${named[named.length - 1]}`;
}

// A limit may also be text with its own unit.
function lengthText(distance) {
  if (typeof distance !== "number") return String(distance);
  const { cost, coordinates } = server.info;
  const [unit, length] = unitFor(distance, cost === "time" ? "min" : coordinates === "globe" ? "m" : "");
  return `${Number((distance / length).toPrecision(3))} ${unit}`.trim();
}

const closenessText = (k) => (k === "max" ? "as close-knit as can be"
  : k <= 2 ? "any friendship counts" : `friends have ${counted(k - 2, "friend")} in common`);
const reachText = (hops) => ({ 1: "everyone knows everyone", 2: "friends, or friends of friends" })[hops] ??
  `at most ${hops} handshakes apart`;

// By field: what its value says, and what it says to have none.
const PHRASES = {
  k: [closenessText],
  max_hops: [reachText, "any chain of friends"],
  max_distance: [(limit) => `at most ${lengthText(limit)} apart`, "any distance apart"],
  min_influence: [(limit) => `a sway of ${limit} or more`, "any amount of sway"],
  max_size: [(size) => `up to ${people(size)}`, "any number of people"],
  keywords: [(words) => `into ${series(listOf(words), "or")}`, "any interests"],
  topics: [(topics) => `about ${series(listOf(topics))}`, "about anything"],
  about: [(text) => `about \u201c${text}\u201d`, "about anything"],
  with: [(ids) => `with ${series(listOf(ids))}`, "nobody is required"],
  without: [(ids) => `without ${series(listOf(ids))}`, "nobody is barred"],
  within: [(limit) => `within ${lengthText(limit)} of the pin`, "anywhere"],
  near: [() => "near the pin", "anywhere"],
  min_visits: [(visits) => `${counted(visits, "visit")} each, or more`, "any number of visits"],
  days: [(days) => `on ${series(listOf(days).map((day) => DAY_NAMES[day] ?? day), "and", 7)}`, "on any day"],
  hours: [(hours) => `from ${hours[0]}:00 to ${hours[1]}:00`, "at any hour"],
  from: [(time) => `from ${String(time).slice(0, 10)}`, "from the start"],
  until: [(time) => `before ${String(time).slice(0, 10)}`, "up to now"],
  friends_only: [() => "only their own friends", "not only their own friends"],
};

// A field that has no words here goes by its name.
function phraseOf(name, value) {
  const title = name.replace(/_/g, " ");
  const [say, lifted] = PHRASES[name] ?? [(other) => `${title}: ${series([other].flat())}`, `no ${title}`];
  return isSet(value) && !(name === "min_influence" && value === 0) ? say(value) : lifted;
}

function changesText(changes) {
  const phrases = Object.entries(changes).map(([name, value]) => phraseOf(name, value));
  return sentence([...new Set(phrases)].join("; "));
}

// Why an answer is empty, by its reason_code.
function emptyText(code, user) {
  const few = `Too few people around ${user}`;
  return {
    truss: `No circle around ${user} is that close-knit.`,
    hops: `No circle around ${user} knows each other that well.`,
    without: `No group around ${user} is left without the people who were swapped out.`,
    keywords: `${few} share those interests.`,
    influence: `${few} sway each other that much.`,
    distance: `${few} spend their time that near each other.`,
    window: `${few} were out at those times.`,
    near: `${few} go near the pin.`,
    max_size: `No group around ${user} is both that small and that close-knit.`,
    no_friends: `${user} has no friends in this database.`,
    user_keywords: `${user} has none of those interests.`,
    no_route: `There is no telling how far apart ${user} and their friends are.`,
    with: `No group holds both ${user} and everyone who is required.`,
    user_window: `${user} was not out at those times.`,
    user_near: `${user} does not go near the pin.`,
  }[code];
}

// What keeps someone out. The server's own sentence serves for the other rules.
function conflictText(id, { rule, other, value, reason }) {
  const sway = (from, to) => `${from} sways ${to} by no more than ${influenceText(value ?? 0)}, which is too little.`;
  return {
    without: `${id} was swapped out.`,
    keywords: `${id} has none of the chosen interests.`,
    max_size: `The group is full, at ${people(value ?? 0)}.`,
    k: value === 0 ? `${id} has no friends in this database.` : `${id} is in no circle that is so close-knit.`,
    ties: value === 0 ? `${id} has no friend in the group.`
                      : `${id} has ${counted(value ?? 0, "friend")} in the group, but too few friends in common with them.`,
    connection: `No chain of close friends leads from ${id} to ${other}.`,
    max_hops: `It takes ${value} handshakes or more to get from ${id} to ${other}.`,
    influence_on: sway(id, other),
    influence_from: sway(other, id),
    min_visits: `${id} has ${counted(value ?? 0, "visit")} near the pin, which is too few.`,
  }[rule] ?? `${reason}.`;
}

function addButton(parent, text, className, act) {
  const button = add(parent, "button", text, className);
  button.addEventListener("click", act);
  return button;
}

// A card of the view, before the card `beforeId`.
function addCard(id, title, aside, beforeId) {
  const card = add(document.querySelector("main"), "section");
  card.id = id;
  add(add(card, "h2", `${title} `), "small", aside);
  byId(beforeId).before(card);
  return card;
}

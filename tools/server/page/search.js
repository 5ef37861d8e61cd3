// The search box, which lists people, interests, places and topics as they are typed.
const searchChannel = new Channel();
// Each has a `kind`, a `name`, a `note` and what it does: `act`.
let matches = [];
let activeMatch = 0;
// The request for the text that is in the box.
let searching = Promise.resolve();

function venueName({ venue, name, category }) {
  return name || `${category.split(">").pop().trim() || "venue"} ${venue}`;
}

function* matchesOf(found) {
  for (const { id, value } of found.users) {
    yield { kind: "Person", name: id, note: value ?? "Find their group", act: () => startFrom(id) };
  }
  const outsider = found.users.find(({ id }) => page && !page.overview && id !== page.user && !names.includes(id));
  if (outsider) yield { kind: "Why not", name: outsider.id, note: "See what keeps them out", act: () => explainAbsence(outsider.id) };
  for (const { text, holders } of found.keywords) {
    yield { kind: "Interest", name: text, note: people(holders), act: () => ask(adding("keywords", text)) };
  }
  for (const name of found.topics) yield { kind: "Topic", name, note: "", act: () => toggleTopic(name) };
  for (const place of found.venues) {
    const act = () => {
      venueNames.set(place.venue, venueName(place));
      askNear(place.venue);
    };
    yield { kind: "Place", name: venueName(place), note: place.category.replace(/>/g, " \u203a "), act };
  }
}

function markActiveMatch() {
  byId("matches").querySelectorAll("[role=option]").forEach((option, at) => {
    option.setAttribute("aria-selected", at === activeMatch);
    if (at === activeMatch) option.scrollIntoView({ block: "nearest" });
  });
  if (matches.length > 0) byId("search").setAttribute("aria-activedescendant", `match-${activeMatch}`);
  else byId("search").removeAttribute("aria-activedescendant");
}

// With no note, the list is shown only if there are matches.
function showMatches(found, note = "") {
  [matches, activeMatch] = [found, 0];
  const list = byId("matches");
  list.replaceChildren();
  matches.forEach((match, at) => {
    const option = add(list, "li");
    option.id = `match-${at}`;
    option.setAttribute("role", "option");
    for (const [text, className] of [[match.kind, "kind"], [match.name, "name"], [match.note, "hint"]]) add(option, "span", text, className);
    option.addEventListener("click", () => chooseMatch(at));
  });
  if (note) add(list, "li", note, "hint").setAttribute("role", "presentation");
  list.hidden = !list.firstChild;
  byId("search").setAttribute("aria-expanded", !list.hidden);
  markActiveMatch();
}

function closeMatches() {
  searchChannel.cancel();
  showMatches([]);
}

function chooseMatch(at) {
  const match = matches[at];
  if (!match) return;
  byId("search").value = "";
  closeMatches();
  match.act();
}

async function search() {
  const text = byId("search").value.trim();
  if (!text) return closeMatches();
  try {
    const found = await searchChannel.call("v1/find", { text, limit: 4, metadata: server.metadata });
    // A name that is the very text goes first, whatever its kind.
    const isExact = ({ name }) => name.toLowerCase() === text.toLowerCase();
    const all = [...matchesOf(found)].sort((a, b) => isExact(b) - isExact(a));
    showMatches(all, !found.complete ? "There are many names, so type the start of one." : all.length > 0 ? "" : "Nothing has that name.");
  } catch (error) {
    if (!isAborted(error)) showMatches([], error.message);
  }
}

function makeSearch() {
  const input = byId("search");
  const { keywords, venues } = server.info;
  input.title = input.placeholder = `Find ${series(["a person", keywords > 0 && "interest", venues > 0 && "place", topics.length > 0 && "topic"].filter(Boolean), "or")}`;
  for (const name of ["input", "focus"]) input.addEventListener(name, () => (searching = search()));
  input.addEventListener("blur", closeMatches);
  // The box keeps the focus, or the list would close before the click arrives.
  byId("matches").addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: matches.length - 1 }[event.key];
    if (event.key === "Enter") searching.then(() => chooseMatch(activeMatch));
    if (event.key === "Escape") closeMatches();
    if (step === undefined || matches.length === 0) return;
    event.preventDefault();
    activeMatch = (activeMatch + step) % matches.length;
    markActiveMatch();
  });
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target.matches("input, select")) return;
    event.preventDefault();
    input.focus();
  });
}

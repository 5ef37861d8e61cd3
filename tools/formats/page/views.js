// Opens a community or the overview of all groups, and leaves out the views with nothing to show.
function showHeader(subject) {
  document.title = byId("title").textContent = subject.title;
  byId("lead").textContent = subject.lead;
  byId("proof").textContent = subject.proof;
  byId("proof").classList.toggle("proven", subject.proven);
  for (const limit of page.limits) add(byId("limits"), "li", limit);
  for (const note of [subject.advice, ...subject.notes, ...page.notes].filter(Boolean)) add(byId("notes"), "p", note);
}

function showCost() {
  byId("query").textContent = page.query;
  if (!page.cost) return;
  byId("cost").textContent = `${page.cost}.`;
  for (const [title, field] of [["page kind", "kind"], ["accesses", "accesses"], ["reads", "reads"]]) {
    const row = add(byId("pages"), "tr");
    add(row, "th", title, "text");
    for (const pages of page.pages) add(row, "td", pages[field]);
  }
}

function showNavigation(group) {
  document.querySelector("nav").hidden = false;
  for (const [id, target] of [["all-groups", null], ["previous", group - 1], ["next", group + 1]]) {
    byId(id).disabled = target !== null && !page.communities[target];
    byId(id).addEventListener("click", () => openView(target));
  }
}

function showCard(name, hasContent, show) {
  byId(`${name}-card`).hidden = !hasContent;
  return hasContent ? show() : null;
}

const hasPairs = (matrix) => matrix.some((row, i) => row.some((value, j) => i !== j && value !== null));

// A crowd comes with the spread of a figure in place of its matrix.
function showPairs(id, ramp, joiner, figuresUpTo, sentence) {
  const spread = answer[`${id}Spread`];
  if (spread) showCard(id, true, () => showHistogram(id, spread, figuresUpTo, sentence));
  else showCard(id, hasPairs(answer[id]), () => showHeatMap(id, answer[id], ramp, joiner, figuresUpTo));
}

function showCommunity() {
  showHeader(answer);
  if (answer.change) add(byId("notes"), "p", changeSentence(answer));
  document.querySelector("main").classList.toggle("empty", answer.size === 0);
  map = showCard("map", answer.view, () => new CommunityMap());
  showCard("members", answer.size > 0, showMembers);
  showCard("meet", answer.meet.length > 0, showMeetingPlaces);
  showCard("haunts", haunts().length > 0, showHaunts);
  showCard("shared", answer.shared.length > 0, showSharedKeywords);
  showCard("ties", answer.ties.length > 0, showTies);
  byId("influence-key").textContent = isCrowd ? "of one member on another" : "of each row on each column";
  showPairs("influence", INFLUENCE_RAMP, "on", () => ["", influenceText], (low, median, high) =>
    `In half of the pairs, one sways the other by ${median} or more. The weakest is ${low}, and the strongest ${high}.`);
  byId("distance-key").textContent = `mean over check-ins: ${page.measure}`;
  showPairs("distance", DISTANCE_RAMP, "to", distanceFigures, (low, median, high) =>
    `Half of the pairs are within ${median} of each other. The nearest are ${low} apart, and the farthest ${high}.`);
}

function showOverview() {
  showHeader(page.overview);
  document.querySelector("main").classList.add("overview");
  map = showCard("map", page.map, () => new OverviewMap());
  showCard("groups", page.communities.length > 0, () => showGroups());
  showCard("gone", page.overview.gone?.length > 0, showGone);
}

// `position` is that of a community, or null for the overview.
function openView(position) {
  byId("view").replaceChildren(byId("blank-view").content.cloneNode(true));
  showTip(null, "");
  views = [];
  picked = null;
  if (position === null) {
    showOverview();
  } else {
    setCommunity(page.communities[position]);
    if (page.overview) showNavigation(position);
    showCommunity();
  }
  showCost();
  pick(null);
}

addEventListener("resize", () => views.forEach((redraw) => redraw()));
addEventListener("keydown", (event) => event.key === "Escape" && pick(null));

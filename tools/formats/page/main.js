// Fills in the page, and leaves out the views that have nothing to show.
function showHeader() {
  const community = answer.size > 0 ? `A community of ${counted(answer.size, "member")}` : "No community";
  document.title = byId("title").textContent = `${community} around ${answer.user}`;
  byId("proof").textContent = answer.proof;
  byId("proof").classList.toggle("proven", answer.proven);
  for (const limit of answer.limits) add(byId("limits"), "li", limit);
  if (answer.size === 0) add(byId("notes"), "p", `Why: ${answer.reason}`);
  if (answer.members.length < answer.size) {
    add(byId("notes"), "p", `The pictures show the first ${counted(answer.members.length, "member")}.`);
  }
  for (const warning of answer.warnings) add(byId("notes"), "p", `Warning: ${warning}`);
}

function showCost() {
  byId("query").textContent = answer.query;
  byId("cost").textContent = `${answer.cost}.`;
  for (const [title, field] of [["page kind", "kind"], ["accesses", "accesses"], ["reads", "reads"]]) {
    const row = add(byId("pages"), "tr");
    add(row, "th", title, "text");
    for (const pages of answer.pages) add(row, "td", pages[field]);
  }
}

function showCard(name, hasContent, show) {
  byId(`${name}-card`).hidden = !hasContent;
  if (hasContent) show();
}

const hasPairs = (matrix) => matrix?.some((row, i) => row.some((value, j) => i !== j && value !== null));

showHeader();
showCost();
document.querySelector("main").classList.toggle("empty", answer.size === 0);
showCard("map", answer.map !== null, showMap);
showCard("members", answer.size > 0, showMembers);
showCard("ties", answer.ties.length > 0, showTies);
showCard("influence", hasPairs(answer.influence), () =>
  showHeatMap("influence", answer.influence, INFLUENCE_RAMP, "on", () => ["", influenceText]));
byId("measure").textContent = `over all check-ins: ${answer.measure}`;
showCard("distance", hasPairs(answer.distance), () =>
  showHeatMap("distance", answer.distance, DISTANCE_RAMP, "to", distanceFigures));

pick(null);
addEventListener("resize", () => views.forEach((redraw) => redraw()));
addEventListener("keydown", (event) => event.key === "Escape" && pick(null));

// What the page opens on: a few groups, and the database's topics and common interests.
const MOST_SKETCHED = 40;
const MOST_TOPIC_TILES = 16;

doors.openGroup = (group) => {
  const { members, firstContact } = page.communities[group];
  startFrom(members[firstContact ?? 0].id, members.map((member) => member.id));
};

function sketchTies(parent, community, colour) {
  if (community.size > MOST_SKETCHED || community.ties.length === 0) return;
  setCommunity(community);
  const points = layOutTies();
  const svg = parent.appendChild(document.createElementNS(byId("ties").namespaceURI, "svg"));
  svg.setAttribute("viewBox", `0 0 ${GRAPH_SIDE} ${GRAPH_SIDE}`);
  for (const [a, b] of community.ties) {
    addShape(svg, "line", { x1: points[a][0], y1: points[a][1], x2: points[b][0], y2: points[b][1],
                            stroke: colour, "stroke-width": 5, "stroke-opacity": 0.4 });
  }
  for (const [cx, cy] of points) addShape(svg, "circle", { cx, cy, r: community.size > 15 ? 14 : 24, fill: colour });
}

function showGroupTiles() {
  const tiles = add(addCard("tiles-card", "Groups", "Open one to see who is in it, and to change it.", "groups-card"), "div", "", "tiles");
  page.communities.forEach((community, group) => {
    const tile = addButton(tiles, "", "tile", () => doors.openGroup(group));
    const head = add(tile, "span", "", "head");
    add(head, "span", group + 1, "badge").style.background = groupColour(group);
    add(head, "b", people(community.size));
    if (community.change && community.change !== "same") add(head, "span", community.change, "tag joined");
    sketchTies(head, community, groupColour(group));
    add(tile, "span", series(community.members.map((member) => member.id), "and", 8));
    if (community.meet.length > 0) add(tile, "span", `Could meet at ${community.meet[0].name}`, "hint");
    for (const name of ["pointerenter", "focus"]) tile.addEventListener(name, () => map?.light(group));
    for (const name of ["pointerleave", "blur"]) tile.addEventListener(name, () => map?.light(null));
  });
}

// It is drawn again when the figures arrive, since they have the keywords.
function showStartCard() {
  const keywords = figures?.keywords ?? [];
  if (!page?.overview || topics.length + keywords.length === 0) return;
  byId("start-card")?.remove();
  const card = addCard("start-card", topics.length > 0 ? "Topics" : "Interests",
                       topics.length > 0 ? "Pick one, to find groups who sway each other on it." : "", "cost-card");
  const tiles = add(card, "div", "", "tiles");
  for (const { name, words, share, quantiles } of topics.slice(0, MOST_TOPIC_TILES)) {
    const tile = addButton(tiles, "", "tile", () => toggleTopic(name));
    tile.setAttribute("aria-pressed", listOf(question.topics).includes(name));
    add(tile, "b", name);
    if (words.length > 0) add(tile, "span", words.slice(0, 6).join(", "));
    if (share !== null) add(tile, "span", `${percent(share)} of all that people take up`, "hint");
    else if (50 in quantiles) add(tile, "span", `A friend's usual sway is ${influenceText(quantiles[50])}`, "hint");
  }
  const choices = add(card, "div", "", "choices");
  if (keywords.length > 0) add(choices, "span", "Common interests:");
  for (const { text } of keywords) addButton(choices, text, "chip", () => ask(adding("keywords", text)));
}

function showManyGroups() {
  const count = page.communities.length;
  document.title = `${server.name} \u2013 Kith`;
  byId("proof").textContent = "";
  const where = isSet(question.near) ? ` that go near ${placeText(question)}` : "";
  byId("lead").textContent = count > 0
    ? `Here ${count === 1 ? "is one close-knit group" : `are ${count} close-knit groups`} of friends${where}. Open one, or search for a person to find theirs.`
    : page.overview.stoppedBy ? "No group was found in time. Search for a person or a place, to narrow it down." : "No group fits all of this.";
  if (count > 0) showGroupTiles();
  else showMends();
  showStartCard();
}

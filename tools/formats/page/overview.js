// All groups at once: each at its place to meet, or else in the first of the squares that its members share.
const groupColour = (group) => PALETTE[group % PALETTE.length];
const placesOf = (community) => community.visitors.map((visitor) => visitor.place).filter(Boolean);
const centreOf = (community) => community.meet[0]?.at ?? community.squares[0]?.at ?? placesOf(community)[0];
const memberList = (community) => community.members.map((member) => member.id).join(", ");

// Such as "grew: +bo +cy".
function changeText({ change, joined, left }) {
  const moves = change === "new" ? [] : [...joined.map((id) => `+${id}`), ...left.map((id) => `\u2212${id}`)];
  return moves.length > 0 ? `${change}: ${shorten(moves.join(" "), 40)}` : change;
}

function changeSentence({ key, change, joined, left }) {
  const parts = [`Since the earlier list, as ${key}: ${change}.`];
  if (change !== "new" && joined.length > 0) parts.push(`Joined: ${joined.join(", ")}.`);
  if (left.length > 0) parts.push(`Left: ${left.join(", ")}.`);
  return parts.join(" ");
}

function showGone() {
  fillTable(byId("gone"), [
    { title: "key", kind: "text", cell: (group) => group.key },
    { title: "size", cell: (group) => group.members.length },
    { title: "members", kind: "text fills", cell: (group) => group.members.join(", ") },
  ], page.overview.gone);
}

// The first view takes in every group, unless the page is about one place.
function viewOfAllGroups() {
  const { centre, reach } = page.map.view;
  const places = page.map.near ? [] : page.communities.map(centreOf).filter(Boolean);
  return { centre, reach: reach.map((own, axis) => Math.max(own, ...places.map((at) => Math.abs(at[axis] - centre[axis])))) };
}

class OverviewMap extends MapView {
  constructor() {
    super(viewOfAllGroups());
    this.lit = null;
    const has = (field) => page.communities.some((community) => community[field].length > 0);
    const numbers = `A group's number is in its ${page.map.near ? "nearest" : "busiest"} square.`;
    this.explain(has("squares") && "Three or more of one group have been in each square.",
                 has("meet") ? "Numbers are where groups could meet." : has("squares") && numbers,
                 page.showsPlaces && "Dots are members' usual places.");
  }

  // Each group that has a position, with that of its badge.
  badges() {
    const [claim, project] = [labelPlacer(), this.projection()];
    return [...page.communities.entries()].filter(([, community]) => centreOf(community)).map(([group, community]) =>
      ({ group, community, at: this.positionAt(...roomForBadge(claim, project(centreOf(community)))) }));
  }

  *targets() {
    for (const { group, community, at: badge } of this.badges()) {
      const text = `${community.title}: ${shorten(memberList(community), 80)}`;
      yield { at: badge, text, choice: group };
      for (const at of placesOf(community)) yield { at, text, choice: group, handicap: 4 };
    }
  }

  choose(group) {
    if (group !== null) doors.openGroup(group);
  }

  light(group) {
    this.lit = group;
    this.drawSoon();
  }

  // Where the squares of several groups lie on one another, they are darker.
  drawSquares(context, project) {
    const shown = this.lit === null ? page.communities : [page.communities[this.lit]];
    const [colour, alpha] = this.lit === null ? [PALETTE[1], 0.3 / Math.sqrt(shown.length)] : [groupColour(this.lit), 0.35];
    for (const square of shown.flatMap((community) => community.squares)) {
      this.drawSquare(context, project, square, colour, alpha);
    }
  }

  drawMarks(context, project) {
    const groups = this.badges().reverse();
    const alphaOf = (group) => (this.lit === null || group === this.lit ? 1 : 0.15);
    for (const { group, community } of groups) {
      context.globalAlpha = alphaOf(group);
      drawSpokes(context, project, centreOf(community), placesOf(community), `${groupColour(group)}70`);
      for (const place of placesOf(community)) drawDot(context, project(place), 3.5, groupColour(group));
    }
    for (const { group, at } of groups) {
      context.globalAlpha = alphaOf(group);
      drawBadge(context, project(at), group + 1, groupColour(group));
    }
    context.globalAlpha = 1;
  }
}

function showGroups() {
  const visitsNearby = (community) => community.members.reduce((sum, member) => sum + member.nearVisits, 0);
  const canMeet = page.communities.some((community) => community.meet.length > 0);
  const rows = fillTable(byId("groups"), [
    { title: "group", kind: "text", cell: () => "" },
    page.overview.gone && { title: "change", kind: "text", cell: changeText },
    { title: "size", cell: (community) => community.size },
    page.map?.near && { title: "visits nearby", cell: visitsNearby },
    { title: "contact first", kind: "text", cell: (community) => community.members[community.firstContact]?.id ?? "" },
    canMeet && { title: "meet at", kind: "text", cell: (community) => community.meet[0]?.name ?? "" },
    { title: "members", kind: "text fills", cell: memberList },
  ].filter(Boolean), page.communities);
  rows.forEach((row, group) => {
    makeChoice(row, group + 1, () => doors.openGroup(group));
    row.querySelector(".swatch").style.background = groupColour(group);
    row.addEventListener("pointerenter", () => map?.light(group));
    row.addEventListener("pointerleave", () => map?.light(null));
  });
}

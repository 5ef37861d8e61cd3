// All groups at once: each at its place to meet, with a line to each member's usual place.
const groupColour = (group) => PALETTE[group % PALETTE.length];
const placesOf = (community) => community.visitors.map((visitor) => visitor.place).filter(Boolean);
const centreOf = (community) => community.meet[0]?.at ?? placesOf(community)[0];
const memberList = (community) => community.members.map((member) => member.id).join(", ");

class OverviewMap extends MapView {
  constructor() {
    super(page.map.view);
    this.lit = null;
    this.explain("Numbers are where groups could meet. Dots are members' usual places.");
  }

  *targets() {
    for (const [group, community] of page.communities.entries()) {
      const text = `${community.title}: ${shorten(memberList(community), 80)}`;
      if (centreOf(community)) yield { at: centreOf(community), text, choice: group };
      for (const at of placesOf(community)) yield { at, text, choice: group, handicap: 4 };
    }
  }

  choose(group) {
    if (group !== null) openView(group);
  }

  light(group) {
    this.lit = group;
    this.drawSoon();
  }

  drawMarks(context, project) {
    const groups = [...page.communities.entries()].reverse().filter(([, community]) => centreOf(community));
    const alphaOf = (group) => (this.lit === null || group === this.lit ? 1 : 0.15);
    for (const [group, community] of groups) {
      context.globalAlpha = alphaOf(group);
      drawSpokes(context, project, centreOf(community), placesOf(community), `${groupColour(group)}70`);
      for (const place of placesOf(community)) drawDot(context, project(place), 3.5, groupColour(group));
    }
    for (const [group, community] of groups) {
      context.globalAlpha = alphaOf(group);
      drawBadge(context, project(centreOf(community)), group + 1, groupColour(group));
    }
    context.globalAlpha = 1;
  }
}

function showGroups(map) {
  const rows = fillTable(byId("groups"), [
    { title: "group", kind: "text", cell: () => "" },
    { title: "size", cell: (community) => community.size },
    { title: "contact first", kind: "text", cell: (community) => community.members[community.firstContact]?.id ?? "" },
    { title: "meet at", kind: "text", cell: (community) => community.meet[0]?.name ?? "" },
    { title: "members", kind: "text fills", cell: memberList },
  ], page.communities);
  rows.forEach((row, group) => {
    makeChoice(row, group + 1, () => openView(group));
    row.querySelector(".swatch").style.background = groupColour(group);
    row.addEventListener("pointerenter", () => map?.light(group));
    row.addEventListener("pointerleave", () => map?.light(null));
  });
}

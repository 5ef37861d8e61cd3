// Where to meet, where the members go, and the keywords that they share.
const MOST_LISTED = 8;

// The venues that the members visit, from the one with the most of them down.
function tallyVenues() {
  const tallies = new Map();
  for (const { checkins } of answer.visitors) {
    for (const [venue, count] of checkins) {
      const tally = tallies.get(venue) ?? { ...page.map.venues[venue], members: 0, visits: 0 };
      tallies.set(venue, { ...tally, members: tally.members + 1, visits: tally.visits + count });
    }
  }
  return [...tallies.values()].sort((a, b) => b.members - a.members || b.visits - a.visits);
}

const haunts = () => tallyVenues().filter((venue) => venue.name && venue.members > 1).slice(0, MOST_LISTED);
const letterOf = (place) => (place < 26 ? String.fromCharCode(65 + place) : place + 1);

function showMeetingPlaces() {
  fillTable(byId("meet"), [
    { title: "", kind: "text", cell: (_, place) => letterOf(place) },
    { title: "place", kind: "text fills", cell: (place) => place.name },
    { title: "members who go", cell: (place) => place.visitors },
    { title: "farthest member", cell: (place) => distanceText(place.farthest) },
  ], answer.meet);
}

function showHaunts() {
  fillTable(byId("haunts"), [
    { title: "place", kind: "text fills", cell: (venue) => venue.name },
    { title: "members", cell: (venue) => venue.members },
    { title: "visits", cell: (venue) => venue.visits },
  ], haunts());
}

function showSharedKeywords() {
  fillTable(byId("shared"), [
    { title: "keyword", kind: "text", cell: (shared) => shared.keyword },
    { title: "members", cell: (shared) => shared.holders },
    { title: "", kind: "bar", cell: (shared) => shared.holders / answer.size },
  ], answer.shared);
}

// The roads under the map. They are fetched for what is in sight, and outlast each answer. Every
// reply counts positions in a grid of its own: steps of `perStep` from its `origin`.
const ROADS_PAST_VIEW = 3;
const MOST_ZOOM_INTO_ROADS = 200;

// The last reply of /page/roads, with its `path`; and the view that was last asked about.
let roads = null;
let roadsAskedFor = null;
// A map for an answer that has no point of its own.
let plainMap = null;
const roadsChannel = new Channel();

const pointOf = (grid, position) => position.map((steps, axis) => grid.origin[axis] + steps * grid.perStep[axis]);

function positionOf(grid, point) {
  const away = point.map((value, axis) => value - grid.origin[axis]);
  if (server.info.coordinates === "globe") away[0] -= 360 * Math.round(away[0] / 360);
  return away.map((length, axis) => length / grid.perStep[axis]);
}

// The middle of the map, and the length of a pixel and of half its longer side.
function sight() {
  const perPixel = page.map.step / map.scale;
  return { centre: pointOf(page.map, map.centre), perPixel,
           reach: (perPixel * Math.max(map.canvas.clientWidth, map.canvas.clientHeight)) / 2 };
}

const lengthBetween = (grid, a, b) => grid.step * Math.max(...positionOf({ ...grid, origin: a }, b).map(Math.abs));

function layRoads() {
  if (!map || !roads) return;
  const [east, north] = [0, 1].map((axis) => roads.perStep[axis] / page.map.perStep[axis]);
  map.roads = new Path2D();
  map.roads.addPath(roads.path, new DOMMatrix([east, 0, 0, north, ...positionOf(page.map, roads.origin)]));
  map.draw();
}

async function fetchRoads(where) {
  const reply = await roadsChannel.attempt("page/roads", where);
  if (reply) roads = { ...reply, path: pathOfRoads(reply.roads), roads: null, isCut: reply.reach < where.reach };
  return reply;
}

doors.mapDrawn = () => {
  if (server.info.roads === 0 || !(map?.canvas.clientWidth > 0)) return;
  const { centre, reach } = sight();
  const areAtHand = roads && lengthBetween(roads, roads.origin, centre) + reach <= roads.reach && reach * MOST_ZOOM_INTO_ROADS > roads.reach;
  byId("map-frame").classList.toggle("lacks-roads", Boolean(roads?.isCut && !areAtHand));
  const wereAsked = roadsAskedFor && lengthBetween(page.map, roadsAskedFor.centre, centre) < reach &&
    Math.abs(Math.log2(reach / roadsAskedFor.reach)) < 1;
  if (areAtHand || wereAsked) return;
  roadsAskedFor = { centre, reach };
  fetchRoads({ centre, reach: ROADS_PAST_VIEW * reach }).then(layRoads);
};

// With no roads, the places where any friends could meet show where the data lies.
async function fetchPlainMap() {
  if (plainMap || server.info.checkins === 0) return;
  const ofRoads = (reply) => reply && { ...reply, view: { centre: [0, 0], reach: [0, 0].fill(reply.reach / reply.step) } };
  const found = server.info.roads > 0 ? fetchRoads({}).then(ofRoads)
    : roadsChannel.attempt("page/groups", { k: 2, max_size: 8, max_groups: 3, meet: 1, timeout: 1 }).then((reply) => reply?.page.map);
  await found.then((grid) => (plainMap = grid ? { ...grid, roads: [], venues: [] } : null));
}

// Gives a page that has no point of its own the last map, or else that of the roads.
function giveMap(data) {
  if (data.map) plainMap = { ...data.map, near: null, venues: [] };
  if (!plainMap) return;
  data.map = data.map ?? plainMap;
  for (const community of data.communities) {
    community.view = community.view ?? data.map.view;
    while (community.visitors.length < Math.max(1, community.members.length)) community.visitors.push({ checkins: [] });
  }
}

// Shows what was in sight before, unless the new answer's middle is not in it.
function keepSight(before) {
  if (lengthBetween(page.map, before.centre, pointOf(page.map, map.centre)) > 0.6 * before.reach) return;
  map.centre = positionOf(page.map, before.centre);
  map.zoom *= sight().perPixel / before.perPixel;
}

// Follows the database's commits, and tells who joined and who left.
const RECONNECT_PAUSE = 3000;

// The newest version of the database that the server has told of.
let newest = null;
let stream = null;

function showLive(isLive) {
  Object.assign(byId("live"), { hidden: false, className: isLive ? "" : "off", textContent: isLive ? "Live" : "Not live" });
}

async function readEvents(signal) {
  const reader = (await post("page/commits", {}, signal)).body.getReader();
  const decoder = new TextDecoder();
  for (let unread = "", part; !(part = await reader.read()).done;) {
    const events = (unread + decoder.decode(part.value, { stream: true })).split("\n\n");
    unread = events.pop();
    for (const event of events.filter((text) => text.startsWith("data: "))) newest = event.slice(6);
    showLive(true);
    catchUp();
  }
}

// A browser opens few connections to one server, so a tab that is out of sight gives its stream up.
async function followCommits() {
  stream?.abort();
  if (document.hidden) return;
  const { signal } = (stream = new AbortController());
  while (!signal.aborted && byId("gate").hidden) {
    await readEvents(signal).catch(() => {});
    if (!signal.aborted) showLive(false);
    await new Promise((resume) => setTimeout(resume, RECONNECT_PAUSE));
  }
}

const membersOf = (data) => data.communities.flatMap((community) => community.members.map((member) => member.id));

// A crowd's page lists only some of its members, so there is no telling.
function movesBetween(before, after) {
  const isWhole = (data) => data.communities.every((community) => community.size === community.members.length);
  if (!isWhole(before) || !isWhole(after)) return { joined: [], left: [] };
  const [was, is] = [before, after].map((data) => new Set(membersOf(data)));
  return { joined: [...is].filter((id) => !was.has(id)), left: [...was].filter((id) => !is.has(id)) };
}

function movesText({ joined, left }) {
  return [joined.length > 0 && `${series(joined)} joined.`, left.length > 0 && `${series(left)} left.`].filter(Boolean).join(" ");
}

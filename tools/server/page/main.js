// Asks the question, and draws its answer.
const GROUPS_SHOWN = 6;
const PLACES_TO_MEET = 3;
// Under a flow of commits, the page rests this many times as long as its last request took.
const REST_PER_REQUEST = 3;
const SHORTEST_REST = 250;

const answerChannel = new Channel();
// What is drawn: its `question`, the `since` that was asked with it, the `news` of who has moved,
// and its communities as `text`.
let shown = null;
// The number of the latest request, whether that is under way, and the version that it covers.
let [asked, isAsking, caughtUpTo] = [0, false, null];
let [restsUntil, rest] = [0, null];

const drawnOptions = (isOfGroups) => ({ ...(server.info.checkins > 0 && { meet: PLACES_TO_MEET }), ...(isOfGroups && { max_groups: GROUPS_SHOWN }) });
const revealed = () => ({ ...(server.reveal.length > 0 && { reveal: server.reveal }), ...(server.metadata && { metadata: true }) });

// After a commit, those who are shown stay for as long as nothing better comes up.
function keepingShown() {
  const ids = (community) => community.members.map((member) => member.id);
  if (!page.overview) return isSet(question.alternatives) ? {} : { prefer: names };
  return { since: { groups: page.communities.map((community) => ({ key: community.key, members: ids(community) })) } };
}

// A new generation of the database may have other topics, and another spread of its figures.
async function describeDatabase() {
  const call = async (path) => (await post(path, {})).json();
  const known = server?.info.load_id;
  const described = await call("page/start");
  if (described.info.load_id !== known) adoptTopics(await call("v1/topics"));
  adoptDescription(described);
}

function adoptTopics(reply) {
  [topics, measuredFor] = [reply.topics, null];
}

function adoptDescription(described) {
  server = described;
  byId("database").textContent = server.name;
}

function draw(reply, isForCommit, since) {
  const isSameSubject = shown !== null && shown.question.user === question.user;
  const keepsMap = map && isSameSubject && (isSame(shown.question.near, question.near) || Array.isArray(question.near));
  const before = keepsMap ? sight() : null;
  const tellsMoves = isForCommit || (isSameSubject && isSet(question.user) && answer.size > 0 && reply.page.communities[0].size > 0 &&
                                     isSame(shown.question.alternatives, question.alternatives));
  const moves = tellsMoves ? movesBetween(page, reply.page) : { joined: [], left: [] };
  const news = !isForCommit ? movesText(moves) : movesText(moves) ? `The data has changed: ${movesText(moves)}` : shown.news;
  shown = { question, since, news, text: JSON.stringify(reply.page.communities) };
  page = reply.page;
  // Advice for the command names flags, which the page has none of.
  for (const community of page.communities) community.advice = "";
  if (page.overview) page.overview.notes = [];
  adviceChannel.cancel();
  absenceChannel.cancel();
  openView(page.overview ? null : 0);
  document.querySelector("main").classList.toggle("mapless", !map);
  add(document.querySelector("header"), "div").id = "steps";
  if (page.overview) showManyGroups();
  else showOneGroup(reply, moves.joined);
  if (map && before) keepSight(before);
  for (const redraw of views) redraw();
  layRoads();
  add(byId("steps"), "p", shown.news).id = "news";
  byId("pin").disabled = !map;
  byId("share").disabled = false;
  byId("summary").textContent = page.overview ? counted(page.communities.length, "group") : `${answer.size > 0 ? people(answer.size) : "No group"} around ${page.user}`;
  byId("spoken").textContent = `${news} ${byId("lead").textContent}`;
  if (!isSameSubject) scrollTo(0, 0);
}

function showTrouble(error) {
  const frame = byId("trouble");
  frame.hidden = !error;
  byId("stage").classList.toggle("stale", Boolean(error));
  if (!error) return;
  frame.textContent = sentence(error.message.replace(/`/g, ""));
  const isOfQuestion = error.status === 400 || error.status === 404;
  addButton(frame, isOfQuestion ? "Start again" : "Try again", "button", isOfQuestion ? startAgain : () => refresh());
  byId("share").disabled = true;
}

// A request that is overtaken is cancelled, and leaves the rest to the later one.
async function refresh(isForCommit = false) {
  const [request, began, told] = [++asked, performance.now(), newest];
  const kept = isForCommit ? keepingShown() : {};
  const isOfGroups = !isSet(question.user);
  isAsking = true;
  if (!isForCommit) byId("stage").setAttribute("aria-busy", true);
  if (!isForCommit) showControls();
  try {
    if (isForCommit) await describeDatabase();
    if (request !== asked) return;
    if (isForCommit && measuredFor === null) showControls();
    const body = { ...question, ...(isSet(question.without) && { ignore_unknown: true }), ...kept };
    const reply = await answerChannel.call(isOfGroups ? "page/groups" : "page/query",
                                           { ...body, ...drawnOptions(isOfGroups), ...revealed(), timeout: PATIENCE });
    if (!reply.page.map) await fetchPlainMap();
    if (request !== asked) return;
    giveMap(reply.page);
    caughtUpTo = reply.version;
    showTrouble(null);
    if (!isForCommit || JSON.stringify(reply.page.communities) !== shown.text) {
      keepingFocus(byId("view"), () => draw(reply, isForCommit, kept.since));
    }
    if (page.overview) byId("title").textContent = `${people(server.info.users)} and ${counted(server.info.friendships, "friendship")}`;
  } catch (error) {
    if (request !== asked) return;
    caughtUpTo = told;
    showTrouble(error);
  }
  isAsking = false;
  byId("stage").setAttribute("aria-busy", false);
  restsUntil = performance.now() + Math.max(SHORTEST_REST, REST_PER_REQUEST * (performance.now() - began));
  if (newest !== told) catchUp();
}

function catchUp() {
  clearTimeout(rest);
  rest = setTimeout(() => {
    if (!isAsking && newest !== null && newest !== caughtUpTo) refresh(byId("trouble").hidden);
  }, restsUntil - performance.now());
}

function startAgain() {
  question = { ...USUAL };
  writeAddress();
  refresh();
}

function makePage() {
  byId("home").addEventListener("click", startAgain);
  byId("skip").addEventListener("click", () => byId("stage").focus());
  document.addEventListener("visibilitychange", followCommits);
  makeControls();
  makeSearch();
  makeSharing();
}

// A token is stored only once the server has taken it.
async function enter(given) {
  token = given ?? inStorage((storage) => storage.getItem("token")) ?? "";
  showGate(!token);
  if (!token) return;
  const isFirst = !server;
  try {
    await describeDatabase();
  } catch (error) {
    return Object.assign(byId("trouble"), { hidden: false, textContent: sentence(error.message) });
  }
  inStorage((storage) => storage.setItem("token", token));
  if (isFirst) makePage();
  readAddress();
  refresh();
  followCommits();
}

addEventListener("popstate", () => {
  const given = tokenInAddress();
  if (given || !server) return enter(given);
  readAddress();
  refresh();
});
byId("gate").addEventListener("submit", (event) => {
  event.preventDefault();
  enter(byId("gate-token").value.trim().replace(/^.*#token=/, ""));
});
enter(tokenInAddress());

// What can be done with one group: swap a member out, see who is left out, and step to another.
const MOST_OTHERS_LISTED = 18;
// A longer list would make too long an address.
const MOST_PREFERRED = 40;

Object.assign(doors.titles, { ties: "friends here", leastInfluence: "least sway" });

// The friends of one user in one version of the database, those with friends in common first.
let friends = { key: null, ids: [] };
const friendsChannel = new Channel();

const preferring = (ids) => (ids.length <= MOST_PREFERRED ? ids : null);

function startFrom(id, members = []) {
  ask({ user: id, prefer: preferring(members), ...removing("without", id), with: null });
}

// The others stay, as far as a largest group lets them.
function swapOut(id) {
  ask({ without: [...listOf(shownQuery().without), id], ...removing("with", id),
        prefer: preferring(names.slice(1).filter((other) => other !== id)) });
}

function showMemberActions(joined) {
  const table = byId("members");
  const titles = table.tHead.rows[0];
  [...titles.cells].forEach((_, column) => {
    for (const row of column > 2 ? table.rows : []) row.cells[column].classList.add("extra");
  });
  titles.cells[0].after(add(titles, "th"));
  for (const row of table.tBodies[0].rows) {
    const id = row.querySelector("button").textContent;
    if (joined.includes(id)) add(row.cells[0], "span", "joined", "tag joined");
    const cell = row.insertCell(1);
    if (id === page.user) continue;
    addButton(cell, "Swap out", "button swap", (event) => {
      event.stopPropagation();
      swapOut(id);
    }).setAttribute("aria-label", `Swap ${id} out`);
  }
  const actions = add(byId("members-card"), "div");
  actions.id = "picked";
  views.push(() => {
    actions.replaceChildren();
    if (picked === null || isAsker(picked)) return;
    const id = names[picked];
    addButton(actions, `Swap ${id} out`, "button primary", () => swapOut(id));
    addButton(actions, `Find ${id}'s own group`, "button", () => startFrom(id));
  });
}

async function friendsOfUser(version) {
  const key = JSON.stringify([page.user, version]);
  if (friends.key === key) return friends.ids;
  const ids = [];
  for (const k of [3, 2]) {
    const reply = await friendsChannel.attempt("v1/query", { user: page.user, k, friends_only: true, timeout: 1 });
    if (!reply) return [];
    ids.push(...reply.members.slice(1, 2000));
  }
  friends = { key, ids: [...new Set(ids)] };
  return friends.ids;
}

async function showOthers(version) {
  const card = addCard("others-card", "Why not\u2026?", `Friends of ${shorten(page.user, 30)} who are left out`, "meet-card");
  const list = Object.assign(add(card, "div", "", "choices"), { id: "others" });
  const input = Object.assign(add(card, "input"), { id: "other", placeholder: "Or type anyone's id, and press Enter" });
  input.setAttribute("aria-label", "Why is this person not in the group?");
  input.addEventListener("keydown", (event) => event.key === "Enter" && input.value.trim() && explainAbsence(input.value.trim()));
  Object.assign(add(card, "div"), { id: "why" }).setAttribute("role", "status");
  const members = new Set(names);
  const others = (await friendsOfUser(version)).filter((id) => !members.has(id));
  for (const id of others.slice(0, MOST_OTHERS_LISTED)) addButton(list, id, "chip", () => explainAbsence(id));
}

// `at` counts the alternatives from 0. If fewer were found than asked for, this is the last.
function showSteps(at) {
  const isLast = at < (question.alternatives ?? 0);
  const steps = byId("steps");
  const step = (id, text, to) => Object.assign(
    addButton(steps, text, "button", () => ask({ alternatives: to > 0 ? to : null, prefer: question.prefer })), { id });
  if (at > 0) step("earlier", "\u2039 The one before", at - 1);
  step("another", "Another group \u203a", at + 1).disabled = isLast;
  if (isLast) add(steps, "span", `${shorten(page.user, 30)} has no further group with different people.`);
  else if (at > 0) add(steps, "span", `Choice ${at + 1}, with none of the people from before.`);
}

function showOneGroup(reply, joined) {
  const user = shorten(page.user, 40);
  byId("title").textContent = `The group around ${user}`;
  document.title = `${user} \u2013 Kith`;
  byId("proof").textContent = !answer.proven ? "The search stopped early, so there may be a larger one."
    : answer.size > 0 && answer.size !== question.max_size ? "None is larger." : "";
  showOthers(reply.version);
  if (answer.size === 0) {
    byId("lead").textContent = answer.proven ? emptyText(page.reasonCode, user) ?? answer.lead : "No group was found in time.";
    return showMends();
  }
  byId("ties-card").querySelector("h2").firstChild.textContent = "Who is friends with whom ";
  byId("influence-card").querySelector("h2").firstChild.textContent = "Sway ";
  showMemberActions(joined);
  showSteps(reply.alternative);
}

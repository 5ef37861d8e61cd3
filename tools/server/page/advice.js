// What to change when there is no group, and why someone is not in one.
const adviceChannel = new Channel();
const absenceChannel = new Channel();

// The limits of the drawn answer, for a further request about it.
const aboutShown = () => ({ ...shownQuery(), timeout: PATIENCE });

// A button for each change that was found. Returns how many there are.
function offerChanges(parent, { single, combined }) {
  const list = add(parent, "div", "", "mends");
  const offered = combined ? [combined] : single;
  for (const trial of offered) {
    const changes = changesTo(trial.query);
    const button = addButton(list, "", "mend", () => ask({ without: shownQuery().without, ...changes }));
    // Under "To let bo in", the words need not say "with bo" again.
    const { with: required, ...limits } = changes;
    const isPlain = Object.keys(limits).length > 0 && listOf(required).length > listOf(question.with).length;
    add(button, "span", changesText(isPlain ? limits : changes));
    add(button, "b", `${people(trial.members.length)} \u2192`);
  }
  return offered.length;
}

async function showMends() {
  const card = addCard("mend-card", "What would help", "Each of these gives a group.", "map-card");
  const waiting = add(card, "p", "Trying small changes\u2026", "hint");
  const [path, wanted] = page.overview ? ["v1/groups", { max_groups: 1 }] : ["v1/query", {}];
  const reply = await adviceChannel.attempt(path, { ...aboutShown(), ...wanted, suggest: true });
  if (!card.isConnected) return;
  if (reply?.changes && offerChanges(card, reply.changes) > 0) return waiting.remove();
  waiting.textContent = reply?.changes?.gave_up === false ? "No change of the limits gives a group here."
                                                          : "No change that helps was found in time.";
  addButton(add(card, "div", "", "choices"), "Start again", "button", startAgain);
}

function showAbsence(frame, { user: id, verdict, barriers, conflicts, holding, changes }) {
  const verdicts = { member: `${id} is in the group.`, elsewhere: `${id} does not fit this group, but fits another.`,
                     excluded: `No group with these limits holds ${id}.`, undecided: `The search could not tell in time whether ${id} fits.` };
  add(add(frame, "p"), "b", verdicts[verdict]);
  const reasons = add(frame, "ul");
  for (const text of new Set([...barriers, ...conflicts].map((conflict) => conflictText(id, conflict)))) add(reasons, "li", text);
  if (holding) offerChanges(frame, { single: [holding] });
  if (changes && offerChanges(frame, changes) > 0) reasons.after(add(frame, "p", `To let ${id} in:`));
}

async function explainAbsence(id) {
  const frame = byId("why");
  for (const chip of byId("others").children) chip.setAttribute("aria-pressed", chip.textContent === id);
  frame.replaceChildren();
  const waiting = add(frame, "p", `Looking at ${id}\u2026`, "hint");
  frame.scrollIntoView({ block: "nearest" });
  try {
    const reply = await absenceChannel.call("v1/query", { ...aboutShown(), prefer: names, why_not: [id] });
    waiting.remove();
    showAbsence(frame, reply.why_not[0]);
    frame.scrollIntoView({ block: "nearest" });
  } catch (error) {
    if (!isAborted(error)) waiting.textContent = sentence(error.message);
  }
}

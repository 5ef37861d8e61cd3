// What the group should be about. Learnt topics take any text; elsewhere the text finds keywords and topics.
const MOST_TOPICS_OFFERED = 12;
const TYPING_PAUSE = 200;

// What /v1/topics listed, and the weight of each under the text that is asked about.
let topics = [];
let mixture = {};
const aboutChannel = new Channel();
const takesText = () => Boolean(server.info.learning) && topics.length > 1;

// A topic only weighs the sway, so it changes nothing until some sway is asked for.
function someSway() {
  const { 25: low, 50: median } = figures?.influence.quantiles ?? {};
  if (question.min_influence > 0 || !low) return {};
  const wanted = median < 0.1 ? low : low * median;
  return { min_influence: influenceStops().filter((stop) => stop <= wanted).pop() };
}

function toggleTopic(name) {
  if (listOf(question.topics).includes(name)) ask(removing("topics", name));
  else ask({ ...adding("topics", name), about: null, item: null, ...someSway() });
}

function showTopicChoices() {
  const chosen = listOf(question.topics);
  const weight = (name) => (isSet(question.about) ? mixture[name] ?? 0 : 0);
  const names = topics.map((topic) => topic.name).filter((name, at) => at < MOST_TOPICS_OFFERED || chosen.includes(name) || weight(name) >= 0.1);
  keepingFocus(byId("about-choices"), () => {
    byId("about-choices").replaceChildren();
    for (const name of names) {
      const isInferred = weight(name) >= 0.1;
      const chip = addButton(byId("about-choices"), isInferred ? `${name} ${percent(weight(name))}` : name,
                             isInferred ? "chip inferred" : "chip", () => toggleTopic(name));
      chip.setAttribute("aria-pressed", chosen.includes(name));
    }
  });
}

async function offerMatches(text) {
  const found = await aboutChannel.attempt("v1/find", { text, limit: 6 });
  if (!found) return;
  byId("about-choices").replaceChildren();
  const offer = (label, act) => addButton(byId("about-choices"), label, "chip", () => {
    byId("about").value = "";
    byId("about").focus();
    act();
  });
  for (const name of found.topics) offer(name, () => toggleTopic(name));
  for (const { text: keyword } of found.keywords) offer(keyword, () => ask(adding("keywords", keyword)));
  if (!byId("about-choices").firstChild) add(byId("about-choices"), "p", "No topic or interest has that name.", "hint");
}

async function takeAboutText(isFinal) {
  const text = byId("about").value.trim();
  if (takesText()) return ask(text ? { about: text, topics: null, item: null, ...someSway() } : { about: null }, isFinal);
  if (text) return offerMatches(text);
  aboutChannel.cancel();
  showTopicChoices();
}

function makeAboutControl() {
  const input = byId("about");
  const hint = takesText() ? topics.find((topic) => topic.words.length > 1)?.words.slice(0, 2).join(" ") : topics[0]?.name;
  input.placeholder = hint ? `Such as ${hint}` : "An interest";
  byId("about-control").hidden = topics.length === 0 && server.info.keywords === 0;
  let pause;
  input.addEventListener("input", () => {
    clearTimeout(pause);
    pause = setTimeout(() => takeAboutText(false), takesText() ? TYPING_PAUSE : 0);
  });
  input.addEventListener("change", () => takesText() && takeAboutText(true));
  input.addEventListener("keydown", async (event) => {
    if (event.key !== "Enter" || takesText() || !input.value.trim()) return;
    clearTimeout(pause);
    await takeAboutText(true);
    byId("about-choices").querySelector("button")?.click();
  });
}

function showAboutControl() {
  if (takesText() && document.activeElement !== byId("about")) byId("about").value = question.about ?? "";
  if (takesText() || !byId("about").value.trim()) showTopicChoices();
}

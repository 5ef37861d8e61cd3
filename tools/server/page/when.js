// The controls for which check-ins count: days, hours and dates.
const TIMES_OF_DAY = [["Any time of day", null], ["Morning", [6, 12]], ["Lunch", [12, 14]], ["Afternoon", [14, 18]],
                      ["Evening", [18, 22]], ["Night", [22, 4]], ["Evening and night", [18, 4]]];

function makeWhenControls() {
  for (const [day, name] of Object.entries(DAY_NAMES)) {
    const toggle = () => ask((listOf(question.days).includes(day) ? removing : adding)("days", day));
    const button = addButton(byId("days"), "", "", toggle);
    add(button, "span");
    button.append(name);
  }
  byId("hours").addEventListener("change", () => ask({ hours: JSON.parse(byId("hours").value) }));
  for (const id of ["from", "until"]) {
    Object.assign(byId(id), { min: server.info.first_time?.slice(0, 10), max: server.info.last_time?.slice(0, 10) });
    // A year that is still being typed makes a valid date too.
    byId(id).addEventListener("change", () => !byId(id).value.startsWith("0") && ask({ [id]: byId(id).value }));
  }
}

function showHours() {
  const total = figures.hours.reduce((a, b) => a + b) || 1;
  const share = ([first, last]) => upTo(first, last + (last < first ? 23 : -1)).reduce((sum, hour) => sum + figures.hours[hour % 24], 0) / total;
  const options = TIMES_OF_DAY.map(([name, hours]) =>
    new Option(hours ? `${name}, ${hours.join("\u2013")} (${percent(share(hours))} of visits)` : name, JSON.stringify(hours)));
  const asked = JSON.stringify(question.hours ?? null);
  if (!options.some((option) => option.value === asked)) options.push(new Option(sentence(phraseOf("hours", question.hours)), asked));
  byId("hours").replaceChildren(...options);
  byId("hours").value = asked;
}

function showWhenControls() {
  byId("when-control").hidden = !(server.info.timed_checkins > 0);
  const hasClock = figures?.days.length > 0;
  byId("days").hidden = byId("hours").hidden = !hasClock;
  for (const id of ["from", "until"]) {
    const date = String(question[id] ?? "").slice(0, 10);
    if (byId(id).value !== date && document.activeElement !== byId(id)) byId(id).value = date;
  }
  if (!hasClock) return;
  Object.keys(DAY_NAMES).forEach((day, at) => {
    const button = byId("days").children[at];
    button.setAttribute("aria-pressed", listOf(question.days).includes(day));
    button.firstChild.style.height = `${(22 * figures.days[at]) / Math.max(1, ...figures.days)}px`;
  });
  showHours();
}

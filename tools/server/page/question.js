// The question, which is a query's fields and lives in the address. With no user it asks for groups.
const USUAL = { k: 3, max_hops: 2, max_size: 8 };
// No request of the page searches for longer, in seconds.
const PATIENCE = 6;

// What /page/start told: the database's `info`, the table of `fields`, and what may be revealed.
let server;
let question = { ...USUAL };

const isSet = (value) => value !== null && value !== undefined && value !== "" && value !== false &&
  !(Array.isArray(value) && value.length === 0);
const isSame = (a, b) => JSON.stringify(a ?? null) === JSON.stringify(b ?? null);
const listOf = (value) => (Array.isArray(value) ? value : isSet(value) ? Object.keys(Object(value)) : []);
const askedFields = () => server.fields.filter((field) => !field.isBudget);

function jsonOrText(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

// Keeps the fields that the server knows, and that suit a query or groups. A usual limit that is
// lifted stays as null.
function tidied(fields) {
  const kept = { ...USUAL };
  for (const { name, forGroups } of askedFields()) {
    if (!(name in fields) || !(forGroups || isSet(fields.user))) continue;
    if (isSet(fields[name])) kept[name] = fields[name];
    else if (name in USUAL) kept[name] = null;
  }
  return kept;
}

function readAddress() {
  const pairs = [...new URLSearchParams(location.hash.slice(1))].map(([name, text]) => [name, jsonOrText(text)]);
  // An id of digits that was typed into the address keeps them all.
  const user = new URLSearchParams(location.hash.slice(1)).get("user");
  question = tidied({ ...Object.fromEntries(pairs), ...(typeof jsonOrText(user) === "number" && { user }) });
}

// A value is JSON, but text that could be nothing else goes without its quotes.
function writeAddress() {
  const spelt = ([name, value]) => {
    const isBare = typeof value === "string" && (jsonOrText(value) === value || (name === "user" && /^\d+$/.test(value)));
    return `${name}=${encodeURIComponent(isBare ? value : JSON.stringify(value))}`;
  };
  const pairs = Object.entries(question).filter(([name, value]) => !(name in USUAL) || value !== USUAL[name]);
  const hash = pairs.map(spelt).join("&");
  if (hash !== location.hash.slice(1)) history.pushState(null, "", `#${hash}`);
}

// `prefer` and `alternatives` pick among the answers to one question, so any other change drops them.
// While a control is still moving, the address waits.
function ask(changes, isFinal = true) {
  const before = question;
  const isNew = Object.keys(changes).some((name) => !isSame(before[name], changes[name]));
  if (isNew) question = tidied({ ...before, prefer: null, alternatives: null, ...changes });
  if (isFinal) writeAddress();
  if (isNew) refresh();
}

// The changes that add an item to a list, or take it out.
const adding = (name, item) => ({ [name]: [...new Set([...listOf(question[name]), item])] });
const removing = (name, item) => ({ [name]: listOf(question[name]).filter((other) => other !== item) });

// The query that the server ran for what is drawn. An alternative's bars the earlier members.
function shownQuery() {
  const ran = JSON.parse(page.query);
  return Object.fromEntries(askedFields().filter(({ name }) => name in ran && ran[name] !== "").map(({ name }) => [name, ran[name]]));
}

// The changes that turn the question into a query that the server has proposed.
function changesTo(proposed) {
  const shown = shownQuery();
  const differs = ({ name }) => !["user", "prefer", "ignore_unknown"].includes(name) && !isSame(shown[name], proposed[name]);
  return Object.fromEntries(askedFields().filter(differs).map(({ name }) => [name, proposed[name] ?? null]));
}

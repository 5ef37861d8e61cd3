// Downloads of the answer, and the same question for the command, Python and curl.
const DOWNLOADS = [["html", "Web page", "html"], ["csv", "Spreadsheet (CSV)", "csv"], ["text", "Text", "txt"],
                   ["json", "JSON", "json"], ["geojson", "GeoJSON", "geojson"], ["graphml", "GraphML", "graphml"]];
const RECIPES = [["command", "Ask it in a terminal", ""], ["python", "Ask it in Python", ""],
                 ["curl", "Ask it with curl", "Set KITH_TOKEN to the token in the address that kith serve printed."]];
const recipesChannel = new Channel();

// A file gets forwarded, so it holds what the page reveals only if the box is ticked.
function bodyToShare() {
  return { ...shownQuery(), ...drawnOptions(Boolean(page.overview)), ...(byId("include").firstChild.checked && revealed()) };
}

function tellInDialog(text) {
  byId("sharing-news").textContent = text;
}

async function download(format, extension) {
  try {
    const response = await post(page.overview ? "v1/groups" : "v1/query", { ...bodyToShare(), since: shown.since, format });
    // With no type of its own, the file can only be saved, and never opened as part of this site.
    const file = new Blob([await response.blob()], { type: "application/octet-stream" });
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file) });
    link.download = `${page.overview ? "groups" : "group"}.${extension}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    tellInDialog(`Saved as ${link.download}.`);
  } catch (error) {
    tellInDialog(sentence(error.message));
  }
}

// A browser offers its clipboard only to a secure site or to localhost.
async function copy(block) {
  getSelection().selectAllChildren(block);
  try {
    await navigator.clipboard.writeText(block.textContent);
    tellInDialog("Copied.");
  } catch {
    tellInDialog("It is selected: press Ctrl+C to copy it.");
  }
}

async function showRecipes() {
  for (const [name] of RECIPES) byId(`recipe-${name}`).textContent = "";
  try {
    const recipes = await recipesChannel.call("page/recipes", { ...bodyToShare(), base: new URL(".", location.href).href });
    for (const [name] of RECIPES) byId(`recipe-${name}`).textContent = recipes[name];
  } catch (error) {
    if (!isAborted(error)) tellInDialog(sentence(error.message));
  }
}

function makeSharing() {
  for (const [format, label, extension] of DOWNLOADS) addButton(byId("downloads"), label, "button", () => download(format, extension));
  for (const [name, title, note] of RECIPES) {
    const head = add(byId("recipes"), "div", "", "recipe-head");
    add(head, "h3", title);
    const block = Object.assign(add(byId("recipes"), "pre"), { id: `recipe-${name}` });
    addButton(head, "Copy", "button", () => copy(block)).setAttribute("aria-label", `Copy: ${title}`);
    if (note) add(byId("recipes"), "p", note, "hint");
  }
  const secrets = [...server.reveal, ...(server.metadata ? ["metadata"] : [])];
  byId("include").hidden = secrets.length === 0;
  byId("include").lastChild.textContent = `Include each member's ${series(secrets)}`;
  byId("include").addEventListener("change", showRecipes);
  byId("share").addEventListener("click", () => {
    tellInDialog(shown.since ? "These groups were kept through commits. Asking afresh may list others." : "");
    byId("sharing").showModal();
    showRecipes();
  });
}

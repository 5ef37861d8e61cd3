// Calls to the server, and the token that they carry.
let token = "";

// Takes a token out of the address, so that no bookmark or shared link has it.
function tokenInAddress() {
  const given = /^#token=([^&]+)&?/.exec(location.hash);
  if (given) history.replaceState(null, "", `#${location.hash.slice(given[0].length)}`);
  return given?.[1];
}

// Storage belongs to this host and port alone, which a cookie would not. Where it is barred, the
// token lasts as long as the page.
function inStorage(act) {
  try {
    return act(localStorage);
  } catch {
    return null;
  }
}

function showGate(isShut) {
  byId("app").hidden = isShut;
  byId("gate").hidden = !isShut;
}

function dropToken() {
  inStorage((storage) => storage.getItem("token") === token && storage.removeItem("token"));
  showGate(true);
}

// Throws an Error with the server's message and `status`, or an AbortError.
async function post(path, body, signal) {
  const headers = { "Authorization": `Bearer ${token}`, "Content-Type": "application/json" };
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(body), signal }).catch((error) => {
    throw isAborted(error) ? error : new Error("The server does not answer. Is kith serve still running?");
  });
  if (response.ok) return response;
  if (response.status === 401) dropToken();
  const { error } = await response.json().catch(() => ({ error: response.statusText }));
  throw Object.assign(new Error(error), { status: response.status });
}

const isAborted = (error) => error.name === "AbortError";

// Requests of which only the latest matters. Each hangs up on the one before, which stops its search.
class Channel {
  cancel() {
    this.controller?.abort();
    this.controller = null;
  }

  async call(path, body) {
    this.cancel();
    const { signal } = (this.controller = new AbortController());
    const reply = await (await post(path, body, signal)).json();
    signal.throwIfAborted();
    return reply;
  }

  // For what the page can do without. It gives null if the request failed or was overtaken.
  attempt(path, body) {
    return this.call(path, body).catch(() => null);
  }
}

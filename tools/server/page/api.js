// Calls to the server, and the token that they carry.
let token = "";

// The address then holds only the question, so no bookmark or shared link has the token. Storage
// belongs to this host and port alone, which a cookie would not.
function takeToken() {
  const given = /^#token=([^&]+)&?/.exec(location.hash);
  if (given) history.replaceState(null, "", `#${location.hash.slice(given[0].length)}`);
  useToken(given?.[1]);
}

function useToken(given) {
  token = given ?? token;
  try {
    if (given) localStorage.setItem("token", given);
    token = localStorage.getItem("token") ?? "";
  } catch {
    // Where storage is barred, the token lasts as long as the page.
  }
}

function showGate() {
  byId("app").hidden = true;
  byId("gate").hidden = false;
}

// Throws an Error with the server's message and `status`, or an AbortError.
async function post(path, body, signal) {
  const headers = { "Authorization": `Bearer ${token}`, "Content-Type": "application/json" };
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(body), signal }).catch((error) => {
    throw isAborted(error) ? error : new Error("The server does not answer. Is kith serve still running?");
  });
  if (response.ok) return response;
  if (response.status === 401) showGate();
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

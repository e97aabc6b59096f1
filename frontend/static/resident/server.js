// Reports to the server, and learns in return how things stand. The socket only says when to ask sooner.
const REPORT_EVERY_MS = 3_000;
const PATIENCE_MS = 8_000;
const NOT_PAIRED = 401;

let describePage, socket;
let latest = null;
let heardAt = null;
let failed = false;
let issued = 0;
let outdatedUpTo = 0;

/** The server's answer. It throws if there was none, or if it was anything but a yes. */
export async function post(path, body) {
  const response = await fetch(path, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    keepalive: document.hidden && path === "report",
    redirect: "error",
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  if (response.status === NOT_PAIRED) location.reload();
  if (!response.ok) throw Object.assign(new Error(`${path}: ${response.status}`), { status: response.status });
  return response.json();
}

/** For what changes the alarm. Reports that were on their way meanwhile may tell of the time before. */
export async function act(path, body) {
  learn(await post(path, body), issued);
}

export async function report() {
  const number = ++issued;
  try {
    const answer = await post("report", describePage());
    if (number > outdatedUpTo) learn(answer, number);
    listen();
  } catch {
    if (number > outdatedUpTo) failed = true;
  }
}

function learn({ situation }, number) {
  if (situation === undefined) throw new Error("That answer was not WeCare's.");
  latest = situation;
  outdatedUpTo = number;
  heardAt = performance.now();
  failed = false;
}

function listen() {
  if (socket && socket.readyState !== WebSocket.CLOSED) return;
  socket = new WebSocket(new URL("socket", location.href.replace("http", "ws")));
  socket.onmessage = report;
}

const silentMs = () => performance.now() - (heardAt ?? 0);

export function link() {
  if (failed || silentMs() > REPORT_EVERY_MS + PATIENCE_MS) return "down";
  return heardAt === null ? "starting" : "up";
}

/** The alarm as it was last heard of, with its times counted down to now. */
export function situation() {
  const passed_s = silentMs() / 1000;
  return latest && { ...latest, waits_s: latest.waits_s - passed_s, rings_s: latest.rings_s - passed_s };
}

export function start(describe) {
  describePage = describe;
  document.addEventListener("visibilitychange", report);
  addEventListener("online", report);
  setInterval(report, REPORT_EVERY_MS);
  report();
}

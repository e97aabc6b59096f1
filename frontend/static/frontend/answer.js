// Keeps the page behind a message's link current. It has no session, and so no socket.
import { morph } from "./morph.js";

const EVERY_MS = 3_000;
const GIVES_UP_AFTER_MS = 10_000;

async function refresh() {
  if (document.hidden) return;
  try {
    const response = await fetch(location.href, { signal: AbortSignal.timeout(GIVES_UP_AFTER_MS) });
    if (response.status === 404) return location.reload(); // The link has expired.
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    morph(document.getElementById("answer"), page.getElementById("answer"));
    document.getElementById("stale").hidden = true;
  } catch {
    document.getElementById("stale").hidden = false;
  }
}

document.addEventListener("visibilitychange", refresh);
setInterval(refresh, EVERY_MS);

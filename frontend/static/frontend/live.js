// Keeps #live current. The socket only says "changed"; the page then fetches itself.
(() => {
  const STALE_AFTER_MS = 13_000; // The server's heartbeat comes every five seconds.
  const REFRESH_EVERY_MS = 10_000; // Silence sends no news, and a layer can drop some.
  const POLL_EVERY_MS = 3_000;

  const byId = (id) => document.getElementById(id);
  const live = byId("live");
  const title = document.title;
  let socket, shown, announced;
  let heardAt = Date.now();
  let connectedAt = 0;
  let refreshedAt = Date.now();
  let fetchFailed = false;

  function refresh() {
    refreshedAt = Date.now();
    htmx.trigger(live, "refresh");
  }

  function connect() {
    connectedAt = Date.now();
    socket?.close();
    socket = new WebSocket(`${location.origin.replace("http", "ws")}/ws/v1/live`);
    socket.onopen = refresh; // Whatever happened while we were away.
    socket.onmessage = ({ data }) => {
      heardAt = Date.now();
      if (JSON.parse(data).type === "changed") refresh();
    };
  }

  function watch() {
    const now = Date.now();
    const open = socket.readyState === WebSocket.OPEN;
    const silent = now - heardAt > STALE_AFTER_MS;
    const stale = silent || fetchFailed;
    byId("stale").hidden = !stale;
    byId("connected").hidden = stale || !open;
    if (socket.readyState === WebSocket.CLOSED || (silent && now - connectedAt > STALE_AFTER_MS)) connect();
    if (now - refreshedAt > (stale || !open ? POLL_EVERY_MS : REFRESH_EVERY_MS)) refresh();
  }

  function announce() {
    const { dataset, textContent } = byId("open-alarms");
    document.title = dataset.count === "0" ? title : `(${dataset.count}) ALARM · ${title}`;
    if (announced !== undefined && textContent !== announced) {
      byId("announcer").textContent = textContent;
      byId("messages").replaceChildren(); // They are about what was on the page before.
    }
    announced = textContent;
  }

  live.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (new URL(detail.xhr.responseURL).pathname !== location.pathname || detail.xhr.status === 404) {
      detail.shouldSwap = false;
      location.reload(); // Signed out, or no longer allowed to see this.
    } else if (detail.serverResponse === shown) {
      detail.shouldSwap = false; // Replacing a button under a finger would lose the tap.
    } else if (detail.shouldSwap) {
      shown = detail.serverResponse;
    }
  });
  live.addEventListener("htmx:afterRequest", ({ detail }) => (fetchFailed = !detail.successful));
  live.addEventListener("htmx:afterSwap", announce);
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  document.addEventListener("DOMContentLoaded", () => {
    announce();
    connect();
    setInterval(watch, 500);
  });
})();

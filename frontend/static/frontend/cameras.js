// Shows each .camera's picture, one request at a time, and only while a person is looking at it.
// It draws on a canvas, which needs no blob: address and leaves nothing in the browser's cache.
(() => {
  const ASK_EVERY_MS = 1_000;
  const RETRY_AFTER_MS = 2_000;
  const GIVE_UP_AFTER_MS = 15_000; // The server waits ten seconds for the gateway.
  const STALE_AFTER_MS = 5_000;
  const UNATTENDED_AFTER_MS = 5 * 60_000;

  const views = new WeakMap();
  let touchedAt = Date.now();

  class View {
    askAt = 0;
    asking = false;
    takenAt = null;
    problem = "";

    constructor(figure) {
      this.figure = figure;
      this.canvas = figure.querySelector("canvas");
      this.paused = figure.dataset.state === "paused";
      figure.querySelector("button").addEventListener("click", () => {
        touchedAt = Date.now();
        this.paused = false;
        this.tick();
      });
    }

    tick() {
      if (Date.now() - touchedAt > UNATTENDED_AFTER_MS) this.paused = true;
      if (this.paused) this.forget("");
      else if (!this.asking && Date.now() >= this.askAt && this.isInSight()) this.ask();
      this.describe();
    }

    isInSight() {
      const { top, bottom } = this.figure.getBoundingClientRect();
      return !document.hidden && bottom > 0 && top < innerHeight;
    }

    async ask() {
      const askedAt = Date.now();
      const { url, alarm, noServer } = this.figure.dataset;
      this.asking = true;
      try {
        const response = await fetch(url, {
          method: "POST",
          headers: { "X-CSRFToken": document.querySelector("[name=csrfmiddlewaretoken]").value },
          body: new URLSearchParams(alarm ? { alarm } : {}),
          cache: "no-store",
          signal: AbortSignal.timeout(GIVE_UP_AFTER_MS),
        });
        if (response.ok) await this.draw(await response.blob(), askedAt);
        else if ([401, 403, 404].includes(response.status)) this.forget((await response.json()).detail);
        else this.problem = (await response.json()).detail ?? noServer;
      } catch {
        this.problem = noServer;
      }
      this.askAt = this.problem ? Date.now() + RETRY_AFTER_MS : askedAt + ASK_EVERY_MS;
      this.asking = false;
      this.describe();
    }

    async draw(jpeg, askedAt) {
      const picture = await createImageBitmap(jpeg).catch(() => null);
      this.problem = picture ? "" : this.figure.dataset.unreadable;
      if (!picture) return;
      Object.assign(this.canvas, { width: picture.width, height: picture.height });
      this.canvas.getContext("2d").drawImage(picture, 0, 0);
      picture.close();
      this.takenAt = askedAt; // The way back may have been slow, so assume the worst.
    }

    forget(problem) {
      this.canvas.width = 0;
      this.takenAt = null;
      this.problem = problem;
    }

    get state() {
      if (this.paused) return "paused";
      if (this.takenAt === null) return this.problem ? "failed" : "waiting";
      return this.problem || Date.now() - this.takenAt > STALE_AFTER_MS ? "stale" : "live";
    }

    describe() {
      this.figure.dataset.state = this.state;
      this.write("[data-problem]", this.problem);
      this.write("[data-age]", this.takenAt === null ? "" : `${Math.ceil((Date.now() - this.takenAt) / 1000)}`);
    }

    write(selector, text) {
      const element = this.figure.querySelector(selector);
      if (element.textContent !== text) element.textContent = text; // Or a screen reader would repeat it.
    }
  }

  function tick() {
    for (const figure of document.querySelectorAll(".camera")) {
      if (!views.has(figure)) views.set(figure, new View(figure));
      views.get(figure).tick();
    }
  }

  for (const sign of ["pointerdown", "pointermove", "keydown", "wheel"]) {
    addEventListener(sign, () => (touchedAt = Date.now()), { passive: true });
  }
  document.addEventListener("visibilitychange", tick);
  setInterval(tick, 250);
  tick();
})();

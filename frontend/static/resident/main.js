// The resident's page. Each module keeps one fact; this one joins them, and draws what they say.
import * as awake from "./awake.js";
import * as motion from "./motion.js";
import * as outbox from "./outbox.js";
import * as position from "./position.js";
import * as screen from "./screen.js";
import * as server from "./server.js";
import * as siren from "./siren.js";
import * as sosButton from "./sos_button.js";

const DRAW_EVERY_MS = 200;
const SETTLES_MS = 1_000; // A touch this soon after a question was meant for something else, or was the fall.

const byId = (id) => document.getElementById(id);
let question = null;
let askedAt = 0;

function draw() {
  const situation = server.situation();
  const unsent = outbox.waiting();
  const callingForHelp = Boolean(unsent && !unsent.body.fine);
  const answered = callingForHelp || Boolean(unsent && unsent.body.event === situation?.event);
  const asking = Boolean(situation?.offers_fine) && !answered;
  const seconds = Math.ceil(situation?.waits_s ?? 0);
  const pause = motion.recentPause();

  screen.write({ heading: situation?.heading, detail: situation?.detail, seconds, pause });
  screen.show({
    link: server.link(),
    sound: siren.isBlocked() ? "blocked" : "on",
    news: callingForHelp ? "help" : answered ? "fine" : situation ? "alarm" : "none",
    countdown: asking && seconds > 0,
    fine: asking,
    help: Boolean(situation?.offers_help) && !callingForHelp,
    presses: sosButton.progress(),
    motion: motion.status(),
    pause: Boolean(pause) && !situation,
    position: position.status(),
    awake: awake.isHeld(),
  });
  byId("news").dataset.tone = answered ? "urgent" : (situation?.tone ?? "");
  siren.ring(asking && situation.rings_s > 0);
  if (asking && situation.event !== question) ask(situation.event);
}

function ask(event) {
  question = event;
  askedAt = performance.now();
  position.sendFresh();
  bringNewsForward();
}

function bringNewsForward() {
  scrollTo(0, 0);
  byId("news").focus({ preventScroll: true });
}

function send(path, body) {
  outbox.send(path, body);
  if (!body.fine) position.sendFresh();
  draw();
  bringNewsForward();
}

const answer = (fine) => send("answer", { event: server.situation()?.event ?? "", fine });

byId("fine").addEventListener("click", () => performance.now() - askedAt > SETTLES_MS && answer(true));
byId("help").addEventListener("click", () => answer(false));
byId("try-sound").addEventListener("click", siren.sample);
byId("allow-motion").addEventListener("click", motion.askPermission);
sosButton.start(byId("sos"), { onProgress: draw, onCall: () => send("sos", {}) });
motion.start(byId("watch"));
position.start(byId("share"));
awake.start();
siren.start({ onChange: server.report });
server.start(() => ({ visible: !document.hidden, audible: siren.isAudible(), motion: motion.status() }));
outbox.start();
draw();
setInterval(draw, DRAW_EVERY_MS);
navigator.serviceWorker?.register("service-worker.js").catch(console.warn);

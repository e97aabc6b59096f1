// Calls out a guided recording's steps. The server's clock labels them, so this counts on from its time.
import { play } from "../frontend/sound.js";

const TONES_HZ = { fall: [1040, 780, 520], finished: [520, 660, 780, 1040], other: [780] };
const LAST_SAMPLES_TAKE_S = 3;

const list = document.getElementById("cues");
const [navigation] = performance.getEntriesByType("navigation");
const startedMs = navigation.responseStart - Number(list.dataset.elapsedMs);
const steps = [...list.children].map((item) => ({
  item,
  words: item.firstElementChild.textContent,
  label: item.dataset.label,
  endsS: Number(item.dataset.startsS) + Number(item.dataset.seconds),
}));
const finished = { words: list.dataset.finished, label: "finished", endsS: steps.at(-1).endsS + LAST_SAMPLES_TAKE_S };
let current;

function callOut(step) {
  current?.item?.removeAttribute("aria-current");
  step.item?.setAttribute("aria-current", "step");
  current = step;
  document.getElementById("cue").textContent = step.words;
  play(TONES_HZ[step.label] ?? TONES_HZ.other);
  globalThis.speechSynthesis?.cancel();
  globalThis.speechSynthesis?.speak(new SpeechSynthesisUtterance(step.words));
}

function tick() {
  const elapsedS = (performance.now() - startedMs) / 1000;
  const step = [...steps, finished].find(({ endsS }) => elapsedS < endsS);
  if (!step) return location.reload();
  if (step !== current) callOut(step);
  document.getElementById("seconds-left").textContent = step.item ? Math.ceil(step.endsS - elapsedS) : "";
  setTimeout(tick, 50);
}

navigator.wakeLock?.request().catch(() => {}); // Without it the cues stop when the screen sleeps, and no more.
tick();

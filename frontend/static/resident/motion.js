// Makes a wearable of the phone. Samples keep the browser's own stamps; the server lays them on a grid.
import { keep, recall } from "./memory.js";
import * as uplink from "./uplink.js";

const BATCH_MS = 1_000;
const MOST_ROWS = 500;
const STOPPED_AFTER_MS = 3_000;
const CLOCK_SLIPS_MS = 500;
const PAUSE_MS = 10_000;
const PAUSE_SHOWN_MS = 60_000;
// iOS gives all three axes the other way round. An iPad calls itself a Mac.
const SIGN = /iPhone|iPad|Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 1 ? -1 : 1;

let checkbox, permission, pause;
let rows = [];
let startedAt = 0;
let sampledAt = -Infinity;
let epochAtZero = 0;

export function status() {
  const now = performance.now();
  if (!checkbox.checked) return "off";
  if (!isSecureContext) return "insecure";
  if (document.hidden) return "hidden";
  const flowing = now - sampledAt < STOPPED_AFTER_MS;
  if (flowing && uplink.isGettingThrough()) return "on";
  if (now - startedAt < STOPPED_AFTER_MS) return "starting";
  if (flowing) return "queued";
  if (permission === "denied") return "denied";
  return window.DeviceMotionEvent?.requestPermission && !permission ? "needs_tap" : "no_sensor";
}

/** The times between which nothing was sensed, for a minute after sensing has begun again. */
export function recentPause() {
  if (!pause || !checkbox.checked || Date.now() - pause.until > PAUSE_SHOWN_MS) return "";
  const times = new Intl.DateTimeFormat(document.documentElement.lang, { timeStyle: "short" });
  return times.formatRange(pause.since, pause.until);
}

/** iOS asks the resident, and only in answer to a tap. */
export async function askPermission() {
  permission = await window.DeviceMotionEvent?.requestPermission?.().catch(() => undefined);
  listen();
}

function listen() {
  startedAt = performance.now();
  removeEventListener("devicemotion", sense);
  if (checkbox.checked) addEventListener("devicemotion", sense);
}

function sense({ accelerationIncludingGravity: reading, timeStamp }) {
  const axes = [reading?.x, reading?.y, reading?.z];
  if (!axes.every(Number.isFinite)) return;
  sampledAt = performance.now();
  // Stamps are steady but stop while the phone sleeps, so they are tied to the wall clock when they slip.
  if (Math.abs(Date.now() - sampledAt - epochAtZero) > CLOCK_SLIPS_MS) epochAtZero = Date.now() - sampledAt;
  rows.push([Math.round(epochAtZero + timeStamp), ...axes.map((ms2) => Math.round(SIGN * ms2 * 1000) / 1000)]);
  if (rows.length >= MOST_ROWS) flush();
}

function flush() {
  if (!rows.length) return;
  const since = recall("sensedUntil");
  const until = rows[0][0];
  if (since && until - since > PAUSE_MS) pause = { since, until };
  keep("sensedUntil", rows.at(-1)[0]);
  uplink.send(rows);
  rows = [];
}

export function start(element) {
  checkbox = element;
  checkbox.checked = Boolean(recall("watching"));
  checkbox.addEventListener("change", () => {
    flush();
    keep("watching", checkbox.checked);
    keep("sensedUntil", null);
    listen();
    if (checkbox.checked) askPermission();
  });
  document.addEventListener("visibilitychange", () => (document.hidden ? flush() : listen()));
  addEventListener("pagehide", flush);
  setInterval(flush, BATCH_MS);
  listen();
  uplink.start();
}

// Sends where the phone is, if the resident has asked for that. Nothing waits for it.
import { keep, recall } from "./memory.js";
import { post } from "./server.js";

const EVERY_MS = 120_000;
const ROUGH = { maximumAge: 30_000, timeout: 30_000 };
const EXACT = { enableHighAccuracy: true, maximumAge: 0, timeout: 30_000 };

let checkbox;
let failed = false;

export const status = () => (!checkbox.checked ? "off" : failed ? "failed" : "on");

function send(options) {
  if (!checkbox.checked) return;
  const found = ({ coords: { latitude, longitude, accuracy } }) => {
    failed = false;
    if (checkbox.checked) post("position", { latitude, longitude, accuracy_m: accuracy }).catch(() => {});
  };
  navigator.geolocation.getCurrentPosition(found, () => (failed = true), options);
}

export const sendFresh = () => send(EXACT);

export function start(element) {
  checkbox = element;
  checkbox.checked = Boolean(recall("sharing"));
  checkbox.addEventListener("change", () => {
    keep("sharing", checkbox.checked);
    send(ROUGH);
  });
  setInterval(send, EVERY_MS, ROUGH);
  send(ROUGH);
}

// The "Notify me on this device" control. It says "on" only when both the browser and the server agree.

const control = document.getElementById("push");
const urls = control.dataset;
let registration, serverKey;

class Refusal extends Error {}

function show(state, detail = "") {
  for (const part of control.querySelectorAll("[data-when]")) {
    part.hidden = !part.dataset.when.split(" ").includes(state);
  }
  control.querySelector("[data-detail]").textContent = detail;
  control.dataset.state = state;
}

async function post(url, fields) {
  const body = new FormData(document.getElementById("act"));
  for (const [name, value] of Object.entries(fields)) body.set(name, value);
  // A redirect leads to the sign-in page, which must not pass for success.
  const response = await fetch(url, { method: "POST", body, redirect: "error" });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.error);
  return answer;
}

// navigator.serviceWorker.ready would never resolve, as the worker controls no page.
async function activeRegistration() {
  const registered = await navigator.serviceWorker.register(urls.worker);
  while (!registered.active) {
    const worker = registered.installing ?? registered.waiting;
    if (!worker) throw new Error("The service worker did not install.");
    await new Promise((resolve) => worker.addEventListener("statechange", resolve, { once: true }));
  }
  return registered;
}

async function look() {
  if (!window.isSecureContext) return "insecure";
  if (!("serviceWorker" in navigator && "PushManager" in window && "Notification" in window)) {
    return "unsupported";
  }
  if (Notification.permission === "denied") return "blocked";
  registration = await activeRegistration();
  const subscription = await registration.pushManager.getSubscription();
  const { on, key } = await post(urls.stateUrl, { endpoint: subscription?.endpoint ?? "" });
  serverKey = key;
  return on && Notification.permission === "granted" ? "on" : "off";
}

async function turnOn() {
  await Notification.requestPermission(); // First, because Safari asks only straight after a tap.
  const state = await look();
  if (state !== "off" || Notification.permission !== "granted") return state;
  await turnOff(); // What the browser still holds may have expired, or be for another key.
  const options = { userVisibleOnly: true, applicationServerKey: serverKey };
  const { endpoint, keys } = (await registration.pushManager.subscribe(options)).toJSON();
  await post(urls.subscribeUrl, { endpoint, ...keys });
  return "on";
}

async function turnOff() {
  const subscription = await registration.pushManager.getSubscription();
  if (subscription) {
    await post(urls.unsubscribeUrl, { endpoint: subscription.endpoint });
    await subscription.unsubscribe();
  }
  return "off";
}

async function run(step) {
  const hadFocus = control.contains(document.activeElement);
  show("busy");
  try {
    show(await step());
  } catch (error) {
    show("failed", error instanceof Refusal ? error.message : "");
  }
  if (hadFocus) control.querySelector("button:not([hidden])")?.focus();
}

control.querySelector("[data-turn=on]").addEventListener("click", () => run(turnOn));
control.querySelector("[data-turn=off]").addEventListener("click", () => run(turnOff));
run(look);

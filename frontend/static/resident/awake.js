// Keeps the screen on, since a locked phone stops the page. The browser lets go whenever the page is hidden.
let lock = null;
let asking = false;

export const isHeld = () => asking || Boolean(lock && !lock.released);

async function hold() {
  if (document.hidden || isHeld()) return;
  asking = true;
  lock = await navigator.wakeLock?.request("screen").catch(() => null);
  asking = false;
}

export function start() {
  for (const type of ["visibilitychange", "click"]) document.addEventListener(type, hold);
  hold();
}

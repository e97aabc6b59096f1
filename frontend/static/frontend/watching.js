// Draws a live figure again and again, but only while it is on the screen in a visible tab.
const DRAW_EVERY_MS = 1_000;

export function whileWatched(element, draw) {
  let inSight = false;
  new IntersectionObserver((entries) => (inSight = entries.at(-1).isIntersecting)).observe(element);

  async function step() {
    if (inSight && !document.hidden) await draw();
    setTimeout(step, inSight ? DRAW_EVERY_MS : 200);
  }
  step();
}

// Fails for anything but the answer itself, such as the sign-in page.
export async function ask(url) {
  const response = await fetch(url, { redirect: "error", signal: AbortSignal.timeout(5_000) });
  if (!response.ok) throw new Error(response.statusText);
  return response;
}

// Draws a wearable's last seconds. It asks for them only while the figure is on the screen in a visible tab.
const ASK_EVERY_MS = 1_000;
const [WIDTH, HEIGHT, HIGHEST_G] = [1000, 300, 3];

for (const figure of document.querySelectorAll("[data-samples]")) {
  const path = figure.querySelector("path");
  let inSight = false;
  new IntersectionObserver((entries) => (inSight = entries.at(-1).isIntersecting)).observe(figure);

  const point = (g, row, { length }) => `${(WIDTH * row) / length} ${HEIGHT * (1 - Math.min(g / HIGHEST_G, 1))}`;
  const line = (sizes) => sizes.map((g, row) => (g === null ? "" : `${sizes[row - 1] == null ? "M" : "L"}${point(g, row, sizes)}`));

  async function draw() {
    if (inSight && !document.hidden) {
      const answer = fetch(figure.dataset.samples, { signal: AbortSignal.timeout(5_000) });
      const sizes = await answer.then((response) => response.json()).then(({ size_g }) => size_g, () => []);
      path.setAttribute("d", line(sizes).join(""));
      figure.querySelector("[data-silent]").hidden = sizes.length > 0;
    }
    setTimeout(draw, inSight ? ASK_EVERY_MS : 200);
  }
  draw();
}

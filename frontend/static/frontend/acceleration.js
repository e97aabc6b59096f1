// Draws a wearable's last seconds.
import { ask, whileWatched } from "./watching.js";

const [WIDTH, HEIGHT, HIGHEST_G] = [1000, 300, 3];

const point = (g, row, { length }) => `${(WIDTH * row) / length} ${HEIGHT * (1 - Math.min(g / HIGHEST_G, 1))}`;
const line = (sizes) => sizes.map((g, row) => (g === null ? "" : `${sizes[row - 1] == null ? "M" : "L"}${point(g, row, sizes)}`));

for (const figure of document.querySelectorAll("[data-samples]")) {
  whileWatched(figure, async () => {
    const sizes = await ask(figure.dataset.samples).then((response) => response.json()).then(({ size_g }) => size_g, () => []);
    figure.querySelector("path").setAttribute("d", line(sizes).join(""));
    figure.querySelector("[data-silent]").hidden = sizes.length > 0;
  });
}

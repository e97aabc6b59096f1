// Keeps a heart rate and its ECG up to date. An old rate is hidden, so that it never passes for the present one.
import { morph } from "./morph.js";
import { ask, whileWatched } from "./watching.js";

for (const card of document.querySelectorAll("[data-ecg]")) {
  const now = card.querySelector("[data-now]");
  whileWatched(card, async () => {
    const html = await ask(card.dataset.ecg).then((response) => response.text()).catch(() => "");
    if (html) morph(now, Object.assign(document.createElement("template"), { innerHTML: html }).content);
    now.hidden = !html;
    card.querySelector("[data-unreachable]").hidden = Boolean(html);
  });
}

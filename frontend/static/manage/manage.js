const LEAVES_WITHIN_MS = 10_000;

// Once something is removed or adopted, its page is a 404. A refresh that found that out first would
// reload the page, and so cut off the way back to the list.
document.addEventListener("submit", () => {
  const meanwhile = { capture: true, signal: AbortSignal.timeout(LEAVES_WITHIN_MS) };
  document.addEventListener("htmx:confirm", (event) => event.preventDefault(), meanwhile);
  document.addEventListener("htmx:beforeSwap", (event) => event.detail.xhr.status === 404 && event.stopPropagation(), meanwhile);
});

// A new home is most likely where its admin is.
const zones = document.querySelector("[data-guess-zone]");
const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
if (zones && [...zones.options].some(({ value }) => value === timeZone)) zones.value = timeZone;

// Browsers lend their clipboard only to secure pages.
for (const button of navigator.clipboard ? document.querySelectorAll("[data-copy]") : []) {
  button.hidden = false;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(document.getElementById(button.dataset.copy).textContent);
    button.textContent = button.dataset.copied;
  });
}

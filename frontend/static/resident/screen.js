// All words are in the template or come from the server, so that they can be translated.
const parts = [...document.querySelectorAll("[data-when]")].map((element) => {
  const [key, values] = element.dataset.when.split(":");
  return { element, key, values: values.split(" ") };
});

export function show(facts) {
  for (const { element, key, values } of parts) {
    element.toggleAttribute("hidden", !values.includes(String(facts[key])));
  }
}

export function write(textsById) {
  for (const [id, value] of Object.entries(textsById)) {
    const element = document.getElementById(id);
    const text = String(value ?? "");
    if (element.textContent !== text) element.textContent = text; // Or a screen reader would repeat it.
  }
}

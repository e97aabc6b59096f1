// Small things that outlast a reload. They belong to one pairing, and the page works without them.
export const pairing = document.querySelector("main").dataset.phone;

const KEY = "wecare-resident";

function read() {
  try {
    const kept = JSON.parse(localStorage.getItem(KEY));
    if (kept?.pairing === pairing) return kept;
  } catch {}
  return { pairing };
}

export const recall = (name) => read()[name];

export function keep(name, value) {
  try {
    localStorage.setItem(KEY, JSON.stringify({ ...read(), [name]: value }));
  } catch {}
}

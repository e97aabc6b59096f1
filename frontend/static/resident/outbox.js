// The resident's latest SOS or answer. It is sent again and again, also after a reload, until the server has it.
import { keep, recall } from "./memory.js";
import { act } from "./server.js";

const RETRY_MS = 1_000;

let unsent = recall("unsent") ?? null;
let delivering = false;

export const waiting = () => unsent;

export function send(path, body) {
  hold({ path, body });
  deliver();
}

function hold(message) {
  unsent = message;
  keep("unsent", message);
}

// One at a time, so that "I am fine" does not overtake the "Send help" that followed it.
async function deliver() {
  if (delivering) return;
  delivering = true;
  while (unsent) {
    const message = unsent;
    try {
      await act(message.path, message.body);
      if (unsent === message) hold(null);
    } catch {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
  delivering = false;
}

export const start = deliver;

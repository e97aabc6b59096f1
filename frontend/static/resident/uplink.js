// Sends the queue of samples, newest first: a fall that is happening now must not wait behind an outage.
import * as queue from "./queue.js";
import { post } from "./server.js";

const BATCHES_AT_ONCE = 20;
const RETRY_MS = 2_000;
const FRESH_MS = 6_000;
const NEVER_READABLE = 400;

let takenAt = -Infinity;
let draining = false;

export const isGettingThrough = () => performance.now() - takenAt < FRESH_MS;

export async function send(rows) {
  await queue.add(rows);
  drain();
}

async function drain() {
  if (draining) return;
  draining = true;
  try {
    for (let batches; (batches = await queue.newest(BATCHES_AT_ONCE)).length; ) {
      await deliver(batches);
      await queue.remove(batches);
    }
  } catch {
    takenAt = -Infinity;
  } finally {
    draining = false;
  }
}

async function deliver(batches) {
  try {
    const { accepted, duplicates } = await post("samples", { batches: batches.map(({ rows }) => rows) });
    if (accepted === undefined) throw new Error("That answer was not WeCare's.");
    if (accepted + duplicates) takenAt = performance.now();
  } catch (error) {
    if (error.status !== NEVER_READABLE) throw error;
    if (batches.length > 1) for (const batch of batches) await deliver([batch]); // It costs only itself.
  }
}

export function start() {
  setInterval(drain, RETRY_MS);
  drain();
}

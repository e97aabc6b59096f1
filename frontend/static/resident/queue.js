// Batches of samples that the server does not have yet. They are kept in IndexedDB, or in memory if that fails.
import { pairing } from "./memory.js";

const MOST_STORED = 6 * 3600; // Batches of a second. Past this, the oldest go.
const MOST_IN_MEMORY = 600;
const PATIENCE_MS = 2_000;
const STORE = "batches";

let database = null;
let inMemory = [];

function open() {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open("wecare-resident");
    request.onupgradeneeded = () => request.result.createObjectStore(STORE, { autoIncrement: true });
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** Whether the work was committed. Storage that is full or hangs must not hold up live samples. */
function transact(mode, work) {
  return new Promise((resolve, reject) => {
    setTimeout(reject, PATIENCE_MS);
    (database ??= open())
      .then((connection) => {
        const transaction = connection.transaction(STORE, mode);
        transaction.oncomplete = () => resolve(true);
        transaction.onabort = reject;
        work(transaction.objectStore(STORE));
      })
      .catch(reject);
  }).catch(() => {
    database = null;
    return false;
  });
}

export async function add(rows) {
  const stored = await transact("readwrite", (store) => {
    store.add({ pairing, rows }).onsuccess = ({ target }) => {
      store.delete(IDBKeyRange.upperBound(target.result - MOST_STORED));
    };
  });
  if (!stored) inMemory = [{ rows }, ...inMemory].slice(0, MOST_IN_MEMORY);
}

export async function newest(count) {
  if (inMemory.length) return inMemory.slice(0, count);
  const found = [];
  const whole = await transact("readwrite", (store) => {
    store.openCursor(null, "prev").onsuccess = ({ target: { result: cursor } }) => {
      if (!cursor) return;
      if (cursor.value.pairing === pairing) found.push({ key: cursor.key, rows: cursor.value.rows });
      else cursor.delete(); // From before this phone was paired again, perhaps for someone else.
      if (found.length < count) cursor.continue();
    };
  });
  return whole ? found : [];
}

export async function remove(batches) {
  inMemory = inMemory.filter((batch) => !batches.includes(batch));
  const keys = batches.map(({ key }) => key).filter(Boolean);
  if (keys.length && !(await transact("readwrite", (store) => keys.forEach((key) => store.delete(key))))) {
    throw new Error("The queue could not be shortened.");
  }
}

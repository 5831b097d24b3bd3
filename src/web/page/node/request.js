// Talking to the node.

import { sentence } from "../ui/words.js";

/** @import { Reason } from "./tables.js" */

/** A node that is out of Wi-Fi range does not refuse: it just never answers. */
const READ_TIMEOUT_MS = 5000;
const WRITE_TIMEOUT_MS = 30000;
/** A show's layout can be many megabytes. */
const FILE_TIMEOUT_MS = 300000;

/** The node answered, and said no. */
export class Refusal extends Error {
  /** @param {number} status @param {Reason} reason */
  constructor(status, reason) {
    super(`${sentence(reason.error)}\n${sentence(reason.fix)}`);
    this.status = status;
    this.reason = reason;
  }
}

/** @param {string} route @param {RequestInit} options */
export async function ask(route, options = {}) {
  const patience = options.body instanceof Blob ? FILE_TIMEOUT_MS : options.method ? WRITE_TIMEOUT_MS : READ_TIMEOUT_MS;
  const response = await fetch(route, { ...options, signal: AbortSignal.timeout(patience) });
  if (!response.ok) throw new Refusal(response.status, await response.json());
  return response;
}

/** @param {unknown} error */
export function explain(error) {
  return error instanceof Refusal ? error.message : "The node did not answer.";
}

/**
 * Runs `step` again and again while the page is in view, never twice at once. `step` gives the
 * milliseconds to rest. The function returned cuts a rest short.
 * @param {() => Promise<number>} step
 */
export function keepPolling(step) {
  let wake = () => {};
  const run = async () => {
    for (;;) {
      const woken = new Promise((resolve) => (wake = () => resolve(null)));
      const rest = await step().catch((error) => {
        // A page that froze on one bad answer would go on saying that all is well.
        reportError(error);
        return READ_TIMEOUT_MS;
      });
      if (!document.hidden) setTimeout(wake, rest);
      await woken;
    }
  };
  document.addEventListener("visibilitychange", () => wake());
  run();
  return () => wake();
}

/**
 * For a slider, which moves faster than the node answers: sends one value at a time, and of those
 * that come meanwhile only the last. The function returned resolves when all has been sent.
 * @template T
 * @param {(value: T) => Promise<unknown>} send
 */
export function newestOnly(send) {
  /** @type {T[]} */
  let waiting = [];
  /** @type {Promise<void> | null} */
  let sending = null;
  const drain = async () => {
    while (waiting.length > 0) await send(waiting.splice(0)[0]);
  };
  return (/** @type {T} */ value) => {
    waiting = [value];
    return (sending ??= drain().finally(() => (sending = null)));
  };
}

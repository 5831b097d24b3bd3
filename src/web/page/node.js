// Talking to the node.

import { sentence } from "./words.js";

/** A node that is out of Wi-Fi range does not refuse: it just never answers. */
const READ_TIMEOUT_MS = 5000;
const WRITE_TIMEOUT_MS = 30000;

/** The node answered, and said no. */
export class Refusal extends Error {
  /** @param {number} status @param {{error: string, fix: string, line: number | null}} reason */
  constructor(status, { error, fix, line }) {
    super(`${sentence(error)}\n${sentence(fix)}`);
    this.status = status;
    this.line = line;
  }
}

/** @param {string} route @param {RequestInit} options */
export async function ask(route, options = {}) {
  const signal = AbortSignal.timeout(options.method ? WRITE_TIMEOUT_MS : READ_TIMEOUT_MS);
  const response = await fetch(route, { ...options, signal });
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
